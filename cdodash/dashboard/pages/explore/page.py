"""Explore's callbacks. Each has its own live callback, so a slow panel holds up no other."""

from dash import Output
from dash.development.base_component import Component

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.explore import answers, tables
from cdodash.dashboard.pages.explore.layout import layout
from cdodash.dashboard.pages.explore.skew_chart import skew_chart
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import base, chart_data
from cdodash.plotting.loss_chart import loss_chart
from cdodash.plotting.parts import by_model
from cdodash.plotting.surface_chart import surface_chart
from cdodash.plotting.survival_chart import Survival, survival_figure

_SURFACE = ("history", "surface")
_LOSS_VIEW = ("show", "log", "horizon")

page = Page("explore", Explore, layout)
page.live_hints(ignore=("rho", "a", "nu", "show", "log"))


@page.live(
    Output("explore-loss", "figure"),
    Output("explore-survival", "figure"),
    Output("explore-sentence", "text"),
    ignore=_SURFACE,
)
def pool(state: Explore) -> tuple[base.Figure, base.Figure, str]:
    market, prices = state.priced_market(), _prices(state)
    outcomes = _outcomes(state, state.show)
    return (
        loss_chart(outcomes, market.quotes, state.show, state.chosen_horizon(), state.log),
        _survival(prices, market),
        tables.sentence(state, prices),
    )


@page.live(Output("explore-skew", "figure"), ignore=_SURFACE + _LOSS_VIEW)
def skew(state: Explore) -> base.Figure:
    quoted, priced, names = state.quoted_market(), state.priced_market(), state.pool()
    models = state.chosen_models()
    return skew_chart(
        {model.key: answers.market_curve(quoted, model, names.lgd) for model in models},
        answers.implied_curves(priced, names, models, state.rho),
        answers.market_curve(quoted, Gaussian(), None),
        state.rho,
    )


@page.live(Output("explore-surface", "figure"), only=("market", *_SURFACE))
def surface(state: Explore) -> base.Figure:
    return surface_chart(state.chosen_surface(), state.chosen_market().date)


@page.live(
    Output("explore-prices", "children"),
    Output("explore-risk", "children"),
    ignore=(*_SURFACE, "show", "log"),
    pause_ms=250,
)
def figures(state: Explore) -> tuple[list[Component], list[Component]]:
    return (
        tables.price_table(state, _prices(state)),
        tables.risk_table(state),
    )


def _survival(found: dict[str, chart_data.Prices], market: Market) -> base.Figure:
    labels = [*(quote.label for quote in market.quotes), "Whole pool"]
    times = base.values([0, *market.schedule.times])
    named = by_model(found).items()
    return survival_figure(
        {
            label: [
                Survival(name, style, times, each["survival"][at]) for name, (each, style) in named
            ]
            for at, label in enumerate(labels)
        }
    )


def _prices(state: Explore) -> dict[str, chart_data.Prices]:
    return answers.prices(state.priced_market(), state.pool(), state.chosen_models(), state.rho)


def _outcomes(state: Explore, show: str) -> dict[str, chart_data.Outcomes]:
    models, horizon = state.chosen_models(), state.chosen_horizon()
    return answers.outcomes(state.pool(), models, state.rho, horizon, show)
