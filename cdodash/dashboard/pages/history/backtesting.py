"""The backtest: its controls, and the long job that runs it."""

import json
from collections.abc import Sequence
from typing import Any

from dash import Input, Output, dcc, html, no_update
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
    """The long job: a backtest's report, under the key of what it answers."""
    markets = HistoryState(history=history, skip_flagged=skip_flagged).chosen_markets()
    text = to_json_plotly(report(backtest(markets, start, progress=progress)))
    key = _key(markets, start)
    cache.results().put_surely(key, text)  # A link to this backtest needs it.
    return {"key": key, "report": json.loads(text)}


def _key(markets: Sequence[Market], start: str) -> str:
    return signature("backtest", markets, start)


def _cached(state: HistoryState) -> dict[str, Any]:
    """The key of the chosen backtest, with its report if anyone has run it already."""
    key = _key(state.chosen_markets(), str(state.chosen_start()))
    return {"key": key, "report": cache.results().get(key)}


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
        dcc.Store("history-wanted"),
        dcc.Store("history-opened"),
        html.P(id="history-prospect", className="footnote"),
        html.Div(id="history-report"),
        help=_HELP,
        tools=tools,
        id="backtest",
    )


def unhedgeable_section() -> Component:
    return components.panel(
        "What the index cannot explain",
        html.Div(id="history-unhedgeable"),
        help="How far quotes differ between dates with the same index spread. No method in the "
        "backtest, and no hedge in the index, can see those moves.",
        term="unhedgeable-error",
        tools=[controls.number_box("group")],
    )


def register(page: Page[HistoryState]) -> None:
    @page.live(
        Output("history-prospect", "children"),
        Output("history-run", "disabled"),
        Output("history-wanted", "data"),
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
        return text, False, _cached(state)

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

    @page.callback(Output("history-opened", "data"), Input("history-run", "n_clicks"), page.state)
    def start(clicks: int | None, sent: object) -> Any:
        """A press puts the date in the address, and an address with a date runs as it opens."""
        state = page.read(sent)
        history, date = state.chosen_history(), str(state.chosen_start())
        if clicks:
            page.change(start=date)
        elif not state.start or _obstacle(history) or JOB.running():
            return no_update
        if (found := _cached(state))["report"]:
            return found
        JOB.start(history=history.id, start=date, skip_flagged=state.skip_flagged)
        return no_update

    # These three answers arrive in any order. Only this callback writes the report, so a late
    # "nothing is cached" cannot wipe a result, and a result for other settings is never shown.
    page.clientside_callback(
        """(wanted, ...others) =>
            [...others, wanted].find((each) => each?.report && each.key === wanted?.key)?.report
            ?? null""",
        Output("history-report", "children"),
        Input("history-wanted", "data"),
        JOB.result,
        Input("history-opened", "data"),
    )
