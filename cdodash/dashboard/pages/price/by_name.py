"""Delta and jump to default for each name."""

from collections.abc import Sequence
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from cdodash.arrays import Array
from cdodash.dashboard.pages.price import formatting, runtime_estimate
from cdodash.dashboard.pages.price.parts import Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure
from cdodash.risk.position import Progress

_HOMOGENEOUS = "The index's names are identical. Choose a list as the pool to see names differ."


class _Column(NamedTuple):
    values: Array
    digits: int
    signed: bool = False

    def cell(self, row: int) -> tuple[str, float]:
        """Its text, and the number to sort by."""
        value = float(self.values[row])
        return formats.number(value, self.digits, signed=self.signed), value


def section() -> list[Component]:
    deltas = components.chart_panel(
        "price-name-deltas",
        "Delta by name",
        help="The default swap on one name that hedges its spread, as a share of the tranche's "
        "notional. Wide names matter most to junior tranches, and tight ones to senior.",
        term="delta",
        height=220,
    )
    jumps = components.chart_panel(
        "price-name-jumps",
        "Jump to default by name",
        help="Your gain if one name defaults now: any loss paid, and the change in what is left.",
        height=220,
    )
    table = components.panel(
        "Every name",
        html.Div(id="price-names"),
        help="Each name's own move of 1 bp and its own default. The CDS is the protection that "
        "hedges that name. Press a heading to sort by it.",
    )
    return [components.grid(deltas, jumps), table]


def draw(state: Price, progress: Progress | None = None) -> list[object]:
    trade = state.trade()
    position = trade.position()
    risk, pool = position.risk_by_name(progress), trade.pool
    names = trade.name_labels
    hedge = f"CDS to {'sell' if trade.side == 'buy' else 'buy'}"
    columns = {
        "Spread (bp)": _Column(1e4 * risk.spread, 1),
        "Weight (%)": _Column(100 * pool.name_weights, 2),
        "Recovery (%)": _Column(100 * pool.name_recoveries, 1),
        "DV01": _Column(risk.spread_dv01, 2, signed=True),
        "Delta (%)": _Column(100 * risk.delta, 2),
        hedge: _Column(risk.delta * position.current_notional, 0),
        "Jump to default": _Column(risk.jump_to_default, 0, signed=True),
    }
    rows = [
        [(name, name), *(each.cell(i) for each in columns.values())] for i, name in enumerate(names)
    ]
    notes = [
        "" if trade.listed else _HOMOGENEOUS,
        ""
        if trade.interpolation == "linear"
        else "Risk by name interpolates correlation linearly.",
    ]
    table = Widget("SortedTable", label="Risk by name", header=["Name", *columns], rows=rows)
    return [
        _by_spread(names, risk.spread, 100 * risk.delta, "Delta (% of notional)", 0),
        _by_spread(
            names, risk.spread, risk.jump_to_default / 1e3, "Jump to default (thousands)", 4
        ),
        [table, *formatting.footnotes(notes)],
    ]


def _by_spread(names: Sequence[str], spreads: Array, y: Array, title: str, colour: int) -> Figure:
    x, heights = base.values(spreads[: len(names)], 1e4), base.values(y[: len(names)])
    dots = base.line(
        "Names",
        x,
        heights,
        mode="markers",
        marker={"color": base.series_colour(colour), "size": 7, "opacity": 0.75},
        text=[base.escape(name) for name in names],
        hovertemplate="%{text}<br>%{x:,.1f} bp: %{y:,.2f}<extra></extra>",
        showlegend=False,
    )
    across = "The name's spread (bp)"
    figure = base.figure(
        [dots], base.axis(across, rangemode="tozero"), base.axis(title, rangemode="tozero")
    )
    return figure | {"csv": [["Name", across, title], *zip(names, x, heights, strict=True)]}


PARTS = [
    Part(
        "names",
        {"price-name-deltas": "figure", "price-name-jumps": "figure", "price-names": "children"},
        draw,
        lambda state: runtime_estimate.by_name(state.trade()),
        view="names",
        ignore=("models",),
        draw_with_progress=draw,
    )
]
