"""Base correlation two ways: the market in each model, and each model as a Gaussian skew."""

import math
from collections.abc import Mapping
from typing import Any

from cdodash.plotting import base, formats, skew_curves
from cdodash.plotting.chart_data import Curve
from cdodash.plotting.labels import MODEL_LABELS

_VIEWS = {"x": "Market, in each model", "x2": "Sliders, as a Gaussian skew"}
_HOVER = "%{meta.series}<br>0-%{x}%: %{y:.2f}%<extra></extra>"


def skew_chart(
    market: Mapping[str, Curve], implied: Mapping[str, Curve], standard: Curve, rho: float
) -> base.Figure:
    """`standard` is the market's Gaussian curve, which the implied ones are drawn over."""
    strikes = standard["strikes"]
    if not strikes:
        return skew_curves.no_strikes()
    x = skew_curves.strike_axis(strikes)
    x["fixedrange"] = True
    level = base.line(
        "Slider",
        x["range"],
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
    missing = skew_curves.crosses("Market", standard, base.TEXT, len(implied), xaxis="x2")
    reasons = skew_curves.reasons(market, "Market, ") + skew_curves.reasons(implied, "Sliders, ")
    reasons += skew_curves.reasons({"gaussian": standard}, "Market at a fixed LGD, ")
    figure = base.figure(
        [*_view(market, "x"), dots, *_view(implied, "x2"), *missing, level],
        x | {"domain": [0, 0.485]},
        skew_curves.correlation_axis(),
        xaxis2=x | {"domain": [0.515, 1], "anchor": "y"},
        annotations=[_heading(axis, text) for axis, text in _VIEWS.items()],
        margin={"t": 22, "r": 4},
        notes=reasons[:1],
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
    for row, (key, curve) in enumerate(curves.items()):
        name, style = MODEL_LABELS[key], base.model_line(key)
        labels = {"meta": {"series": f"{_VIEWS[axis]}: {name}"}, "hovertemplate": _HOVER}
        traces.append(skew_curves.curve_trace(name, curve, style, xaxis=axis, **labels))
        traces += skew_curves.crosses(name, curve, style["color"], row, xaxis=axis)
    return traces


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
