"""Calibrating the history with the current settings, and removing a surface again."""

from typing import Any

from dash import Input, Output, dcc, html
from dash.development.base_component import Component

from cdodash.calibration.batch import calibrate_history, executor_for, workload
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.history.state import HistoryState
from cdodash.dashboard.server import access
from cdodash.dashboard.state.codec import fields_of
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui import components, controls
from cdodash.models.catalog import PARAMETERS
from cdodash.plotting.labels import method_label
from cdodash.storage import catalog, store
from cdodash.storage.methods import Method, method_from

_NO_QUOTES = "This paper prints no quotes, so there is nothing to calibrate."
_NOTHING_NEW = "These settings are already calibrated. Change one to add a surface."
_SETTINGS = (*PARAMETERS, "recovery", "lgd", "lgd_mean", "lgd_vol", "lgd_floor")


def calibrate(progress: Progress, history: str, methods: list[str], show: str) -> dict[str, str]:
    """The methods differ only in their models."""
    wanted = [method_from(text) for text in methods]
    markets, lgd = catalog.markets(history), wanted[0].lgd
    with executor_for(workload(markets) * len(wanted), lgd) as executor:
        calibrations = calibrate_history(
            markets,
            [method.model for method in wanted],
            lgd,
            executor,
            conventions=dict(wanted[0].conventions),
            progress=progress,
            cancelled=progress.cancelled,
        )
    store.save_calibrations(catalog.history(history).data_set, calibrations)
    return {"history": history, "surface": show}


JOB = LongJob("history-calibrate", calibrate)


def section() -> list[Component]:
    settings = controls.usual(HistoryState, _SETTINGS)
    label = "Calibrate this history with the current settings"
    remove = components.button("Delete this surface", "history-delete", "danger", hidden=True)
    return [
        components.more("Settings for a new surface", html.Div(settings, id="history-settings")),
        components.button(label, "history-calibrate", "primary"),
        html.P(id="history-plan", className="footnote"),
        JOB.bar(),
        remove,
        dcc.ConfirmDialog("history-confirm", "Delete this surface? Its quotes are kept."),
    ]


def register(page: Page[HistoryState]) -> None:
    @page.live(
        Output("history-plan", "children"),
        Output("history-calibrate", "disabled"),
        Output("history-delete", "hidden"),
        only=(*fields_of(Shared), "history", "surface", "recovery"),
    )
    def plan(state: HistoryState) -> tuple[str, bool, bool]:
        entry, obstacle = state.chosen_entry(), _obstacle(state)
        labels = "; ".join(method_label(each.model.key, each.label) for each in _missing(state))
        outcome = f"Stores {labels}." if labels else _NOTHING_NEW
        can_delete = access.can_save() and entry is not None and entry.stored
        return obstacle or outcome, bool(obstacle), not can_delete

    @page.callback(Input("history-calibrate", "n_clicks"), page.state, prevent_initial_call=True)
    def start(_: int, sent: object) -> None:
        access.require_write()
        state = page.read(sent)
        if obstacle := _obstacle(state):
            raise ValueError(obstacle)
        if missing := _missing(state):
            history, texts = state.chosen_history().id, [method.text for method in missing]
            JOB.start(history=history, methods=texts, show=_to_show(state, missing))
        else:
            page.change(surface=_to_show(state, state.wanted_methods()))
            components.notify(_NOTHING_NEW)

    @page.callback(JOB.result, prevent_initial_call=True)
    def show(result: dict[str, Any]) -> None:
        page.change(history=result["history"], surface=result["surface"])
        page.refresh()
        components.notify("Stored. Explore's 3D panel offers this surface too.", "success")

    page.clientside_callback(
        "() => true",
        Output("history-confirm", "displayed"),
        Input("history-delete", "n_clicks"),
        prevent_initial_call=True,
    )

    @page.callback(
        Input("history-confirm", "submit_n_clicks"), page.state, prevent_initial_call=True
    )
    def delete(_: int, sent: object) -> None:
        access.require_write()
        if entry := page.read(sent).chosen_entry():
            store.delete_surface(entry.id)
        page.change(surface=None, against=None)
        page.refresh()


def _obstacle(state: HistoryState) -> str:
    if not state.chosen_history().has_quotes:
        return _NO_QUOTES
    if catalog.problem():
        return "The store cannot be read, so nothing can be added to it."
    if not access.may_write():
        return access.READ_ONLY
    return "" if access.can_save() else "The store cannot be written to, so nothing can be added."


def _missing(state: HistoryState) -> list[Method]:
    """The settings' surfaces that are not there, or lack a date, or are out of date."""
    ready = {entry.method for entry in state.entries() if entry.complete and not entry.out_of_date}
    return [method for method in state.wanted_methods() if method.id not in ready]


def _to_show(state: HistoryState, methods: list[Method]) -> str:
    """Stay in the model that is on show, if it is among them."""
    shown = state.chosen_entry()
    return min(methods, key=lambda method: not shown or method.model.key != shown.model).id
