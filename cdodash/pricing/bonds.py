"""Hazard curves from bonds, and the basis of default swaps against them.

Each curve is bootstrapped: one flat hazard rate for each bond, shortest maturity first. With S the
survival probability, Z the discount factor, R the recovery and Δ a coupon period:

    price         Σ coupon·Δ·ZᵢSᵢ + ZₙSₙ + R·Σ Z(mid-period)·(Sᵢ₋₁ − Sᵢ)
    par spread    Σ Zᵢ[(1 − R(1 + κcᵢ))(Sᵢ₋₁ − Sᵢ) − s(Sᵢ + δ(Sᵢ₋₁ − Sᵢ))] = 0
    zero spread   1 − S = (1 − e^(−spread·t)) / (1 − R)

where s = spread·Δ and c = (forward + spread)·Δ. The first is Hull's textbook method. The others
are from Schweimayer (2010), sections 5.2.3 and 5.3, except that the riskless bond is repaid at
default, not at maturity as in its equation 73.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from cdodash import checks
from cdodash.arrays import Array, floats, frozen, increments
from cdodash.frames import Tabular, frame
from cdodash.instruments.curves import (
    Hazard,
    HazardCurve,
    Rate,
    checked_hazard,
    checked_rate,
    default_probability,
    discount,
)

if TYPE_CHECKING:
    import pandas as pd

# (δ, κ): whether the spread is owed for the period of default, and whether the claim that is
# recovered includes that period's coupon.
CLAIM_CASES = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1)}

_LONGEST_BOND = 100.0
_ROUNDING = 1e-13
# A long bond's price falls and then climbs back towards its recovery, so the search scans upwards.
_TRIAL_HAZARDS = np.append(0.0, np.geomspace(1e-3, 1e3, 121))

# From survival at time 0 and each coupon date, on the last axis, to how far a quote is missed.
_Miss = Callable[[Array], Array]


def hazards_from_bonds(
    maturities: Sequence[float],
    coupons: Sequence[float],
    prices: Sequence[float],
    recovery: float = 0.4,
    rate: Rate = 0.03,
    frequency: int = 2,
) -> HazardCurve:
    """The hazard curve that reprices one issuer's fixed-coupon bonds.

    Defaults fall in the middle of a coupon period. Where two hazard rates fit, the lower is taken.

    Args:
        maturities: Years to each bond's maturity, rising. Coupon dates count back from it.
        coupons: Each bond's coupon, as a fraction of face value a year.
        prices: Clean prices, per 1 of face value.
        recovery: The fraction of face value that is recovered.
        rate: The riskless rate: flat and continuously compounded, or a `DiscountCurve`.
        frequency: Coupons a year.

    Returns:
        A `HazardCurve` with a point at each maturity.

    Raises:
        ValueError: If no hazard rate fits a bond. The message names its maturity.

    Example:
        >>> import cdodash as cdo
        >>> curve = cdo.hazards_from_bonds([1, 2], [0.08, 0.08], [1.01327, 1.01991], rate=0.05)
        >>> [round(hazard, 4) for hazard in curve.hazards]
        [0.0246, 0.0348]
    """
    times = _checked_maturities(maturities)
    coupons = _one_each("coupons", checks.numbers("coupons", coupons, 0, 1), times)
    prices = _one_each("prices", checks.numbers("prices", prices, 0, open_low=True), times)
    recovery, rate, frequency = _checked_terms(recovery, rate, frequency)

    def quote(index: int, dates: Array) -> tuple[_Miss, str]:
        coupon, price = coupons[index], prices[index]
        payments = coupon / frequency + (dates == dates[-1])
        paid = payments * discount(rate, dates)
        recovered = recovery * discount(rate, dates - increments(dates) / 2)
        accrued = coupon * (1 / frequency - dates[0])

        def miss(survival: Array) -> Array:
            value = survival[..., 1:] @ paid - np.diff(survival) @ recovered
            return floats(price + accrued - value)

        if price > 10:
            return miss, f"prices are per 1 of face value, so {price:g} may mean {price / 100:g}"
        return miss, ""

    reasons = ("its price is too high even with no further default", "its price is too low")
    return _bootstrap(times, frequency, quote, recovery, reasons)


def hazards_from_par_spreads(
    maturities: Sequence[float],
    spreads: Sequence[float],
    recovery: float = 0.4,
    rate: Rate = 0.03,
    frequency: int = 4,
    case: int = 1,
) -> HazardCurve:
    """The hazard curve implied by the spreads of floating-rate bonds that trade at par.

    Defaults fall on coupon dates.

    Args:
        maturities: Years to each bond's maturity, rising. Coupon dates count back from it.
        spreads: Each bond's spread over the riskless forward rate, as a fraction a year.
        recovery: The fraction of the claim that is recovered.
        rate: The riskless rate: flat and continuously compounded, or a `DiscountCurve`.
        frequency: Coupons a year.
        case: The claim convention. The claim is face value in cases 1 and 2, and face value plus
            the coupon in 3 and 4. The coupon is still paid for the period of default in 2 and
            3, and only those two price the bond at exactly par.

    Returns:
        A `HazardCurve` with a point at each maturity.

    Raises:
        ValueError: If no hazard rate fits a spread. The message names its maturity.

    Example:
        >>> import cdodash as cdo
        >>> curve = cdo.hazards_from_par_spreads([1, 3], [0.012, 0.016])
        >>> [round(hazard, 4) for hazard in curve.hazards]
        [0.02, 0.0302]
    """
    times = _checked_maturities(maturities)
    spreads = _one_each("spreads", checks.numbers("spreads", spreads), times)
    recovery, rate, frequency = _checked_terms(recovery, rate, frequency)
    case = _checked_case(case)

    def quote(index: int, dates: Array) -> tuple[_Miss, str]:
        legs = _par_legs(dates, recovery, rate, case)

        def miss(survival: Array) -> Array:
            loss, annuity = legs(survival)
            return loss - spreads[index] * annuity

        return miss, ""

    reasons = ("its spread is too low even with no further default", "its spread is too high")
    return _bootstrap(times, frequency, quote, recovery, reasons)


def hazards_from_zero_spreads(
    maturities: Sequence[float], spreads: Sequence[float], recovery: float = 0.4
) -> HazardCurve:
    """The hazard curve implied by the yield spreads of zero-coupon bonds.

    Args:
        maturities: Years to each bond's maturity, rising.
        spreads: Continuously compounded spreads over the riskless zero rate, as fractions.
        recovery: The fraction of face value that a defaulted bond pays at its maturity.

    Returns:
        A `HazardCurve` with a point at each maturity.

    Raises:
        ValueError: If no hazard rate fits a spread. The message names its maturity.

    Example:
        >>> import cdodash as cdo
        >>> curve = cdo.hazards_from_zero_spreads([5], [0.02])
        >>> round(float(curve.default_probability(5)), 4)
        0.1586
    """
    times = _checked_maturities(maturities)
    spreads = _one_each("spreads", checks.numbers("spreads", spreads), times)
    recovery = checks.recovery(recovery)
    defaulted = [0.0]
    for time, spread in zip(times, spreads, strict=True):
        probability = -math.expm1(-max(spread, -1.0) * time) / (1 - recovery)
        if probability >= 1:
            raise _no_fit(time, "the spread implies a default probability of 1 or more")
        if probability < defaulted[-1] - _ROUNDING:
            raise _no_fit(time, "its spread is too low even with no further default")
        defaulted.append(max(probability, defaulted[-1]))
    hazards = -np.diff(np.log1p(-floats(defaulted))) / increments(times)
    return HazardCurve(times, np.abs(hazards).tolist())


@dataclass(frozen=True, eq=False)
class Basis(Tabular):
    """Default swap spreads beside the same issuer's bond spreads.

    Attributes:
        maturities: Years.
        cds_spreads: Fractions a year.
        bond_spreads: Par spreads, as fractions a year.
        basis: The CDS spread less the bond spread. It is negative where the bond pays more than
            its protection costs.

    Example:
        >>> import cdodash as cdo
        >>> bonds = cdo.hazards_from_par_spreads([5], [0.021])
        >>> cdo.cds_basis([5], [0.02], bonds).bond_spreads.round(4).tolist()
        [0.021]
    """

    maturities: Array
    cds_spreads: Array
    bond_spreads: Array
    basis: Array

    def to_frame(self) -> "pd.DataFrame":
        """The basis as a table.

        Returns:
            A row for each maturity.

        Example:
            >>> import cdodash as cdo
            >>> list(cdo.cds_basis([5], [0.02], 0.03).to_frame())
            ['maturity', 'cds_spread', 'bond_spread', 'basis']
        """
        return frame(
            maturity=self.maturities,
            cds_spread=self.cds_spreads,
            bond_spread=self.bond_spreads,
            basis=self.basis,
        )


def cds_basis(
    maturities: Sequence[float],
    cds_spreads: Sequence[float],
    bond_hazard: Hazard,
    recovery: float = 0.4,
    rate: Rate = 0.03,
    frequency: int = 4,
    case: int = 1,
) -> Basis:
    """The default swap basis: each CDS spread less the par bond spread of the same maturity.

    The bond spreads are read off the bonds' hazard curve, so the bonds may be quoted in any way
    and need not mature with the swaps. A curve from par spreads gives those spreads back.

    Args:
        maturities: Years to each default swap's maturity, rising.
        cds_spreads: Their spreads, as fractions a year.
        bond_hazard: The bonds' `HazardCurve`, or a flat hazard rate a year.
        recovery: The fraction of the claim that is recovered.
        rate: The riskless rate: flat and continuously compounded, or a `DiscountCurve`.
        frequency: Coupons a year of the par bonds.
        case: Their claim convention, as in `hazards_from_par_spreads`.

    Returns:
        A `Basis`.

    Example:
        >>> import cdodash as cdo
        >>> bonds = cdo.hazards_from_par_spreads([3, 5], [0.016, 0.021])
        >>> (1e4 * cdo.cds_basis([3, 5], [0.017, 0.02], bonds).basis).round(1).tolist()
        [10.0, -10.0]
    """
    times = _checked_maturities(maturities)
    swaps = floats(_one_each("cds_spreads", checks.numbers("cds_spreads", cds_spreads, 0), times))
    hazard = checked_hazard(bond_hazard, "bond_hazard")
    bonds = floats([par_spread(hazard, time, recovery, rate, frequency, case) for time in times])
    return Basis(frozen(times), frozen(swaps), frozen(bonds), frozen(swaps - bonds))


def par_spread(
    hazard: Hazard,
    maturity: float,
    recovery: float = 0.4,
    rate: Rate = 0.03,
    frequency: int = 4,
    case: int = 1,
) -> float:
    """The spread of a par floating-rate bond: the inverse of `hazards_from_par_spreads`."""
    recovery, rate, frequency = _checked_terms(recovery, rate, frequency)
    dates = _coupon_dates(maturity, frequency)
    survival = 1 - default_probability(hazard, np.append(0.0, dates))
    loss, annuity = _par_legs(dates, recovery, rate, _checked_case(case))(survival)
    if annuity <= 0:
        raise ValueError(f"the {maturity:g}Y bond has no par spread: it is certain to default")
    return float(loss / annuity)


def _par_legs(
    dates: Array, recovery: float, rate: Rate, case: int
) -> Callable[[Array], tuple[Array, Array]]:
    """The par equation as loss − spread × annuity, each a function of survival."""
    delta, kappa = CLAIM_CASES[case]
    factors = discount(rate, np.append(0.0, dates))
    riskless_coupon = factors[:-1] / factors[1:] - 1
    lost = factors[1:] * (1 - recovery * (1 + kappa * riskless_coupon))
    accrual = factors[1:] * increments(dates)

    def legs(survival: Array) -> tuple[Array, Array]:
        defaulted = -np.diff(survival)
        earning = survival[..., 1:] + (delta + kappa * recovery) * defaulted
        return defaulted @ lost, earning @ accrual

    return legs


def _bootstrap(
    times: Sequence[float],
    frequency: int,
    quote: Callable[[int, Array], tuple[_Miss, str]],
    recovery: float,
    reasons: tuple[str, str],
) -> HazardCurve:
    """`reasons` explain a quote that needs a negative hazard rate, and one that none can reach."""
    hazards: list[float] = []
    for index, maturity in enumerate(times):
        dates = _coupon_dates(maturity, frequency)
        miss, hint = quote(index, dates)
        # Years spent under each hazard rate, by each date.
        starts, ends = floats([0.0, *times[:index]]), floats(times[: index + 1])
        exposure = np.clip(np.append(0.0, dates)[:, None], starts, ends) - starts
        known, last = exposure[:, :-1] @ floats(hazards), exposure[:, -1]
        misses = _missed_at(_TRIAL_HAZARDS, miss, known, last)
        crossings = np.flatnonzero(np.sign(misses) == -np.sign(misses[0]))
        if abs(misses[0]) <= _ROUNDING:
            hazards.append(0.0)
        elif len(crossings):
            bracket = _TRIAL_HAZARDS[crossings[0] - 1 : crossings[0] + 1]
            hazards.append(brentq(_missed_at, *bracket, (miss, known, last), xtol=1e-15))
        else:
            unreachable = f"{reasons[1]} for a recovery of {100 * recovery:g}%"
            raise _no_fit(maturity, hint or (reasons[0] if misses[0] > 0 else unreachable))
    return HazardCurve(times, hazards)


def _missed_at(hazard: float | Array, miss: _Miss, known: Array, exposure: Array) -> Array:
    return miss(np.exp(-known - np.multiply.outer(hazard, exposure)))


def _no_fit(maturity: float, reason: str) -> ValueError:
    return ValueError(f"no hazard rate fits the {maturity:g}Y quote: {reason}")


def _coupon_dates(maturity: float, frequency: int) -> Array:
    count = max(math.ceil(maturity * frequency - 1e-9), 1)
    return floats(maturity - np.arange(count)[::-1] / frequency)


def _checked_maturities(maturities: object) -> tuple[float, ...]:
    return checks.rising_times("maturities", maturities, _LONGEST_BOND)


def _one_each(name: str, values: tuple[float, ...], times: Sequence[float]) -> tuple[float, ...]:
    if len(values) != len(times):
        checks.refuse(name, values, f"{len(times)} numbers, one for each maturity")
    return values


def _checked_case(case: object) -> int:
    return checks.whole("case", case, 1, len(CLAIM_CASES))


def _checked_terms(recovery: object, rate: object, frequency: object) -> tuple[float, Rate, int]:
    coupons_a_year = checks.whole("frequency", frequency, 1, 12)
    return checks.recovery(recovery), checked_rate(rate), coupons_a_year
