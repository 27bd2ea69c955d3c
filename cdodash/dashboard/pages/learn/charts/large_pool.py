"""From a few names to the large pool, on the inputs of Basel's formula."""

import math

from cdodash import checks
from cdodash.dashboard.pages.learn.charts import parts
from cdodash.dashboard.pages.learn.charts.base import LessonChart, Link, Numbers, View
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.instruments.pool import Pool
from cdodash.loss.distribution import Distribution, loss_distribution
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import formats
from cdodash.plotting.formats import counted

_DEFAULT_PROBABILITY = 0.01
_HAZARD = -math.log1p(-_DEFAULT_PROBABILITY)
_RECOVERY = 0.55
_CONFIDENCE = 0.999
_INDEX_NAMES = 125


def draw(state: LessonState) -> View:
    finite, large = _losses(state.names, state.rho), _losses(None, state.rho)
    name = counted(state.names, "name")
    worst = [100 * each.value_at_risk(_CONFIDENCE) for each in (finite, large)]
    widest = 20 if max(worst) < 20 else 50
    curves = {name: (finite, parts.FIXED), "Large pool": (large, parts.THIRD)}
    figure = parts.tail_chart(curves, widest, steps=True)
    rare = 100 * (1 - _CONFIDENCE)
    figure["data"] += [
        parts.guide("1 in 1,000", [0, widest], [rare] * 2),
        parts.dots("99.9% loss", worst, [rare] * 2, hovertemplate="%{x:.2f}%<extra></extra>"),
    ]
    sentence = (
        f"In 999 years out of 1,000, a pool of {name} loses at most *{_worst(finite)}*. "
        f"Basel's large pool loses at most *{_worst(large)}*."
    )
    values = {"models": ("gaussian",), "rho": state.rho, "names": state.names, "horizon": 1}
    link = Link("explore", values | {"hazard": round(_HAZARD, 9), "recovery": _RECOVERY})
    return View(figure, sentence, link)


def numbers(state: LessonState) -> Numbers:
    large = _losses(None, state.rho)
    sizes = {"few": state.names, "index": _INDEX_NAMES, "many": checks.MAX_NAMES}
    return {
        "default_probability": formats.percent(_DEFAULT_PROBABILITY, 0),
        "lgd": formats.percent(1 - _RECOVERY, 0),
        "rho": formats.percent(state.rho, 0),
        "basel": _worst(large, 3),
        "expected_loss": formats.percent(large.mean, 2),
        **{f"{key}_names": f"{size:,}" for key, size in sizes.items()},
        **{f"{key}_loss": _worst(_losses(size, state.rho), 1) for key, size in sizes.items()},
    }


def _losses(names: int | None, rho: float) -> Distribution:
    return loss_distribution(Pool(_HAZARD, _RECOVERY, names), Gaussian(), rho, horizon=1)


def _worst(losses: Distribution, digits: int = 2) -> str:
    return formats.percent(losses.value_at_risk(_CONFIDENCE), digits)


CHART = LessonChart(("names", "rho"), draw, numbers, data_ids=lambda _: [])
