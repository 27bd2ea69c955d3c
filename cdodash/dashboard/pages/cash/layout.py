"""Where the Cash CDO page's controls and panels go."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.cash import editor, long_run
from cdodash.dashboard.pages.cash.state import Cash
from cdodash.dashboard.state import shared
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.widgets import Widget
from cdodash.models.catalog import PARAMETERS
from cdodash.readers.deals import MAX_BYTES

_MORE = ("pool", "names", *PARAMETERS)


def layout(state: Cash) -> Component:
    classes = components.panel(
        "Each class",
        html.Div(id="cash-classes"),
        help="Value is the payments, discounted at the riskless rate, over the size. The "
        "break-even is the lowest constant default rate at which a note loses principal.",
        term="cadr",
    )
    content = [
        controls.segmented("view", compact=True),
        _in("flows", _flows()),
        _in("correlation", *_correlation()),
        _in("rates", _rates()),
        _in("deal", _editor()),
        _in("flows deal", classes),
    ]
    return html.Div(components.workspace(_sidebar(state), content), className="cash-page")


def _in(views: str, *children: Any) -> Component:
    """Parts that show only in these views."""
    classes = " ".join(f"in-{view}" for view in views.split())
    return html.Div(list(children), className=f"cash-part {classes}")


def _sidebar(state: Cash) -> list[Any]:
    more = components.more("More", *controls.usual(Cash, _MORE), open=state.has_moved(_MORE))
    return [
        controls.select("deal"),
        Widget("DealFile", id="cash-file", limit=MAX_BYTES),
        html.Hr(),
        _in("correlation", controls.slider("rho")),
        *map(controls.slider, ("cadr", "recovery", "rate", "rate_vol")),
        _in("correlation", html.Hr(), shared.model_toggles(), more),
        components.row(components.reset_button(["deal", "terms", "view"], subject="deal")),
    ]


def _flows() -> Component:
    panels = [
        components.chart_panel(
            "cash-payments",
            "Payments by class",
            help="Stacked, senior at the bottom. The equity takes what is left.",
            term="waterfall",
            tools=[controls.segmented("payments", compact=True)],
        ),
        components.chart_panel(
            "cash-balances",
            "Balances and the pool",
            help="What each class is owed, with any deferred interest. Where the pool's line dips "
            "into a note, the loans no longer cover it.",
        ),
        components.chart_panel(
            "cash-cushions",
            "Test cushions",
            help="Each coverage ratio less its trigger, before any cure. Below zero the test "
            "fails, and interest repays the senior notes.",
            term="coverage-test",
            tools=[controls.segmented("test", compact=True)],
        ),
        components.chart_panel(
            "cash-diversions",
            "Where interest is diverted",
            help="Interest that would have reached the junior classes, and instead repays senior "
            "notes or buys loans.",
            term="coverage-test",
        ),
    ]
    return html.Div([components.headline("cash-story"), *panels], className="cash-screen")


def _correlation() -> list[Component]:
    chart = components.chart_panel(
        "cash-values",
        "Against correlation",
        help="Thin lines are the cash classes. Pale ones are synthetic tranches with the same "
        "strikes and coupons, on a pool that is neither repaid early nor reinvested.",
        term="waterfall",
        tools=[controls.segmented("measure", compact=True), controls.select("focus", compact=True)],
    )
    gaps = components.panel(
        "At this correlation",
        html.Div(id="cash-gaps"),
        help="The gap is the cash class less its synthetic tranche, on the same defaults. The "
        "equity's tranche earns the excess spread of a deal with no defaults.",
    )
    run = components.panel(
        "A longer run",
        long_run.JOB.bar(),
        html.Div(
            components.footnote("Each class's value, error, loss, life and yield, in each model."),
            id="cash-long-run",
        ),
        help="The chart uses few paths, to follow the sliders. Use this for figures to quote.",
        tools=[
            controls.slider("paths", compact=True),
            components.button("Run", "cash-run", "primary"),
        ],
    )
    return [_split(components.headline("cash-verdict"), chart, gaps), run]


def _rates() -> Component:
    tree = components.chart_panel(
        "cash-tree",
        "The short-rate tree",
        help="Each period the rate rises or falls with equal chance. A path through the tree sets "
        "the floating coupons and discounts the payments.",
        term="short-rate-tree",
    )
    values = components.panel(
        "What it does to each class",
        html.Div(id="cash-on-tree"),
        help="Each class's value at the constant default rate, with and without rate volatility.",
    )
    return _split(components.headline("cash-rates-story"), tree, values)


def _split(*parts: Component) -> Component:
    return html.Div(list(parts), className="cash-screen split")


def _editor() -> Component:
    return components.panel(
        "The deal",
        Widget("DealEditor", id="cash-editor", **editor.description()),
        help="Type over any cell, or paste rows from a spreadsheet. The page's address keeps the "
        "deal, so a link shares it.",
        term="cash-cdo",
    )
