"""Each panel's numbers, by model. A panel is one entry on disk, since every write costs time."""

from functools import lru_cache

from cdodash.calibration.market import Market
from cdodash.dashboard import results
from cdodash.models.base import Model
from cdodash.pricing.pool import Pool
from cdodash.storage.cache import cached

# Most sliders leave the market's curves alone, so they are not even read from disk again.
market_curve = lru_cache(results.REMEMBERED)(results.market_curve)


@cached
def outcomes(
    pool: Pool, models: list[Model], rho: float, horizon: float, show: str
) -> dict[str, results.Outcomes]:
    return {model.key: results.outcomes(pool, model, rho, horizon, show) for model in models}


@cached
def prices(
    market: Market, pool: Pool, models: list[Model], rho: float
) -> dict[str, results.Prices]:
    return {model.key: results.prices(market, pool, model, rho) for model in models}


@cached
def implied_curves(
    market: Market, pool: Pool, models: list[Model], rho: float
) -> dict[str, results.Curve]:
    return {model.key: results.implied_curve(market, pool, model, rho) for model in models}
