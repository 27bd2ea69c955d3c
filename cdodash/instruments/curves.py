"""Discount and hazard curves. Both hold their forward rate flat between and beyond the points."""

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
    """Continuously compounded zero rates at `times`, in years."""

    times: Sequence[float]
    zero_rates: Sequence[float]

    def __post_init__(self) -> None:
        rates = checks.numbers("zero_rates", self.zero_rates, LOWEST_RATE, HIGHEST_RATE)
        checks.settle(self, times=_times_for(self.times, "zero_rates", rates), zero_rates=rates)

    @classmethod
    def from_discount_factors(
        cls, times: Sequence[float], factors: Sequence[float]
    ) -> "DiscountCurve":
        factors = checks.numbers("factors", factors, 0, open_low=True)
        times = _times_for(times, "factors", factors)
        return cls(times, (-np.log(factors) / times).tolist())

    def discount(self, t: ArrayLike) -> Array:
        return np.exp(-_integral(self.times, floats(self.zero_rates) * floats(self.times), t))


@dataclass(frozen=True)
class HazardCurve:
    """`hazards[i]` applies up to `times[i]`, in years, and the last one from then on."""

    times: Sequence[float]
    hazards: Sequence[float]

    def __post_init__(self) -> None:
        hazards = checks.numbers("hazards", self.hazards, 0)
        checks.settle(self, times=_times_for(self.times, "hazards", hazards), hazards=hazards)

    @classmethod
    def from_survival(cls, times: Sequence[float], survival: Sequence[float]) -> "HazardCurve":
        survival = checks.numbers("survival", survival, 0, 1, open_low=True)
        times = _times_for(times, "survival", survival)
        hazards = increments(-np.log(survival)) / increments(times)
        if (hazards < 0).any():
            when = times[int(np.argmax(hazards < 0))]
            raise ValueError(f"survival must never rise with time, but it does at {when:g} years")
        return cls(times, hazards.tolist())

    def survival(self, t: ArrayLike) -> Array:
        return np.exp(-self._cumulative(t))

    def default_probability(self, t: ArrayLike) -> Array:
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
