"""The chosen pool, and the way in for a list of names: read it, answer its questions, keep it."""

import dash
import numpy as np
from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component

from cdodash import checks
from cdodash.calibration.constituents import Constituents
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.price import cached_inputs, pools
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.server import access
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.uploads import settings
from cdodash.dashboard.ui.uploads.findings import findings_list
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting import formats
from cdodash.plotting.formats import counted
from cdodash.readers import NameReading, Upload, examine_names
from cdodash.readers.sheets import MAX_BYTES
from cdodash.storage import store

_DRAFT, _SETTINGS, _DATE = "price-draft", "price-settings", "price-list-date"
_LONGEST_TITLE = 80
_UNNAMED = "My names"


def panel() -> Component:
    chosen = [
        html.Div(id="price-pool"),
        components.button("Delete this list", "price-delete", "danger", hidden=True),
        dcc.ConfirmDialog(id="price-confirm", message="Delete this list of names for good?"),
    ]
    review = [
        html.Div(id="price-reading", className="data-stack", **components.aria(live="polite")),
        Widget("ReadingSettings", id=_SETTINGS, value={}, questions=[], rows=[]),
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
    ]
    body = [
        html.Div(chosen, className="price-chosen"),
        Widget("NameSources", id=_DRAFT, limit=MAX_BYTES, settings=_SETTINGS),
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
    @page.live(
        Output("price-pool", "children"),
        Output("price-delete", "hidden"),
        only=("market", "pool", "spread", "names"),
        when={"view": "bespoke"},
    )
    def pool(state: Price) -> tuple[list[Component], bool]:
        return _about_the_pool(state), not (access.can_save() and pools.is_saved(state.pool))

    @page.callback(
        Input(_DRAFT, "draft"), Input(_SETTINGS, "value"), page.state, prevent_initial_call=True
    )
    def read(sent: object, answers: object, state: object) -> None:
        dash.set_props("price-review", {"hidden": sent is None})
        if sent is not None:
            given = checks.instance("options", answers or {}, dict, "a table of options")
            draft = BrowserUpload.of(sent)
            dates = _review(draft, given)
            if f"{_DRAFT}.draft" in dash.ctx.triggered_prop_ids:
                dash.set_props(
                    "price-list-name",
                    {"value": Upload("", draft.name).title if draft.name else _UNNAMED},
                )
            dash.set_props(
                _DATE, {"dates": dates, "usual": str(page.read(state).chosen_market().date)}
            )

    @page.callback(
        Input("price-keep", "n_clicks"),
        State(_DRAFT, "draft"),
        State(_SETTINGS, "value"),
        State(_DATE, "value"),
        State("price-list-name", "value"),
        prevent_initial_call=True,
    )
    def keep(_: int, sent: object, answers: object, date: object, title: object) -> None:
        lists = {
            str(each.date): each.constituents
            for each in _read(BrowserUpload.of(sent), answers).lists
        }
        if not lists:
            raise ValueError("There is no list to keep: see how the file was read")
        several = len(lists) > 1
        day = checks.one_of("date", date, lists) if several else next(iter(lists))
        name = " ".join(str(title or "").split())[:_LONGEST_TITLE] or _UNNAMED
        page.change(pool=_keep(f"{name}, {day}" if several else name, lists[day]))
        dash.set_props(_DRAFT, {"draft": None})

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
        ("() => null", Output(_DRAFT, "draft"), "price-discard"),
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


def _read(draft: BrowserUpload, answers: object) -> NameReading:
    return examine_names(draft.upload(), settings.options_of(answers))


def _review(draft: BrowserUpload, answers: dict[str, object]) -> list[str]:
    """Show how it was read, and give the dates of its lists."""
    try:
        reading = _read(draft, answers)
    except ValueError as error:
        reading, said = NameReading(), [components.notice(message_for(error), "error")]
    else:
        said = _findings(reading)
    dates = [str(each.date) for each in reading.lists]
    rows = settings.assumptions(reading, answers)
    dash.set_props(_SETTINGS, {"questions": settings.questions(reading), "rows": rows})
    dash.set_props("price-reading", {"children": said})
    dash.set_props("price-keep", {"disabled": not dates})
    return dates


def _findings(reading: NameReading) -> list[Component]:
    if reading.blocked:
        return [html.P("The list needs an answer before it can be read.")]
    said = [
        findings_list(
            "Left out" if reading.lists else "It cannot be used", reading.problems, "error"
        ),
        findings_list("Looks wrong, and is kept", reading.flags, "warning"),
    ]
    if reading.lists:
        count, last = len(reading.lists), reading.lists[-1]
        lead = f"Read {count:,} dates. The last has " if count > 1 else "Read "
        said.insert(0, html.P(html.B(lead + _extent(last.constituents))))
    return [each for each in said if each is not None]


def _about_the_pool(state: Price) -> list[Component]:
    names, market = state.bespoke_names(), state.chosen_market()
    if names is None:
        size = counted(market.names, "like name") if market.names else "a large pool"
        spread = formats.basis_points(market.index_spread)
        return [html.P([html.B(f"{market.index}: "), f"the index itself, as {size} at {spread}."])]
    source = pools.entry_of(state.pool).source if pools.is_list(state.pool) else ""
    return [
        html.P([html.B(f"{state.pool_label()}: "), _extent(names)]),
        *([components.footnote(f"Source: {source}.")] if source else []),
    ]


def _extent(constituents: Constituents) -> str:
    """Where a name has a curve, this takes its spread at the tenor nearest five years."""
    names = constituents.names
    spreads = [name.spreads[int(np.abs(np.subtract(name.tenors, 5)).argmin())] for name in names]
    mean = np.average(spreads, weights=[name.weight for name in names])
    ends = dict.fromkeys(formats.number(1e4 * end, 1) for end in (min(spreads), max(spreads)))
    recoveries = sorted(name.recovery for name in names)
    recovery = dict.fromkeys(f"{100 * end:g}%" for end in (recoveries[0], recoveries[-1]))
    tenors = sorted({tenor for name in names for tenor in name.tenors})
    curves = f", on curves from {tenors[0]:g}Y to {tenors[-1]:g}Y" if len(tenors) > 1 else ""
    return (
        f"{counted(len(names), 'name')} at {' to '.join(ends)} bp, with a mean of "
        f"{formats.basis_points(mean)}{curves}. Recovery {' to '.join(recovery)}."
    )
