"""The floating rates and discount factors that a waterfall runs on.

A period's base rate is the simple forward, (Zₜ₋₁/Zₜ − 1)/Δ. From a curve there is one path. From a
short-rate tree each path has its own Z, and is independent of the defaults.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cdodash import checks
from cdodash.arrays import Array
from cdodash.instruments.curves import Rate, checked_rate, discount
from cdodash.instruments.deal import DealTerms
from cdodash.models.rate_tree import ShortRateTree, short_rate_tree

Rates: TypeAlias = Rate | ShortRateTree

# A node whose rate is higher than this allows is worth nothing today, and must not overflow.
_SMALLEST_DISCOUNT = 1e-30


@dataclass(frozen=True, eq=False)
class RatePaths:
    """Both are periods × paths, or have one column that holds for every path."""

    base_rates: Array
    discount_factors: Array


def checked_rates(deal: DealTerms, rate: object) -> Rates:
    if not isinstance(rate, ShortRateTree):
        return checked_rate(rate)
    if not math.isclose(rate.step * deal.frequency, 1, rel_tol=1e-9):
        checks.refuse("the tree's step", rate.step, f"the deal's period, {1 / deal.frequency:g}")
    if len(rate.rates) < deal.periods:
        checks.refuse("the tree's steps", len(rate.rates), f"at least {deal.periods}, one a period")
    return rate


def with_volatility(deal: DealTerms, rate: Rate, vol: float) -> Rates:
    """The tree on the deal's dates that reprices `rate`, or with no volatility, `rate` itself."""
    return short_rate_tree(discount(rate, deal.times), vol, 1 / deal.frequency) if vol else rate


def forward_path(deal: DealTerms, rate: Rate) -> RatePaths:
    factors = discount(rate, np.append(0.0, deal.times))[:, None]
    return _from_discounts(deal, factors[1:] / factors[:-1])


def random_paths(deal: DealTerms, rate: Rates, paths: int, rng: np.random.Generator) -> RatePaths:
    if not isinstance(rate, ShortRateTree):
        return forward_path(deal, rate)
    return _tree_paths(deal, rate, rng.integers(0, 2, (deal.periods - 1, paths)))


def every_path(deal: DealTerms, tree: ShortRateTree) -> RatePaths:
    """All 2^(periods − 1) paths, which are equally likely."""
    moves = np.arange(deal.periods - 1)[:, None]
    return _tree_paths(deal, tree, (np.arange(2 ** len(moves)) >> moves) & 1)


def mirrored_paths(deal: DealTerms, tree: ShortRateTree, paths: int) -> RatePaths:
    """A fixed sample, in which each path is followed by its mirror image."""
    rises = np.random.default_rng(0).integers(0, 2, (deal.periods - 1, paths // 2))
    return _tree_paths(deal, tree, np.stack([rises, 1 - rises], axis=2).reshape(len(rises), -1))


def _tree_paths(deal: DealTerms, tree: ShortRateTree, rises: NDArray[np.int64]) -> RatePaths:
    nodes = np.pad(rises.cumsum(axis=0), ((1, 0), (0, 0)))
    return _from_discounts(deal, np.array([tree.discounts(t)[at] for t, at in enumerate(nodes)]))


def _from_discounts(deal: DealTerms, over_period: Array) -> RatePaths:
    over_period = np.maximum(over_period, _SMALLEST_DISCOUNT)
    return RatePaths((1 / over_period - 1) * deal.frequency, over_period.cumprod(axis=0))
