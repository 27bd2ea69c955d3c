"""A random loss given default, independent or driven by the common factor."""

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
)
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.loss.distribution import Distribution, loss_distribution
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import LGD, BetaLGD, FactorBetaLGD
from cdodash.plotting import chart_data, formats

_LABELS = {"fixed": "Fixed", "independent": "Independent", "driven": "By the economy"}
_STYLES = {"fixed": parts.FIXED, "independent": parts.SECOND, "driven": parts.THIRD}
_CONFIDENCE = 0.999


def draw(state: LessonState) -> View:
    market, losses = state.chosen_market(), _losses(state)
    figure = parts.tail_chart(
        {_LABELS[key]: (each, _STYLES[key]) for key, each in losses.items()}, widest=100
    )
    figure["notes"] = [f"Gaussian model, at the hazard rate of {described(market)}."]
    found = _numbers(state, losses)
    rows = {"worst": "99.9% loss"} | ({"mean": "Expected loss"} if state.answer else {})
    figure["readout"] = [
        [title, {label: found[f"{key}_{row}"] for key, label in _LABELS.items()}]
        for row, title in rows.items()
    ]
    sentence = (
        f"The {found['senior']} tranche is worth *{found['fixed_price']}* with a fixed LGD, "
        f"*{found['independent_price']}* with an independent one, and "
        f"*{found['driven_price']}* when the economy drives it."
    )
    values = {"market": state.market, "models": ("gaussian",), "rho": state.rho}
    link = Link("explore", values | {"lgd": FactorBetaLGD.key, "lgd_vol": state.volatility})
    return View(figure, sentence, link)


def numbers(state: LessonState) -> Numbers:
    return _numbers(state, _losses(state))


def _numbers(state: LessonState, losses: dict[str, Distribution]) -> Numbers:
    market = state.chosen_market()
    *others, senior = base_quotes(market)
    found = {
        "senior": senior.label,
        "mean": formats.percent(1 - market.recovery, 0),
        "volatility": formats.percent(state.volatility, 0),
    }
    for key, lgd in _laws(market, state.volatility).items():
        levels = chart_data.prices(market, market.pool(lgd), Gaussian(), state.rho)["levels"]
        found |= {
            f"{key}_price": priced(senior, levels[len(others)]),
            f"{key}_mean": formats.percent(losses[key].mean, 2),
            f"{key}_worst": formats.percent(losses[key].value_at_risk(_CONFIDENCE), 0),
        }
    return found


def _laws(market: Market, vol: float) -> dict[str, LGD | None]:
    mean = 1 - market.recovery
    return {"fixed": None, "independent": BetaLGD(mean, vol), "driven": FactorBetaLGD(mean, vol)}


def _losses(state: LessonState) -> dict[str, Distribution]:
    market = state.chosen_market()
    return {
        key: loss_distribution(market.pool(lgd), Gaussian(), state.rho, market.schedule.maturity)
        for key, lgd in _laws(market, state.volatility).items()
    }


CHART = LessonChart(("volatility", "rho"), draw, numbers)
