"""Shows how each upload was read, and checks the grid as it is edited.

Quotes, a discount curve and constituents each have an importer, and a store with its status:
None while it has no upload, and otherwise whether it is `usable`, with what the buttons need.
"""

from collections.abc import Sequence
from typing import Any

import dash
from dash import Input, Output, State

from cdodash import checks
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data import attachment_drafts, destination, grid, grid_rows
from cdodash.dashboard.pages.data.draft import Draft, review_quotes
from cdodash.dashboard.pages.data.grid_rows import Edits, GridRow
from cdodash.dashboard.pages.data.state import DataState
from cdodash.dashboard.server import access
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.uploads import findings
from cdodash.dashboard.ui.uploads.importer import Importer, kept_in_browser
from cdodash.dashboard.ui.uploads.review import Lines, Review, lines
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.plotting.formats import counted
from cdodash.readers import Reading
from cdodash.readers.attachments import CONSTITUENTS, RATE_CURVE

QUOTES = Importer("data", "quotes", review_quotes, Draft)
ATTACHMENTS = {
    RATE_CURVE.key: Importer("data-curve", "curve", attachment_drafts.review_curve),
    CONSTITUENTS.key: Importer("data-constituents", "names", attachment_drafts.review_names),
}
IMPORTERS = {"quotes": QUOTES, **ATTACHMENTS}
# Whether the grid, as it has been edited, has something to put right.
FAULTY = "data-faulty"

_MOST_FILES = 20
_READING = [(Output("data-reading", "hidden"), False, True)]


def status_of(importer: Importer) -> str:
    """The id of the importer's status."""
    return f"{importer.name}-status"


def close_drafts() -> None:
    """From inside a callback, end the review of everything."""
    for importer in IMPORTERS.values():
        _set(importer.draft, data=None)
        _set(status_of(importer), data=None)


def open_draft(draft: dict[str, str]) -> None:
    """From inside a callback, start a review of quotes. assets/js/sources.js does the same."""
    _set(QUOTES.settings, value={})
    _set(grid.EDITS, edits=None)
    _set("data-name", value="")
    _set(QUOTES.draft, data=draft)


def register(page: Page[DataState]) -> None:
    """Add the callbacks that read uploads and edits."""
    states = State(grid.EDITS, "edits"), State("data-name", "value")
    QUOTES.register(page, *states, started=_start_quotes, show=_show_quotes, running=_READING)
    for importer in ATTACHMENTS.values():
        _register_attachment(page, importer)
    statuses = [Input(status_of(importer), "data") for importer in IMPORTERS.values()]

    @page.callback(
        Output("data-sources", "sorted"),
        Input("data-sources", "samples"),
        prevent_initial_call=True,
    )
    def sort_files(sent: object) -> dict[str, object]:
        given = checks.instance("samples", sent, dict, "a table with files")
        files = checks.instance("files", given.get("files"), list, "a list")[:_MOST_FILES]
        kinds = [attachment_drafts.kind_of(BrowserUpload.of(each)) for each in files]
        return {"kinds": kinds, "at": given.get("at")}

    @page.callback(Input(grid.EDITS, "edits"), prevent_initial_call=True)
    def check(edits: object) -> None:
        if edits is not None:
            _check(Edits.of(edits).rows)

    @page.callback(
        Output("data-destination", "children"),
        Output("data-submit", "children"),
        Input("data-name", "value"),
        Input(grid.ID, "rowData"),
        Input(page.state_id, "data"),
        *statuses,
        prevent_initial_call=True,
    )
    def describe(name: object, rows: object, now: object, quotes: Any, *others: Any) -> Any:
        dates = {
            k: each.get("dates", ())
            for k, each in zip(ATTACHMENTS, others, strict=True)
            if each and each["usable"]
        }
        text: destination.Text = []
        if quotes:
            tidy, draft = " ".join(str(name or "").split()), Draft.of(quotes["draft"])
            text = destination.for_quotes(tidy, draft, grid_rows.checked_rows(rows), dates)
        elif any(others):
            text = destination.for_attachments(page.read(now, carry_on=True).market, dates)
        verb = "Save" if quotes else "Attach"
        return text, f"{verb} and calibrate" if access.can_save() else "Calibrate without saving"

    page.clientside_callback(
        """(faulty, quotes, ...others) => {
          const open = [quotes, ...others].filter(Boolean);
          const blocked = !open.every((each) => each.usable) || Boolean(quotes && faulty);
          return [blocked, !open.length, !quotes, Boolean(quotes), ...others.map((each) => !each)];
        }""",
        Output("data-submit", "disabled"),
        *(Output(id, "hidden") for id in ("data-review", "data-quotes", "data-saved")),
        *(Output(f"{importer.name}-review", "hidden") for importer in ATTACHMENTS.values()),
        Input(FAULTY, "data"),
        *statuses,
        prevent_initial_call=True,
    )
    uploads = [
        (str(s.component_id), s.component_property)
        for each in IMPORTERS.values()
        for s in each.states
    ]
    kept_in_browser(page, "data", [*uploads, (grid.EDITS, "edits"), ("data-name", "value")])


def _register_attachment(page: Page[DataState], importer: Importer) -> None:
    def start(upload: BrowserUpload | None, is_new: bool) -> None:
        _set(status_of(importer), data=upload and {"usable": False})
        if upload and is_new:
            _set(f"{importer.name}-summary", children=findings.not_read_yet(upload))

    def show(review: Review) -> None:
        said = [
            findings.summary(review),
            findings.left_out(review),
            findings.flagged(review["flags"]),
        ]
        _set(f"{importer.name}-summary", children=said)
        _set(status_of(importer), data={"usable": bool(review["found"]), **(review["found"] or {})})

    importer.register(page, started=start, show=show)


def _start_quotes(draft: Draft | None, is_new: bool, edits: object, name: object) -> None:
    if draft is None:
        _set(status_of(QUOTES), data=None)
        _set(grid.ID, rowData=[])
        _set(grid.EDITS, edits=None)
        return
    _set(status_of(QUOTES), data={"usable": False, "draft": draft.outline()})
    if is_new:
        _set("data-name", value=name or draft.title)
        _set("data-kind", hidden=draft.kind not in BrowserUpload.KINDS)
        _set("data-summary", children=findings.not_read_yet(draft))
        _set("data-editor", hidden=True)
        _set(grid.ID, rowData=[])
        _set("data-skipped", children=None)
        _set("data-unsaved", children=None)


def _show_quotes(review: Review, sent_edits: object, name: object) -> None:
    _set("data-summary", children=findings.summary(review))
    if "answered" in review["settings"]:
        return  # After a mistyped option the last good reading stays, so that it can be put right.
    found, before = review["found"] or {}, Edits.of(sent_edits)
    rows = found.get("rows", [])
    is_upload = found.get("draft", {}).get("kind", "file") in BrowserUpload.KINDS
    if sent_edits is not None:
        # Only an upload can be read in another way. Other edited rows simply stand.
        edits = before.applied_to(rows) if is_upload else before
        rows = edits.rows
        _set(grid.EDITS, edits=vars(edits))
        if rows and len(edits.unplaced) > len(before.unplaced):
            lost = counted(len(edits.unplaced), "row")
            components.notify(f"Read this way, your edits to {lost} do not apply.", "warning")
    _set(grid.ID, rowData=rows, style={"height": None, "--rows": len(rows)})
    _set("data-editor", hidden=not rows)
    _set("data-skipped", children=findings.left_out(review))
    if found:
        _set(status_of(QUOTES), data={"usable": bool(rows), "draft": found["draft"]})
    if rows and (sent_edits is not None or found["draft"]["kind"] == "data_set"):
        _check(rows)
    else:
        _show_findings(review["flags"], found.get("flagged", []))
        _set(FAULTY, data=not is_upload)


def _check(rows: list[GridRow]) -> None:
    try:
        edited = grid_rows.read_rows(rows)
    except ValueError:
        edited = Reading(problems=("The grid holds no quotes yet.",))
    faults = grid_rows.faults_of(edited)
    assumed = [each.text for each in edited.assumptions if each.option != "on_the_run"]
    _set(FAULTY, data=bool(faults))
    _show_findings(lines(edited.flags), grid_rows.flagged_rows(rows, edited.flags), faults, assumed)


def _show_findings(
    flags: Lines, flagged: list[str], faults: Sequence[str] = (), assumed: Sequence[str] = ()
) -> None:
    lists = [
        findings.findings_list("To put right", lines(faults), "error"),
        findings.flagged(flags),
        findings.findings_list("Assumed for empty cells", lines(assumed), "info"),
    ]
    _set("data-flags", children=lists)
    _set(grid.EDITS, flagged=flagged)


def _set(id: str, **props: Any) -> None:
    dash.set_props(id, props)
