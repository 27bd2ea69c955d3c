"""Rough comparisons across tranches, good enough to tell an upfront from a spread.

A tranche that pays an upfront U and a running spread s for T years loses notional about evenly, so
its annuity is near A = T·exp(−0.015·T)·(1 − U/2) / (1 + s·T/2), and it pays about s + U/A.
Nothing here reaches a price: these figures only choose between readings and raise flags.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cdodash.calibration.market import Market, Quote

LEAST_SPREAD = 1e-5
FAR_FROM_INDEX = 50  # times: a wrong unit makes it 100, give or take what is real
TOO_FAR_FROM_INDEX = "the tranches are about 100 times from their index"
LEAST_LIKELY_SPREAD = 3e-4
_CLIFF, _EQUITY_CLIFF = 8, 60
_MOST_SHARE_OF_INDEX_LOSS = 2
_DISCOUNT_PER_YEAR = 0.015
_MARGIN_BETWEEN_STYLES = 1.15
_LEAST_SHARE_OF_INDEX_LOSS = 0.35
_COVERS_MOST_LOSSES = 0.2


class Premium(NamedTuple):
    """What a tranche pays, in fractions."""

    attach: float
    detach: float
    running: float
    upfront: float = 0.0

    def annuity(self, tenor: float) -> float:
        """Notional runs off about evenly, by the loss that the upfront and coupon pay for."""
        riskless = tenor * math.exp(-_DISCOUNT_PER_YEAR * tenor)
        return riskless * (1 - self.upfront / 2) / (1 + self.running * tenor / 2)

    def spread(self, tenor: float) -> float:
        """About the running spread that is worth the same."""
        return self.running + self.upfront / self.annuity(tenor)


def pays_more(senior: Premium, junior: Premium, tenor: float) -> bool:
    if senior.running == junior.running:
        return senior.upfront > junior.upfront
    margin = _MARGIN_BETWEEN_STYLES if senior.upfront or junior.upfront else 1
    return senior.spread(tenor) > margin * junior.spread(tenor)


def inversions(premiums: Sequence[Premium], tenor: float) -> int:
    return sum(pays_more(senior, junior, tenor) for junior, senior in pairwise(premiums))


def has_cliff(premiums: Sequence[Premium], tenor: float) -> bool:
    """Whether a tranche that pays an upfront pays many times more than the thin one above it."""
    return any(
        a.spread(tenor) > (_CLIFF if a.attach else _EQUITY_CLIFF) * b.spread(tenor)
        for a, b in pairwise(premiums)
        if a.upfront and b.detach < 1
    )


def pays_for_index_loss(premiums: Sequence[Premium], tenor: float, index_spread: float) -> bool:
    """Whether the tranches pay enough for the losses that the index spread implies."""
    if premiums[0].attach > 0:
        return True
    if premiums[0].spread(tenor) < index_spread:
        return False
    widths = [premium.detach - premium.attach for premium in premiums]
    if sum(widths) < _COVERS_MOST_LOSSES or sum(widths) < premiums[-1].detach - 1e-9:
        return True
    return share_of_index_loss(premiums, tenor, index_spread) >= _LEAST_SHARE_OF_INDEX_LOSS


def share_of_index_loss(premiums: Sequence[Premium], tenor: float, index_spread: float) -> float:
    """The loss that the tranches pay for, over that which the index does."""
    loss = sum((r.detach - r.attach) * r.spread(tenor) * r.annuity(tenor) for r in premiums)
    index_loss = index_spread * Premium(0, 1, index_spread).annuity(tenor)
    return loss / min(index_loss, premiums[-1].detach)


def is_plausible(premiums: Sequence[Premium], tenor: float, index_spread: float) -> bool:
    return (
        not (inversions(premiums, tenor) or has_cliff(premiums, tenor))
        and pays_for_index_loss(premiums, tenor, index_spread)
        and share_of_index_loss(premiums, tenor, index_spread) <= _MOST_SHARE_OF_INDEX_LOSS
    )


def premium_of(quote: Quote) -> Premium:
    return Premium(quote.attach, quote.detach, quote.running or 0.0, quote.upfront)


def fault_in(market: Market) -> str:
    """Why the market has probably been misread, or nothing."""
    premiums = [premium_of(quote) for quote in market.quotes if quote.running is not None]
    spreads = [each.running for each in premiums if each.running and not each.upfront]
    spreads = spreads or [each.running for each in premiums if each.running]
    if min(market.index_spread, max(spreads, default=1)) < LEAST_SPREAD:
        return "spreads are under 0.1 bp"
    if min(spreads, default=0) > 1:
        return "every spread is above 10,000 bp"
    if inversions(premiums, market.tenor):
        return "a senior tranche pays more than its junior"
    share = share_of_index_loss(premiums, market.tenor, market.index_spread) if premiums else 1
    is_far = share > FAR_FROM_INDEX / 2 or (share < 1 / FAR_FROM_INDEX and not premiums[0].attach)
    return TOO_FAR_FROM_INDEX if is_far else ""


def makes_sense(market: Market) -> bool:
    premiums = [premium_of(quote) for quote in market.quotes if quote.running is not None]
    is_sound = premiums and market.index_spread >= LEAST_LIKELY_SPREAD and not fault_in(market)
    return bool(is_sound) and is_plausible(premiums, market.tenor, market.index_spread)
