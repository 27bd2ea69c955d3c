"""The compound-correlation smile, and a mezzanine tranche's two roots."""

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.learn.charts import parts
from cdodash.dashboard.pages.learn.charts.base import (
    LessonChart,
    Link,
    Numbers,
    View,
    base_quotes,
    described,
    priced,
    tranche_options,
)
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import base, chart_data, formats
from cdodash.plotting.chart_data import roots
from cdodash.plotting.root_charts import roots_chart, smile_chart


def draw(state: LessonState) -> View:
    market, at = state.chosen_market(), int(state.tranche) - 1
    quote, found, rho = market.quotes[at], roots(market, Gaussian(), None), 100 * state.rho
    level = _levels(market, state.rho)[at]
    # A second root would give the answer away, until it is shown or its tranche is chosen.
    told = [each if state.answer or i == at else each[:1] for i, each in enumerate(found["roots"])]
    smile = smile_chart(market, {"gaussian": found | {"roots": told}})
    labels = [each.label for each in market.quotes]
    smile["data"].append(parts.guide("Your correlation", labels, [rho] * len(labels)))
    smile["notes"] = [f"{described(market)}. The line joins each tranche's lowest root."]
    prices = roots_chart(market, {"gaussian": found}, at)
    rule = {"type": "line", "x0": rho, "x1": rho, "y0": 0, "y1": 1}
    prices["layout"]["shapes"] = [rule | {"line": {"color": base.MUTED, "width": 1.2}}]
    titles = ("What each quote implies", f"The {quote.label} price")
    sentence = (
        f"At *{formats.percent(state.rho, 0)}* the model prices {quote.label} at "
        f"*{priced(quote, level)}*. The market quotes "
        f"*{priced(quote, quote.level)}*, which implies {_listed(found['roots'][at], '*')}."
    )
    values = {"market": state.market, "models": ("gaussian",), "tranche": state.tranche}
    return View(parts.pair(titles, smile, prices), sentence, Link("fit", values, "fit-roots"))


def numbers(state: LessonState) -> Numbers:
    market = state.chosen_market()
    quotes, solved = base_quotes(market), roots(market, Gaussian(), None)
    implied = solved["roots"]
    if not implied[0]:
        raise ValueError(solved["root_notes"][0])
    levels, top = _levels(market, implied[0][0]), len(quotes) - 1
    middle = max(range(1, len(quotes)), key=lambda at: len(implied[at]))
    found = {"date": str(market.date)}
    for name, at in {"equity": 0, "mezzanine": middle, "senior": top}.items():
        found |= {
            name: quotes[at].label,
            f"{name}_roots": _listed(implied[at]),
            f"{name}_quote": priced(quotes[at], quotes[at].level),
            f"{name}_model": priced(quotes[at], levels[at]),
        }
    return found


def _levels(market: Market, rho: float) -> list[float]:
    return chart_data.prices(market, market.pool(), Gaussian(), rho)["levels"]


def _listed(rhos: list[float], mark: str = "") -> str:
    return " or ".join(f"{mark}{formats.percent(rho)}{mark}" for rho in rhos) or "no correlation"


CHART = LessonChart(("rho", "tranche"), draw, numbers, {"tranche": tranche_options})
