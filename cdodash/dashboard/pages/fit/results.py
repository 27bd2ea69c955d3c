"""Fits as plain data, for the cache, the browser and long jobs. Nothing here loads Dash."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypedDict

from cdodash.calibration.fitting import common_factor
from cdodash.calibration.fitting.batch import Recipe, attempts
from cdodash.calibration.fitting.error_map import errors_along, shapes_through
from cdodash.calibration.fitting.fit import Fit, interior_notes, limit_notes
from cdodash.calibration.fitting.implied_copula import ImpliedCopula, implied_copula, log_t_copula
from cdodash.calibration.fitting.space import shape_of
from cdodash.calibration.market import Market
from cdodash.calibration.repricing import QuotedTranches
from cdodash.dashboard.jobs.runner import Progress
from cdodash.loss.distribution import loss_distribution
from cdodash.models.base import Model
from cdodash.models.catalog import MODELS, lgd_from_spec, to_spec
from cdodash.models.lgd import FactorBetaLGD
from cdodash.plotting.base import values
from cdodash.plotting.chart_data import Curve, market_curve, roots
from cdodash.plotting.error_map import ErrorMap
from cdodash.plotting.fit_charts import factor_curve, hazard_points
from cdodash.plotting.fit_history import Day, day_of
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.loss_chart import Outcomes, outcomes_of
from cdodash.plotting.root_charts import Roots
from cdodash.storage import catalog
from cdodash.storage.cache import cached

COPULAS = {"smooth": implied_copula, "log_t": log_t_copula}
_CLEARLY_BETTER = 0.005


class Priced(TypedDict):
    """Fractions, with None for what is missing."""

    parameters: dict[str, float]
    at_bound: list[str]
    levels: list[float | None]
    errors: list[float | None]
    rms_error: float
    notes: list[str]


class Fitted(Priced, Roots):
    """All that the page shows of one model."""

    score: float
    remark: str
    flatness: float | None
    curve: Curve
    losses: Outcomes
    factor: list[float | None]
    lgd_correlation: float | None


class Copula(Priced):
    hazards: list[float]
    probabilities: list[float]


class Mapped(ErrorMap):
    best: dict[str, float]


@cached
def fitted(market: Market, recipe: Recipe) -> Fitted | str:
    """A model's fit, or why there is none."""
    best = recipe.attempt(market)
    if isinstance(best, str):
        return best
    notes, remark, best = interior_notes(best), _remark(best), best.interior or best
    model, rho, lgd, maturity = best.model, best.rho, best.lgd, market.schedule.maturity
    pool = common_factor.pool_as_calibrated(market.pool(lgd), model, rho, maturity)
    losses = loss_distribution(pool, model, rho, maturity)
    return {
        **_priced(best),
        **roots(market, model, lgd),
        "notes": list(notes),
        "score": best.score,
        "remark": remark,
        "flatness": _finite(best.flatness),
        "curve": market_curve(market, model, lgd),
        "losses": outcomes_of(losses, realised=market.seasoning.loss, factor=market.index_factor),
        "factor": factor_curve(model, rho),
        "lgd_correlation": _finite(common_factor.lgd_factor_correlation(model, rho, lgd))
        if isinstance(lgd, FactorBetaLGD)
        else None,
    }


def _remark(best: Fit) -> str:
    """What the verdict must add. The notes give the rest."""
    if best.interior:
        label = MODEL_LABELS[best.model.key]
        return f"{label} is shown at its best inside the range, not at ρ = 100%."
    return "NIG has all but become gamma." if limit_notes(best.model) else ""


def error_map(
    market: Market, recipe: Recipe, each: Callable[[list[Model], Callable[[Model], Any]], list[Any]]
) -> Mapped | str:
    """The map around a model's fit, or why it has none. `each(models, work)` does the rows."""
    best = fitted(market, recipe)
    if isinstance(best, str):
        return best
    shape = {name: value for name, value in best["parameters"].items() if name != "rho"}
    models = shapes_through(MODELS[recipe.key](**shape), recipe.fixed)
    tranches, absolute = QuotedTranches(market, recipe.lgd), recipe.objective == "absolute"
    rows = each(models, lambda model: values(errors_along(tranches, model, absolute=absolute)))
    return {
        "shapes": [shape_of(model) for model in models if shape],
        "tranches": [market.quotes[at].label for at in tranches.usable],
        "errors": [by_tranche[-1] for by_tranche in rows] if shape else rows[0],
        "absolute": absolute,
        "best": best["parameters"],
    }


def map_name(fit_name: str) -> str:
    return f"{fit_name}-map"


@cached
def copula(market: Market, key: str) -> Copula | str:
    """With the paper's recovery, unless the market's own does clearly better."""
    try:
        found = COPULAS[key](market)
    except ValueError as error:
        return str(error)
    with suppress(ValueError):
        other = COPULAS[key](market, fixed_recovery=True)
        if other.rms_error < found.rms_error - _CLEARLY_BETTER:
            note = (
                f"Recovery is fixed at {market.recovery:.0%}. With one that falls as defaults "
                f"rise, the error is {found.rms_error:.1%}."
            )
            found = replace(other, notes=(*other.notes, note))
    hazards, probabilities = hazard_points(found)
    return {**_priced(found), "hazards": hazards, "probabilities": probabilities}


def order(recipe: Recipe) -> dict[str, Any]:
    """A recipe as JSON, for a job."""
    return {**vars(recipe), "lgd": to_spec(recipe.lgd)}


def fit_models(
    progress: Progress, market: str, orders: dict[str, dict[str, Any]]
) -> dict[str, Fitted | Mapped | str]:
    """Orders and results are both by signature. Each fit is passed on as it finishes; maps last."""
    found: dict[str, Fitted | Mapped | str] = {}
    quotes, count = catalog.market(market), len(orders)
    recipes = dict(zip(orders, _recipes(orders.values()), strict=True))
    for name, recipe in recipes.items():
        message = f"Fitting {MODELS[recipe.key].name}, {len(found) + 1} of {count}"
        progress(len(found), 2 * count, message, found or None)
        found[name] = fitted(quotes, recipe)
    for name, recipe in recipes.items():
        progress(len(found), 2 * count, f"Mapping {MODELS[recipe.key].name}'s error", found)
        found[map_name(name)] = _whole_map(quotes, recipe)
    return found


@cached
def _whole_map(market: Market, recipe: Recipe) -> Mapped | str:
    return error_map(market, recipe, lambda models, work: [work(model) for model in models])


def fit_dates(
    progress: Progress, history: str, orders: list[dict[str, Any]], name: str
) -> dict[str, list[list[Day]]]:
    """Under the signature `name`, a row for each date with a `Day` for each order."""
    markets, recipes = catalog.markets(history), _recipes(orders)
    rows: list[list[Day]] = []
    before: Sequence[Fit | str | None] = [None] * len(recipes)
    progress(0, len(markets), f"Fitting {len(markets):,} dates")
    for market, found in zip(markets, attempts(markets, recipes), strict=True):
        rows.append([day_of(market, *pair) for pair in zip(found, before, strict=True)])
        before = found
        progress(len(rows), len(markets), f"{len(rows):,} of {len(markets):,} dates", {name: rows})
    return {name: rows}


def _recipes(orders: Iterable[dict[str, Any]]) -> list[Recipe]:
    return [Recipe(**{**each, "lgd": lgd_from_spec(each["lgd"])}) for each in orders]


def _priced(best: Fit | ImpliedCopula) -> Priced:
    return {
        "parameters": best.parameters,
        "at_bound": list(best.at_bound),
        "levels": [_finite(level) for level in best.levels],
        "errors": [_finite(error) for error in best.errors],
        "rms_error": best.rms_error,
        "notes": list(best.notes),
    }


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
