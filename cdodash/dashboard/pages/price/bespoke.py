"""Bespoke pools: the three mappings side by side, and what dispersion does to the skew."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from cdodash.calibration.offmarket import SkewValuation
from cdodash.dashboard.pages.price import formatting, pools, runtime_estimate, skew_chart, upload
from cdodash.dashboard.pages.price.parts import POSITION, STRIKES, Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.pages.price.terms import MAPPING_LABELS
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.ui import components, controls
from cdodash.plotting import base, formats
from cdodash.risk.trade import Trade

# Rings of three sizes stay apart where the mappings agree, as labels would not.
_RINGS = {
    "none": skew_chart.Ring(base.series_colour(7), 21),
    "atm": skew_chart.Ring(base.series_colour(4), 16),
    "tlp": skew_chart.Ring(base.series_colour(2), 11),
}


def section() -> list[Component]:
    mappings = components.panel(
        "The three mappings",
        components.chart("price-strikes", "Equivalent strikes", height=280),
        html.Div(id="price-mappings"),
        help="Each mapping picks the index strikes whose correlations price your tranche. None "
        "keeps the strikes, ATM scales them by expected loss, and TLP matches the share of "
        "expected loss that lies below them.",
        term="mapping",
    )
    dispersion = components.chart_panel(
        "price-dispersion",
        "What dispersion does to the skew",
        help="The same quotes, calibrated on identical names and on a list of different "
        "names scaled to the index spread.",
        term="base-correlation",
        tools=[controls.select("constituents", compact=True), controls.switch("dispersed")],
        height=190,
    )
    return [components.grid(html.Div([upload.panel(), dispersion], className="content"), mappings)]


def draw_mappings(state: Price) -> list[object]:
    trade, notes = state.trade(), []
    values: dict[str, SkewValuation] = {}
    for key, label in MAPPING_LABELS.items():
        try:
            values[key] = replace(trade, mapping=key).price()
        except ValueError as error:
            notes.append(f"{label}: {message_for(error)}")
        else:
            notes += [f"{label}: {text}" for text in values[key].warnings]
    if not trade.names:
        notes = ["On the index itself the three agree. Choose another pool to see them part."]
    reach = skew_chart.reach_of(trade.curve, list(values.values()))
    rings = [skew_chart.strike_trace(MAPPING_LABELS[k], v, _RINGS[k]) for k, v in values.items()]
    rows = [[label, *_cells(values.get(key))] for key, label in MAPPING_LABELS.items()]
    header = ["Mapping", "Index strikes", "Correlations", "Fair spread"]
    return [
        skew_chart.skew_figure([*skew_chart.curve_traces(trade.curve, reach), *rings], reach),
        [components.table(header, rows, label="Mappings"), *formatting.footnotes(notes)],
    ]


def _cells(value: SkewValuation | None) -> list[str]:
    if value is None:
        return [formats.MISSING] * 3
    return [
        "-".join(formats.number(100 * strike) for strike in value.index_strikes) + "%",
        ", ".join(map(formats.percent, value.correlations)),
        formats.basis_points(value.fair_spread),
    ]


def draw_dispersion(state: Price) -> list[object]:
    trade, entry, key = _dispersed(state), pools.entry_of(state.chosen_constituents()), state.curve
    bare = replace(trade, market=replace(trade.market, constituents=None), constituents=None)
    identical, listed = bare.curve, trade.curve
    x = base.values(identical.detachments, 100)
    looks = {"mode": "lines+markers", "hovertemplate": "%{x}%: %{y:.2f}%"}
    plain = {
        "line": {"color": base.MUTED, "width": 1.6},
        "marker": {"color": base.MUTED, "size": 5},
    }
    traces = [
        base.line("Identical names", x, base.values(identical.correlations, 100), **looks | plain),
        base.model_trace(key, entry.name, x, base.values(listed.correlations, 100), **looks),
        *skew_chart.gap_traces(identical),
        *skew_chart.gap_traces(listed),
    ]
    moves = [
        f"{formats.number(100 * move, 1, signed=True)} at {strike:g}%"
        for strike, move in zip(x, listed.correlations - identical.correlations, strict=True)
        if not np.isnan(move)
    ]
    notes = (
        [f"Dispersion moves base correlation, in points, by {', '.join(moves)}."] if moves else []
    )
    if entry.bundled:
        notes.append(f"Source of the list: {entry.source}.")
    return [skew_chart.skew_figure(traces, skew_chart.reach_of(identical, []), notes=notes)]


def _dispersed(state: Price) -> Trade:
    return replace(
        state, attach=0.0, detach=1.0, maturity=None, pool=pools.INDEX, dispersed=True
    ).trade()


PARTS = [
    Part(
        "mappings",
        {"price-strikes": "figure", "price-mappings": "children"},
        draw_mappings,
        lambda state: runtime_estimate.prices(state.trade(), 10),
        view="bespoke",
        ignore=("models", "mapping", *POSITION),
    ),
    Part(
        "dispersion",
        {"price-dispersion": "figure"},
        draw_dispersion,
        lambda state: runtime_estimate.prices(_dispersed(state), 0),
        view="bespoke",
        ignore=(
            *("models", "pool", "spread", "names", "mapping", "interpolation", "maturity"),
            *("dispersed", *STRIKES, *POSITION),
        ),
    ),
]
