"""Saves a draft and calibrates it, with a bar and a Cancel button if that takes a while."""

from typing import Any

import dash
from dash import Input, Output, State

from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data import grid, results, work
from cdodash.dashboard.pages.data.draft import Draft, edition
from cdodash.dashboard.pages.data.review import DRAFT, SETTINGS
from cdodash.dashboard.pages.data.state import DataState, first_to_show
from cdodash.dashboard.server import access
from cdodash.dashboard.ui import components
from cdodash.plotting.formats import counted
from cdodash.storage import store
from cdodash.storage.export import to_csv
from cdodash.storage.export_tables import quotes_table

JOB = LongJob("data-calibrate", work.calibrate)

# This many calibrations are done before a job's process would have started.
_QUICK = 24
_MOST_UNSAVED_MARKETS = 100


def register(page: Page[DataState]) -> None:
    def finish(result: dict[str, Any]) -> None:
        if "curves" in result:
            dash.set_props("data-unsaved", {"children": results.unsaved(result["curves"])})
        else:
            page.refresh()

    def run(state: DataState, count: int, **source: str) -> None:
        models = list(state.models)
        if count * len(models) <= _QUICK:
            finish(work.calibrate(Progress(), models, **source))
        else:
            JOB.start(models=models, **source)

    @page.callback(
        Input("data-submitted", "data"),
        State(DRAFT, "data"),
        State(SETTINGS, "value"),
        State("data-name", "value"),
        page.state,
        running=[(Output("data-saving", "hidden"), False, True)],
        prevent_initial_call=True,
    )
    def submit(rows: object, sent: object, answers: object, name: str, now: object) -> None:
        state, draft = page.read(now), Draft.of(sent)
        markets = draft.markets(answers, grid.snapshot_rows(rows))
        if not access.can_save():
            run(state, len(markets), quotes=_unsaved_quotes(markets))
            return
        saved = _save(name, markets, draft)
        dash.set_props(DRAFT, {"data": None})
        page.change(market=first_to_show(saved.id))
        page.refresh()
        run(state, len(work.pending(saved.id, state.models)), data_set=saved.id)

    @page.callback(Input("data-calibrate", "n_clicks"), page.state, prevent_initial_call=True)
    def calibrate_again(_: int, now: object) -> None:
        access.require_write()
        state = page.read(now)
        data_set = state.data_set().id
        run(state, len(work.pending(data_set, state.models)), data_set=data_set)

    page.callback(JOB.result, prevent_initial_call=True)(finish)


def _save(name: str, markets: list[Market], draft: Draft) -> store.Saved:
    access.require_write()
    replace = draft.replaces(str(name))
    if replace and draft.name != edition(draft.content):
        raise ValueError(
            "Nothing was saved: this data set has changed since you opened it. Save your edits "
            "under another name, or discard them and open it again"
        )
    saved = store.save_markets(name, markets, replace=replace)
    counts = [(saved.added, "new market"), (saved.changed, "changed market")]
    what = " and ".join(counted(count, noun) for count, noun in counts if count)
    if saved.set_aside_in:
        kept = f"The quotes that were replaced are kept in {saved.set_aside_in}."
        components.notify(f"Saved {what} in {saved.name}. {kept}", "warning")
    elif what or replace:
        components.notify(f"Saved {what or 'your edits'} in {saved.name}.", "success")
    else:
        components.notify(f"These quotes are already in {saved.name}, so nothing was added.")
    return saved


def _unsaved_quotes(markets: list[Market]) -> str:
    if len(markets) > _MOST_UNSAVED_MARKETS:
        raise ValueError(
            f"Without saving, up to {_MOST_UNSAVED_MARKETS} markets can be calibrated at once, "
            f"not {len(markets):,}. For more, run cdodash on your own computer"
        )
    return to_csv(quotes_table(markets))
