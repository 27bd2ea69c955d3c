"""A model at one correlation, as the Gaussian model sees it (Botha et al. 2007).

The model's prices take the place of quotes in a Gaussian bootstrap. That has the LGD fixed at
1 − R, and default probabilities q(t) = E[L(t)] / (1 − R), which keep the model's expected loss.
"""

from dataclasses import dataclass

import numpy as np

from cdodash.calibration.base_correlation import at_original_strikes, capital_structure
from cdodash.calibration.bootstrap import Target, all_gaps, bootstrap
from cdodash.calibration.market import Market, Quote, checked_market
from cdodash.calibration.skew import Skew
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.curves import HazardCurve
from cdodash.instruments.pool import Pool
from cdodash.loss.base_tranches import BaseTranches
from cdodash.models.base import Model
from cdodash.models.gaussian import Gaussian
from cdodash.pricing.legs import Valuation
from cdodash.pricing.pricer import price_tranches


def implied_skew(market: Market, pool: Pool, model: Model, rho: float) -> Skew:
    """The Gaussian base correlations of the prices that a model gives at one correlation.

    Args:
        market: It gives the tranches, how each is quoted, the schedule and the interest rate.
        pool: The surviving names to price on, such as `market.pool()`.
        model: The default model, such as `ShiftedGamma(1)`.
        rho: Its correlation, from 0 to 1.

    Returns:
        The skew, at the market's original strikes. The Gaussian model's own is flat.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> skew = cdo.implied_skew(market, market.pool(), cdo.ShiftedGamma(1), 0.3)
        >>> bool(skew.correlations[1] > skew.correlations[0])
        True
    """
    return skew_of(model_prices(checked_market(market), pool, model, rho))


@dataclass(frozen=True, eq=False)
class ModelPrices:
    """A market's tranches, those that would fill its holes, and the `whole` pool, at one `rho`."""

    market: Market
    pool: Pool
    rho: float
    values: dict[Quote, Valuation]
    whole: Valuation


def model_prices(market: Market, pool: Pool, model: Model, rho: float) -> ModelPrices:
    quotes = [quote.original for quote in capital_structure(market)]
    tranches = [*map(market.current, quotes), Tranche(0, 1, market.schedule)]
    *values, whole = price_tranches(tranches, pool, model, rho, market.rate)
    return ModelPrices(market, pool, float(rho), dict(zip(quotes, values, strict=True)), whole)


def skew_of(prices: ModelPrices) -> Skew:
    market, pool, whole = prices.market, prices.pool, prices.whole
    legs, quotes = market.legs, capital_structure(market)
    recovery = float(pool.name_weights @ pool.name_recoveries)
    survival = np.minimum.accumulate(1 - (1 - whole.survival) / (1 - recovery))
    if survival[-1] < -1e-12:
        reason = (
            f"The model's expected loss, {1 - whole.survival[-1]:.2%}, is more than a pool with "
            f"{recovery:.0%} recovery can lose, so no Gaussian model matches it."
        )
        return at_original_strikes(all_gaps(quotes, reason), quotes)
    hazard = HazardCurve.from_survival(legs.times.tolist(), np.maximum(survival, 1e-300).tolist())
    bases = BaseTranches(Pool(hazard, recovery, pool.size), Gaussian(), legs.times)
    targets = [_quoted_as(quote, prices.values[quote.original]) for quote in quotes]
    return at_original_strikes(bootstrap(bases, legs, targets, guess=prices.rho)[0], quotes)


def _quoted_as(quote: Quote, value: Valuation) -> Target:
    if quote.is_upfront:
        return Target(quote, quote.level_of(value), quote.running or 0.0)
    return Target(quote, 0.0, value.fair_spread)
