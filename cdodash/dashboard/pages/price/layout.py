"""Where the Price page's controls and sections go."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price import sections, ticket
from cdodash.dashboard.pages.price.state import VIEWS, Price
from cdodash.dashboard.state import shared
from cdodash.dashboard.ui import components, controls
from cdodash.models.catalog import PARAMETERS

_MORE = (*PARAMETERS, "lgd", "lgd_mean", "lgd_vol", "lgd_floor")


def layout(state: Price) -> Component:
    waiting = html.Div(
        [
            html.Span("With these settings some figures take a while, so they wait for you."),
            components.button("Work it out", "price-work", "primary"),
        ],
        id="price-waiting",
        className="notice row",
        hidden=True,
    )
    job = html.Div([waiting, sections.JOB.bar()], className="price-job")
    views = [
        html.Div(sections.section(view), id=f"price-view-{view}", className="content price-view")
        for view in VIEWS
    ]
    content = [ticket.section(), job, controls.segmented("view", compact=True), *views]
    return html.Div(components.workspace(_sidebar(state), content), className="price-page")


def _sidebar(state: Price) -> list[Any]:
    more = [shared.model_toggles(), *controls.usual(Price, _MORE)]
    return [
        shared.market_picker(),
        controls.select("pool"),
        controls.slider("spread"),
        controls.number_box("names"),
        html.Hr(),
        controls.slider("attach"),
        controls.slider("detach"),
        controls.number_box("maturity"),
        controls.segmented("side", compact=True),
        controls.number_box("notional"),
        controls.number_box("coupon"),
        html.Hr(),
        controls.segmented("curve"),
        controls.segmented("interpolation"),
        controls.segmented("mapping"),
        components.more("More", *more, open=state.has_moved(_MORE)),
        components.row(components.reset_button()),
    ]
