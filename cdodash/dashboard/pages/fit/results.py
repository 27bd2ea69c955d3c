"""Fits as plain data, for the cache, the browser and long jobs. Nothing here loads Dash."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypedDict

from cdodash.calibration.fitting import common_factor
from cdodash.calibration.fitting.batch import Recipe, attempts
from cdodash.calibration.fitting.fit import Fit
from cdodash.calibration.fitting.implied_copula import ImpliedCopula, implied_copula, log_t_copula
from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.models.catalog import MODELS, lgd_from_spec, to_spec
from cdodash.models.lgd import FactorBetaLGD
from cdodash.plotting.chart_data import Curve, market_curve, outcomes, roots
from cdodash.plotting.fit_charts import factor_curve, hazard_points
from cdodash.plotting.fit_history import Day, day_of
from cdodash.plotting.loss_chart import Outcomes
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
    flatness: float | None
    curve: Curve
    losses: Outcomes
    factor: list[float | None]
    lgd_correlation: float | None


class Copula(Priced):
    hazards: list[float]
    probabilities: list[float]


@cached
def fitted(market: Market, recipe: Recipe) -> Fitted | str:
    """A model's fit, or why there is none."""
    best = recipe.attempt(market)
    if isinstance(best, str):
        return best
    model, rho, lgd, maturity = best.model, best.rho, best.lgd, market.schedule.maturity
    pool = common_factor.pool_as_calibrated(market.pool(lgd), model, rho, maturity)
    return {
        **_priced(best),
        **roots(market, model, lgd),
        "score": best.score,
        "flatness": _finite(best.flatness),
        "curve": market_curve(market, model, lgd),
        "losses": outcomes(pool, model, rho, maturity, "loss"),
        "factor": factor_curve(model, rho),
        "lgd_correlation": _finite(common_factor.lgd_factor_correlation(model, rho, lgd))
        if isinstance(lgd, FactorBetaLGD)
        else None,
    }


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
) -> dict[str, Fitted | str]:
    """Orders and results are both by signature. Each model is passed on as it finishes."""
    found: dict[str, Fitted | str] = {}
    for name, recipe in zip(orders, _recipes(orders.values()), strict=True):
        message = f"Fitting {MODELS[recipe.key].name}, {len(found) + 1} of {len(orders)}"
        progress(len(found), len(orders), message, found or None)
        found[name] = fitted(catalog.market(market), recipe)
    return found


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
