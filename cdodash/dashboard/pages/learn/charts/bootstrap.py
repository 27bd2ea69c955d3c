"""The base-correlation bootstrap, a quote at a time."""

from dataclasses import replace

from cdodash.dashboard.pages.learn.charts import panes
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


def draw(dials: LessonState) -> View:
    market, at = dials.chosen_market(), int(dials.tranche) - 1
    quote, curve = market.quotes[at], chart_data.market_curve(market, Gaussian(), None)
    root = curve["correlations"][at]
    solving = panes.solving_pane(market, at, {"Gaussian": (None, panes.FIXED)}, [root])
    solving["notes"] = [f"{described(market)}."]
    skew = skew_figure({"Gaussian": (curve, panes.FIXED)}, points=at + 1)
    figure = panes.pair((f"Match the {quote.label} quote", "The curve so far"), solving, skew)

    held = f"Hold 0-{100 * quote.attach:g}% at *{panes.point(curve, at - 1)}*. " if at else ""
    outcome = (
        f"{held}The {quote.label} quote of *{priced(quote, quote.level)}* "
        f"needs a correlation of *{panes.point(curve, at)}* "
        f"for 0-{100 * quote.detach:g}%."
    )
    values = {"market": dials.market, "models": ("gaussian",)}
    link = Link("explore", values | ({} if root is None else {"rho": round(root / 100, 4)}))
    return View(figure, f"Step {at + 1}. {curve['notes'][at] if root is None else outcome}", link)


def numbers(dials: LessonState) -> Numbers:
    market = dials.chosen_market()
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
            name: panes.point(curve, at),
            f"{name}_bumped": panes.point(bumped, at),
        }
    return found


def _steps(dials: LessonState) -> list[Option]:
    return [Option(each.value, f"{each.value}: {each.label}") for each in tranche_options(dials)]


CHART = LessonChart(("tranche",), draw, numbers, {"tranche": _steps}, walk="tranche")
