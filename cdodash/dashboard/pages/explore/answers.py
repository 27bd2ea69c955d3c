"""What the core gives for the sliders. Each result is worked out once, however many panels use it.

Results are kept in memory, where callers share them and so must not change them. Only slow ones
go to the disk cache as well, since a write costs more than a fixed-LGD bootstrap.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Generic, TypeVar

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.implied_skew import ModelPrices, model_prices, skew_of
from cdodash.calibration.market import Market, Quote
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.instruments.pool import Pool
from cdodash.loss.distribution import Distribution, loss_distribution, recovery_distribution
from cdodash.models.base import Model
from cdodash.models.lgd import LGD, Beta
from cdodash.plotting import chart_data
from cdodash.plotting.chart_data import Curve
from cdodash.pricing.held_spread import scale_holding_spread, with_hazards_scaled
from cdodash.pricing.legs import Valuation
from cdodash.pricing.standard_cds import standard_cds

T = TypeVar("T")

_REMEMBERED = 256


class _kept(Generic[T]):
    """A `cached_property` that locks one object. Python 3.11's would make every visitor wait."""

    def __init__(self, work: Callable[[Any], T]) -> None:
        self._work = work

    def __get__(self, found: "Priced", owner: type) -> T:
        with found.lock:
            if self._work.__name__ not in vars(found):
                vars(found)[self._work.__name__] = self._work(found)
        result: T = vars(found)[self._work.__name__]
        return result


@dataclass(frozen=True, eq=False)
class Priced:
    """One model at the sliders. `given` is the pool before any holding of the index spread."""

    market: Market
    given: Pool
    model: Model
    rho: float
    holds_spread: bool
    lock: threading.RLock = field(default_factory=threading.RLock)

    @_kept
    def hazard_scale(self) -> float:
        if not self.holds_spread:
            return 1.0
        market = self.market
        return scale_holding_spread(self.given, self.model, self.rho, market.schedule, market.rate)

    @_kept
    def pool(self) -> Pool:
        scale = self.hazard_scale
        return self.given if scale == 1 else with_hazards_scaled(self.given, scale)

    @_kept
    def prices(self) -> ModelPrices:
        return model_prices(self.market, self.pool, self.model, self.rho)

    @_kept
    def skew(self) -> Curve:
        return chart_data.curve_of(skew_of(self.prices))

    @_kept
    def spread(self) -> float:
        """The index spread that the model gives, as the market's contract quotes it."""
        market, whole = self.market, self.prices.whole
        if not (market.is_standard and market.maturity and market.index_coupon is not None):
            return whole.fair_spread
        terms = market.date, market.maturity, market.index_coupon
        upfront = whole.upfront(market.index_coupon)
        try:
            return standard_cds(
                *terms, upfront=upfront, recovery=market.recovery, rate=market.rate
            ).spread
        except ValueError:  # The LGD is so far above 1 − recovery that no spread quotes it.
            return math.nan

    def value(self, quote: Quote) -> Valuation | None:
        """A tranche per unit of its current notional, or None if defaults have wiped it out."""
        return self.prices.values.get(quote)

    def level(self, quote: Quote) -> float | None:
        value = self.value(quote)
        return None if value is None else quote.level_of(value)

    def distribution(self, horizon: float, *, recoveries: bool = False) -> Distribution:
        return _distribution(self.pool, self.model, self.rho, horizon, recoveries)


def priced(state: Explore) -> dict[str, Priced]:
    """Each chosen model, by its key."""
    market, pool = state.priced_market(), state.pool()
    holds = state.hold_spread and isinstance(pool.lgd, Beta)
    return {key: _priced(market, pool, state.model(key), state.rho, holds) for key in state.models}


@lru_cache(_REMEMBERED)
def market_curve(market: Market, model: Model, lgd: LGD | None) -> Curve:
    if lgd or market.constituents:
        return chart_data.market_curve(market, model, lgd)
    return chart_data.curve_of(base_correlation(market, model))


_priced = lru_cache(_REMEMBERED)(Priced)


@lru_cache(_REMEMBERED // 4)
def _distribution(
    pool: Pool, model: Model, rho: float, horizon: float, recoveries: bool
) -> Distribution:
    return (recovery_distribution if recoveries else loss_distribution)(pool, model, rho, horizon)
