"""Single-name and index default swaps: spreads from hazard rates, and back."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from cdodash import checks
from cdodash.arrays import Array
from cdodash.instruments.curves import (
    Hazard,
    HazardCurve,
    Rate,
    checked_hazard,
    default_probability,
    scaled_hazard,
)
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Maturity, schedule_for
from cdodash.pricing.legs import Legs, Valuation

# Every name is gone within a day at this rate, so no higher one changes a price.
_INSTANT_DEFAULT = 1e5


def index_spread(
    hazard: Hazard, recovery: float = 0.4, maturity: Maturity = 5.0, rate: Rate = 0.03
) -> float:
    """The fair spread of a default swap, or of an index of names like it."""
    legs = Legs(schedule_for(maturity), rate)
    defaulted = default_probability(checked_hazard(hazard), legs.times)
    return _spread(legs, defaulted, _checked_recovery(recovery))


def hazard_from_spread(
    spread: float, recovery: float = 0.4, maturity: Maturity = 5.0, rate: Rate = 0.03
) -> float:
    """The flat hazard rate that reprices the spread."""
    spread = checks.number("spread", spread, 0)
    legs = Legs(schedule_for(maturity), rate)
    return _solve(spread, _checked_recovery(recovery), legs, lambda hazard: hazard, "spread")


def bootstrap_hazard_curve(
    maturities: Sequence[Maturity],
    spreads: Sequence[float],
    recovery: float = 0.4,
    rate: Rate = 0.03,
    trade_date: dt.date | str | None = None,
) -> HazardCurve:
    """The piecewise-flat curve that reprices each spread. Maturities are years, or dates."""
    spreads = checks.numbers("spreads", spreads, 0)
    if len(checks.items("maturities", maturities)) != len(spreads):
        checks.refuse("spreads", spreads, f"{len(maturities)} numbers, one for each maturity")
    recovery = _checked_recovery(recovery)
    schedules = [schedule_for(maturity, trade_date) for maturity in maturities]
    times = checks.rising_times("maturities", [schedule.maturity for schedule in schedules])
    hazards: list[float] = []

    def extended(hazard: float) -> Hazard:
        return HazardCurve(times[: len(hazards) + 1], [*hazards, hazard])

    for maturity, schedule, spread in zip(maturities, schedules, spreads, strict=True):
        tenor = maturity if isinstance(maturity, dt.date | str) else f"{schedule.maturity:g}Y"
        legs = Legs(schedule, rate)
        hazards.append(_solve(spread, recovery, legs, extended, f"the {tenor} spread"))
    return HazardCurve(times, hazards)


def index_value(pool: Pool, legs: Legs) -> Valuation:
    """The whole pool as one swap, with each name's LGD fixed at 1 − recovery."""
    return _index_value(pool, legs, pool.default_probabilities(legs.times))


def scaled_to_spread(pool: Pool, spread: float, maturity: Maturity, rate: Rate) -> Pool:
    """The pool with every hazard rate scaled alike, so that as an index it pays `spread`."""
    legs = Legs(schedule_for(maturity), rate)
    log_survival = np.log1p(-np.minimum(pool.default_probabilities(legs.times), 1 - 1e-16))

    def fair(scale: float) -> float:
        return _index_value(pool, legs, -np.expm1(scale * log_survival)).fair_spread

    scale = _match(fair, spread, 2.0, "the pool's spread", "any scaling of its hazard rates to fit")
    if isinstance(pool.hazard, tuple):
        return replace(pool, hazard=tuple(scaled_hazard(each, scale) for each in pool.hazard))
    return replace(pool, hazard=scaled_hazard(pool.hazard, scale))


def name_values(pool: Pool, legs: Legs) -> tuple[Array, Array]:
    """The protection leg and the annuity of a default swap on each name."""
    defaulted = pool.default_probabilities(legs.times)
    return (1 - pool.name_recoveries) * legs.protection(defaulted), legs.annuity(1 - defaulted)


def with_name_spreads(pool: Pool, legs: Legs, spreads: Array) -> Pool:
    """The pool with each name's hazard rate moved so that its default swap pays its spread."""

    @cache
    def refitted(hazard: Hazard, recovery: float, spread: float) -> Hazard:
        def moved(level: float) -> Hazard:
            is_flat = not isinstance(hazard, HazardCurve) or not any(hazard.hazards)
            return level if is_flat else scaled_hazard(hazard, level)

        return moved(_solve(spread, recovery, legs, moved, "a name's spread"))

    # Rounding must not turn like names into unlike ones, which are priced another way.
    if pool.is_homogeneous and np.ptp(spreads) < 1e-12:
        return replace(
            pool, hazard=refitted(pool.name_hazards[0], pool.name_recoveries[0], spreads[0])
        )
    return replace(
        pool, hazard=tuple(map(refitted, pool.name_hazards, pool.name_recoveries, spreads))
    )


def _index_value(pool: Pool, legs: Legs, defaulted: Array) -> Valuation:
    loss = (pool.name_weights * (1 - pool.name_recoveries)) @ defaulted
    return legs.value(loss, 1 - pool.name_weights @ defaulted)


def _checked_recovery(recovery: float) -> float:
    return checks.number("recovery", recovery, 0, 1, open_high=True)


def _spread(legs: Legs, defaulted: Array, recovery: float) -> float:
    return float((1 - recovery) * legs.protection(defaulted) / legs.annuity(1 - defaulted))


def _solve(
    spread: float, recovery: float, legs: Legs, curve_with: Callable[[float], Hazard], name: str
) -> float:
    def fair(hazard: float) -> float:
        return _spread(legs, default_probability(curve_with(hazard), legs.times), recovery)

    guess = 2 * spread / (1 - recovery) + 1e-6
    return _match(fair, spread, guess, name, f"a hazard rate to exist at {recovery:.0%} recovery")


def _match(
    fair: Callable[[float], float], spread: float, high: float, name: str, aim: str
) -> float:
    while fair(high) < spread and high < _INSTANT_DEFAULT:
        high *= 4
    if not fair(0.0) <= spread <= fair(high):
        raise ValueError(
            f"{name} must be from {1e4 * fair(0.0):,.1f} to {1e4 * fair(_INSTANT_DEFAULT):,.1f} bp "
            f"for {aim}, not {1e4 * spread:,.1f} bp"
        )
    return float(brentq(lambda x: fair(x) - spread, 0.0, high, xtol=1e-15, rtol=1e-14))
