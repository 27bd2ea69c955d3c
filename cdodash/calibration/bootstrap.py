"""The base-correlation bootstrap (Botha et al. 2007, section 8.3).

A tranche from A to D is the base tranche 0-D less the base tranche 0-A, each at its own
correlation. From the equity up, ρ(A) is known, and ρ(D) is the root of

    gain(0-D at ρ(D)) − gain(0-A at ρ(A)) = upfront × (D − A),

where a gain is protection − coupon × annuity, at this tranche's coupon.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from cdodash.arrays import floats, frozen
from cdodash.calibration.market import Quote
from cdodash.calibration.roots import falling_root
from cdodash.calibration.skew import Skew
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.loss.base_tranches import BaseTranches, ExpectedTrancheLoss
from cdodash.pricing.legs import Legs, Valuation
from cdodash.pricing.pricer import value_between

_POINT = 0.01
_LEAST_MOVE_PER_POINT = 1e-7
_TOLERANCE = 4e-10  # On a quote: an upfront, or a spread.
_ROUNDING = 1e-10
# Two of the pricer's methods differ by up to this much of the pool. So a price that one gives at a
# correlation of exactly 0 or 1 can lie this far outside what the other reaches.
_PRICING_ERROR = 5e-8
_TRIALS_REUSED = 3
_SCAN = [step / 20 for step in range(21)]


@dataclass(frozen=True)
class Target:
    """The price that a quote's tranche must have: the market's, or a model's in its terms."""

    quote: Quote
    upfront: float
    running: float | None


def bootstrap(
    bases: BaseTranches, legs: Legs, targets: Sequence[Target], guess: float = 0.35
) -> tuple[Skew, Valuation | None]:
    """The skew, and the price that it implies for a tranche that ends at 100%."""
    below = ExpectedTrancheLoss(np.zeros_like(legs.times), np.zeros_like(legs.times))
    guesses, first_step = [guess], 0.2
    points: list[tuple[float, float, str]] = []
    blocked, top = "", None
    greatest_loss = bases.conditional_pool.pool.greatest_loss
    for target in targets:
        quote = target.quote
        step = _Step(bases, legs, target, below)
        if quote.detach > 1 - SAME_STRIKE:
            top = None if blocked else step.value(guesses[0])
        elif blocked:
            points.append((quote.detach, math.nan, blocked))
        elif quote.detach > greatest_loss - SAME_STRIKE:
            blocked = (
                f"The price does not determine a correlation: the pool can lose at most "
                f"{100 * greatest_loss:.4g}%, so this base tranche takes every loss at any."
            )
            points.append((quote.detach, math.nan, blocked))
        else:
            rho = math.nan if target.running is None else step.root(guesses, first_step)
            if failure := step.failure(rho):
                strike = 100 * quote.original.detach
                blocked = f"It rests on the {strike:g}% point, which is a gap. {failure}"
                points.append((quote.detach, math.nan, failure))
                continue
            below, guesses = step.amounts(rho), _guesses_above(bases, rho, points)
            first_step = 0.03
            vague = step.vagueness(rho)
            points.append((quote.detach, math.nan if vague else rho, vague))
    detachments, correlations, notes = zip(*points, strict=True) if points else ((), (), ())
    return Skew(frozen(detachments), frozen(correlations), notes), top


def _guesses_above(
    bases: BaseTranches, rho: float, points: Sequence[tuple[float, float, str]]
) -> list[float]:
    """Where to start the next strike. Trials whose factor nodes are already made cost least."""
    below = points[-1][1] if points else math.nan
    expected = rho if math.isnan(below) else min(max(2 * rho - below, rho / 2), (1 + rho) / 2)
    guesses: list[float] = []
    for ready in sorted(bases.ready_correlations, key=lambda other: abs(other - expected)):
        if all(abs(ready - other) > 0.002 for other in guesses):
            guesses.append(ready)
    return guesses[:_TRIALS_REUSED] or [expected]


def all_gaps(quotes: Sequence[Quote], reason: str) -> Skew:
    detachments = [quote.detach for quote in quotes if quote.detach <= 1 - SAME_STRIKE]
    gaps = len(detachments)
    return Skew(frozen(detachments), frozen([math.nan] * gaps), (reason,) * gaps)


def with_holes_filled(quotes: Sequence[Quote]) -> list[Quote]:
    """Strikes that no quote covers become a tranche whose quote is missing."""
    filled, reached = [], 0.0
    for quote in quotes:
        if quote.attach > reached + SAME_STRIKE:
            filled.append(Quote(reached, quote.attach, None))
        filled.append(quote)
        reached = quote.detach
    return filled


class _Step:
    """One tranche's price against the correlation of its upper base tranche."""

    def __init__(
        self, bases: BaseTranches, legs: Legs, target: Target, below: ExpectedTrancheLoss
    ) -> None:
        self._bases, self._legs, self._target, self._below = bases, legs, target, below
        self._quote = target.quote
        self._width = target.quote.detach - target.quote.attach
        self._tried: dict[float, ExpectedTrancheLoss] = {}
        self._gain_to_reach = self._gain(below, -self._width) + target.upfront * self._width

    def amounts(self, rho: float) -> ExpectedTrancheLoss:
        if rho not in self._tried:
            self._tried[rho] = self._bases.at_strike(rho, self._quote.detach)
        return self._tried[rho]

    def value(self, rho: float) -> Valuation:
        upper, below = self.amounts(rho), self._below
        loss, outstanding = upper.loss - below.loss, upper.outstanding - below.outstanding
        return value_between(self._legs, loss, outstanding, self._width)

    def mispricing(self, rho: float) -> float:
        """The protection buyer's gain at the target price. It falls as `rho` rises."""
        return self._gain(self.amounts(rho)) - self._gain_to_reach

    def root(self, guesses: Sequence[float], first_step: float) -> float:
        """The correlation that fits; or if none does, the end of [0, 1] that it lies beyond."""
        # A value is a spread times about this many years, or an upfront, times the width.
        years = 1.0 if self._target.upfront else 0.7 * float(self._legs.times[-1])
        tolerance = _TOLERANCE * min(self._width, 0.06) * min(years, 4.0)
        rho, weights = falling_root(self.mispricing, guesses, tolerance, first_step)
        if rho not in self._tried:
            shares, trials = floats(list(weights.values())), [self._tried[x] for x in weights]
            self._tried[rho] = ExpectedTrancheLoss(
                shares @ [trial.loss for trial in trials],
                shares @ [trial.outstanding for trial in trials],
            )
        if self._fits(rho) or not self._is_written_down():
            return rho
        # High recoveries retire the tranche from the top, and its price need no longer fall.
        for low, high in pairwise(_SCAN):
            if self.mispricing(low) * self.mispricing(high) <= 0:
                return float(brentq(self.mispricing, low, high))
        return rho

    def failure(self, rho: float) -> str:
        quote = self._quote
        if self._target.running is None:
            return f"The {quote.label} quote is missing."
        if self._fits(rho):
            return ""
        level = self._target.upfront if quote.is_upfront else self._target.running
        reach = [quote.level_of(self.value(tried)) for tried in {0.0, 1.0, *self._tried}]
        low, high = quote.in_words(min(reach)), quote.in_words(max(reach))
        cause = (
            "it would need a correlation above 100%"
            if rho == 1
            else "it needs more loss than the index spread allows, even with no correlation"
        )
        return (
            f"No correlation fits the {quote.label} quote of {quote.in_words(level)}: {cause}. "
            f"The {self._bases.conditional_pool.model.name} model can reach {low} to {high}."
        )

    def vagueness(self, rho: float) -> str:
        """Why the price does not determine a correlation, if it does not."""
        trials = [other for other in self._tried if 1e-6 < abs(other - rho) < 20 * _POINT]
        beside = min(trials, key=lambda other: abs(other - rho), default=abs(rho - _POINT))
        # One neighbour, usually one of the solver's own trials, settles all but the close cases.
        if beside != rho and self._move_per_point(rho, beside) > 1e3 * _LEAST_MOVE_PER_POINT:
            return ""
        low = min(max(rho - _POINT / 2, 0.0), 1 - _POINT)
        if self._move_per_point(low, low + _POINT) >= _LEAST_MOVE_PER_POINT:
            return ""
        return (
            f"The price does not determine a correlation: a point of it moves the expected loss "
            f"of 0-{100 * self._quote.original.detach:g}% by less than 1e-7 of the pool."
        )

    def _fits(self, rho: float) -> bool:
        return 0 < rho < 1 or self.mispricing(rho) * (1 if rho == 1 else -1) < _PRICING_ERROR

    def _is_written_down(self) -> bool:
        most = self.amounts(1.0)
        return bool(most.loss[-1] + most.outstanding[-1] < self._quote.detach - _ROUNDING)

    def _move_per_point(self, rho: float, other: float) -> float:
        move = np.abs(self.amounts(rho).loss - self.amounts(other).loss).max()
        return float(move * _POINT / abs(other - rho))

    def _gain(self, base: ExpectedTrancheLoss, notional: float = 0.0) -> float:
        """The buyer's gain at the target's coupon. It is linear, so a tranche's is a difference."""
        return self._legs.gain(base.loss, base.outstanding, notional, self._target.running or 0.0)
