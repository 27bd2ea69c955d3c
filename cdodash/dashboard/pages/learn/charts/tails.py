"""Heavier tails, and the flatter skew that they give."""

from dataclasses import replace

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
from cdodash.loss.distribution import Distribution, loss_distribution
from cdodash.models.base import Model
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.nig import NIG
from cdodash.plotting import base, chart_data, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.skew_curves import skew_figure

_NEARLY_NORMAL = 20.0
_CRASH = 0.5


def draw(state: LessonState) -> View:
    market, curves = state.chosen_market(), _curves(state)
    skew = skew_figure(
        {MODEL_LABELS[m.key]: (curve, base.model_line(m.key)) for m, curve in curves.items()}
    )
    tails = parts.tail_chart(
        {
            MODEL_LABELS[model.key]: (losses, base.model_line(model.key))
            for model, losses in _losses(market, curves).items()
        },
        widest=100 * (1 - market.recovery),
    )
    tails["notes"] = [
        f"{described(market)}. Each model's losses are at the correlation that prices its equity."
    ]
    gaussian, gamma, nig = map(parts.flatness, curves.values())
    sentence = (
        f"From lowest to highest, base correlation spans *{gaussian}* in the Gaussian model, "
        f"*{gamma}* in gamma and *{nig}* in NIG."
    )
    values = {"market": state.market, "a": state.gamma_a, "alpha": state.nig_alpha}
    if equity := list(curves.values())[1]["correlations"][0]:
        values["rho"] = round(equity) / 100
    figure = parts.pair(("One market, three models", "How likely is a crash?"), skew, tails)
    return View(figure, sentence, Link("explore", values))


def numbers(state: LessonState) -> Numbers:
    market, curves = state.chosen_market(), _curves(state)
    base_quotes(market)
    _, nearly_normal, _ = _curves(replace(state, gamma_a=_NEARLY_NORMAL)).values()
    crashes = {
        model.key: formats.percent(losses.probabilities[losses.levels > _CRASH].sum())
        for model, losses in _losses(market, curves).items()
    }
    return {
        "crash": formats.percent(_CRASH, 0),
        "large_a": f"{_NEARLY_NORMAL:g}",
        "large_a_flatness": parts.flatness(nearly_normal),
        **{f"{model.key}_flatness": parts.flatness(curve) for model, curve in curves.items()},
        **{f"{model.key}_crash": crashes.get(model.key, formats.MISSING) for model in curves},
    }


def _curves(state: LessonState) -> dict[Model, chart_data.Curve]:
    models = (Gaussian(), ShiftedGamma(state.gamma_a), NIG(state.nig_alpha, 0.0))
    return {model: chart_data.market_curve(state.chosen_market(), model, None) for model in models}


def _losses(market: Market, curves: dict[Model, chart_data.Curve]) -> dict[Model, Distribution]:
    """At each model's equity correlation, so that all agree on the equity tranche's price."""
    return {
        model: loss_distribution(market.pool(), model, rho / 100, market.schedule.maturity)
        for model, curve in curves.items()
        if (rho := curve["correlations"][0]) is not None
    }


CHART = LessonChart(("gamma_a", "nig_alpha"), draw, numbers)
