"""Where Explore's controls and panels go."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.pages.explore.match import best_fit_job
from cdodash.dashboard.pages.explore.state import VIEW, Explore
from cdodash.dashboard.state import shared
from cdodash.dashboard.state.codec import write
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.controls import Option
from cdodash.dashboard.ui.widgets import Widget
from cdodash.models.catalog import PARAMETERS
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.storage import catalog

PRESETS: dict[str, dict[str, object]] = {
    "Gamma fits the skew": {"market": catalog.DEFAULT_MARKET, "rho": 0.63},
    "Independent names": {"rho": 0.0},
    "All or nothing": {"rho": 0.95},
    "Before the crisis": {"market": "quoted.itraxx-5y.2007-01-31", "rho": 0.18},
    "After Lehman": {"market": "quoted.itraxx-5y.2009-01-30", "rho": 0.55},
    "LGD rises in bad times": {"lgd_vol": 0.2},
    "Markdown recovery": {"lgd": "markdown"},
    "Why gamma pays senior tranches": {"market": catalog.DEFAULT_MARKET, "show": "tail"},
    "Four defaults in": {"market": catalog.DEFAULT_MARKET, "defaults": 4},
    "Ten names": {"market": catalog.DEFAULT_MARKET, "names": 10},
}
MATCH_JOB = LongJob("explore-match", best_fit_job)

_MAIN = ("rho", "hazard", "recovery", "a", "lgd_mean", "lgd_vol")
_MORE = (
    *(name for name in PARAMETERS if name not in _MAIN),
    *("lgd", "lgd_floor", "defaults", "index", "names", "large", "maturity", "rate"),
)


def layout(state: Explore) -> Component:
    first_screen = html.Div(
        [Widget("Sentence", id="explore-sentence"), *_charts()], className="explore-screen"
    )
    content = [first_screen, components.grid(*_tables())]
    return html.Div(components.workspace(_sidebar(state), content), className="explore")


def _sidebar(state: Explore) -> list[Any]:
    presets = [{"label": name, "values": write(Explore, given)} for name, given in PRESETS.items()]
    sliders = [controls.slider(name, id=f"explore-{name}") for name in _MAIN]
    match = Widget(
        "Menu",
        id="explore-match",
        label="Match the market",
        help="Move the sliders to a model's best fit.",
        options=MODEL_LABELS,
    )
    return [
        shared.market_picker(),
        shared.model_toggles(),
        html.Hr(),
        html.Div([*sliders, controls.switch("hold_spread")], className="explore-sliders"),
        html.Hr(),
        components.row(match, Widget("Pin", view=VIEW)),
        MATCH_JOB.bar(),
        components.row(
            Widget("Presets", presets=presets, keeps=["pin", "dates"]),
            components.reset_button(keeps=["dates"]),
        ),
        components.more("More", *controls.usual(Explore, _MORE), open=state.has_moved(_MORE)),
    ]


def _charts() -> list[Component]:
    histories = [Option(history.id, history.label) for history in catalog.histories()]
    return [
        components.layered_panel(
            "explore-loss",
            "Loss distribution",
            help="How likely each outcome is for the pool, with its tranches shaded behind. The "
            "marks on stems are the chances of exactly no loss and of total default. On Tail, "
            "a model that ends higher charges more for senior tranches.",
            term="loss-distribution",
            tools=[
                controls.segmented("show", compact=True),
                controls.switch("log", compact=True),
                controls.slider("horizon", compact=True),
            ],
        ),
        components.layered_panel(
            "explore-skew",
            "Base correlation",
            help="Left: the correlation that each model needs at each strike to match the quotes. "
            "A model that explains the market is flat. Right: each model's prices at the "
            "sliders, read as a Gaussian skew. Flatness is the highest point minus the lowest.",
            term="base-correlation",
        ),
        components.layered_panel(
            "explore-survival",
            "Tranche survival",
            help="The share of each tranche expected to escape loss. Each has its own scale.",
            term="tranche-survival",
        ),
        components.layered_panel(
            "explore-surface",
            "Skew over time",
            help="The market's base correlations by strike and date. Once the sliders rest, it "
            "follows the model's shape, the recovery and the LGD. Drag to turn it, and click a "
            "date to load that market.",
            term="base-correlation",
            tools=[
                controls.select("history", histories, compact=True),
                controls.select("surface", compact=True, id="explore-surface-model"),
                html.Span(id="explore-surface-progress", role="status"),
            ],
        ),
    ]


def _tables() -> list[Component]:
    return [
        components.panel(
            "Tranche prices",
            html.Div(id="explore-prices"),
            help="Each model's price at the sliders, in the units that the market quotes.",
            term="tranche",
        ),
        components.panel(
            "Risk figures",
            html.Div(id="explore-risk"),
            help="Losses as a share of the pool. Value at risk is the loss not exceeded at that "
            "confidence, and expected shortfall is the mean of the outcomes beyond it.",
            term="value-at-risk",
        ),
    ]
