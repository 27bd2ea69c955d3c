"""The legs of a default swap on one name, or on an index, from cumulative hazard rates.

The textbook schedules use the mid-point rule of `legs.py`. The standard contract uses the ISDA CDS
Standard Model, which integrates exactly. Over a step in which the hazard rate and the forward rate
are flat, let h and f be their integrals, x = h + f, and P the discounted survival at its start:

    protection          = P × h × (1 − e⁻ˣ) / x
    accrued at default  = P × h × [a × (1 − e⁻ˣ) / x + δ × (1 − e⁻ˣ − x e⁻ˣ) / x²]

Here a is the coupon accrued at the step's start, plus half a day, and δ what accrues during it.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import exprel

from cdodash.arrays import Array, floats
from cdodash.instruments.curves import Hazard, Rate, cumulative_hazard, discount, knots
from cdodash.instruments.schedule import Schedule
from cdodash.pricing.legs import ACCRUAL_PER_YEAR, HALF_DAY, Legs


class SwapLegs:
    """Values swaps whose hazard rates are flat between `hazard_knots`, in years.

    Cumulative hazards are given at `times`, which run along the last axis.
    """

    def __init__(self, schedule: Schedule, rate: Rate, hazard_knots: Sequence[float] = ()) -> None:
        self._legs = legs = Legs(schedule, rate)
        self.times = ends = legs.times
        if not (settlement := schedule.settlement):
            return
        inside = [time for time in (*hazard_knots, *knots(rate)) if time < schedule.maturity]
        self.times = np.union1d(ends, inside)
        starts = np.append(0.0, self.times[:-1])
        period, accruals = np.searchsorted(ends, self.times), floats(schedule.accruals)
        to_settlement = discount(legs.rate, floats(settlement.time))
        at_starts = discount(legs.rate, starts)
        self._discounts = at_starts / to_settlement
        self._forwards = np.log(at_starts / discount(legs.rate, self.times))
        self._accrued = accruals[period] - ACCRUAL_PER_YEAR * (ends[period] - starts) + HALF_DAY
        self._accruing = ACCRUAL_PER_YEAR * (self.times - starts)
        self._period_ends = np.searchsorted(self.times, ends)
        paid_at = discount(legs.rate, floats(settlement.payment_times))
        self._coupons = accruals * paid_at / to_settlement

    def cumulative(self, hazards: Sequence[Hazard]) -> Array:
        """A row for each hazard rate or curve."""
        return floats([cumulative_hazard(hazard, self.times) for hazard in hazards])

    def values(self, cumulative: Array) -> tuple[Array, Array]:
        """The protection leg at no recovery, and the clean annuity."""
        if not self._legs.schedule.settlement:
            defaulted = -np.expm1(-cumulative)
            return self._legs.protection(defaulted), self._legs.annuity(1 - defaulted)
        before = np.zeros_like(cumulative)
        before[..., 1:] = cumulative[..., :-1]
        hazard = cumulative - before
        decay = hazard + self._forwards
        weight = self._discounts * np.exp(-before) * hazard
        defaults = weight * exprel(-decay)
        on_default = defaults @ self._accrued + (weight * _first_moment(decay)) @ self._accruing
        coupons = np.exp(-cumulative[..., self._period_ends]) @ self._coupons
        return floats(defaults.sum(axis=-1)), coupons + on_default - self._legs.schedule.accrued


def _first_moment(x: Array) -> Array:
    """∫ u·exp(−x·u) du from 0 to 1, by its series where the closed form would cancel."""
    is_small = np.abs(x) < 1e-3
    safe = np.where(is_small, 1.0, x)
    series = 1 / 2 - x / 3 + x**2 / 8 - x**3 / 30
    return np.where(is_small, series, (exprel(-safe) - np.exp(-safe)) / safe)
