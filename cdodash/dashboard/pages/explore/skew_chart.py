"""Base correlation two ways: the market in each model, and each model as a Gaussian skew."""

import math
from collections.abc import Mapping
from typing import Any

from cdodash.dashboard import formats
from cdodash.dashboard.figures import base
from cdodash.dashboard.results import Curve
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
        "Slider",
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
    missing = _crosses("Market", standard, "x2", len(implied), base.TEXT)
    x = base.axis("Detachment (%)", range=span, tickvals=strikes, tickangle=0, fixedrange=True)
    figure = base.figure(
        [*_view(market, "x"), dots, *_view(implied, "x2"), *missing, level],
        x | {"domain": [0, 0.485]},
        base.axis("Base correlation (%)", range=[-1, 101], dtick=20),
        xaxis2=x | {"domain": [0.515, 1], "anchor": "y"},
        annotations=[_heading(axis, text) for axis, text in _VIEWS.items()],
        margin={"t": 22, "r": 4},
        notes=[*_reasons("Market", market), *_reasons("Sliders", implied)][:1],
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
        traces += _crosses(name, curve, axis, place, line["line"]["color"])
    return traces


def _crosses(name: str, curve: Curve, axis: str, row: int, colour: str) -> list[base.Trace]:
    """A curve's gaps, in a row of their own along the foot of the chart."""
    gaps = _gaps(curve)
    reasons = [f"{name}: {note}" for note in gaps.values()]
    crosses = base.gap_trace(gaps, [4 + 6 * row] * len(gaps), reasons, colour, xaxis=axis)
    return [crosses] if gaps else []


def _gaps(curve: Curve) -> dict[float, str]:
    points = zip(curve["strikes"], curve["correlations"], curve["notes"], strict=True)
    return {strike: note for strike, correlation, note in points if correlation is None}


def _reasons(view: str, curves: Mapping[str, Curve]) -> list[str]:
    """Reasons to print, for those who cannot hover over the crosses."""
    return [
        f"× {view}, {MODEL_LABELS[key]}, {strike:g}%: {note}"
        for key, curve in curves.items()
        for strike, note in _gaps(curve).items()
    ]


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
