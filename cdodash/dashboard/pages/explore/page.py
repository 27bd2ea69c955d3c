"""Explore's callbacks. Each follows only the fields that it needs, so that a move computes little.

A drag of correlation or the hazard rate is one request, `pool`. The market's own base correlations
are another, which is slower under a random LGD. The rest wait until the controls are still.
"""

from typing import Any

import dash
from dash import Input, Output
from dash.development.base_component import Component

from cdodash import checks
from cdodash.calibration.fitting.batch import is_slow
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.explore import answers, charts, match, skew_chart, surface, tables
from cdodash.dashboard.pages.explore.layout import MATCH_JOB, layout
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state import codec
from cdodash.dashboard.ui import components
from cdodash.models.catalog import MODELS
from cdodash.plotting import base

_SURFACE = ("history", "dates", "surface")
_LOSS_VIEW = ("show", "log", "horizon")
# These change what the sliders price, but not how the market's quotes are read.
_PRICED = ("rho", "hazard", "maturity", "defaults", "hold_spread")
_REST_MS = 350

page = Page("explore", Explore, layout)
# A shape's slider narrows another's only in a model that has several.
_LONE_SHAPES = [
    name for kind in MODELS.values() if len(kind.sliders()) == 1 for name in kind.sliders()
]
page.live_hints(ignore=("rho", "hazard", "lgd_vol", "log", "pin", "hold_spread", *_LONE_SHAPES))


@page.live(
    Output("explore-loss", "figure"),
    Output("explore-survival", "figure"),
    Output("explore-skew", "overlay"),
    Output("explore-sentence", "text"),
    Output("explore-hazard", "live"),
    ignore=(*_SURFACE, "pin"),
)
def pool(state: Explore) -> tuple[base.Figure, base.Figure, base.Figure, str, dict[str, str]]:
    found = answers.priced(state)
    return (
        charts.losses(state, found),
        charts.survival(state, found),
        skew_chart.sliders_view(state, found),
        tables.sentence(state, found),
        {"note": charts.spread_note(found)},
    )


@page.live(Output("explore-skew", "figure"), ignore=(*_SURFACE, *_LOSS_VIEW, *_PRICED, "pin"))
def skew(state: Explore) -> base.Figure:
    return skew_chart.market_view(state)


@page.live(
    *(Output(f"explore-{chart}", "ghost") for chart in ("loss", "survival", "skew")),
    only=("pin", "market", "models", "show", "log"),
)
def ghosts(state: Explore) -> list[dict[str, Any] | None]:
    """They are sent once, and the browser adds them to each new figure."""
    if not (pinned := state.pinned()):
        return [None] * 3
    found = answers.priced(pinned)
    return [
        charts.ghost(charts.losses(pinned, found)),
        charts.ghost(charts.survival(pinned, found, like=state)),
        charts.ghost(skew_chart.market_view(pinned), skew_chart.sliders_view(pinned, found)),
    ]


@page.live(
    Output("explore-surface", "figure"),
    Output("explore-surface-model", "live"),
    Output("explore-surface-progress", "children"),
    ignore=(*_LOSS_VIEW, *_PRICED, "index"),
    pause_ms=_REST_MS,
    name="surface",
)
def skew_over_time(state: Explore) -> tuple[base.Figure, dict[str, str], str]:
    def progress(done: int, total: int) -> None:
        text = f"Calibrating: {done:,} of {total:,} dates"
        dash.set_props("explore-surface-progress", {"children": text})

    return surface.figure(state, progress), {"value": surface.chosen_key(state)}, ""


@page.live(
    Output("explore-prices", "children"),
    Output("explore-risk", "children"),
    ignore=(*_SURFACE, "show", "log"),
    pause_ms=250,
)
def figures(state: Explore) -> tuple[list[Component], list[Component]]:
    return tables.price_table(state), tables.risk_table(state)


@page.callback(
    Input("explore-match", "chosen"),
    page.state,
    running=[(Output("explore-match", "busy"), True, False)],
    prevent_initial_call=True,
)
def match_the_market(chosen: object, sent: dict[str, object]) -> None:
    state = page.read(sent)
    key = checks.one_of("model", checks.instance("chosen", chosen, dict).get("value"), MODELS)
    if is_slow(state.quoted_market(), state.chosen_lgd()):
        MATCH_JOB.start(sent=sent, key=key)
    else:
        _move_to(state, match.best_fit(state, key))


@page.callback(MATCH_JOB.result, page.state, prevent_initial_call=True)
def matched(result: object, sent: object) -> None:
    state, found = page.read(sent), checks.instance("result", result, dict)
    if found.get("of") != match.fitted_to(state):
        raise ValueError("The market or the LGD changed during the fit, so it was not used.")
    # The job left its result in the cache, so the browser's copy need not be trusted.
    _move_to(state, match.best_fit(state, checks.one_of("model", found.get("model"), MODELS)))


def _move_to(state: Explore, found: dict[str, Any]) -> None:
    changes = match.changes(state, found)
    page.read(codec.write(Explore, changes))  # A value that no slider can take is refused here.
    page.change(**changes)
    components.notify(found["summary"])
