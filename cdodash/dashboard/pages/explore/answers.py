"""Each panel's numbers, by model. A panel is one entry on disk, since every write costs time."""

from functools import lru_cache

from cdodash.calibration.market import Market
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.plotting import chart_data
from cdodash.storage.cache import cached

# Most sliders leave the market's curves alone, so they are not even read from disk again.
market_curve = lru_cache(chart_data.REMEMBERED)(chart_data.market_curve)


@cached
def outcomes(
    pool: Pool, models: list[Model], rho: float, horizon: float, show: str
) -> dict[str, chart_data.Outcomes]:
    return {model.key: chart_data.outcomes(pool, model, rho, horizon, show) for model in models}


@cached
def prices(
    market: Market, pool: Pool, models: list[Model], rho: float
) -> dict[str, chart_data.Prices]:
    return {model.key: chart_data.prices(market, pool, model, rho) for model in models}


@cached
def implied_curves(
    market: Market, pool: Pool, models: list[Model], rho: float
) -> dict[str, chart_data.Curve]:
    return {model.key: chart_data.implied_curve(market, pool, model, rho) for model in models}
