"""What the core gives for one model, as plain data that the disk cache can keep.

Quick results are kept in memory, where callers share them and so must not change them.
"""

from functools import lru_cache
from typing import TypedDict

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.compound import roots_and_prices
from cdodash.calibration.implied_skew import model_prices
from cdodash.calibration.market import Market
from cdodash.calibration.skew import Skew
from cdodash.instruments.pool import Pool
from cdodash.loss import distribution
from cdodash.models.base import Model
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import LGD
from cdodash.plotting.base import values
from cdodash.plotting.loss_chart import Outcomes, outcomes_of
from cdodash.plotting.root_charts import Roots
from cdodash.plotting.skew_curves import Points, points_of
from cdodash.storage.cache import cached

REMEMBERED = 64


class Prices(TypedDict):
    """A level for each quote, and a survival curve in percent for each and for the whole pool."""

    levels: list[float]
    pool_spread: float
    survival: list[list[float]]


class Curve(Points):
    flatness: float


@lru_cache(REMEMBERED)
def outcomes(pool: Pool, model: Model, rho: float, horizon: float, show: str) -> Outcomes:
    recoveries = show == "recovery"
    build = distribution.recovery_distribution if recoveries else distribution.loss_distribution
    return outcomes_of(build(pool, model, rho, horizon), tail=show == "tail")


@lru_cache(REMEMBERED)
def prices(market: Market, pool: Pool, model: Model, rho: float) -> Prices:
    found = model_prices(market, pool, model, rho)
    quoted = [found.values[quote] for quote in market.quotes]
    return {
        "levels": [q.level_of(value) for q, value in zip(market.quotes, quoted, strict=True)],
        "pool_spread": found.whole.fair_spread,
        "survival": [
            [100.0, *row] for row in values([v.survival for v in (*quoted, found.whole)], 100)
        ],
    }


@cached
def market_curve(market: Market, model: Model, lgd: LGD | None) -> Curve:
    return curve_of(base_correlation(market, model, lgd))


@cached
def top_quote_error(market: Market) -> list[float]:
    """How far the 100% quote is from what the others imply, if the market has such a quote."""
    error = base_correlation(market, Gaussian()).top_quote_error
    return [] if error is None else [error]


@cached
def roots(market: Market, model: Model, lgd: LGD | None) -> Roots:
    found, rhos, prices = roots_and_prices(market, model, lgd)
    return {
        "roots": [list(each) for each in found],
        "root_notes": list(found.notes),
        "rhos": values(rhos),
        "prices": values(prices.T),
    }


def curve_of(skew: Skew) -> Curve:
    return {**points_of(skew.detachments, skew.correlations, skew.notes), "flatness": skew.flatness}
