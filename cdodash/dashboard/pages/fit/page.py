"""Fit's callbacks. Each model has its own live callback, or a long job if the settings are slow."""

from typing import Any

import dash
from dash import Input, Output, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.fit import answers, charts, error_maps, results, tables, through_time
from cdodash.dashboard.pages.fit.layout import JOB, layout
from cdodash.dashboard.pages.fit.state import VIEW, FitState
from cdodash.plotting import base, root_charts
from cdodash.plotting.labels import MODEL_LABELS

_CHARTS = {
    "fit-errors": charts.errors_chart,
    "fit-base": charts.base_correlation_chart,
    "fit-losses": charts.losses_chart,
    "fit-factor": charts.factor_chart,
    "fit-smile": root_charts.smile_chart,
}

page = Page("fit", FitState, layout)
page.live_hints()
through_time.register(page)
error_maps.register(page, JOB)


@page.live(Output("fit-wanted", "data"), ignore=("history",))
def wanted(state: FitState) -> list[object]:
    return [state.signatures(), state.chosen_tranche()]


def _add_live_callback(key: str) -> None:
    @page.live(ignore=VIEW, pause_ms=120, name=key)
    def fit_quickly(state: FitState) -> list[object]:
        if key not in state.models or state.is_slow():
            raise PreventUpdate
        found = results.fitted(state.chosen_market(), state.recipe(key))
        # As an output, the store would hold `draw` back until the slowest model had answered.
        dash.set_props(f"fit-{key}", {"data": {state.signatures()[key]: found}})
        return []


for _key in MODEL_LABELS:
    _add_live_callback(_key)


def _start_job(state: FitState) -> None:
    orders = {name: results.order(state.recipe(key)) for key, name in state.signatures().items()}
    JOB.start(market=state.market, orders=orders)


@page.live(ignore=VIEW, pause_ms=500)
def fit_slowly(state: FitState) -> list[object]:
    """If a job is at work on earlier settings, `catch_up` follows it."""
    if state.is_slow() and not JOB.running():
        _start_job(state)
    return []


@page.callback(JOB.result, page.state, prevent_initial_call=True)
def catch_up(result: object, sent: object) -> None:
    state = page.read(sent)
    is_current = all(answers.find(name, [result]) for name in state.signatures().values())
    if state.is_slow() and not is_current and not JOB.running():
        _start_job(state)


@page.callback(Input("fit-start", "n_clicks"), page.state, prevent_initial_call=True)
def start_again(_: int, sent: object) -> None:
    _start_job(page.read(sent))


@page.callback(
    Output("fit-verdict", "text"),
    Output("fit-start", "hidden"),
    Output("fit-results", "className"),
    Output("fit-table", "children"),
    Output("fit-notes", "children"),
    *(Output(id, "figure") for id in (*_CHARTS, "fit-price")),
    *(Input(f"fit-{name}", "data") for name in ("wanted", *MODEL_LABELS)),
    JOB.partial,
    JOB.result,
    page.state,
    prevent_initial_call=True,
)
def draw(*arguments: object) -> list[Any]:
    *stores, sent = arguments
    state = page.read(sent)
    found = {key: answers.find(name, stores) for key, name in state.signatures().items()}
    awaited = list(found.values()).count(None)
    with answers.from_browser():
        top = [tables.sentence(state, found), not (awaited and state.is_slow())]
        if awaited == len(found):
            return [*top, "waiting", *[no_update] * (len(_CHARTS) + 3)]
        shown = [tables.model_table(state, found), tables.model_notes(state, found)]
        return [*top, "partial" if awaited else "complete", *shown, *_figures(state, found)]


def _figures(state: FitState, found: tables.Answers) -> list[base.Figure]:
    market = state.chosen_market()
    fits = {key: best for key, best in found.items() if isinstance(best, dict)}
    if not fits:
        return [base.message("There is no fit to draw. The table says why.")] * (len(_CHARTS) + 1)
    roots = root_charts.roots_chart(market, fits, state.chosen_tranche())
    return [*(chart(market, fits) for chart in _CHARTS.values()), roots]


@page.live(
    Output("fit-copulas", "children"),
    Output("fit-hazards", "figure"),
    only=("market",),
    pause_ms=600,
)
def copulas(state: FitState) -> tuple[list[Component], base.Figure]:
    market = state.chosen_market()
    found = {key: results.copula(market, key) for key in results.COPULAS}
    return tables.copula_table(market, found), charts.hazard_chart(market, found)
