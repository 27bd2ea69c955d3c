"""Base correlation two ways: the market in each model, and each model as a Gaussian skew."""

import math
from collections.abc import Mapping
from typing import Any

from cdodash.dashboard import formats
from cdodash.dashboard.figures import base
from cdodash.dashboard.figures.surface import CORRELATION, STRIKE
from cdodash.dashboard.pages.explore.results import Curve
from cdodash.dashboard.shared import MODEL_LABELS

_VIEWS = {"x": "Market, in each model", "x2": "Sliders, as a Gaussian skew"}
_HOVER = "%{meta.series}<br>0-%{x}%: %{y:.2f}%<extra></extra>"


def skew_chart(
    market: Mapping[str, Curve], implied: Mapping[str, Curve], standard: Curve, rho: float
) -> base.Figure:
    """`standard` is the market's Gaussian curve, which the implied ones are drawn over."""
    strikes = standard["strikes"]
    if not strikes:
        return base.message("This market's only quote is on 0-100%, which has no base correlation.")
    span = [0, 1.08 * strikes[-1]]
    level = base.line(
        "Correlation slider",
        span,
        [100 * rho] * 2,
        line={"color": base.MUTED, "width": 1},
        meta={"csv": False},
        hoverinfo="skip",
    )
    dots = base.market_trace(
        strikes,
        standard["correlations"],
        xaxis="x2",
        meta={"series": "Market, Gaussian"},
        hovertemplate=_HOVER,
    )
    x = base.axis(STRIKE, range=span, tickvals=strikes, tickangle=0, fixedrange=True)
    figure = base.figure(
        [*_view(market, "x"), dots, *_view(implied, "x2"), level],
        x | {"domain": [0, 0.485]},
        base.axis(CORRELATION, range=[0, 101], dtick=20),
        xaxis2=x | {"domain": [0.515, 1], "anchor": "y"},
        annotations=[_heading(axis, text) for axis, text in _VIEWS.items()],
        margin={"t": 22, "r": 4},
        notes=_first_gap(market) or _first_gap(implied) or _first_gap({"gaussian": standard}),
    )
    short = [_heading("x", "Market, by model"), _heading("x2", "Sliders, as a skew")]
    return figure | {
        "narrow": {"annotations": short},
        "readout": [
            ["Flatness, market", _flatness(market)],
            ["Flatness, sliders", _flatness(implied)],
        ],
    }


def _view(curves: Mapping[str, Curve], axis: str) -> list[base.Trace]:
    traces = []
    for place, (key, curve) in enumerate(curves.items()):
        name = MODEL_LABELS[key]
        line = base.model_trace(key, name, curve["strikes"], curve["correlations"], xaxis=axis)
        series = {"series": f"{_VIEWS[axis]}: {name}"}
        traces.append(line | {"mode": "lines+markers", "meta": series, "hovertemplate": _HOVER})
        if gaps := _gaps(curve):
            height = [4 + 5 * place] * len(gaps)
            reasons = [f"{name}: {note}" for note in gaps.values()]
            colour = line["line"]["color"]
            traces.append(base.gap_trace(gaps, height, reasons, colour, xaxis=axis))
    return traces


def _gaps(curve: Curve) -> dict[float, str]:
    points = zip(curve["strikes"], curve["correlations"], curve["notes"], strict=True)
    return {strike: note for strike, correlation, note in points if correlation is None}


def _first_gap(curves: Mapping[str, Curve]) -> list[str]:
    """One reason in print, for those who cannot hover over the crosses."""
    reasons = [
        f"× {MODEL_LABELS[key]}, {strike:g}%: {note}"
        for key, curve in curves.items()
        for strike, note in _gaps(curve).items()
    ]
    return reasons[:1]


def _flatness(curves: Mapping[str, Curve]) -> dict[str, str]:
    return {
        MODEL_LABELS[key]: "has a gap"
        if math.isnan(curve["flatness"])
        else f"{formats.number(100 * curve['flatness'], 1)} pts"
        for key, curve in curves.items()
    }


def _heading(axis: str, text: str) -> dict[str, Any]:
    where = {"xref": f"{axis} domain", "yref": "paper", "x": 0.5, "y": 1, "yanchor": "bottom"}
    return where | {"text": f"<b>{text}</b>", "yshift": 2}
