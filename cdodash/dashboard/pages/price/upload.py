"""The chosen pool, and the way in for a list of names: read it, answer its questions, keep it."""

from typing import Any

import dash
from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component

from cdodash.calibration.constituents import Constituents, Name
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.ledger import READING
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.price import cached_inputs, pools
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.server import access
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.uploads import findings, name_lists
from cdodash.dashboard.ui.uploads.importer import Importer, kept_in_browser
from cdodash.dashboard.ui.uploads.review import Review
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting import formats
from cdodash.plotting.formats import counted
from cdodash.readers import Upload
from cdodash.readers.sheets import MAX_BYTES
from cdodash.storage import store

_NAMES = Importer("price", "names", name_lists.review_list)
_CHOOSE = LongJob("price-list" + READING, name_lists.choose_list)
_DATE, _TITLE = "price-list-date", "price-list-name"
# The index spread that the list was checked against, so that it is kept just as it was shown.
_INDEX_SPREAD = "price-list-index"
_LONGEST_TITLE = 80
_UNNAMED = "My names"


def panel() -> Component:
    """The chosen pool in words, and the way in for a list of names."""
    chosen = [
        html.Div(id="price-pool"),
        components.button("Delete this list", "price-delete", "danger", hidden=True),
        dcc.ConfirmDialog(id="price-confirm", message="Delete this list of names for good?"),
    ]
    review = [
        _NAMES.bar(),
        html.Div(id="price-reading", className="data-stack", **components.aria(live="polite")),
        _NAMES.controls(),
        components.row(
            html.Label("Call it", htmlFor="price-list-name"),
            dcc.Input(id="price-list-name", className="data-input", maxLength=_LONGEST_TITLE),
            Widget("DateChoice", id=_DATE, dates=[]),
        ),
        components.row(
            components.button(
                "Save and price" if access.can_save() else "Price without saving",
                "price-keep",
                "primary",
            ),
            components.button("Discard", "price-discard"),
        ),
        html.Div(_CHOOSE.bar(), className="data-job"),
    ]
    body = [
        html.Div(chosen, className="price-chosen"),
        Widget("KeptDrafts", form="price"),
        Widget("NameSources", limit=MAX_BYTES),
        _NAMES.store(),
        dcc.Store(id=_INDEX_SPREAD),
        html.Div(review, id="price-review", className="price-form", hidden=True),
    ]
    return components.panel(
        "The pool's names",
        html.Div(body, className="price-form"),
        help="A list needs a column of names and one of spreads, or a column for each tenor. "
        "Recoveries and weights are optional.",
        term="bespoke",
    )


def register(page: Page[Price]) -> None:
    """Add the callbacks that read, keep and delete a list."""

    @page.live(
        Output("price-pool", "children"),
        Output("price-delete", "hidden"),
        only=("market", "pool", "spread", "names"),
        when={"view": "bespoke"},
    )
    def pool(state: Price) -> tuple[list[Component], bool]:
        return _about_the_pool(state), not (access.can_save() and pools.is_saved(state.pool))

    def start(upload: BrowserUpload | None, is_new: bool, now: object, title: object) -> Any:
        dash.set_props("price-review", {"hidden": upload is None})
        if upload is None:
            return None
        market = page.read(now, carry_on=True).chosen_market()
        dash.set_props("price-keep", {"disabled": True})
        dash.set_props(_DATE, {"usual": str(market.date)})
        dash.set_props(_INDEX_SPREAD, {"data": market.index_spread})
        if is_new:
            usual = Upload("", upload.name).title if upload.name else _UNNAMED
            dash.set_props(_TITLE, {"value": title or usual})
            dash.set_props("price-reading", {"children": findings.not_read_yet(upload)})
        return {"index_spread": market.index_spread}

    _NAMES.register(page, page.state, State(_TITLE, "value"), started=start, show=_show)
    parts = [(_NAMES.draft, "data"), (_NAMES.settings, "value"), (_TITLE, "value")]
    kept_in_browser(page, "price", parts)

    def keep(chosen: Any, title: object) -> None:
        name = " ".join(str(title or "").split())[:_LONGEST_TITLE] or _UNNAMED
        names = Constituents([Name(**each) for each in chosen["names"]])
        page.change(pool=_keep(f"{name}, {chosen['date']}" if chosen["date"] else name, names))
        dash.set_props(_NAMES.draft, {"data": None})

    @page.callback(
        Input("price-keep", "n_clicks"),
        *_NAMES.states,
        State(_INDEX_SPREAD, "data"),
        State(_DATE, "value"),
        State(_TITLE, "value"),
        prevent_initial_call=True,
    )
    def choose(_: int, draft: Any, answers: Any, spread: Any, date: Any, title: object) -> None:
        arguments = {"draft": draft, "answers": answers, "index_spread": spread, "date": date}
        if BrowserUpload.of(draft).is_large:
            _CHOOSE.start(**arguments)
        else:
            keep(name_lists.choose_list(Progress(), **arguments), title)

    page.callback(_CHOOSE.result, State(_TITLE, "value"), prevent_initial_call=True)(keep)

    @page.callback(Input("price-confirm", "submit_n_clicks"), page.state, prevent_initial_call=True)
    def delete(_: int, sent: object) -> None:
        access.require_write()
        state = page.read(sent)
        store.delete_pool(state.pool)
        in_use = {"constituents": Price.constituents, "dispersed": False}
        page.change(pool=pools.INDEX, **(in_use if state.constituents == state.pool else {}))
        components.notify("The list was deleted.", "success")

    for script, output, button in (
        ("() => true", Output("price-confirm", "displayed"), "price-delete"),
        ("() => null", Output(_NAMES.draft, "data"), "price-discard"),
    ):
        page.clientside_callback(
            script, output, Input(button, "n_clicks"), prevent_initial_call=True
        )


def _keep(title: str, names: Constituents) -> str:
    if not access.can_save():
        return cached_inputs.hold_list(title, names)
    key = store.save_pool(title, names)
    components.notify(f"Saved as “{pools.entry_of(key).name}”.", "success")
    return key


def _show(review: Review, *_: object) -> None:
    said = [findings.summary(review), findings.left_out(review), findings.flagged(review["flags"])]
    dash.set_props("price-reading", {"children": said})
    dash.set_props("price-keep", {"disabled": review["found"] is None})
    dates = review["found"]["dates"] if review["found"] else []
    dash.set_props(_DATE, {"dates": [str(date) for date in dates]})


def _about_the_pool(state: Price) -> list[Component]:
    names, market = state.bespoke_names(), state.chosen_market()
    if names is None:
        size = counted(market.names, "equal name") if market.names else "a large pool"
        if market.constituents:
            size = counted(len(market.constituents.names), "listed name")
        spread = formats.basis_points(market.index_spread)
        return [html.P([html.B(f"{market.index}: "), f"the index itself, as {size} at {spread}."])]
    source = pools.entry_of(state.pool).source if pools.is_list(state.pool) else ""
    return [
        html.P([html.B(f"{state.pool_label()}: "), f"{name_lists.extent(names)}."]),
        *([components.footnote(f"Source: {source}.")] if source else []),
    ]
