"""The generating function of a pool's loss on a lattice, and its inversion by a damped FFT.

Given the factor, names are independent, so G(ζ) = E[ζ^loss] = Πᵢ (1 + Σⱼ pᵢⱼ·(ζ^aᵢⱼ − 1)), where
name i loses aᵢⱼ lattice steps with probability pᵢⱼ. On a circle of radius below 1, an inverse
FFT of G gives the probabilities of the smallest losses, with little aliasing from the larger ones.
So the work grows with the strike, and not with the whole pool.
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
_NEGLIGIBLE_TERM = 1e-15
_NAMES_PER_GROUP = 4
_NAMES_PER_BLOCK = 64
_CELLS_PER_BATCH = 8_000  # Nodes × frequencies that stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class NameLosses:
    """What each name can lose at each node.

    Attributes:
        chances: The probability of each way to default, as outcomes × rows × nodes.
        amounts: The mean loss in each, with a last axis of length 1 if no node changes it.
        copies: How many independent names each row stands for.
        unit: The lattice's step.
        law: If given, each loss is a draw from this law, scaled to its mean.
    """

    chances: Array
    amounts: Array
    copies: Indices
    unit: float
    law: Beta | None = None

    @property
    def mean_by_name(self) -> Array:
        return floats((self.chances * self.amounts).sum(axis=0))

    @property
    def mean(self) -> Array:
        """The pool's mean loss at each node."""
        return self.total(self.chances, self.amounts)

    @property
    def largest(self) -> Array:
        """The most that one name of each row can lose."""
        return floats(self.amounts.max(axis=0) / (self.law.mean if self.law else 1.0))

    def total(self, chances: Array, amounts: Array) -> Array:
        """The sum over all names and outcomes of `chances` × `amounts`, at each node."""
        weighted = amounts * self.copies[:, None]
        if amounts.shape[2] == 1:
            return floats(weighted.ravel() @ chances.reshape(weighted.size, -1))
        return floats(np.einsum("ors,ors->s", chances, weighted))

    def at_nodes(self, nodes: Indices) -> "NameLosses":
        amounts = self.amounts[..., nodes] if self.amounts.shape[2] > 1 else self.amounts
        return replace(self, chances=self.chances[..., nodes], amounts=amounts)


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

    def batches(self, nodes: Indices) -> list[Indices]:
        size = max(_CELLS_PER_BATCH // (self.length // 2 + 1), 48)
        return [nodes[start : start + size] for start in range(0, len(nodes), size)]

    def shortfall(self, spectrum: Spectrum, strikes: Array) -> Array:
        """E[(strike − loss)⁺], as nodes × strikes."""
        return floats(fft.irfft(spectrum, self.length)[:, : self.cells] @ self._payoffs(strikes))

    def shortfall_weights(self, strike: float) -> Spectrum:
        """The shortfall is also the real part of the spectrum times these, which needs no FFT."""
        weights = fft.rfft(self._payoffs(floats([strike]))[:, 0], self.length).conj() / self.length
        # Most frequencies stand for their mirror image too.
        weights[1 : (self.length + 1) // 2] *= 2
        return np.asarray(weights, dtype=np.complex128)

    def spectrum(self, names: NameLosses) -> Spectrum:
        """The loss's generating function, as nodes × frequencies."""
        live = np.arange(self.length // 2 + 1)
        spectrum = np.zeros((names.chances.shape[2], len(live)), dtype=np.complex128)
        product = np.ones_like(spectrum)
        # Powers by repeated squaring, for all rows at once: the highest bit of `copies` first.
        for bit in reversed(range(int(names.copies.max()).bit_length())):
            for block in _blocks(np.flatnonzero(names.copies >> bit & 1)):
                for term in self._terms(names, block, live, grouped=True):
                    product *= term
                # No term exceeds 1 in size, so a frequency that has died away stays dead.
                alive = np.abs(product).max(axis=0) > _NEGLIGIBLE_TERM ** (0.5**bit)
                if not alive.all():
                    live, product = live[alive], np.ascontiguousarray(product[:, alive])
            if bit:
                product *= product
        spectrum[:, live] = product
        return spectrum

    def terms(self, names: NameLosses, live: Indices) -> Iterator[Spectrum]:
        """The generating function of one name of each row, at the `live` frequencies."""
        for block in _blocks(np.arange(len(names.copies))):
            yield from self._terms(names, block, live, grouped=False)

    def _terms(
        self, names: NameLosses, rows: Indices, live: Indices, grouped: bool
    ) -> Iterator[Spectrum]:
        """Factors whose product is these rows' generating function: one a row, or one a group."""
        chances, amounts = names.chances[:, rows], names.amounts[:, rows] / names.unit
        if amounts.shape[2] > 1:
            return _one_by_one(chances[0], self._jumps(amounts[0], live))
        flat = amounts.reshape(-1, 1)
        if names.law:
            drawn = {a: self._drawn(a, names.law)[live] for a in set(flat[:, 0])}
            jumps = np.array([drawn[amount] for amount in flat[:, 0]])
        else:
            jumps = np.concatenate([*self._jumps(flat, live)])
        members = min(_NAMES_PER_GROUP if len(chances) == 1 else 2, len(rows)) if grouped else 1
        return _in_groups(chances, jumps.reshape(*amounts.shape[:2], -1), members)

    def _payoffs(self, strikes: Array) -> Array:
        """(strike − loss)⁺ with the damping undone, as cells × strikes."""
        cells = np.arange(self.cells)[:, None]
        return floats(np.maximum(strikes - self.unit * cells, 0.0) / self.radius**cells)

    def _jumps(self, amounts: Array, live: Indices) -> Iterator[Spectrum]:
        """ζ^amount − 1 for each row of `amounts`, split between its two lattice points."""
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


def _blocks(rows: Indices) -> Iterator[Indices]:
    return (rows[i : i + _NAMES_PER_BLOCK] for i in range(0, len(rows), _NAMES_PER_BLOCK))


def _one_by_one(defaults: Array, jumps: Iterator[Spectrum]) -> Iterator[Spectrum]:
    for default, jump in zip(defaults, jumps, strict=True):
        term = default[:, None] * jump
        term += 1
        yield term


def _in_groups(chances: Array, jumps: Spectrum, members: int) -> Iterator[Spectrum]:
    """Π(1 + Σⱼ pᵢⱼ·jumpᵢⱼ) over a few names, multiplied out, is one matrix product."""
    by_node, by_frequency = _expanded(chances, members), _expanded(jumps, members)
    for nodes, frequencies in zip(by_node, by_frequency, strict=True):
        yield (nodes.T @ frequencies.view(np.float64)).view(np.complex128)


def _expanded(factors: NDArray[np.inexact], members: int) -> NDArray[np.inexact]:
    """For each group of rows, every product that takes one outcome, or none, from each row."""
    outcomes, rows, columns = factors.shape
    shape = math.ceil(rows / members), (outcomes + 1) ** members, columns
    products = np.zeros(shape, dtype=factors.dtype)
    products[:, 0] = 1
    for member in range(members):
        done = (outcomes + 1) ** member
        for outcome, factor in enumerate(factors[:, member::members, None], 1):
            have = products[: len(factor)]
            np.multiply(have[:, :done], factor, out=have[:, outcome * done : (outcome + 1) * done])
    return products
