"""Where Fit's controls and panels go: the verdict, the table and the errors come first."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.pages.fit import error_maps, results, through_time
from cdodash.dashboard.pages.fit.state import HOLDABLE, FitState
from cdodash.dashboard.state import shared
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting.labels import MODEL_LABELS

JOB = LongJob("fit-models", results.fit_models)
_LGD = ("lgd", "lgd_mean", "lgd_vol", "lgd_floor")


def layout(state: FitState) -> Component:
    stores = [dcc.Store(f"fit-{name}") for name in ("wanted", *MODEL_LABELS)]
    again = components.button("Fit now", "fit-start", "primary", hidden=True)
    fitted = [_first_screen(), error_maps.section(), _shapes(), _roots()]
    return components.workspace(
        _sidebar(state),
        [
            Widget("Sentence", id="fit-verdict", text="Fitting…"),
            html.Div([JOB.bar(), again], id="fit-progress"),
            html.Div(fitted, id="fit-results", className="waiting"),
            _copulas(),
            *through_time.section(),
            *stores,
        ],
    )


def _sidebar(state: FitState) -> list[Any]:
    holds = [
        html.Div([controls.switch(f"hold_{name}"), controls.slider(name)], className="fit-hold")
        for name in HOLDABLE
    ]
    lgd = controls.usual(FitState, _LGD)
    return [
        shared.market_picker(),
        shared.model_toggles(),
        controls.select("objective"),
        html.Hr(),
        components.more("Loss given default", *lgd, open=state.chosen_lgd() is not None),
        components.more(
            "Hold parameters", *holds, open=state.has_moved(f"hold_{name}" for name in HOLDABLE)
        ),
        components.row(components.reset_button()),
    ]


def _first_screen() -> Component:
    table = components.panel(
        "Market against model",
        html.Div(id="fit-table"),
        html.Div(id="fit-notes"),
        help="Each model's price at its best parameters, as the tranche is quoted, with its error "
        "beside it. Flatness is its highest base correlation minus its lowest, up to the "
        "first missing quote.",
        term="fit-error",
    )
    errors = components.chart_panel(
        "fit-errors",
        "Errors",
        help="The protection's value in the model over what the market pays for it, less one. "
        "For a running quote that is the model's spread over the market's, less one.",
        term="fit-error",
    )
    return html.Div([table, errors], className="fit-pair")


def _shapes() -> Component:
    panels = [
        components.chart_panel(
            "fit-base",
            "Base correlation",
            help="The correlation that each model needs at each strike, under its fitted shape. "
            "A model that explains the market is flat.",
            term="base-correlation",
        ),
        components.chart_panel(
            "fit-factor",
            "The common factor",
            help="The state of the economy in each fitted model, scaled to unit variance. The "
            "models differ in how much weight they give to very bad times.",
            term="common-factor",
        ),
        components.chart_panel(
            "fit-losses",
            "Fitted loss distribution",
            help="How likely each loss is at maturity, at the fitted parameters. The log scale "
            "shows the tail that senior tranches are paid for.",
            term="loss-distribution",
        ),
    ]
    return html.Div(panels, id="fit-shapes", className="grid columns-2")


def _roots() -> Component:
    panels = [
        components.chart_panel(
            "fit-smile",
            "Compound correlation",
            help="Every correlation at which a tranche on its own matches its quote, under each "
            "fitted shape. The Gaussian curve is the market's smile.",
            term="compound-correlation",
        ),
        components.chart_panel(
            "fit-price",
            "Price against correlation",
            help="A root is where a curve crosses the market's level. A mezzanine tranche's price "
            "rises and then falls, so it can have none, one or two.",
            term="compound-correlation",
            tools=[controls.select("tranche", compact=True)],
        ),
    ]
    return html.Div(panels, id="fit-roots", className="grid columns-2")


def _copulas() -> Component:
    panels = [
        components.panel(
            "How well can any one-factor model do?",
            html.Div(id="fit-copulas"),
            help="An implied copula fits the distribution of the pool's hazard rate directly: "
            "freely but smoothly, or as a log-t. Whatever the LGD law, recovery falls as that "
            "rate rises, unless a fixed one fits better. The index is matched exactly.",
            term="implied-copula",
        ),
        components.chart_panel(
            "fit-hazards",
            "Implied hazard rates",
            help="How likely the implied copulas make each hazard rate. Senior quotes need some "
            "weight far to the right.",
            term="implied-copula",
        ),
    ]
    return html.Div(panels, className="fit-pair")
