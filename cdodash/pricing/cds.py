"""Single-name and index default swaps: spreads from hazard rates, and back.

The fair spread is (1 − recovery) × protection / annuity, with the legs of `swap_legs.py`. It rises
with the hazard rate, so Brent's method inverts it. A term structure is bootstrapped from the
shortest maturity up, with a flat hazard rate between each two (O'Kane 2008).
"""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from scipy.optimize import brentq

from cdodash import checks
from cdodash.arrays import Array, frozen
from cdodash.instruments.curves import (
    Hazard,
    HazardCurve,
    Rate,
    checked_hazard,
    checked_rate,
    cumulative_hazard,
    knots,
    scaled_hazard,
)
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Maturity, Schedule, schedule_for
from cdodash.pricing.legs import Legs, Valuation, buyer_gain
from cdodash.pricing.swap_legs import SwapLegs

# Every name is gone within a day at this rate, so no higher one changes a price.
INSTANT_DEFAULT = 1e5


def index_spread(
    hazard: Hazard,
    recovery: float = 0.4,
    maturity: Maturity = 5.0,
    rate: Rate = 0.03,
    trade_date: dt.date | str | None = None,
) -> float:
    """The fair spread of a default swap, or of an index of identical names.

    Args:
        hazard: A flat hazard rate, as a fraction a year, or a `HazardCurve`.
        recovery: The recovery rate, as a fraction.
        maturity: Years, a date, or a market's `schedule`.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        trade_date: The valuation date. It is needed only when `maturity` is a date.

    Returns:
        The spread, as a fraction a year.

    Example:
        >>> import cdodash as cdo
        >>> round(1e4 * cdo.index_spread(0.01), 1)
        60.2
    """
    schedule = schedule_for(maturity, trade_date)
    protection, annuity = swap_value(checked_hazard(hazard), recovery, schedule, rate)
    return protection / annuity


def hazard_from_spread(
    spread: float,
    recovery: float = 0.4,
    maturity: Maturity = 5.0,
    rate: Rate = 0.03,
    trade_date: dt.date | str | None = None,
) -> float:
    """The flat hazard rate that reprices a spread.

    Args:
        spread: The spread, as a fraction a year: 0.006 is 60 bp.
        recovery: The recovery rate, as a fraction.
        maturity: Years, a date, or a market's `schedule`.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        trade_date: The valuation date. It is needed only when `maturity` is a date.

    Returns:
        The hazard rate, as a fraction a year.

    Example:
        >>> import cdodash as cdo
        >>> round(cdo.hazard_from_spread(0.006), 5)
        0.00996
    """
    spread = checks.number("spread", spread, 0)
    swap = SwapLegs(schedule_for(maturity, trade_date), rate)
    return _solve(spread, checks.recovery(recovery), swap, 0.0, swap.times, "spread")


def bootstrap_hazard_curve(
    maturities: Sequence[Maturity],
    spreads: Sequence[float],
    recovery: float = 0.4,
    rate: Rate = 0.03,
    trade_date: dt.date | str | None = None,
) -> HazardCurve:
    """The piecewise-flat hazard curve that reprices a par spread at each maturity.

    Args:
        maturities: Years or dates, in rising order.
        spreads: The par spread at each, as a fraction a year.
        recovery: The recovery rate, as a fraction.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        trade_date: The valuation date. It is needed only when the maturities are dates.

    Returns:
        The curve. Where no hazard rate fits, a `ValueError` names the maturity.

    Example:
        >>> import cdodash as cdo
        >>> curve = cdo.bootstrap_hazard_curve([3, 5], [0.004, 0.006])
        >>> [round(hazard, 4) for hazard in curve.hazards]
        [0.0066, 0.0155]
    """
    spreads = checks.numbers("spreads", spreads, 0)
    if len(checks.items("maturities", maturities)) != len(spreads):
        checks.refuse("spreads", spreads, f"{len(maturities)} numbers, one for each maturity")
    recovery = checks.recovery(recovery)
    schedules = [schedule_for(maturity, trade_date) for maturity in maturities]
    times = checks.rising_times("maturities", [schedule.maturity for schedule in schedules])
    hazards: list[float] = []
    solved, cumulative = [0.0], [0.0]
    for maturity, schedule, spread in zip(maturities, schedules, spreads, strict=True):
        tenor = maturity if isinstance(maturity, dt.date | str) else f"{schedule.maturity:g}Y"
        swap = _swap_legs(schedule, checked_rate(rate), times)
        known = np.interp(swap.times, solved, cumulative)
        beyond = np.maximum(swap.times - solved[-1], 0.0)
        hazards.append(_solve(spread, recovery, swap, known, beyond, f"the {tenor} spread"))
        cumulative.append(cumulative[-1] + hazards[-1] * (schedule.maturity - solved[-1]))
        solved.append(schedule.maturity)
    return HazardCurve(times, hazards)


def upfront_from_spread(
    spread: float, coupon: float, recovery: float, schedule: Schedule, rate: Rate
) -> float:
    """The clean upfront at a fixed coupon that a quoted spread stands for."""
    hazard = hazard_from_spread(spread, recovery, schedule, rate)
    return buyer_gain(*swap_value(hazard, recovery, schedule, rate), coupon)


def hazard_from_upfront(
    upfront: float, coupon: float, recovery: float, schedule: Schedule, rate: Rate, quoted_as: str
) -> float:
    """The flat hazard rate behind an upfront. A refusal is in `quoted_as`: "upfront" or "price"."""
    swap, lgd = SwapLegs(schedule, rate), 1 - checks.recovery(recovery)

    def fair(hazard: float) -> float:
        protection, annuity = swap.values(hazard * swap.times)
        return float(buyer_gain(lgd * protection, annuity, coupon))

    if (hazard := rising_root(fair, upfront, 0.1)) is not None:
        return hazard
    low, high = fair(0.0), fair(INSTANT_DEFAULT)
    reach, found = f"{low:.3%} to {high:.3%}", f"{upfront:.3%}"
    if quoted_as == "price":
        reach, found = (
            f"{100 * (1 - high):.3f} to {100 * (1 - low):.3f}",
            f"{100 * (1 - upfront):g}",
        )
    raise ValueError(
        f"{quoted_as} must be from {reach} for a hazard rate to exist at a {1e4 * coupon:g} bp "
        f"coupon and {recovery:.0%} recovery, not {found}"
    )


def swap_value(
    hazard: Hazard, recovery: float, schedule: Schedule, rate: Rate
) -> tuple[float, float]:
    """The protection leg and the annuity of a default swap on one name."""
    swap = SwapLegs(schedule, rate, knots(hazard))
    protection, annuity = swap.values(cumulative_hazard(hazard, swap.times))
    return (1 - checks.recovery(recovery)) * float(protection), float(annuity)


def name_values(pool: Pool, legs: Legs) -> tuple[Array, Array]:
    """The protection leg and the annuity of a default swap on each name."""
    swap = SwapLegs(legs.schedule, legs.rate, knots(*pool.name_hazards))
    protection, annuity = swap.values(swap.cumulative(pool.name_hazards))
    return (1 - pool.name_recoveries) * protection, annuity


def index_value(pool: Pool, legs: Legs) -> Valuation:
    """The whole pool as one swap, with each name's LGD fixed at 1 − recovery."""
    protection, annuity = (float(pool.name_weights @ leg) for leg in name_values(pool, legs))
    loss = (pool.name_weights * (1 - pool.name_recoveries)) @ pool.default_probabilities(legs.times)
    return Valuation(protection, annuity, frozen(1 - loss), legs.schedule)


def with_name_spreads(pool: Pool, legs: Legs, spreads: Array) -> Pool:
    """The pool with each name's hazard rate moved so that its default swap pays its spread."""
    swap = SwapLegs(legs.schedule, legs.rate, knots(*pool.name_hazards))

    @cache
    def refitted(hazard: Hazard, recovery: float, spread: float) -> Hazard:
        shape = hazard if isinstance(hazard, HazardCurve) and any(hazard.hazards) else 1.0
        per_unit = cumulative_hazard(shape, swap.times)
        return scaled_hazard(
            shape, _solve(spread, recovery, swap, 0.0, per_unit, "a name's spread")
        )

    # Rounding must not make a homogeneous pool heterogeneous, which is priced another way.
    if pool.is_homogeneous and np.ptp(spreads) < 1e-12:
        return replace(
            pool, hazard=refitted(pool.name_hazards[0], pool.name_recoveries[0], spreads[0])
        )
    return replace(
        pool, hazard=tuple(map(refitted, pool.name_hazards, pool.name_recoveries, spreads))
    )


def rising_root(function: Callable[[float], float], target: float, guess: float) -> float | None:
    """Where a rising function of a hazard rate reaches `target`; None if it never does."""
    function, high = cache(function), guess
    while function(high) < target and high < INSTANT_DEFAULT:
        high *= 4
    if not function(0.0) <= target <= function(high):
        return None
    return float(brentq(lambda x: function(x) - target, 0.0, high, xtol=1e-15, rtol=1e-14))


# A list of names is bootstrapped on the same few schedules, name after name.
_swap_legs = lru_cache(maxsize=32)(SwapLegs)


def _solve(
    spread: float, recovery: float, swap: SwapLegs, known: Array | float, per_unit: Array, name: str
) -> float:
    """The x at which the cumulative hazard `known + x * per_unit` reprices the spread."""

    def fair(x: float) -> float:
        protection, annuity = swap.values(known + x * per_unit)
        # A clean annuity can run out just before default is instant, as the spread passes infinity.
        return float((1 - recovery) * protection / max(float(annuity), 1e-12))

    if (found := rising_root(fair, spread, 2 * spread / (1 - recovery) + 1e-6)) is not None:
        return found
    raise ValueError(
        f"{name} must be from {1e4 * fair(0.0):,.1f} to {1e4 * fair(INSTANT_DEFAULT):,.1f} bp "
        f"for a hazard rate to exist at {recovery:.0%} recovery, not {1e4 * spread:,.1f} bp"
    )
