"""Generating functions of a lattice loss, evaluated on a circle so that an FFT inverts them."""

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
_NEGLIGIBLE_TERM = 1e-15
_NAMES_PER_GROUP = 4
_NAMES_PER_BLOCK = 64
_CELLS_PER_BATCH = 8_000  # States × frequencies that stay in the processor's cache.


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


@dataclass(frozen=True)
class DampedFFTGrid:
    """`length` points on a circle of this `radius`, from which the first `cells` masses follow.

    A radius below 1 damps the losses past the last cell, which would otherwise wrap around.
    """

    unit: float
    cells: int
    length: int
    radius: float

    @classmethod
    def below(cls, strike: float, unit: float) -> "DampedFFTGrid":
        cells = math.ceil(strike / unit)
        length = fft.next_fast_len(math.ceil(1.4 * cells) + 1, real=True)
        return cls(unit, cells, length, _ALIASING ** (1 / length))

    def batches(self, states: Indices) -> list[Indices]:
        size = max(_CELLS_PER_BATCH // (self.length // 2 + 1), 48)
        return [states[start : start + size] for start in range(0, len(states), size)]

    def shortfall(self, spectrum: Spectrum, strikes: Array) -> Array:
        """E[(strike − loss)⁺], as states × strikes."""
        return floats(fft.irfft(spectrum, self.length)[:, : self.cells] @ self._payoffs(strikes))

    def shortfall_weights(self, strike: float) -> Spectrum:
        """The shortfall is also the real part of the spectrum times these, which needs no FFT."""
        weights = fft.rfft(self._payoffs(floats([strike]))[:, 0], self.length).conj() / self.length
        # Most frequencies stand for their mirror image too.
        weights[1 : (self.length + 1) // 2] *= 2
        return np.asarray(weights, dtype=np.complex128)

    def spectrum(self, names: Names) -> Spectrum:
        """The loss's generating function, as states × frequencies."""
        live = np.arange(self.length // 2 + 1)
        spectrum = np.zeros((names.default.shape[1], len(live)), dtype=np.complex128)
        product = np.ones_like(spectrum)
        multiply_out = _in_groups if names.amount.shape[1] == 1 else _one_by_one
        for block in _blocks(names):
            for term in multiply_out(names.default[block], self._jumps(names, block, live)):
                product *= term
            # No term exceeds 1 in size, so a frequency that has died away stays dead.
            alive = np.abs(product).max(axis=0) > _NEGLIGIBLE_TERM
            if not alive.all():
                live, product = live[alive], np.ascontiguousarray(product[:, alive])
        spectrum[:, live] = product
        return spectrum

    def terms(self, names: Names, live: Indices) -> Iterator[Spectrum]:
        """Each name's own generating function, at the `live` frequencies."""
        for block in _blocks(names):
            yield from _one_by_one(names.default[block], self._jumps(names, block, live))

    def _payoffs(self, strikes: Array) -> Array:
        """(strike − loss)⁺ with the damping undone, as cells × strikes."""
        cells = np.arange(self.cells)[:, None]
        return floats(np.maximum(strikes - self.unit * cells, 0.0) / self.radius**cells)

    def _jumps(self, names: Names, block: slice, live: Indices) -> Iterator[Spectrum]:
        """E[ζ^loss] − 1 for each name if it defaults, with one row or one for each state."""
        amounts = names.amount[block] / self.unit
        if names.law:
            drawn = {a: self._drawn(a, names.law)[None, live] for a in set(amounts[:, 0])}
            return (drawn[amount] for amount in amounts[:, 0])
        lower = np.floor(amounts + 1e-9)
        distinct, row = np.unique(lower, return_inverse=True)
        at_lower = self._powers(distinct, live)
        to_upper = self._powers(distinct + 1, live) - at_lower
        at_lower -= 1
        row, excess = row.reshape(lower.shape), (amounts - lower)[..., None]
        if amounts.shape[1] == 1:
            return iter(at_lower[row] + excess * to_upper[row])
        return (at_lower[i] + part * to_upper[i] for i, part in zip(row, excess, strict=True))

    def _drawn(self, amount: float, law: Beta) -> Spectrum:
        full = max(amount / law.mean, 1e-9)
        masses = law.on_lattice(np.arange(math.ceil(full) + 1) / full)[: self.cells]
        damped = masses * self.radius ** np.arange(len(masses))
        return np.asarray(fft.rfft(damped, self.length) - 1, dtype=np.complex128)

    def _powers(self, cells: Array, live: Indices) -> Spectrum:
        turns = np.outer(cells, live) % self.length / self.length
        powers = np.exp(-2j * np.pi * turns) * self.radius ** cells[:, None]
        return np.asarray(powers, dtype=np.complex128)


def _blocks(names: Names) -> Iterator[slice]:
    return (slice(i, i + _NAMES_PER_BLOCK) for i in range(0, len(names.default), _NAMES_PER_BLOCK))


def _one_by_one(defaults: Array, jumps: Iterator[Spectrum]) -> Iterator[Spectrum]:
    for default, jump in zip(defaults, jumps, strict=True):
        term = default[:, None] * jump
        term += 1
        yield term


def _in_groups(defaults: Array, jumps: Iterator[Spectrum]) -> Iterator[Spectrum]:
    """Π(1 + pᵢ·jumpᵢ) over a few names is a sum over their subsets: one matrix product."""
    by_state, by_frequency = _subset_products(defaults), _subset_products(np.concatenate([*jumps]))
    for states, frequencies in zip(by_state, by_frequency, strict=True):
        yield (states.T @ frequencies.view(np.float64)).view(np.complex128)


def _subset_products(rows: NDArray[np.inexact]) -> NDArray[np.inexact]:
    """For each group of rows, the product of each of its subsets. Zeros fill the last group."""
    groups = math.ceil(len(rows) / _NAMES_PER_GROUP)
    products = np.zeros((groups, 2**_NAMES_PER_GROUP, rows.shape[1]), dtype=rows.dtype)
    products[:, 0] = 1
    for member in range(_NAMES_PER_GROUP):
        factor, done = rows[member::_NAMES_PER_GROUP, None], 2**member
        have = products[: len(factor)]
        np.multiply(have[:, :done], factor, out=have[:, done : 2 * done])
    return products
