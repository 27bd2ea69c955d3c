"""Base correlation two ways: the market in each model, and each model as a Gaussian skew.

The two halves follow different sliders, so they are sent apart and joined in the browser.
"""

import math
from collections.abc import Mapping
from typing import Any

from cdodash.dashboard.pages.explore.answers import Priced, market_curve
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import base, formats, skew_curves
from cdodash.plotting.chart_data import Curve
from cdodash.plotting.labels import MODEL_LABELS

_VIEWS = {"x": "Market, in each model", "x2": "Sliders, as a Gaussian skew"}
_HOVER = "%{meta.series}<br>0-%{x}%: %{y:.2f}%<extra></extra>"


def market_view(state: Explore) -> base.Figure:
    """The axes, the market's curves on the left, and its Gaussian curve as dots on the right."""
    market, lgd = state.quoted_market(), state.chosen_lgd()
    standard = market_curve(market, Gaussian(), None)
    if not (strikes := standard["strikes"]):
        return skew_curves.no_strikes()
    curves = {key: market_curve(market, state.model(key), lgd) for key in state.models}
    dots = base.market_trace(
        strikes,
        standard["correlations"],
        xaxis="x2",
        meta={"series": "Market, Gaussian"},
        hovertemplate=_HOVER,
    )
    missing = skew_curves.crosses("Market", standard, base.TEXT, len(curves), xaxis="x2")
    reasons = skew_curves.reasons(curves, "Market, ")
    reasons += skew_curves.reasons({Gaussian.key: standard}, "Market at a fixed LGD, ")
    x = skew_curves.strike_axis(strikes) | {"fixedrange": True}
    figure = base.figure(
        [*_view(curves, "x"), dots, *missing],
        x | {"domain": [0, 0.485]},
        skew_curves.correlation_axis(),
        xaxis2=x | {"domain": [0.515, 1], "anchor": "y"},
        annotations=[_heading(axis, text) for axis, text in _VIEWS.items()],
        margin={"t": 22, "r": 4},
        notes=reasons[:1],
    )
    short = [_heading("x", "Market, by model"), _heading("x2", "Sliders, as a skew")]
    readout = [["Flatness, market", _flatness(curves)]]
    return figure | {"narrow": {"annotations": short}, "readout": readout}


def sliders_view(state: Explore, found: Mapping[str, Priced]) -> base.Figure:
    """The models' skews on the right, and the correlation slider as a level line on the left."""
    curves = {key: each.skew for key, each in found.items()}
    level = base.line(
        "Slider",
        [0, 100],
        [100 * state.rho] * 2,
        line={"color": base.MUTED, "width": 1},
        meta={"csv": False},
        hoverinfo="skip",
    )
    return {
        "data": [*_view(curves, "x2"), level],
        "notes": skew_curves.reasons(curves, "Sliders, ")[:1],
        "readout": [["Flatness, sliders", _flatness(curves)]],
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
