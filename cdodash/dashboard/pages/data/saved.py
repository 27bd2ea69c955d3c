"""The data set on show: its results, and renaming, exporting and deleting it."""

import re
from typing import Any

import dash
from dash import ALL, Input, Output, State, dcc, html
from dash.development.base_component import Component

from cdodash import checks
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data import results, work
from cdodash.dashboard.pages.data.draft import edition
from cdodash.dashboard.pages.data.formatting import contracts, extent
from cdodash.dashboard.pages.data.review import QUOTES, open_draft
from cdodash.dashboard.pages.data.state import DataState, first_to_show
from cdodash.dashboard.pages.data.work import Curve, curve_of
from cdodash.dashboard.server import access
from cdodash.dashboard.state import addresses
from cdodash.dashboard.ui import components
from cdodash.models.catalog import MODELS
from cdodash.plotting import base
from cdodash.plotting.formats import counted
from cdodash.plotting.labels import MODEL_LABELS, surface_label
from cdodash.plotting.surface_chart import surface_chart
from cdodash.storage import catalog, store
from cdodash.storage.entries import DataSet
from cdodash.storage.export import to_csv, to_xlsx
from cdodash.storage.export_tables import (
    constituents_table,
    quotes_table,
    rate_curves_table,
    stored_calibrations_table,
)
from cdodash.storage.methods import Method

EXPORTS = ("quotes.csv", "quotes.xlsx", "calibrations.csv", "calibrations.xlsx")

_MARKET_TABLES = {
    "quotes": quotes_table,
    "rate_curve": rate_curves_table,
    "constituents": constituents_table,
}
_ALL_EXPORTS = (*EXPORTS, "rate_curve.csv", "constituents.csv")
_LISTED_MARKETS = 12
_NOT_CALIBRATED = "Not calibrated yet in these models."


def register(page: Page[DataState]) -> None:
    """Add the callbacks of the list of data sets, and of the one on show."""
    _register_views(page)
    _register_changes(page)

    @page.callback(Input({"data-set": ALL}, "n_clicks"), prevent_initial_call=True)
    def choose(_: object) -> None:
        if data_set := clicked("data-set"):
            if data_set not in (each.id for each in catalog.data_sets()):
                page.refresh()
                components.notify("That data set was deleted, perhaps in another tab.", "warning")
                return
            dash.set_props(QUOTES.draft, {"data": None})
            page.change(market=first_to_show(data_set))

    @page.callback(Input({"data-export": ALL}, "n_clicks"), page.state, prevent_initial_call=True)
    def export(_: object, now: object) -> None:
        if chosen := clicked("data-export"):
            file = _export(page.read(now).data_set(), checks.one_of("export", chosen, _ALL_EXPORTS))
            dash.set_props("data-download", {"data": file})

    @page.callback(Input("data-edit", "n_clicks"), page.state, prevent_initial_call=True)
    def edit(_: int, now: object) -> None:
        chosen = page.read(now).data_set()
        draft = {"kind": "data_set", "content": chosen.id, "name": edition(chosen.id)}
        open_draft(draft | {"label": f"Your edit of {chosen.name}"})


def _register_views(page: Page[DataState]) -> None:
    @page.live(
        Output("data-sets", "children"),
        Output("data-title", "children"),
        Output("data-explore", "href"),
        Output("data-history", "href"),
        Output("data-manage", "hidden"),
        Output("data-new-name", "value"),
        Output("data-confirm", "message"),
        Output("data-names", "children"),
    )
    def describe(state: DataState) -> list[Any]:
        chosen = state.data_set()
        entries = catalog.market_entries(chosen.id)
        own = [each for each in catalog.data_sets() if not each.bundled]
        about = chosen.description if chosen.bundled else f"{extent(entries)}."
        about += f" {contracts(catalog.markets(chosen.id))}."
        return [
            _data_sets(chosen),
            [html.H2(chosen.name), html.P(about)],
            addresses.link("explore", state),
            addresses.link("history", state),
            chosen.bundled or not access.can_save(),
            chosen.name,
            f"Delete {chosen.name}, with its {counted(len(entries), 'market')} and their "
            "calibrations?",
            [html.Option(value=each.name) for each in own],
        ]

    @page.live(
        Output("data-skew", "figure"),
        Output("data-table", "children"),
        Output("data-pending", "hidden"),
        Output("data-pending-text", "children"),
        only=("market", "models"),
    )
    def curves(state: DataState) -> list[Any]:
        found, pending = _curves(state), len(work.pending(state.data_set().id, state.models))
        label = state.chosen_market().label
        shown = [curve for curve in found if curve["market"] == label]
        chart = results.skew_chart(shown) if shown else base.message(_NOT_CALIBRATED)
        text = f"Not calibrated in these models, or changed since: {counted(pending, 'market')}."
        return [chart, _table(found, label), not (pending and access.can_save()), text]

    @page.live(Output("data-surface", "figure"), only=("market", "models"))
    def surface(state: DataState) -> base.Figure:
        entry = catalog.market_entry(state.market)
        if len(catalog.history(entry.history).dates) < 2:
            return base.message(
                "A surface needs a second date. Save another day's quotes under this data set's "
                "name."
            )
        stored = {each.method: each for each in catalog.surface_entries(entry.history)}
        wanted = [stored[method] for method in _methods(state) if method in stored]
        if not wanted:
            return base.message(_NOT_CALIBRATED)
        figure = surface_chart(wanted[0], entry.date)
        subject = f"{surface_label(wanted[0])}, {entry.index} {entry.tenor:g}Y."
        return figure | {"notes": [" ".join([subject, *figure.get("notes", [])])]}


def _register_changes(page: Page[DataState]) -> None:
    @page.callback(
        Input("data-rename", "n_clicks"),
        Input("data-new-name", "n_submit"),
        State("data-new-name", "value"),
        page.state,
        prevent_initial_call=True,
    )
    def rename(_: int, __: int, name: str, now: object) -> None:
        access.require_write()
        store.rename(page.read(now).data_set().id, name)
        page.refresh()

    page.clientside_callback(
        "() => true",
        Output("data-confirm", "displayed"),
        Input("data-delete", "n_clicks"),
        prevent_initial_call=True,
    )

    @page.callback(Input("data-confirm", "submit_n_clicks"), page.state, prevent_initial_call=True)
    def delete(_: int, now: object) -> None:
        access.require_write()
        data_set = page.read(now).data_set()
        store.delete(data_set.id)
        page.change(market=catalog.DEFAULT_MARKET)
        components.notify(f"Deleted {data_set.name}.")


def clicked(kind: str) -> str | None:
    """The button that was pressed. Drawing the buttons afresh triggers a callback too."""
    pressed = dash.ctx.triggered_id if any(each["value"] for each in dash.ctx.triggered) else None
    return str(pressed[kind]) if pressed else None


def _data_sets(chosen: DataSet) -> list[Component]:
    items: list[Component] = []
    for each in sorted(catalog.data_sets(), key=lambda data_set: data_set.bundled):
        if count := len(catalog.market_entries(each.id)):
            about = f"{counted(count, 'market')}, {'bundled' if each.bundled else 'yours'}"
            current = components.aria(current="true") if each == chosen else {}
            label = [html.Span(each.name), html.Small(about)]
            items.append(
                html.Li(html.Button(label, id={"data-set": each.id}, type="button", **current))
            )
    return items


def _methods(state: DataState) -> list[str]:
    return [Method(MODELS[key](), None, ()).id for key in state.models]


def _curves(state: DataState) -> list[Curve]:
    """The chosen index and tenor's, newest first."""
    entry = catalog.market_entry(state.market)
    # From the data set, as a history leaves out an older series that shares a date with a newer.
    found = [
        each
        for each in work.stored(entry.data_set, state.models)
        if (each.market.index, each.market.tenor) == (entry.index, entry.tenor)
    ]
    found.sort(
        key=lambda c: (
            -c.market.date.toordinal(),
            c.market.label,
            list(MODEL_LABELS).index(c.model.key),
        )
    )
    return [curve_of(each) for each in found]


def _table(curves: list[Curve], chosen: str) -> list[Component]:
    """The chosen market and the dates before it."""
    markets = list(dict.fromkeys(curve["market"] for curve in curves))
    start = (
        min(markets.index(chosen), max(0, len(markets) - _LISTED_MARKETS))
        if chosen in markets
        else 0
    )
    shown = set(markets[start : start + _LISTED_MARKETS])
    if not shown:
        return [components.footnote(_NOT_CALIBRATED)]
    table = results.table([curve for curve in curves if curve["market"] in shown])
    rest = f"{len(shown)} of {len(markets):,} dates. The export has them all."
    return [table, components.footnote(rest)] if len(shown) < len(markets) else [table]


def _export(data_set: DataSet, choice: str) -> Any:
    kind, extension = choice.split(".")
    if kind in _MARKET_TABLES:
        table = _MARKET_TABLES[kind](catalog.markets(data_set.id))
    else:
        table = stored_calibrations_table(catalog.calibrations(data_set.id))
    if not table.rows:
        raise ValueError(f"{data_set.name} has no {kind.replace('_', ' ')} yet")
    # Without a byte-order mark, Excel misreads accents in a CSV file.
    text = to_csv(table) if extension == "csv" else None
    content = (
        to_xlsx(table, kind)
        if text is None
        else text.encode("utf-8" if text.isascii() else "utf-8-sig")
    )
    stem = re.sub(r"[^\w.-]+", "-", data_set.name).strip("-.")
    return dcc.send_bytes(content, f"{stem}-{choice}")  # type: ignore[attr-defined,no-untyped-call]
