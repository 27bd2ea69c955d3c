"""The hazard and survival curves that come out of the index's spreads, and of one name's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price import formatting
from cdodash.dashboard.pages.price.parts import POSITION, STRIKES, Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.ui import components, controls
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure
from cdodash.risk.credit_curves import CreditCurve, index_credit_curve, name_credit_curves

_LINES: dict[str, dict[str, Any]] = {
    "index": {"color": base.TEXT, "width": 2},
    "CDS": {"color": base.series_colour(0), "width": 2.4},
    "bonds": {"color": base.series_colour(3), "width": 2.4, "dash": "5px,3px"},
}
_YEARS = "Years from the market's date"


def section() -> list[Component]:
    hazards = components.chart_panel(
        "price-hazards",
        "Hazard rates",
        help="The rate of default that reprices each quoted spread, flat between the maturities.",
        tools=[controls.slider("credit", compact=True)],
        height=230,
    )
    survival = components.chart_panel(
        "price-survival",
        "Survival",
        help="The chance of no default by each time, at those hazard rates.",
        height=230,
    )
    table = components.panel(
        "From spreads to hazard rates",
        html.Div(id="price-curve-points"),
        help="The basis is the default swap's spread less the par spread of the name's bonds.",
    )
    return [components.grid(hazards, survival), table]


def draw(state: Price) -> list[object]:
    trade = replace(state, attach=0.0, detach=1.0, maturity=None).trade()
    market = trade.calibrated_market
    curves, notes = [index_credit_curve(market)], [f"The index: {market.contract_summary}."]
    if trade.listed:
        names = trade.listed.names
        if state.credit > len(names):
            raise ValueError(f"The list has no {formatting.ordinal(state.credit)} name")
        curves += name_credit_curves(names[state.credit - 1], market.rate)
        if not trade.names:
            notes.append("The name's curves are its own, before they are scaled to the index.")
    else:
        notes.append("Choose a list as the pool to see its names' curves, from CDS or from bonds.")
    end = 1.1 * max(curve.hazard.times[-1] for curve in curves)
    return [
        _hazards(curves, end),
        _survival(curves, end),
        [_table(curves), *formatting.footnotes([*notes, *market.notes])],
    ]


def _label(curve: CreditCurve) -> str:
    return curve.name if curve.source == "index" else f"{curve.name}, {curve.source}"


def _hazards(curves: Sequence[CreditCurve], end: float) -> Figure:
    traces = [
        base.line(
            _label(curve),
            base.values([0, *curve.hazard.times[:-1], end]),
            base.values([*curve.hazard.hazards, curve.hazard.hazards[-1]], 100),
            line=_LINES[curve.source] | {"shape": "hv"},
            hovertemplate="From %{x:.2f} years: %{y:.3f}%",
        )
        for curve in curves
    ]
    y = base.axis("Hazard rate (% a year)", rangemode="tozero")
    return base.figure(traces, base.axis(_YEARS, range=[0, end]), y)


def _survival(curves: Sequence[CreditCurve], end: float) -> Figure:
    traces = []
    for curve in curves:
        times = np.union1d(np.linspace(0, end, 45), curve.hazard.times)
        x, y = base.values(times), base.values(curve.hazard.survival(times), 100)
        hover = "%{x:.2f} years: %{y:.2f}%"
        traces.append(
            base.line(_label(curve), x, y, line=_LINES[curve.source], hovertemplate=hover)
        )
    return base.figure(traces, base.axis(_YEARS, range=[0, end]), base.axis("Survival (%)"))


def _table(curves: Sequence[CreditCurve]) -> Any:
    has_basis = any(not math.isnan(each.basis) for curve in curves for each in curve.points)
    header = ["Curve", "Tenor", "Spread", "Hazard rate", "Survival", "Basis"]
    rows = [
        [
            *(_label(curve), f"{each.tenor:g}Y", formats.basis_points(each.spread)),
            *(formats.percent(each.hazard, 3), formats.percent(each.survival, 2)),
            formats.basis_points(each.basis),
        ]
        for curve in curves
        for each in curve.points
    ]
    shown = slice(None if has_basis else -1)
    return components.table(header[shown], [row[shown] for row in rows], label="Hazard curves")


PARTS = [
    Part(
        "curves",
        {"price-hazards": "figure", "price-survival": "figure", "price-curve-points": "children"},
        draw,
        lambda state: 0.0,
        view="curves",
        own=("credit",),
        ignore=("models", "curve", "mapping", "interpolation", "maturity", *STRIKES, *POSITION),
    )
]
