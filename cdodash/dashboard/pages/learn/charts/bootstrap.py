"""The base-correlation bootstrap, a quote at a time."""

from dataclasses import replace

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
from cdodash.dashboard.ui.controls import Option
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import chart_data
from cdodash.plotting.skew_curves import skew_figure

_BUMP = 0.05


def draw(state: LessonState) -> View:
    market, at = state.chosen_market(), int(state.tranche) - 1
    quote, curve = market.quotes[at], chart_data.market_curve(market, Gaussian(), None)
    root = curve["correlations"][at]
    solving = parts.solving_chart(market, at, {"Gaussian": (None, parts.FIXED)}, [root])
    solving["notes"] = [f"{described(market)}."]
    skew = skew_figure({"Gaussian": (curve, parts.FIXED)}, points=at + 1)
    figure = parts.pair((f"Match the {quote.label} quote", "The curve so far"), solving, skew)

    held = f"Hold 0-{100 * quote.attach:g}% at *{parts.point(curve, at - 1)}*. " if at else ""
    outcome = (
        f"{held}The {quote.label} quote of *{priced(quote, quote.level)}* "
        f"needs a correlation of *{parts.point(curve, at)}* "
        f"for 0-{100 * quote.detach:g}%."
    )
    values = {"market": state.market, "models": ("gaussian",)}
    link = Link("explore", values | ({} if root is None else {"rho": round(root / 100, 4)}))
    return View(figure, f"Step {at + 1}. {curve['notes'][at] if root is None else outcome}", link)


def numbers(state: LessonState) -> Numbers:
    market = state.chosen_market()
    equity, second, *_ = quotes = base_quotes(market)
    dearer = replace(equity, upfront=equity.upfront + _BUMP)
    curve = chart_data.market_curve(market, Gaussian(), None)
    bumped = chart_data.market_curve(
        replace(market, quotes=[dearer, *market.quotes[1:]]), Gaussian(), None
    )
    found = {"equity": equity.label, "mezzanine": second.label, "bump": f"{100 * _BUMP:g} points"}
    for name, at in {"first": 0, "second": 1, "last": len(quotes) - 1}.items():
        found |= {
            f"{name}_base": f"0-{100 * quotes[at].detach:g}%",
            name: parts.point(curve, at),
            f"{name}_bumped": parts.point(bumped, at),
        }
    return found


def _steps(state: LessonState) -> list[Option]:
    return [Option(each.value, f"{each.value}: {each.label}") for each in tranche_options(state)]


CHART = LessonChart(("tranche",), draw, numbers, {"tranche": _steps}, stepped="tranche")
