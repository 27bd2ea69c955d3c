"""Each class of a cash CDO against correlation, beside the synthetic tranche with its strikes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cdodash.arrays import Array
from cdodash.instruments.deal import DealTerms
from cdodash.models.base import Model
from cdodash.plotting import base
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.pricing.cash.comparison import CORRELATIONS, Comparison, Comparisons
from cdodash.pricing.cash.flows import ratio

MEASURES = {"value": "Value (% of size)", "loss": "Expected loss (% of size)"}
_HOVER = "%{fullData.meta.series}: %{y:.2f}% at ρ = %{x:.0f}%<extra></extra>"
_SYNTHETIC = {"width": 4}
_SYNTHETIC_OPACITY = 0.35


def in_percent(found: Comparison, measure: str) -> Array:
    """Two rows, cash and synthetic, with a column for each class."""
    if measure == "loss":
        return 100 * np.array([found.cash.expected_losses, found.synthetic_losses])
    return 100 * ratio(np.array([found.cash.values, found.synthetic_values]), found.cash.deal.sizes)


def strikes_of(deal: DealTerms, position: int) -> str:
    attach, detach = 100 * deal.strikes[position]
    return f"{attach:.3g}-{detach:.3g}%"


def value_chart(
    comparisons: Comparisons,
    models: Sequence[Model],
    curves: Array,
    rho: float,
    positions: Sequence[int],
    measure: str,
) -> base.Figure:
    """A small chart for the class at each of `positions`, with a dot for each model at `rho`.

    `curves` holds `in_percent` for each of the models at each of `CORRELATIONS`.
    """
    deal, x = comparisons.deal, base.values(CORRELATIONS, 100)
    now = np.array([in_percent(comparisons.at(model, rho), measure)[0] for model in models])
    traces, spans = [], []
    rows: list[list[Any]] = [["Class", "Model", "Correlation (%)", "Cash (%)", "Synthetic (%)"]]
    for number, j in enumerate(positions):
        spans.append(_span(curves[..., j], now[:, j]))
        own = [base.line("", [100 * rho] * 2, spans[-1], hoverinfo="skip")]
        own[0]["line"] = {"color": base.MUTED, "width": 1}
        for model, curve, at_rho in zip(models, curves, now, strict=True):
            cash, synthetic = base.values(curve[..., j].T)
            own += _model_traces(model, x, cash, synthetic, 100 * rho, float(at_rho[j]))
            points = zip(x, cash, synthetic, strict=True)
            rows += [[deal.classes[j], MODEL_LABELS[model.key], *point] for point in points]
        traces += [each | {"xaxis": _id("x", number), "yaxis": _id("y", number)} for each in own]
    key = base.line("Synthetic tranche (pale)", [None], [None], opacity=_SYNTHETIC_OPACITY)
    traces.append(key | {"line": {"color": "var(--rule)", **_SYNTHETIC}})

    titles = [
        {"xref": f"{_id('x', n)} domain", "yref": f"{_id('y', n)} domain", "x": 0.5, "y": 1}
        | {"text": f"<b>{base.escape(deal.classes[j])}</b> {strikes_of(deal, j)}"}
        | {"yanchor": "bottom"}
        for n, j in enumerate(positions)
    ]
    whole = {"xref": "paper", "yref": "paper", "font": {"color": base.MUTED}}
    titles += [
        whole | {"text": "Correlation (%)", "x": 0.5, "y": 0, "yanchor": "top", "yshift": -22},
        whole
        | {"text": MEASURES[measure], "x": 0, "y": 0.5, "xanchor": "right", "xshift": -36}
        | {"textangle": -90},
    ]
    columns = min(len(spans), 2 if len(spans) == 4 else 3 if len(spans) <= 9 else 4)
    margin = {"l": 58, "t": 22, "b": 44}
    figure = base.figure(traces, annotations=titles, margin=margin, **_axes(spans, columns))
    return figure | {"narrow": _axes(spans, min(columns, 2), gap=0.16), "csv": rows}


def _model_traces(
    model: Model, x: list[float], cash: list[float], synthetic: list[float], at: float, now: float
) -> list[base.Trace]:
    name, line = MODEL_LABELS[model.key], base.model_line(model.key)
    unlisted = {"showlegend": False, "hovertemplate": _HOVER}
    pale = base.line(name, x, synthetic, opacity=_SYNTHETIC_OPACITY, **unlisted)
    dot = base.line(name, [at], base.values([now]), mode="markers", cliponaxis=False, **unlisted)
    return [
        pale | {"line": line | _SYNTHETIC, "meta": {"series": f"{name}, synthetic"}},
        base.line(name, x, cash, line=line, hovertemplate=_HOVER, meta={"series": name}),
        dot | {"marker": {"color": line["color"], "size": 8}, "meta": {"series": name}},
    ]


def _span(levels: Array, dots: Array) -> list[float]:
    """It holds still unless a dot would fall outside it."""
    low, high = float(levels.min()), float(levels.max())
    margin = max(0.06 * (high - low), 0.05)
    return [min(low - margin, float(dots.min())), max(high + margin, float(dots.max()))]


def _axes(spans: Sequence[list[float]], columns: int, gap: float = 0.07) -> dict[str, Any]:
    rows, axes = math.ceil(len(spans) / columns), {}
    for number, span in enumerate(spans):
        row, column = divmod(number, columns)
        across = {"domain": _domain(column, columns, gap), "anchor": _id("y", number)}
        down = {"domain": _domain(rows - 1 - row, rows, 0.26 / rows), "anchor": _id("x", number)}
        still = {"automargin": False, "nticks": 6}
        axes[_id("xaxis", number)] = across | still | {"range": [0, 100], "tickangle": 0}
        axes[_id("yaxis", number)] = down | still | {"range": span}
    return axes


def _domain(index: int, count: int, gap: float) -> list[float]:
    pitch = (1 + gap) / count
    return [index * pitch, min((index + 1) * pitch - gap, 1.0)]


def _id(axis: str, number: int) -> str:
    return f"{axis}{number + 1}" if number else axis
