"""Saves what is under review and calibrates it, with a bar and Cancel if that takes a while."""

from typing import Any

import dash
from dash import Input, Output, State

from cdodash.calibration.batch import workload
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data import results, saving, work
from cdodash.dashboard.pages.data.draft import Draft
from cdodash.dashboard.pages.data.grid_rows import Edits
from cdodash.dashboard.pages.data.review import ATTACHMENTS, QUOTES, close_drafts
from cdodash.dashboard.pages.data.state import DataState, first_to_show
from cdodash.dashboard.server import access
from cdodash.dashboard.ui import components

CALIBRATE = LongJob("data-calibrate", work.calibrate)
SAVE = LongJob("data-save", saving.save)

# This many calibrations of equal names are done before a job's process would have started.
_QUICK = 24


def register(page: Page[DataState]) -> None:
    """Add the callbacks of the Save and Calibrate buttons."""

    def show(result: dict[str, Any]) -> None:
        if "curves" in result:
            dash.set_props("data-unsaved", {"children": results.unsaved(result["curves"])})
        else:
            page.refresh()

    def calibrate(state: DataState, is_quick: bool, **source: Any) -> None:
        if is_quick:
            show(work.calibrate(Progress(), list(state.models), **source))
        else:
            CALIBRATE.start(models=list(state.models), **source)

    def calibrate_saved(state: DataState, data_set: str) -> None:
        cost = workload(work.pending(data_set, state.models)) * len(state.models)
        calibrate(state, cost <= _QUICK, data_set=data_set)

    def after_saving(outcome: Any, now: object) -> None:
        state, data_set = page.read(now, carry_on=True), outcome["data_set"]
        close_drafts()
        page.change(market=first_to_show(data_set))
        page.refresh()
        components.notify(outcome["text"], outcome["tone"])
        calibrate_saved(state, data_set)

    @page.callback(
        Input("data-submitted", "data"),
        State("data-name", "value"),
        page.state,
        *QUOTES.states,
        *(state for importer in ATTACHMENTS.values() for state in importer.states),
        running=[(Output("data-saving", "hidden"), False, True)],
        prevent_initial_call=True,
    )
    def submit(grid: object, name: object, now: object, *uploads: Any) -> None:
        (draft, answers), *others = zip(uploads[::2], uploads[1::2], strict=True)
        # New quotes need no data set on show, but attachments on their own are for that one.
        state = page.read(now, carry_on=draft is not None)
        submission: saving.Submission = {
            "draft": draft,
            "answers": answers,
            "rows": Edits.of(grid).rows,
            "name": str(name or ""),
            "attachments": {
                k: each for k, each in zip(ATTACHMENTS, others, strict=True) if each[0]
            },
            "market": state.market,
        }
        is_large = any(Draft.of(sent).is_large for sent in uploads[::2] if sent)
        if not access.can_save():
            count = len({str(row.get("market")) for row in submission["rows"]}) * len(state.models)
            is_quick = count <= _QUICK and not (is_large or submission["attachments"])
            calibrate(state, is_quick, unsaved=submission)
        elif is_large:
            SAVE.start(submission=submission)
        else:
            after_saving(saving.save(Progress(), submission), now)

    @page.callback(Input("data-calibrate", "n_clicks"), page.state, prevent_initial_call=True)
    def calibrate_again(_: int, now: object) -> None:
        access.require_write()
        state = page.read(now)
        calibrate_saved(state, state.data_set().id)

    @page.callback(SAVE.result, page.state, prevent_initial_call=True)
    def saved_by_job(outcome: Any, now: object) -> None:
        access.require_write()
        after_saving(outcome, now)

    for results_so_far in (CALIBRATE.partial, CALIBRATE.result):
        page.callback(results_so_far, prevent_initial_call=True)(show)
