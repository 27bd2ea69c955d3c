"""A random loss given default, independent or driven by the common factor."""

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.learn.charts import panes
from cdodash.dashboard.pages.learn.charts.base import (
    LessonChart,
    Link,
    Numbers,
    View,
    base_quotes,
    described,
    priced,
)
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.loss.distribution import Distribution, loss_distribution
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import LGD, BetaLGD, FactorBetaLGD
from cdodash.plotting import chart_data, formats

_LABELS = {"fixed": "Fixed", "independent": "Independent", "driven": "By the economy"}
_STYLES = {"fixed": panes.FIXED, "independent": panes.SECOND, "driven": panes.THIRD}
_CONFIDENCE = 0.999


def draw(dials: LessonState) -> View:
    market, losses = dials.chosen_market(), _losses(dials)
    figure = panes.tail_pane(
        {_LABELS[key]: (each, _STYLES[key]) for key, each in losses.items()}, widest=100
    )
    figure["notes"] = [f"Gaussian model, at the hazard rate of {described(market)}."]
    found = _numbers(dials, losses)
    rows = {"worst": "99.9% loss"} | ({"mean": "Expected loss"} if dials.answer else {})
    figure["readout"] = [
        [title, {label: found[f"{key}_{row}"] for key, label in _LABELS.items()}]
        for row, title in rows.items()
    ]
    sentence = (
        f"The {found['senior']} tranche is worth *{found['fixed_price']}* with a fixed LGD, "
        f"*{found['independent_price']}* with an independent one, and "
        f"*{found['driven_price']}* when the economy drives it."
    )
    values = {"market": dials.market, "models": ("gaussian",), "rho": dials.rho}
    link = Link("explore", values | {"lgd": FactorBetaLGD.key, "lgd_vol": dials.volatility})
    return View(figure, sentence, link)


def numbers(dials: LessonState) -> Numbers:
    return _numbers(dials, _losses(dials))


def _numbers(dials: LessonState, losses: dict[str, Distribution]) -> Numbers:
    market = dials.chosen_market()
    *others, senior = base_quotes(market)
    found = {
        "senior": senior.label,
        "mean": formats.percent(1 - market.recovery, 0),
        "volatility": formats.percent(dials.volatility, 0),
    }
    for key, lgd in _laws(market, dials.volatility).items():
        levels = chart_data.prices(market, market.pool(lgd), Gaussian(), dials.rho)["levels"]
        found |= {
            f"{key}_price": priced(senior, levels[len(others)]),
            f"{key}_mean": formats.percent(losses[key].mean, 2),
            f"{key}_worst": formats.percent(losses[key].value_at_risk(_CONFIDENCE), 0),
        }
    return found


def _laws(market: Market, vol: float) -> dict[str, LGD | None]:
    mean = 1 - market.recovery
    return {"fixed": None, "independent": BetaLGD(mean, vol), "driven": FactorBetaLGD(mean, vol)}


def _losses(dials: LessonState) -> dict[str, Distribution]:
    market = dials.chosen_market()
    return {
        key: loss_distribution(market.pool(lgd), Gaussian(), dials.rho, market.schedule.maturity)
        for key, lgd in _laws(market, dials.volatility).items()
    }


CHART = LessonChart(("volatility", "rho"), draw, numbers)
