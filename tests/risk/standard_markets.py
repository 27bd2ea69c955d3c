"""Made-up standard iTraxx markets, whose quotes are priced from a known skew."""

from dataclasses import replace
from itertools import pairwise

import cdodash as cdo

STRIKES = (0.0, 0.03, 0.06, 0.12, 0.22)
SKEW = (0.30, 0.38, 0.50, 0.62)


def upfront(market, attach, detach, rhos, coupon=0.01):
    """Per unit of current notional, as the difference of two base tranches on the survivors."""
    lost = sum(1 - recovery for recovery in market.defaults) / market.names
    low, high = (max(k - lost, 0) / market.index_factor for k in (attach, detach))

    def base(strike, rho):
        if strike == 0:
            return 0.0
        tranche = cdo.Tranche(0, strike, market.schedule)
        value = cdo.price(tranche, market.pool(), cdo.Gaussian(), rho, market.rate)
        return strike * value.upfront(coupon)

    return (base(high, rhos[1]) - base(low, rhos[0])) / (high - low)


def standard_market(date, spread=0.006, skew=SKEW, **changes):
    """Series 42 unless it is given. A tranche that the defaults have used up is not quoted."""
    settings = {"contract": "standard", "series": 42} | changes
    market = cdo.Market(date, "iTraxx Europe", 5, spread, [cdo.Quote(0, 1, None)], **settings)
    rhos = (None, *skew)
    quotes = [
        cdo.Quote(attach, detach, 0.01, upfront(market, attach, detach, rhos[i : i + 2]))
        for i, (attach, detach) in enumerate(pairwise(STRIKES))
        if detach > market.seasoning.loss
    ]
    return replace(market, quotes=quotes)
