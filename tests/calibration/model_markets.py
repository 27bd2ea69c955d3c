"""Markets for the fitting tests: published ones, and ones that a known model has priced."""

from dataclasses import replace

import cdodash as cdo
from cdodash.storage import catalog


def itraxx(date):
    return catalog.market(f"quoted.itraxx-5y.{date}")


CRISIS = itraxx("2008-07-31")


def valuations(market, model, rho, lgd=None):
    tranches = [market.current(quote) for quote in market.quotes]
    return cdo.price_tranches(tranches, market.pool(lgd), model, rho, market.rate, hold_loss=True)


def errors(market, model, rho, lgd=None):
    """By the definition, on the plain pricer."""
    pairs = zip(market.quotes, valuations(market, model, rho, lgd), strict=True)
    return [v.protection / (q.upfront + q.running * v.annuity) - 1 for q, v in pairs]


def priced_by(model, rho, lgd=None, like=CRISIS):
    quotes = [
        replace(quote, **{"upfront" if quote.is_upfront else "running": quote.level_of(value)})
        for quote, value in zip(like.quotes, valuations(like, model, rho, lgd), strict=True)
    ]
    return replace(like, quotes=quotes)


def with_quote(market, position, **changes):
    quotes = list(market.quotes)
    quotes[position] = replace(quotes[position], **changes)
    return replace(market, quotes=quotes)


def all_upfront(market, coupon):
    """A pattern for `priced_by`, in which senior tranches come out with negative upfronts."""
    return replace(market, quotes=[replace(q, running=coupon, upfront=0.1) for q in market.quotes])


def traded(model, rho, lgd=None, constituents=None):
    """A made-up standard market with defaults, two tenors and a rate curve, priced by a model."""
    strikes = [(0, 0.15), (0.15, 0.25), (0.25, 0.35)]
    like = cdo.Market(
        "2025-11-19",
        "CDX.NA.HY",
        5,
        0.0315,
        [cdo.Quote(*pair, 0.05, upfront=0.1) for pair in strikes],
        contract="standard",
        series=43,
        recovery=0.3,
        names=100,
        defaults=[0.1, 0.35],
        index_curve={3: 0.024},
        rate=cdo.DiscountCurve([1, 5], [0.04, 0.035]),
        constituents=constituents,
    )
    return priced_by(model, rho, lgd, like)
