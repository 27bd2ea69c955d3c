"""Rough comparisons across tranches, good enough to tell an upfront from a spread.

Nothing here reaches a price: these figures only choose between readings and raise flags.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_DISCOUNT_PER_YEAR = 0.015
_MARGIN_BETWEEN_STYLES = 1.15
_LEAST_SHARE_OF_INDEX_LOSS = 0.35
_COVERS_MOST_LOSSES = 0.2


class Rung(NamedTuple):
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


def pays_more(senior: Rung, junior: Rung, tenor: float) -> bool:
    if senior.running == junior.running:
        return senior.upfront > junior.upfront
    margin = _MARGIN_BETWEEN_STYLES if senior.upfront or junior.upfront else 1
    return senior.spread(tenor) > margin * junior.spread(tenor)


def inversions(rungs: Sequence[Rung], tenor: float) -> int:
    return sum(pays_more(senior, junior, tenor) for junior, senior in pairwise(rungs))


def can_carry(rungs: Sequence[Rung], tenor: float, index_spread: float) -> bool:
    """Whether the tranches pay enough for the losses that the index spread implies."""
    if rungs[0].attach > 0:
        return True
    if rungs[0].spread(tenor) < index_spread:
        return False
    widths = [rung.detach - rung.attach for rung in rungs]
    if sum(widths) < _COVERS_MOST_LOSSES or sum(widths) < rungs[-1].detach - 1e-9:
        return True
    loss = sum(w * r.spread(tenor) * r.annuity(tenor) for w, r in zip(widths, rungs, strict=True))
    index_loss = index_spread * Rung(0, 1, index_spread).annuity(tenor)
    return loss >= _LEAST_SHARE_OF_INDEX_LOSS * min(index_loss, rungs[-1].detach)
