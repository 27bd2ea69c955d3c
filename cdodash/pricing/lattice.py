"""Pools of unlike names: given the state, the loss is a convolution, done by FFT.

Each name's loss goes on a common lattice. One that falls between two points is split between
them so that its mean is kept (Botha et al. 2007, sections 3 and 6).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cdodash.arrays import Array, floats
from cdodash.models.lgd import Beta

Spectrum: TypeAlias = NDArray[np.complex128]
Indices: TypeAlias = NDArray[np.intp]

_ALIASING = 1e-8
_NEGLIGIBLE_VALUE = 1e-12
_NEGLIGIBLE_TERM = 1e-15
_NAMES_PER_BLOCK = 32
_CELLS_PER_BATCH = 12_000  # States × frequencies that stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class Names:
    """Each name's `default` probability and mean `amount` lost, as names × states.

    `amount` has one column if it is the same in every state. With a `law`, it is a beta draw.
    """

    default: Array
    amount: Array
    unit: float
    law: Beta | None = None

    @property
    def mean(self) -> Array:
        return floats(np.einsum("ns,ns->s", self.default, self.amount))

    @property
    def largest(self) -> Array:
        return self.amount / self.law.mean if self.law else self.amount

    def in_states(self, states: Indices) -> "Names":
        amount = self.amount[:, states] if self.amount.shape[1] > 1 else self.amount
        return replace(self, default=self.default[:, states], amount=amount)


def lattice_unit(amounts: Array, exact: bool) -> float:
    """A step that divides every amount if there is a usable one, or else just a small one.

    `exact` says that these amounts are the only ones, so that a coarse common divisor will do.
    """
    amounts = amounts[amounts > 0]
    if not len(amounts):
        return 1.0
    fine = amounts.mean() / max(3.0, 1000 / len(amounts))
    smallest = amounts.min()
    for parts in range(1, int(2 * smallest / fine) + 1):
        multiples = amounts * parts / smallest
        if np.abs(multiples - np.round(multiples)).max() < 1e-9:
            divisor = smallest / parts
            return float(divisor if exact else divisor / math.ceil(divisor / fine - 1e-9))
    return float(fine)


def stop_losses(names: Names, weight: Array, strikes: Array) -> Array:
    """E[(loss − strike)⁺], as strikes × states. `weight` tells which states are negligible."""
    mean = names.mean
    value = np.maximum(mean - strikes[:, None], 0.0)
    near = _can_cross(names, mean, weight, strikes)
    for top in np.argsort(-strikes):
        states = np.flatnonzero(near[top])
        below = np.flatnonzero(strikes <= strikes[top])
        circle = _Circle.below(strikes[top], names.unit) if len(states) else None
        for batch in circle.batches(states) if circle else ():
            assert circle
            shortfall = circle.shortfall(circle.spectrum(names.in_states(batch)), strikes[below])
            exact = np.maximum(shortfall.T + mean[batch] - strikes[below, None], 0.0)
            cells = np.ix_(below, batch)
            value[cells] = np.where(near[cells], exact, value[cells])
        near[:, states] = False
    return value


def stop_loss_changes(names: Names, changed: Names, weight: Array, strike: float) -> Array:
    """The change in the stop-loss, as names × states, when each name alone is `changed`."""
    mean = names.mean
    shift = changed.default * changed.amount - names.default * names.amount
    change = np.where(mean > strike, shift, 0.0)
    strikes = floats([strike, strike - changed.largest.max()])
    near = _can_cross(names, mean, weight, strikes).any(axis=0)
    states = np.flatnonzero(near | ((strikes[1] <= mean) & (mean <= strike) & (weight > 0)))
    if strike <= 0 or strike >= np.maximum(names.largest, changed.largest).sum(axis=0).max():
        return floats(change if strike > 0 else shift)
    circle = _Circle.below(strike, names.unit)
    for batch in circle.batches(states):
        before, after = names.in_states(batch), changed.in_states(batch)
        spectrum = circle.spectrum(before)
        for name, (old, new) in enumerate(
            zip(circle.terms(before), circle.terms(after), strict=True)
        ):
            # The product holds this very term, so dividing it out loses no precision.
            swapped = spectrum * np.divide(new - old, old, out=np.zeros_like(old), where=old != 0)
            change[name, batch] = circle.shortfall(swapped, strikes[:1])[:, 0] + shift[name, batch]
    return floats(change)


def mixture(names: Names, weight: Array) -> Array:
    """The probability of each point of the lattice, over all states."""
    cells = int(np.ceil(names.largest.max(axis=1) / names.unit - 1e-9).sum()) + 1
    circle = _Circle(names.unit, cells, fft.next_fast_len(cells + 1, real=True), 1.0)
    batches = circle.batches(np.flatnonzero(weight > 1e-18))
    spectrum = sum(weight[batch] @ circle.spectrum(names.in_states(batch)) for batch in batches)
    probabilities = fft.irfft(spectrum, circle.length)[:cells]
    return floats(np.where(probabilities > 1e-16, probabilities, 0.0))


def _can_cross(names: Names, mean: Array, weight: Array, strikes: Array) -> NDArray[np.bool_]:
    """By Bennett's inequality, the states whose loss can fall on either side of each strike."""
    jump = names.largest.max(axis=0) + 1e-300
    spread = (names.law.vol / names.law.mean) ** 2 if names.law else 0.0
    variance = np.einsum("ns,ns->s", names.default * (1 + spread - names.default), names.amount**2)
    expected_jumps = np.maximum(variance / jump / jump, 1e-100)
    jumps_away = np.minimum(np.abs(mean - strikes[:, None]), 1e6 * jump) / jump
    exponent = (expected_jumps + jumps_away) * np.log1p(jumps_away / expected_jumps) - jumps_away
    bound = weight * (jump + np.sqrt(np.abs(variance))) * np.exp(-exponent)
    reachable = (strikes[:, None] > 0) & (strikes[:, None] < names.largest.sum(axis=0))
    return np.asarray(reachable & (bound > _NEGLIGIBLE_VALUE), dtype=np.bool_)


@dataclass(frozen=True)
class _Circle:
    """`length` points on a circle of this `radius`, from which the first `cells` masses follow.

    A radius below 1 damps the losses past the last cell, which would otherwise wrap around.
    """

    unit: float
    cells: int
    length: int
    radius: float

    @classmethod
    def below(cls, strike: float, unit: float) -> "_Circle":
        cells = math.ceil(strike / unit)
        length = fft.next_fast_len(math.ceil(1.4 * cells) + 1, real=True)
        return cls(unit, cells, length, _ALIASING ** (1 / length))

    def batches(self, states: Indices) -> list[Indices]:
        size = max(_CELLS_PER_BATCH // (self.length // 2 + 1), 8)
        return [states[start : start + size] for start in range(0, len(states), size)]

    def shortfall(self, spectrum: Spectrum, strikes: Array) -> Array:
        """E[(strike − loss)⁺], as states × strikes."""
        cells = np.arange(self.cells)[:, None]
        payoffs = np.maximum(strikes - self.unit * cells, 0.0) / self.radius**cells
        return floats(fft.irfft(spectrum, self.length)[:, : self.cells] @ payoffs)

    def spectrum(self, names: Names) -> Spectrum:
        """The loss's generating function, as states × frequencies."""
        live = np.arange(self.length // 2 + 1)
        spectrum = np.zeros((names.default.shape[1], len(live)), dtype=np.complex128)
        product = np.ones_like(spectrum)
        for start in range(0, len(names.default), _NAMES_PER_BLOCK):
            for term in self._block_terms(names, start, live):
                product *= term
            # No term exceeds 1 in size, so a frequency that has died away stays dead.
            alive = np.abs(product).max(axis=0) > _NEGLIGIBLE_TERM
            if not alive.all():
                live, product = live[alive], np.ascontiguousarray(product[:, alive])
        spectrum[:, live] = product
        return spectrum

    def terms(self, names: Names) -> Iterator[Spectrum]:
        for start in range(0, len(names.default), _NAMES_PER_BLOCK):
            yield from self._block_terms(names, start, np.arange(self.length // 2 + 1))

    def _block_terms(self, names: Names, start: int, live: Indices) -> Iterator[Spectrum]:
        """Each name's own generating function, 1 + p·(E[ζ^loss] − 1)."""
        block = slice(start, start + _NAMES_PER_BLOCK)
        amounts = names.amount[block] / self.unit
        losses = self._drawn(amounts, names.law, live) if names.law else self._split(amounts, live)
        for default, loss in zip(names.default[block], losses, strict=True):
            # Scaling real and imaginary parts as floats spares a complex multiplication.
            term = (default[:, None] * loss.view(np.float64)).view(np.complex128)
            term += 1
            yield term

    def _split(self, amounts: Array, live: Indices) -> Iterator[Spectrum]:
        lower = np.floor(amounts + 1e-9)
        distinct, row = np.unique(lower, return_inverse=True)
        at_lower = self._powers(distinct, live)
        to_upper = self._powers(distinct + 1, live) - at_lower
        at_lower -= 1
        for rows, excess in zip(row.reshape(lower.shape), amounts - lower, strict=True):
            yield at_lower[rows] + excess[:, None] * to_upper[rows]

    def _drawn(self, amounts: Array, law: Beta, live: Indices) -> Iterator[Spectrum]:
        transforms = {0.0: np.zeros((1, len(live)), dtype=np.complex128)}
        for amount in amounts[:, 0]:
            if amount not in transforms:
                full = amount / law.mean
                masses = law.on_lattice(np.arange(math.ceil(full) + 1) / full)[: self.cells]
                damped = masses * self.radius ** np.arange(len(masses))
                transforms[amount] = fft.rfft(damped, self.length)[None, live] - 1
            yield np.ascontiguousarray(transforms[amount])

    def _powers(self, cells: Array, live: Indices) -> Spectrum:
        turns = np.outer(cells, live) % self.length / self.length
        powers = np.exp(-2j * np.pi * turns) * self.radius ** cells[:, None]
        return np.asarray(powers, dtype=np.complex128)
