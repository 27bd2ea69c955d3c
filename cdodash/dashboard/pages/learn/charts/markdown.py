"""A quote that no correlation fits, and the markdown recovery that mends it."""

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.learn.charts import parts
from cdodash.dashboard.pages.learn.charts.base import (
    LessonChart,
    Link,
    Numbers,
    View,
    base_quotes,
    described,
)
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import MarkdownLGD
from cdodash.plotting import chart_data, formats
from cdodash.plotting.skew_curves import skew_figure

_FIXED, _MARKED = "Fixed recovery", "Markdown recovery"
# The last points of correlation decide the matter, and the whole range would hide them.
_CLOSE_UP_FROM = 65
_CLOSE_UP_POINTS = [-4, 12]


def draw(state: LessonState) -> View:
    quoted, market = state.chosen_market(), _widened(state)
    *others, senior = base_quotes(market)
    laws = {_FIXED: (None, parts.FIXED), _MARKED: (MarkdownLGD(state.floor), parts.THIRD)}
    curves = {
        name: chart_data.market_curve(market, Gaussian(), law[0]) for name, law in laws.items()
    }
    skew = skew_figure({name: (curves[name], style) for name, (_, style) in laws.items()})
    skew["notes"] = [
        f"A what-if on {described(quoted)}, whose index was at {_spread(quoted.index_spread)}."
    ]
    roots = [curve["correlations"][len(others)] for curve in curves.values()]
    close_up = all(root is None or root > _CLOSE_UP_FROM for root in roots)
    solving = parts.solving_chart(market, len(others), laws, roots, _CLOSE_UP_FROM * close_up)
    if close_up:
        solving["layout"]["yaxis"]["range"] = _CLOSE_UP_POINTS
    fixed, marked = (parts.point(curve, len(others)) for curve in curves.values())
    sentence = (
        f"With the index at *{_spread(state.index)}*, the {100 * senior.detach:g}% point has "
        f"*{fixed}* at a fixed recovery, and *{marked}* under markdown."
    )
    values = {"market": state.market, "models": ("gaussian",), "lgd": MarkdownLGD.key}
    link = Link("explore", values | {"lgd_floor": state.floor, "index": state.index})
    figure = parts.pair(("Base correlation", f"Match the {senior.label} quote"), skew, solving)
    return View(figure, sentence, link)


def numbers(state: LessonState) -> Numbers:
    quoted, market = state.chosen_market(), _widened(state)
    *others, senior = base_quotes(market)
    marked = chart_data.market_curve(market, Gaussian(), MarkdownLGD(state.floor))
    return {
        "date": str(market.date),
        "quoted_index": _spread(quoted.index_spread),
        "index": _spread(state.index),
        "senior": senior.label,
        "top": formats.percent(senior.detach, 0),
        "recovery": formats.percent(market.recovery, 0),
        "most_loss": formats.percent(1 - market.recovery, 0),
        "mended": parts.point(marked, len(others)),
    }


def _widened(state: LessonState) -> Market:
    return state.chosen_market().at_spread(state.index)


def _spread(spread: float) -> str:
    return formats.basis_points(spread, 0)


CHART = LessonChart(("index", "floor"), draw, numbers)
