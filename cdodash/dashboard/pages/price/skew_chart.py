"""A base-correlation curve, with the strikes that a price reads off it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cdodash.calibration.base_correlation import BaseCorrelationCurve
from cdodash.calibration.offmarket import SkewValuation
from cdodash.plotting import base
from cdodash.plotting.base import Figure, Trace
from cdodash.plotting.labels import MODEL_LABELS

_HOVER = "%{x:.2f}%: %{y:.2f}%"


class Ring(NamedTuple):
    colour: str
    size: int


def curve_traces(curve: BaseCorrelationCurve, reach: float) -> list[Trace]:
    """The line that correlations are read from, flat outside the quotes, and the quoted points."""
    key, points = curve.model.key, curve.correlations
    x = base.values([0, *curve.detachments, reach], 100)
    y = base.values([*points[:1], *points, *points[-1:]], 100)
    quoted = x[1:-1], y[1:-1]
    return [
        base.model_trace(key, f"{MODEL_LABELS[key]} skew", x, y, hoverinfo="skip"),
        base.market_trace(*quoted, "Quoted strikes", hovertemplate=_HOVER),
        *gap_traces(curve),
    ]


def gap_traces(curve: BaseCorrelationCurve) -> list[Trace]:
    gaps = np.isnan(curve.correlations)
    if not gaps.any():
        return []
    level = 100 * curve.correlations[~gaps][-1] if not gaps.all() else 50
    reasons = [note for note, is_gap in zip(curve.notes, gaps, strict=True) if is_gap]
    x = base.values(curve.detachments[gaps], 100)
    return [base.gap_trace(x, [level] * len(x), reasons)]


def strike_trace(name: str, value: SkewValuation, ring: Ring, labels: Sequence[str] = ()) -> Trace:
    """Rings on the curve. The ends of the pool need no correlation, and have none."""
    return base.line(
        name,
        base.values(value.index_strikes, 100),
        base.values(value.correlations, 100),
        mode="markers+text",
        marker={
            "symbol": "circle-open",
            "size": ring.size,
            "color": ring.colour,
            "line": {"width": 2.5},
        },
        text=list(labels),
        textposition="bottom right",
        cliponaxis=False,
        hovertemplate=_HOVER,
    )


def reach_of(curve: BaseCorrelationCurve, values: Sequence[SkewValuation]) -> float:
    strikes = [strike for value in values for strike in value.index_strikes if strike != 1]
    return 1.08 * float(max([curve.detachments.max(initial=0.01), *strikes]))


def skew_figure(traces: Sequence[Trace], reach: float, **layout: Any) -> Figure:
    x = base.axis("Index strike (%)", range=[0, 100 * reach])
    return base.figure(traces, x, base.axis("Base correlation (%)"), **layout)
