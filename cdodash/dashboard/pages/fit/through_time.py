"""Fitting every date of a history."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from dash import Input, Output, dcc, html, no_update
from dash.development.base_component import Component

from cdodash.calibration.history_notes import basis_note
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.fit import answers, results
from cdodash.dashboard.pages.fit.state import FitState
from cdodash.dashboard.state.shared import model_label
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.controls import Option
from cdodash.plotting import fit_history, formats
from cdodash.plotting.formats import counted
from cdodash.storage import catalog

JOB = LongJob("fit-dates", results.fit_dates)

_CHARTS = {
    "fit-dates-errors": (
        "Error on each date",
        "How closely each model can be fitted to each date's quotes.",
        fit_history.error_chart,
    ),
    "fit-dates-carried": (
        "Error on the next date",
        "Each fit prices the next date's tranches from that date's index spread alone, and is "
        "drawn at that date. A model that only fits the noise does badly here.",
        fit_history.carried_chart,
    ),
    "fit-dates-correlation": (
        "Correlation through time",
        "The one correlation that fits best on each date.",
        fit_history.correlation_chart,
    ),
    "fit-dates-shape": (
        "Shape through time",
        "Small values of a, α and ν are heavy tails. NIG's β/α is near −1 when its long tail is "
        "all on the bad side.",
        fit_history.shape_chart,
    ),
}


def section() -> list[Component]:
    histories = [Option(each.id, each.label) for each in catalog.histories() if each.has_quotes]
    charts = [
        components.chart_panel(id, title, help=text) for id, (title, text, _) in _CHARTS.items()
    ]
    return [
        components.panel(
            "Every date of a history",
            JOB.bar(),
            html.Div(id="fit-dates-summary"),
            dcc.Store("fit-dates-wanted"),
            help="Fits the chosen models, with these settings, to each date in turn.",
            tools=[
                controls.select("history", histories, compact=True),
                components.button("Fit every date", "fit-dates-start", "primary"),
            ],
            id="fit-history",
        ),
        html.Div(components.grid(*charts), id="fit-dates-charts", hidden=True),
    ]


def register(page: Page[FitState]) -> None:
    @page.live(Output("fit-dates-wanted", "data"), ignore=("tranche",))
    def dates_wanted(state: FitState) -> str:
        return _signature(state)

    @page.callback(Input("fit-dates-start", "n_clicks"), page.state, prevent_initial_call=True)
    def start(_: int, sent: object) -> None:
        state = page.read(sent)
        history = catalog.history(state.chosen_history())
        if not history.has_quotes:
            raise ValueError(f"{history.label} has no quotes to fit.")
        orders = [results.order(state.recipe(key)) for key in state.models]
        JOB.start(history=history.id, orders=orders, name=_signature(state))

    @page.callback(
        Output("fit-dates-summary", "children"),
        Output("fit-dates-charts", "hidden"),
        *(Output(id, "figure") for id in _CHARTS),
        JOB.partial,
        JOB.result,
        Input("fit-dates-wanted", "data"),
        page.state,
        prevent_initial_call=True,
    )
    def draw(partial: object, result: object, _: object, sent: object) -> list[Any]:
        state = page.read(sent)
        markets = catalog.markets(state.chosen_history())
        rows = answers.find(_signature(state), [partial, result])
        if not rows:
            waiting = f"Not yet fitted with these settings: {counted(len(markets), 'date')}."
            return [components.footnote(waiting), True, *[no_update] * len(_CHARTS)]
        with answers.from_browser():
            days = {key: [row[at] for row in rows] for at, key in enumerate(state.models)}
            series = fit_history.Series(markets, days)
            figures = [chart(series) for _, _, chart in _CHARTS.values()]
            return [_summary(series), False, *figures]


def _signature(state: FitState) -> str:
    recipes = [state.recipe(key) for key in state.models]
    return signature(catalog.markets(state.chosen_history()), recipes)


def _summary(series: fit_history.Series) -> list[Component]:
    rows = [
        [
            model_label(key),
            _mean([day["error"] for day in days]),
            _mean([day["carried"] for day in days]),
            f"{sum(bool(day['at_bound']) for day in days):,}",
            f"{sum(bool(day['note']) for day in days):,}",
        ]
        for key, days in series.days.items()
    ]
    header = ["Model", "Mean error", "Mean error on the next date", "On a bound", "No fit"]
    done = series.markets[: len(next(iter(series.days.values())))]
    rebuilt = sum(market.origin == "rebuilt" for market in done)
    basis = f"{len(done):,} of {len(series.markets):,} dates, {done[0].date} to {done[-1].date}."
    if rebuilt:
        basis += f" {rebuilt:,} are rebuilt from published correlations, not quoted."
    return [
        components.table(header, rows, label="Fits through time"),
        components.footnote(f"{basis} {basis_note(done)} An open mark is a parameter on a bound."),
    ]


def _mean(errors: Sequence[float | None]) -> str:
    known = [error for error in errors if error is not None]
    if not known:
        return formats.MISSING
    return f"{formats.percent(fmean(known))} over {counted(len(known), 'date')}"
