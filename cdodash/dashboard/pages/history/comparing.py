"""Two dates compared: both skews, and what each tranche gained in between, by cause."""

import datetime as dt
from functools import lru_cache
from typing import Any

import numpy as np
from dash import Output, html
from dash.development.base_component import Component

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.history_notes import is_roll
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.history import curves, views
from cdodash.dashboard.pages.history.state import SURFACE_FIELDS, HistoryState
from cdodash.dashboard.ui import components, controls
from cdodash.plotting import base, formats
from cdodash.plotting.attribution_chart import attribution_figure, both_skews_figure
from cdodash.plotting.base import Figure
from cdodash.plotting.labels import method_label
from cdodash.plotting.skew_curves import skew_figure
from cdodash.risk.attribution import CAUSES, Attribution, pnl_attribution
from cdodash.storage import catalog
from cdodash.storage.entries import History
from cdodash.storage.methods import Method

_HELP = (
    "Sell protection on each of the first date's tranches, and hold it to the second. The market "
    "is moved one cause at a time, from top to bottom in the table, so the parts add up exactly."
)
_UNITS = "Gains to the seller of protection, in percent of the tranche's original notional"


def section() -> Component:
    skews = components.chart_panel(
        "history-both-skews",
        "Both skews",
        help="Base correlation on the two dates, in the surface's model.",
        term="base-correlation",
        height=260,
    )
    causes = components.chart_panel(
        "history-causes",
        "The gain, by cause",
        help="Gains stack upwards and losses downwards. The diamond is their sum.",
        term="attribution",
        height=260,
    )
    return components.panel(
        "Compare two dates",
        html.P(id="history-outcome", className="verdict-line"),
        html.Div([skews, causes], className="comparison"),
        html.Div(id="history-gains"),
        help=_HELP,
        term="attribution",
        tools=[
            controls.select("held_from", compact=True),
            controls.select("held_to", compact=True),
            controls.switch("hedged"),
        ],
        id="compare",
    )


def register(page: Page[HistoryState]) -> None:
    page.live(
        Output("history-outcome", "children"),
        Output("history-both-skews", "figure"),
        Output("history-causes", "figure"),
        Output("history-gains", "children"),
        only=(*SURFACE_FIELDS, "held_from", "held_to", "hedged"),
    )(comparison)


def comparison(state: HistoryState) -> tuple[Any, Figure, Figure, Any]:
    """The sentence, the two charts and the table."""
    history, entry = state.chosen_history(), state.chosen_entry()
    if len(history.dates) < 2:
        message = base.message("A comparison needs two dates, and this history has one.")
        return None, message, message, None
    if not history.has_quotes:
        message = base.message("This paper prints no quotes, so its tranches cannot be valued.")
        return None, _stored_skews(state), message, None
    method = catalog.method(entry.id) if entry else state.wanted_methods()[0]
    first, last = state.compared_dates()
    held = curves.market_on(history, first)
    try:
        result = _attribution(held, *_later_market(history, held, last), method)
    except ValueError as error:
        return None, _stored_skews(state), base.message(str(error)), None
    model = method_label(method.model.key, method.label)
    notes = [f"{_UNITS}. Model: {model}.", " ".join(result.assumptions), *_omissions(result)]
    if "rebuilt" in (result.start.market.origin, result.end.market.origin):
        notes.append("A rebuilt date's spreads can be up to 29% off, so these gains are rough.")
    return (
        _outcome(result),
        both_skews_figure(result),
        attribution_figure(result, state.hedged),
        [_table(result, state.hedged), *map(components.footnote, notes)],
    )


def _later_market(
    history: History, held: Market, date: dt.date
) -> tuple[Market, tuple[float, ...]]:
    """The market to value the held series in, and that series' defaults as last recorded.

    An old series keeps trading, so its own quotes are used if the data set has them.
    """
    entries = [
        entry
        for entry in catalog.market_entries(history.data_set)
        if entry.history == history.id and held.date <= entry.date <= date
    ]
    latest_first = (catalog.market(entry.id) for entry in reversed(entries))
    latest = next(market for market in latest_first if not is_roll(held, market))
    later = latest if latest.date == date else curves.market_on(history, date)
    return later, tuple(latest.defaults)


@lru_cache(maxsize=32)
def _attribution(
    first: Market, last: Market, defaults: tuple[float, ...], method: Method
) -> Attribution:
    start, end = (
        base_correlation(curves.as_calibrated(market, method), method.model, method.lgd)
        for market in (first, last)
    )
    return pnl_attribution(start, end, defaults=defaults)


def _stored_skews(state: HistoryState) -> Figure:
    if (entry := state.chosen_entry()) is None:
        return base.message("No surface yet.")
    surface = catalog.surface(entry.id)
    styles = ({"color": base.MUTED, "dash": "7px,3px"}, base.model_line(entry.model))
    return skew_figure(
        {
            str(date): (views.points(curves.curve_on(surface, date)), style)
            for date, style in zip(state.compared_dates(), styles, strict=True)
        }
    )


def _outcome(result: Attribution) -> list[Any]:
    first, last = result.start.market, result.end.market
    spreads = [formats.basis_points(market.index_spread) for market in (first, last)]
    parts: list[Any] = [f"The index went from {spreads[0]} to {spreads[1]}."]
    valued = np.flatnonzero(np.isfinite(result.alone).all(axis=1))
    if not len(valued):
        return parts
    row = valued[0]
    cause = list(CAUSES.values())[np.abs(result.hedged[row]).argmax()].lower()
    alone, hedged = (_in_words(gains[row].sum()) for gains in (result.alone, result.hedged))
    opening = f" A seller of {result.quotes[row].label} protection "
    return [
        *parts,
        opening,
        *alone,
        " alone, and ",
        *hedged,
        f" hedged. Hedged, the largest part is {cause}.",
    ]


def _in_words(gain: float) -> list[Any]:
    return ["made " if gain >= 0 else "lost ", html.B(formats.percent(abs(gain), 2))]


def _table(result: Attribution, hedged: bool) -> Component:
    """The chart's split, with the totals both alone and hedged."""
    shown, other = (result.hedged, result.alone) if hedged else (result.alone, result.hedged)
    total, other_total = ("hedged", "alone") if hedged else ("alone", "hedged")
    rows: list[list[Any]] = [
        *([name, *map(_gain, row)] for name, row in zip(CAUSES.values(), shown.T, strict=True)),
        [html.B(f"Total, {total}"), *(html.B(_gain(gain)) for gain in shown.sum(axis=1))],
        [f"Total, {other_total}", *map(_gain, other.sum(axis=1))],
        ["Delta", *map(formats.number, result.deltas)],
    ]
    header = ["Cause", *(quote.label for quote in result.quotes)]
    return components.table(header, rows, label="Gains by cause")


def _gain(share: float) -> str:
    return formats.percent(share, 2, signed=round(share, 4) != 0)


def _omissions(result: Attribution) -> list[str]:
    pairs = zip(result.quotes, result.notes, strict=True)
    return [f"{quote.label} cannot be valued. {note}" for quote, note in pairs if note]
