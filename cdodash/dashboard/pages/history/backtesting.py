"""The backtest: its controls, and the long job that runs it."""

import json
from collections.abc import Sequence
from typing import Any

from dash import Input, Output, dcc, html
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.history.backtest_report import report, unhedgeable_report
from cdodash.dashboard.pages.history.state import HistoryState
from cdodash.dashboard.ui import components, controls
from cdodash.plotting.formats import counted
from cdodash.risk.backtesting.backtest import backtest, quoted_tranches
from cdodash.risk.backtesting.methods import METHODS
from cdodash.storage import cache
from cdodash.storage.entries import History

_HELP = (
    "Ding and Sherris's test. Each method is fitted on one date, is then told only the index "
    "spread of each later date, and predicts that date's tranche quotes."
)


def run(progress: Progress, history: str, start: str, skip_flagged: bool) -> dict[str, Any]:
    markets = HistoryState(history=history, skip_flagged=skip_flagged).chosen_markets()
    text = to_json_plotly(report(backtest(markets, start, progress=progress)))
    cache.results().put(_key(markets, start), text)
    return {"subject": [history, start, skip_flagged], "report": json.loads(text)}


def _key(markets: Sequence[Market], start: str) -> str:
    return signature("backtest", markets, start)


def _cached_report(state: HistoryState) -> Any:
    """The report, if anyone has run this backtest already."""
    return cache.results().get(_key(state.chosen_markets(), str(state.chosen_start())))


def _obstacle(history: History) -> str:
    if not history.has_quotes:
        return "This paper prints no quotes, so there is nothing to predict."
    if len(history.dates) < 2:
        return "A backtest needs at least two dates, and this history has one."
    return ""


JOB = LongJob("history-backtest", run)


def section() -> Component:
    tools = [
        controls.select("start", compact=True),
        components.button("Run the backtest", "history-run", "primary"),
        controls.segmented("errors", compact=True),
    ]
    return components.panel(
        "Backtest: what would have predicted it?",
        JOB.bar(),
        dcc.Store("history-opened"),
        html.P(id="history-prospect", className="footnote"),
        html.Div(id="history-report"),
        html.H3("What the index cannot explain"),
        components.row(controls.number_box("group")),
        html.Div(id="history-unhedgeable"),
        help=_HELP,
        tools=tools,
        id="backtest",
    )


def register(page: Page[HistoryState]) -> None:
    @page.live(
        Output("history-prospect", "children"),
        Output("history-run", "disabled"),
        Output("history-report", "children"),
        only=("market", "history", "skip_flagged", "start"),
    )
    def prospect(state: HistoryState) -> tuple[str, bool, Any]:
        history, start = state.chosen_history(), state.chosen_start()
        if obstacle := _obstacle(history):
            return obstacle, True, None
        later = sum(date > start for date in history.dates)
        text = (
            f"{len(METHODS)} methods are fitted on {start}. From the index spread alone, each "
            f"predicts the quotes of the {counted(later, 'later date')}."
        )
        return text, False, _cached_report(state)

    @page.live(
        Output("history-unhedgeable", "children"),
        only=("market", "history", "skip_flagged", "start", "group"),
    )
    def unhedgeable(state: HistoryState) -> list[Component]:
        markets, start = state.chosen_markets(), state.chosen_start()
        tranches = [q for day in markets if day.date == start for q in quoted_tranches(day)]
        if len(markets) < 2 or not tranches:
            return [components.footnote("This needs quotes on two dates.")]
        return unhedgeable_report(markets, tranches, state.group)

    # Dash runs a callback as the page opens only if it has an output.
    @page.callback(Output("history-opened", "data"), Input("history-run", "n_clicks"), page.state)
    def start(clicks: int | None, sent: object) -> None:
        """A press puts the date in the address, and an address with a date runs as it opens."""
        state = page.read(sent)
        history, date = state.chosen_history(), str(state.chosen_start())
        if clicks:
            page.change(start=date)
        elif not state.start or _obstacle(history) or JOB.running():
            return
        if not _cached_report(state):
            JOB.start(history=history.id, start=date, skip_flagged=state.skip_flagged)
        elif clicks:
            page.refresh()  # Another visitor has run it since this page was drawn.

    # A result is dropped if the history or the date changed while it was being worked out.
    page.clientside_callback(
        """(result, state) => {
            const hints = cdodash.state.hints.get();
            const subject = ["history", "start"].map((name) => state[name] ?? hints[name].value);
            subject.push(state.skip_flagged);
            const isCurrent = cdodash.state.same(subject, result.subject);
            return isCurrent ? result.report : dash_clientside.no_update;
        }""",
        Output("history-report", "children", allow_duplicate=True),
        JOB.result,
        page.state,
        prevent_initial_call=True,
    )
