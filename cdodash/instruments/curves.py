"""Discount and hazard curves.

Both hold their forward rate flat between the points, and the last one flat beyond them. So the
logarithm of the discount factor, or of survival, is piecewise linear in time, as in the ISDA model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cdodash import checks
from cdodash.arrays import Array, floats, increments

LOWEST_RATE = -0.2
HIGHEST_RATE = 1.0


@dataclass(frozen=True)
class DiscountCurve:
    """Riskless interest rates by maturity.

    Args:
        times: Maturities in years, in rising order.
        zero_rates: The continuously compounded zero rate to each, as a fraction a year.

    Example:
        >>> import cdodash as cdo
        >>> round(float(cdo.DiscountCurve([1, 5], [0.02, 0.04]).discount(5)), 4)
        0.8187
    """

    times: Sequence[float]
    zero_rates: Sequence[float]

    def __post_init__(self) -> None:
        rates = checks.numbers("zero_rates", self.zero_rates, LOWEST_RATE, HIGHEST_RATE)
        checks.settle(self, times=_times_for(self.times, "zero_rates", rates), zero_rates=rates)

    @classmethod
    def from_discount_factors(
        cls, times: Sequence[float], factors: Sequence[float]
    ) -> "DiscountCurve":
        """The curve through given discount factors.

        Args:
            times: Maturities in years, in rising order.
            factors: The value today of 1 paid at each.

        Returns:
            The curve.

        Example:
            >>> import cdodash as cdo
            >>> round(cdo.DiscountCurve.from_discount_factors([2], [0.95]).zero_rates[0], 4)
            0.0256
        """
        factors = checks.numbers("factors", factors, 0, open_low=True)
        times = _times_for(times, "factors", factors)
        return cls(times, (-np.log(factors) / times).tolist())

    def discount(self, t: ArrayLike) -> Array:
        """The value today of 1 paid later.

        Args:
            t: A time or an array of times, in years.

        Returns:
            The discount factor to each time.

        Example:
            >>> import cdodash as cdo
            >>> cdo.DiscountCurve([1, 5], [0.02, 0.04]).discount([1, 3]).round(4).tolist()
            [0.9802, 0.8958]
        """
        return np.exp(-_integral(self.times, floats(self.zero_rates) * floats(self.times), t))


@dataclass(frozen=True)
class HazardCurve:
    """A name's rate of default, flat between given times.

    Args:
        times: The end of each period in years, in rising order.
        hazards: The hazard rate in each, as a fraction a year. The last holds from then on.

    Example:
        >>> import cdodash as cdo
        >>> round(float(cdo.HazardCurve([3, 5], [0.01, 0.02]).survival(5)), 4)
        0.9324
    """

    times: Sequence[float]
    hazards: Sequence[float]

    def __post_init__(self) -> None:
        hazards = checks.numbers("hazards", self.hazards, 0)
        checks.settle(self, times=_times_for(self.times, "hazards", hazards), hazards=hazards)

    @classmethod
    def from_survival(cls, times: Sequence[float], survival: Sequence[float]) -> "HazardCurve":
        """The curve through given chances of survival.

        Args:
            times: Times in years, in rising order.
            survival: The chance of no default by each, as a fraction. It must never rise.

        Returns:
            The curve.

        Example:
            >>> import cdodash as cdo
            >>> round(cdo.HazardCurve.from_survival([5], [0.9]).hazards[0], 4)
            0.0211
        """
        survival = checks.numbers("survival", survival, 0, 1, open_low=True)
        times = _times_for(times, "survival", survival)
        hazards = increments(-np.log(survival)) / increments(times)
        if (hazards < 0).any():
            when = times[int(np.argmax(hazards < 0))]
            raise ValueError(f"survival must never rise with time, but it does at {when:g} years")
        return cls(times, hazards.tolist())

    def survival(self, t: ArrayLike) -> Array:
        """The chance of no default by a time.

        Args:
            t: A time or an array of times, in years.

        Returns:
            The chance for each time, as a fraction.

        Example:
            >>> import cdodash as cdo
            >>> cdo.HazardCurve([3, 5], [0.01, 0.02]).survival([3, 7]).round(4).tolist()
            [0.9704, 0.8958]
        """
        return np.exp(-self._cumulative(t))

    def default_probability(self, t: ArrayLike) -> Array:
        """The chance of default by a time.

        Args:
            t: A time or an array of times, in years.

        Returns:
            The chance for each time, as a fraction.

        Example:
            >>> import cdodash as cdo
            >>> round(float(cdo.HazardCurve([5], [0.01]).default_probability(5)), 4)
            0.0488
        """
        return -np.expm1(-self._cumulative(t))

    def _cumulative(self, t: ArrayLike) -> Array:
        at_points = np.cumsum(floats(self.hazards) * increments(self.times))
        return _integral(self.times, at_points, t)


Rate: TypeAlias = float | DiscountCurve
Hazard: TypeAlias = float | HazardCurve


def checked_rate(value: object, name: str = "rate") -> Rate:
    if isinstance(value, DiscountCurve):
        return value
    return checks.number(name, value, LOWEST_RATE, HIGHEST_RATE)


def checked_hazard(value: object, name: str = "hazard") -> Hazard:
    return value if isinstance(value, HazardCurve) else checks.number(name, value, 0)


def discount(rate: Rate, times: Array) -> Array:
    return rate.discount(times) if isinstance(rate, DiscountCurve) else np.exp(-rate * times)


def default_probability(hazard: Hazard, times: Array) -> Array:
    if isinstance(hazard, HazardCurve):
        return hazard.default_probability(times)
    return -np.expm1(-hazard * times)


def cumulative_hazard(hazard: Hazard, times: Array) -> Array:
    """The hazard rate's integral up to each time, which is −ln(survival)."""
    return hazard._cumulative(times) if isinstance(hazard, HazardCurve) else hazard * times


def knots(*curves: Rate | Hazard) -> tuple[float, ...]:
    """The times at which any of the curves changes its rate."""
    stepped = (each for each in curves if isinstance(each, DiscountCurve | HazardCurve))
    return tuple(sorted({time for curve in stepped for time in curve.times}))


def shifted_rate(rate: Rate, shift: float) -> Rate:
    if isinstance(rate, DiscountCurve):
        return DiscountCurve(rate.times, [zero + shift for zero in rate.zero_rates])
    return rate + shift


def scaled_hazard(hazard: Hazard, scale: float) -> Hazard:
    if isinstance(hazard, HazardCurve):
        return HazardCurve(hazard.times, [piece * scale for piece in hazard.hazards])
    return hazard * scale


def _times_for(times: object, name: str, values: Sequence[float]) -> tuple[float, ...]:
    checked = checks.rising_times("times", times)
    if len(checked) != len(values):
        checks.refuse(name, values, f"{len(checked)} numbers, one for each time")
    return checked


def _integral(times: Sequence[float], at_times: Array, t: ArrayLike) -> Array:
    """A rate's integral from 0 to `t`, given its values at `times`."""
    when = floats(t)
    if not (np.isfinite(when) & (when >= 0)).all():
        checks.refuse("t", t, "at least 0 years")
    knots, values = floats([0.0, *times]), np.concatenate([[0.0], at_times])
    last_rate = (values[-1] - values[-2]) / (knots[-1] - knots[-2])
    return floats(np.interp(when, knots, values) + last_rate * np.maximum(when - knots[-1], 0.0))
