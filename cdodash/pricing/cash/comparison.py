"""Each class of a deal beside the synthetic tranche with its strikes, on the same defaults.

The synthetic tranche is funded: it costs its size, earns the class's coupon on what is outstanding,
and repays what is left at maturity. Its pool is static. With F the share of it that has defaulted,

    lost from the bottom = (1 − R)·F        repaid from the top = R·F

The equity has no coupon, so its tranche earns the excess spread of a deal with no defaults.

Every model and correlation uses one set of random numbers, and the common factor is stratified.
So about a thousand paths give smooth curves, quickly enough to follow a slider.
"""

import math
import threading
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from cdodash.arrays import Array, floats
from cdodash.instruments.curves import scaled_hazard
from cdodash.instruments.deal import DealTerms
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.pricing.cash.defaults import Draws, OneFactorDefaults
from cdodash.pricing.cash.flows import CashFlows, Totals, ratio
from cdodash.pricing.cash.rates import RatePaths, Rates, random_paths
from cdodash.pricing.cash.waterfalls import coupon

PATHS = 1024
CORRELATIONS = (0.0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.85, 0.93, 0.98, 1.0)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The synthetic figures are in the units of the cash ones."""

    cash: CashFlows
    synthetic_values: Array
    synthetic_losses: Array


class Comparisons:
    """One deal on one pool of a finite number of names. It remembers its latest answers."""

    def __init__(self, deal: DealTerms, pool: Pool, rate: Rates, paths: int = PATHS) -> None:
        self.deal, self._pool = deal, pool
        rng = np.random.default_rng(0)
        self._draws = Draws.stratified(rng, paths, len(pool.name_weights))
        self._rates = random_paths(deal, rate, paths, rng)
        self._remembered, self._lock = lru_cache(256)(self._compare), threading.Lock()

    def at(self, model: Model, rho: float) -> Comparison:
        """Two panels ask for the same point together, so one waits for the other's answer."""
        with self._lock:
            return self._remembered(model, rho)

    def _compare(self, model: Model, rho: float) -> Comparison:
        fractions = OneFactorDefaults(self.deal, self._pool, model, rho).fractions(self._draws)
        totals = Totals(self.deal, "stratified", with_ledger=False)
        totals.add(fractions, self._rates)
        return Comparison(totals.result(), *_synthetic(self.deal, fractions, self._rates))


def at_default_rate(pool: Pool, cadr: float, years: float) -> Pool:
    """The pool with its hazard rates scaled alike, to default over `years` as `cadr` would."""
    log_survival = np.log1p(-np.minimum(pool.default_probabilities(floats([years])), 1 - 1e-16))

    def excess_survival(scale: float) -> float:
        return float(pool.name_weights @ np.exp(scale * log_survival[:, 0]) - (1 - cadr) ** years)

    if excess_survival(1e9) > 0:
        raise ValueError(f"No scaling of this pool's hazard rates gives {cadr:.1%} defaults a year")
    scale = brentq(excess_survival, 0, 1e9, maxiter=500) if excess_survival(0) > 1e-14 else 0.0
    return replace(pool, hazard=tuple(scaled_hazard(each, scale) for each in pool.name_hazards))


def homogeneous_pool(cadr: float, names: int) -> Pool:
    return Pool(-math.log1p(-cadr), size=names)


def _synthetic(deal: DealTerms, fractions: Array, rates: RatePaths) -> tuple[Array, Array]:
    par, recovery, sizes = deal.pool.par, deal.pool.recovery, deal.sizes
    defaulted = par * (1 - np.cumprod(1 - fractions, axis=0))
    all_lost, all_recovered = (1 - recovery) * defaulted, recovery * defaulted
    interest = [note.size * coupon(deal, note, rates.base_rates) for note in deal.notes]
    net_coupon = coupon(deal, deal.pool, rates.base_rates)
    net_coupon -= (deal.senior_fee + deal.junior_fee) / deal.frequency
    interest.append(par * net_coupon - sum(interest))
    values, losses = np.zeros((2, len(sizes)))
    for j, (attach, detach) in enumerate(par * deal.strikes):
        if not sizes[j]:
            continue
        lost = (all_lost - attach).clip(0, sizes[j])
        repaid = (all_recovered - (par - detach)).clip(0, sizes[j])
        closing = sizes[j] - lost - repaid
        # As on any tranche, a period's coupon accrues on the mean of its two ends.
        accruing = closing + np.vstack([np.full_like(closing[0], sizes[j]), closing[:-1]])
        paid = accruing * (interest[j] / (2 * sizes[j])) + np.diff(repaid, axis=0, prepend=0)
        paid[-1] += closing[-1]
        values[j] = (paid * rates.discount_factors).sum(axis=0).mean()
        losses[j] = lost[-1].mean()
    return values, ratio(losses, sizes)
