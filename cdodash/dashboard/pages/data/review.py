"""Shows how a draft was read, and checks the grid as it is edited."""

from collections.abc import Sequence
from typing import Any

import dash
from dash import Input, Output, State, html
from dash.development.base_component import Component

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data import grid
from cdodash.dashboard.pages.data.destination import outcome
from cdodash.dashboard.pages.data.draft import Draft, faults_of
from cdodash.dashboard.pages.data.formatting import extent
from cdodash.dashboard.pages.data.grid import GridRow
from cdodash.dashboard.pages.data.state import DataState
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.uploads import settings
from cdodash.dashboard.ui.uploads.findings import findings_list
from cdodash.plotting.formats import counted
from cdodash.readers import Findings, Reading

DRAFT = "data-draft"
SETTINGS = "data-settings"

_TEMPLATE_HELP = (
    "Type the index spread, and each tranche's upfront or running spread. "
    "An upfront with no running spread beside it gets the usual coupon."
)


def register(page: Page[DataState]) -> None:
    @page.callback(
        Input(DRAFT, "data"),
        Input(SETTINGS, "value"),
        State(grid.ID, "rowData"),
        running=[(Output("data-reading", "hidden"), False, True)],
        prevent_initial_call=True,
    )
    def read(sent: object, answers: object, old_rows: object) -> None:
        dash.set_props("data-review", {"hidden": sent is None})
        dash.set_props("data-saved", {"hidden": sent is not None})
        if sent is None:
            dash.set_props(grid.ID, {"rowData": []})
            return
        is_new = f"{DRAFT}.data" in dash.ctx.triggered_prop_ids
        given = checks.instance("options", answers or {}, dict, "a table of options")
        _show(Draft.of(sent), given, None if is_new else grid.checked_rows(old_rows))

    @page.callback(Input("data-edits", "data"), prevent_initial_call=True)
    def check(edits: object) -> None:
        _check(grid.snapshot_rows(edits))

    @page.callback(
        Output("data-destination", "children"),
        Input("data-name", "value"),
        Input(grid.ID, "rowData"),
        State(DRAFT, "data"),
        prevent_initial_call=True,
    )
    def destination(name: object, rows: object, sent: object) -> object:
        tidy = " ".join(str(name or "").split())
        return outcome(tidy, Draft.of(sent), grid.checked_rows(rows)) if sent else ""


def _show(draft: Draft, answers: dict[str, object], old_rows: list[GridRow] | None) -> None:
    """`old_rows` are the grid's, if this draft is being read again with other options."""
    if old_rows is None:
        _set("data-name", value=draft.title)
        _set("data-unsaved", children=None)
    try:
        reading = draft.read(answers)
    except ValueError as error:
        _refuse(error, keep=old_rows is not None)
        return
    rows, lost = grid.with_edits(draft.rows(reading), old_rows or [])
    if lost:
        components.notify(
            f"Read this way, your edits to {counted(lost, 'row')} no longer apply.", "warning"
        )
    _set(
        SETTINGS, questions=settings.questions(reading), rows=settings.assumptions(reading, answers)
    )
    _set(grid.ID, rowData=rows, style={"height": None, "--rows": len(rows)})
    _set("data-editor", hidden=not rows)
    _set("data-summary", children=_summary(draft, reading))
    # While a question is open, the days that it holds up are not lost.
    skipped = () if reading.blocked else reading.problems
    _set("data-skipped", children=findings_list("Left out", skipped, "error"))
    _set("data-submit", disabled=not reading.markets)
    _show_flags(reading, rows)
    if draft.kind == "data_set" or any("edited" in row for row in rows):
        _check(rows)


def _refuse(error: ValueError, *, keep: bool) -> None:
    """After a bad option the last good reading stays, so that the option can be put right."""
    _set("data-summary", children=components.notice(str(error), "error"))
    _set("data-submit", disabled=True)
    if not keep:
        _set(SETTINGS, questions=[], rows=[])
        _set(grid.ID, rowData=[])
        _set("data-editor", hidden=True)
        _set("data-skipped", children=None)


def _check(rows: list[GridRow]) -> None:
    try:
        edited = grid.read_rows(rows)
    except ValueError:
        edited = Reading(problems=("The grid holds no quotes yet.",))
    faults = faults_of(edited)
    assumed = [each.text for each in edited.assumptions if each.option != "on_the_run"]
    _set("data-submit", disabled=bool(faults))
    _show_flags(edited, rows, faults, assumed)


def _show_flags(
    findings: Findings, rows: list[GridRow], faults: Sequence[str] = (), assumed: Sequence[str] = ()
) -> None:
    lists = [
        findings_list("To put right", faults, "error"),
        findings_list("Looks wrong, and is kept", findings.flags, "warning"),
        findings_list("Assumed for empty cells", assumed, "info"),
    ]
    _set("data-flags", children=lists)
    _set("data-marks", rows=grid.flagged_rows(rows, findings.flags))


def _summary(draft: Draft, reading: Reading) -> Component:
    markets = reading.markets
    if draft.kind == "template":
        return html.P(_TEMPLATE_HELP)
    source = {"file": draft.name, "text": "The pasted text"}.get(draft.kind, "This data set")
    if reading.blocked:
        return html.P([html.B(source), " needs an answer before it can be read."])
    if not markets:
        return components.notice([html.B(source), " holds no market that can be used."], "error")
    flags = f" See {counted(len(reading.flags), 'flag')} under the grid." if reading.flags else ""
    return html.P([html.B(source), f" holds {extent(markets)}.{flags}{_overflow(markets)}"])


def _overflow(markets: Sequence[Market]) -> str:
    shown = grid.fitting(markets)
    return f" The grid shows the first {shown:,}; all are saved." if shown < len(markets) else ""


def _set(id: str, **props: Any) -> None:
    dash.set_props(id, props)
