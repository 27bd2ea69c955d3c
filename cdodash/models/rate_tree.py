"""The Black-Derman-Toy tree of short rates.

The rate at step i after j rises is aᵢ·exp(2σᵢj√Δ), and each move has probability ½. The tree is
built by forward induction on state prices: each aᵢ is solved in turn to reprice the zero that
matures at step i + 1. Given yield volatilities, σᵢ is solved too, so that ln(y_up/y_down)/(2√Δ)
matches, where y is that zero's yield at step 1.

Sources: Black, Derman and Toy (1990); Schweimayer (2010), section 6, with the √Δ that it omits.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd

MAX_STEPS = 1200
_HIGHEST_VOL = 3.0
# A rate of e^300 discounts to nothing, and one of e^−300 not at all: neither overflows.
_LOG_RATE_LIMIT = 300.0
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class ShortRateTree(Tabular):
    """A recombining tree of short rates, from `short_rate_tree`.

    Attributes:
        rates: `rates[i][j]` is the rate over step i after j rises, as a fraction a year.
        vols: The short rate's volatility at each step. The first has no effect.
        step: The length of a step, in years.
        compounding: "continuous" or "simple".

    Example:
        >>> import cdodash as cdo
        >>> tree = cdo.short_rate_tree([0.96, 0.92], [0.2, 0.2])
        >>> tree.rates[1].round(4).tolist()
        [0.0342, 0.051]
    """

    rates: tuple[Array, ...]
    vols: Array
    step: float
    compounding: str

    def discounts(self, index: int) -> Array:
        """The discount factors over one step.

        Args:
            index: The step, from 0.

        Returns:
            A factor for each node of that step, lowest rate first.

        Example:
            >>> import cdodash as cdo
            >>> cdo.short_rate_tree([0.96, 0.92], [0.2, 0.2]).discounts(0).round(4).tolist()
            [0.96]
        """
        return _discount(self.rates[index], self.step, self.compounding)

    def discount_factors(self) -> Array:
        """The tree's own zero curve.

        Returns:
            Today's price of the zero that matures at the end of each step.

        Example:
            >>> import cdodash as cdo
            >>> cdo.short_rate_tree([0.96, 0.92], [0.2, 0.2]).discount_factors().round(6).tolist()
            [0.96, 0.92]
        """
        state_prices, zeros = np.ones(1), []
        for index in range(len(self.rates)):
            state_prices = _branched(state_prices * self.discounts(index))
            zeros.append(state_prices.sum())
        return floats(zeros)

    def to_frame(self) -> "pd.DataFrame":
        """The tree as a table.

        Returns:
            A row for each node: its `step`, `time` in years, number of `rises` and `rate`.

        Example:
            >>> import cdodash as cdo
            >>> len(cdo.short_rate_tree([0.96, 0.92], [0.2, 0.2]).to_frame())
            3
        """
        steps, rises = np.tril_indices(len(self.rates))
        rates = np.concatenate(self.rates)
        return frame(step=steps, time=steps * self.step, rises=rises, rate=rates)


def short_rate_tree(
    discount_factors: Sequence[float] | Array,
    vols: float | Sequence[float] | Array,
    step: float = 1.0,
    compounding: str = "continuous",
    vols_are: str = "short_rate",
) -> ShortRateTree:
    """The Black-Derman-Toy tree that reprices a zero curve.

    Args:
        discount_factors: Today's price of the zero that matures at the end of each step.
        vols: Lognormal volatilities a year, as fractions: one for all steps, or one for each
            discount factor. The first has no effect, since today's rate is known.
        step: The length of a step, in years.
        compounding: A step discounts by e^(−rΔ) if "continuous", and by 1/(1 + rΔ) if "simple".
        vols_are: "short_rate" for the short rate's own volatilities, or "yield" for those of each
            zero's yield, as in the 1990 paper.

    Returns:
        A `ShortRateTree`.

    Raises:
        ValueError: If a forward rate is not positive, or no tree has these yield volatilities.

    Example:
        >>> import cdodash as cdo
        >>> factors = [1 / 1.10, 1 / 1.11**2, 1 / 1.12**3]
        >>> tree = cdo.short_rate_tree(factors, [0.2, 0.19, 0.18], 1, "simple", "yield")
        >>> tree.rates[2].round(4).tolist()
        [0.0976, 0.1377, 0.1942]
    """
    zeros = checks.numbers("discount_factors", discount_factors, 0, open_low=True)
    checks.whole("the number of discount_factors", len(zeros), 1, MAX_STEPS)
    given = _checked_vols(vols, len(zeros))
    step = checks.years("step", step)
    checks.one_of("compounding", compounding, ("continuous", "simple"))
    checks.one_of("vols_are", vols_are, ("short_rate", "yield"))
    for index, (earlier, later) in enumerate(zip((1.0, *zeros), zeros, strict=False)):
        if later >= earlier:
            raise ValueError(
                "forward rates must be positive in a lognormal tree, but the one from "
                f"{index * step:g} to {(index + 1) * step:g} years is not"
            )
    builder = _Builder(step, compounding, zeros[0], given[0])
    for zero, vol in zip(zeros[1:], given[1:], strict=True):
        builder.add(zero, vol if vols_are == "short_rate" else builder.short_rate_vol(zero, vol))
    return ShortRateTree(tuple(map(frozen, builder.rates)), frozen(builder.vols), step, compounding)


class _Builder:
    """Grows a tree one step at a time."""

    def __init__(self, step: float, compounding: str, first_zero: float, first_vol: float) -> None:
        self._step, self._compounding, self._first_zero = step, compounding, first_zero
        self.rates, self.vols = [floats([self._yield(first_zero, 1)])], [first_vol]
        # The price of 1 paid at each node of the next step, seen from step 1's down and up nodes.
        self._state_prices = np.eye(2)

    def add(self, zero: float, vol: float) -> None:
        rates = self._rates(zero, vol)
        self.rates.append(rates)
        self.vols.append(vol)
        self._state_prices = _branched(self._state_prices * self._discount(rates))

    def short_rate_vol(self, zero: float, yield_vol: float) -> float:
        steps = len(self.rates)

        def miss(vol: float) -> float:
            prices = self._state_prices @ self._discount(self._rates(zero, vol))
            down, up = (self._yield(price, steps) for price in prices)
            return up - down * math.exp(2 * yield_vol * math.sqrt(self._step))

        at_zero = miss(0.0)
        if abs(at_zero) < _ROUNDING:
            return 0.0
        high = max(yield_vol, 0.01)
        while at_zero < 0 and high < 100 and miss(high) < 0:
            high *= 2
        if at_zero > 0 or high >= 100:
            raise ValueError(
                f"no tree fits the {(steps + 1) * self._step:g}Y yield volatility: it is too "
                f"{'low' if at_zero > 0 else 'high'} beside the shorter ones"
            )
        return _root(miss, 0.0, high)

    def _rates(self, zero: float, vol: float) -> Array:
        """The next step's rates, spaced by `vol` and at the level that reprices `zero`."""
        state_prices = self._first_zero * self._state_prices.mean(axis=0)
        spacing = 2 * vol * math.sqrt(self._step) * np.arange(len(state_prices))

        def rates(log_lowest: float) -> Array:
            return floats(np.exp((log_lowest + spacing).clip(-_LOG_RATE_LIMIT, _LOG_RATE_LIMIT)))

        def miss(log_lowest: float) -> float:
            return float(state_prices @ self._discount(rates(log_lowest))) - zero

        # The forward rate lies between the lowest node and the highest.
        forward = math.log(max(self._yield(zero / state_prices.sum(), 1), _ROUNDING))
        low, high = forward - spacing[-1] - 1, forward + 1
        return rates(low if miss(low) <= 0 else _root(miss, low, high))

    def _discount(self, rates: Array) -> Array:
        return _discount(rates, self._step, self._compounding)

    def _yield(self, price: float, steps: int) -> float:
        per_step = -math.log(max(price, 1e-300)) / steps
        return (math.expm1(per_step) if self._compounding == "simple" else per_step) / self._step


def _root(miss: Callable[[float], float], low: float, high: float) -> float:
    return float(brentq(miss, low, high, xtol=1e-14, maxiter=500))


def _discount(rates: Array, step: float, compounding: str) -> Array:
    return floats(1 / (1 + rates * step) if compounding == "simple" else np.exp(-rates * step))


def _branched(values: Array) -> Array:
    """Half of each node's value goes to each of its two children."""
    children = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    children[..., :-1] = values / 2
    children[..., 1:] += values / 2
    return children


def _checked_vols(vols: object, count: int) -> tuple[float, ...]:
    if not checks.is_sequence(vols):
        return (checks.number("vols", vols, 0, _HIGHEST_VOL),) * count
    given = checks.numbers("vols", vols, 0, _HIGHEST_VOL)
    if len(given) != count:
        checks.refuse("vols", given, f"{count} numbers, one for each discount factor")
    return given
