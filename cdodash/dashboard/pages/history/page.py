"""The History page: its layout, and which fields each panel follows."""

from dash import Output, html
from dash.development.base_component import Component

from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.history import backtesting, calibrating, comparing, views
from cdodash.dashboard.pages.history.state import SURFACE_FIELDS, HistoryState
from cdodash.dashboard.state.shared import model_toggles
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.controls import Option
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting.base import Figure
from cdodash.storage import catalog
from cdodash.storage.entries import History

# The large charts wait for the date to rest, so that the skews keep up with a drag.
_REST_MS = 150
_DATED_CHARTS = ["history-surface", "history-strikes", "history-flatness"]


def layout(state: HistoryState) -> Component:
    sidebar = [
        controls.select("history", map(_option, catalog.histories())),
        controls.select("surface"),
        model_toggles(),
        controls.switch("skip_flagged"),
        components.row(
            html.A("Compare two dates", href="#compare"), html.A("Backtest", href="#backtest")
        ),
        html.Hr(),
        *calibrating.section(),
    ]
    content = [
        components.headline("history-headline"),
        html.Div([_surface_panel(state), *_date_panels()], className="history-top"),
        components.grid(*_time_panels()),
        comparing.section(),
        backtesting.section(),
        backtesting.unhedgeable_section(),
    ]
    return components.workspace(sidebar, content)


def _option(history: History) -> Option:
    dates = f"{len(history.dates):,} dates" if len(history.dates) > 1 else history.dates[0]
    label = f"{history.index} {history.tenor:g}Y, {dates}"
    return Option(history.id, label, catalog.data_set(history.data_set).name)


def _surface_panel(state: HistoryState) -> Component:
    return components.panel(
        "The base correlation surface",
        components.chart("history-surface", "Base correlation surface"),
        Widget(
            "DatePlayer", id="history-player", timeline=views.player(state), charts=_DATED_CHARTS
        ),
        help="Drag to turn the surface. Click a date to open it in Explore.",
        term="base-correlation",
        tools=[
            controls.segmented("by", compact=True),
            controls.segmented("view", compact=True),
            controls.segmented("style", compact=True),
            controls.select("against", compact=True),
        ],
    )


def _date_panels() -> list[Component]:
    return [
        components.chart_panel(
            "history-models",
            "This date, by model",
            help="The skew on the chosen date. A model that explained the market would be flat.",
            term="base-correlation",
            height=170,
        ),
        components.chart_panel(
            "history-tenors",
            "This date, by tenor",
            help="The skew of each tenor of this index on the chosen date, in the surface's model.",
            height=170,
        ),
    ]


def _time_panels() -> list[Component]:
    return [
        components.chart_panel(
            "history-strikes",
            "Each strike through time",
            help="Base correlation at each detachment point, above the index spread. Click a date "
            "to open it in Explore.",
            height=330,
        ),
        components.chart_panel(
            "history-flatness",
            "Flatness through time",
            help="The highest base correlation minus the lowest, in each model. Lower is flatter.",
            term="flatness",
            height=330,
        ),
    ]


page = Page("history", HistoryState, layout)
page.live_hints(ignore=("date", "style", "view", "errors", "hedged", "group"))
page.live(
    Output("history-surface", "figure"),
    only=(*SURFACE_FIELDS, "by", "date", "view", "style", "against"),
    pause_ms=_REST_MS,
)(views.surface)
page.live(
    Output("history-strikes", "figure"),
    Output("history-flatness", "figure"),
    only=(*SURFACE_FIELDS, "by", "date"),
    pause_ms=_REST_MS,
)(views.through_time)
calibrating.register(page)
comparing.register(page)
backtesting.register(page)


@page.live(
    Output("history-headline", "children"),
    Output("history-player", "timeline"),
    only=(*SURFACE_FIELDS, "by", "against", "held_from", "held_to"),
)
def overview(state: HistoryState) -> tuple[object, object]:
    if replacements := state.unavailable():
        page.change(**replacements)
    return views.headline(state), views.player(state)


@page.live(
    Output("history-models", "figure"),
    Output("history-tenors", "figure"),
    only=(*SURFACE_FIELDS, "by", "date"),
)
def one_date(state: HistoryState) -> tuple[Figure, Figure]:
    return views.by_model(state), views.by_tenor(state)
