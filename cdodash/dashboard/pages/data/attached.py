"""The discount curves and constituents of the data set on show, and removing them."""

from typing import Any

import dash
from dash import ALL, Input, Output, State, dcc, html
from dash.development.base_component import Component

from cdodash import checks
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data.saved import clicked
from cdodash.dashboard.pages.data.state import DataState
from cdodash.dashboard.server import access
from cdodash.dashboard.ui import components
from cdodash.readers.attachments import KINDS
from cdodash.storage import catalog, store
from cdodash.storage.entries import AttachmentEntry

_NOTHING = (
    "No discount curve or constituents are attached, so it uses a flat rate and equal names. "
    "To attach them, drop their files on this page."
)


def section() -> Component:
    """What is attached, as part of the data set's heading."""
    parts = [
        html.Div(id="data-attached", className="data-attached"),
        dcc.ConfirmDialog(id="data-confirm-detach"),
        dcc.Store(id="data-detaching"),
    ]
    return html.Div(parts)


def register(page: Page[DataState]) -> None:
    """Add the callbacks that list the attachments and remove one."""

    @page.live(Output("data-attached", "children"), only=("market",))
    def attached(state: DataState) -> list[Component]:
        entries = catalog.attachments(state.data_set().id)
        return [_line(entry) for entry in entries] or [components.footnote(_NOTHING)]

    @page.callback(Input({"data-detach": ALL}, "n_clicks"), prevent_initial_call=True)
    def ask(_: object) -> None:
        if key := clicked("data-detach"):
            kind = KINDS[checks.one_of("kind", key, KINDS)]
            question = (
                f"Remove the {kind.noun} from every date? The markets go back to {kind.fallback}, "
                "and must be calibrated again."
            )
            dash.set_props("data-detaching", {"data": key})
            dash.set_props("data-confirm-detach", {"message": question, "displayed": True})

    @page.callback(
        Input("data-confirm-detach", "submit_n_clicks"),
        State("data-detaching", "data"),
        page.state,
        prevent_initial_call=True,
    )
    def detach(_: int, key: Any, now: object) -> None:
        access.require_write()
        store.detach(page.read(now).data_set().id, key)
        page.refresh()
        components.notify(f"Removed the {KINDS[key].noun}.")


def _line(entry: AttachmentEntry) -> Component:
    noun = KINDS[entry.kind].noun
    export = components.button(
        "CSV", {"data-export": f"{entry.kind}.csv"}, **components.aria(label=f"Export the {noun}")
    )
    remove = components.button(
        "Remove",
        {"data-detach": entry.kind},
        hidden=not access.can_save(),
        **components.aria(label=f"Remove the {noun}"),
    )
    return html.Div([html.Span(entry.label), export, remove], className="row")
