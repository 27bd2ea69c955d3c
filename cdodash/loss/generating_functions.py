"""The generating function of a pool's loss on a lattice, and its inversion by a damped FFT.

Given the factor, names are independent, so G(ζ) = E[ζ^loss] = Πᵢ (1 + Σⱼ pᵢⱼ·(ζ^aᵢⱼ − 1)), where
name i loses aᵢⱼ lattice steps with probability pᵢⱼ. On a circle of radius below 1, an inverse
FFT of G gives the probabilities of the smallest losses, with little aliasing from the larger ones.
So the work grows with the strike, and not with the whole pool.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cdodash.arrays import Array, floats
from cdodash.models.lgd import Beta

Spectrum: TypeAlias = NDArray[np.complex128]
Indices: TypeAlias = NDArray[np.intp]

_ALIASING = 1e-9
_NEGLIGIBLE_TERM = 1e-15
_NAMES_PER_GROUP = 4
_DEGREE = 8
_NAMES_PER_BLOCK = 128
_FEW_FREQUENCIES = 48
_FEW_AMOUNTS = 16
_CELLS_PER_BATCH = 14_000  # Nodes × frequencies that stay in the processor's cache.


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
    def variance(self) -> Array:
        """The variance of the pool's loss at each node."""
        spread = (self.law.vol / self.law.mean) ** 2 if self.law else 0.0
        square = self.total(self.chances, self.amounts**2) * (1 + spread)
        if len(self.chances) > 1 or self.amounts.shape[2] > 1:
            return floats(square - self.copies @ self.mean_by_name**2)
        weights, chances = self.copies * self.amounts[0, :, 0] ** 2, self.chances[0]
        return floats(square - np.einsum("r,rs,rs->s", weights, chances, chances))

    @property
    def largest(self) -> Array:
        """The most that one name of each row can lose."""
        return floats(self.amounts.max(axis=0) / (self.law.mean if self.law else 1.0))

    def mean_by_date(self, weight: Array) -> Array:
        """Each name's mean loss, as rows × dates, under these weights as dates × nodes."""
        if self.amounts.shape[2] > 1:
            return floats(np.vecdot(self.mean_by_name.reshape(-1, *weight.shape), weight))
        chances = np.vecdot(self.chances.reshape(*self.chances.shape[:2], *weight.shape), weight)
        return floats((chances * self.amounts).sum(axis=0))

    def total(self, chances: Array, amounts: Array) -> Array:
        """The sum over all names and outcomes of `chances` × `amounts`, at each node."""
        weighted = amounts * self.copies[:, None]
        if amounts.shape[2] == 1:
            return floats(weighted.ravel() @ chances.reshape(weighted.size, -1))
        return floats(np.einsum("ors,ors->s", chances, weighted))

    def at_nodes(self, nodes: Indices) -> "NameLosses":
        amounts = self.amounts.take(nodes, axis=2) if self.amounts.shape[2] > 1 else self.amounts
        return NameLosses(
            self.chances.take(nodes, axis=2), amounts, self.copies, self.unit, self.law
        )


@dataclass(frozen=True)
class DampedFFTGrid:
    """`length` points on a circle of this `radius`, from which the first `cells` masses follow.

    A radius below 1 damps the losses past the last cell, which would otherwise wrap around.

    A loss between two points of the lattice is split between them, which keeps its mean. On a grid
    that `is_coarse` it is split over four by cubic weights, which keeps its next two moments too.
    """

    unit: float
    cells: int
    length: int
    radius: float
    is_coarse: bool = False

    @classmethod
    def below(cls, strike: float, unit: float, is_coarse: bool = False) -> "DampedFFTGrid":
        cells = math.ceil(strike / unit)
        length = fft.next_fast_len(math.ceil(1.4 * cells) + 1, real=True)
        return cls(unit, cells, length, _ALIASING ** (1 / length), is_coarse)

    @classmethod
    def coarse(cls, strike: float, cells: int) -> "DampedFFTGrid":
        """The strike lies where in its cell a lattice gives a smooth law's stop-loss unbiased."""
        return cls.below(strike, strike / (cells - 0.5 + 12**-0.5), is_coarse=True)

    def batches(self, nodes: Indices) -> list[Indices]:
        size = max(_CELLS_PER_BATCH // (self.length // 2 + 1), 48)
        return [nodes[start : start + size] for start in range(0, len(nodes), size)]

    def shortfall_weights(self, strike: float) -> Spectrum:
        """E[(strike − loss)⁺] is the real part of the spectrum times these."""
        return _shortfall_weights(self, strike)

    def spectrum(self, names: NameLosses) -> Spectrum:
        """The loss's generating function, as nodes × frequencies."""
        count = self.length // 2 + 1
        live = np.arange(count)
        if names.amounts.shape[1:] == (1, 1):
            jumps = _kept_jump_table(self, tuple(names.amounts.ravel().tolist()), names.law)
            # A row of ones adds the 1 of each term within the same matrix product.
            by_node = np.concatenate([names.chances[:, 0], np.ones((1, names.chances.shape[2]))])
            by_frequency = np.concatenate([jumps, np.ones((1, count))]).view(np.float64)
            return _power((by_node.T @ by_frequency).view(np.complex128), int(names.copies[0]))
        product = np.ones((names.chances.shape[2], count), dtype=np.complex128)
        # Powers by repeated squaring, for all rows at once: the highest bit of `copies` first.
        for bit in reversed(range(int(names.copies.max()).bit_length())):
            for block in _blocks(np.flatnonzero(names.copies >> bit & 1)):
                for term in self._terms(names, block, live, grouped=True):
                    product *= term
                if count > _FEW_FREQUENCIES:
                    # No term exceeds 1 in size, so a frequency that has died away stays dead.
                    alive = np.abs(product).max(axis=0) > _NEGLIGIBLE_TERM ** (0.5**bit)
                    live, product = live[alive], np.ascontiguousarray(product[:, alive])
            if bit:
                product *= product
        if len(live) == count:
            return product
        spectrum = np.zeros((len(product), count), dtype=np.complex128)
        spectrum[:, live] = product
        return spectrum

    def terms(self, names: NameLosses, live: Indices) -> Iterator[Spectrum]:
        """The generating function of one name of each row, at the `live` frequencies."""
        for block in _blocks(np.arange(len(names.copies))):
            yield from self._terms(names, block, live, grouped=False)

    def jumps(self, amounts: Array, law: Beta | None, live: Indices) -> Spectrum:
        """E[ζ^loss] − 1 for each of these mean losses, along a new last axis."""
        distinct = sorted(set(amounts.ravel().tolist()))
        table = _jump_table if len(distinct) > _FEW_AMOUNTS else _kept_jump_table
        return table(self, tuple(distinct), law)[:, live][np.searchsorted(distinct, amounts)]

    def powers(self, cells: Array) -> Spectrum:
        """ζ to each of these whole powers, as powers × frequencies."""
        turns = np.outer(cells.astype(np.intp), np.arange(self.length // 2 + 1)) % self.length
        return _roots_of_unity(self.length)[turns] * self.radius ** cells[:, None]

    def _terms(
        self, names: NameLosses, rows: Indices, live: Indices, grouped: bool
    ) -> Iterator[Spectrum]:
        """Factors whose product is these rows' generating function: one a row, or one a group."""
        chances, amounts = names.chances[:, rows], names.amounts[:, rows]
        if amounts.shape[2] > 1:
            return self._node_by_node(chances[0], amounts[0] / self.unit, live)
        if grouped and len(chances) == 1 and amounts.min() == amounts.max():
            return _with_one_jump(chances[0], self.jumps(amounts[0, 0, 0], names.law, live))
        members = (_NAMES_PER_GROUP if len(chances) == 1 else 2) if grouped else 1
        return _in_groups(chances, self.jumps(amounts[..., 0], names.law, live), members)

    def _node_by_node(self, defaults: Array, amounts: Array, live: Indices) -> Iterator[Spectrum]:
        """Each row's generating function, when its loss, in steps, follows the factor."""
        lower = np.floor(amounts + 1e-9)
        distinct, place = np.unique(lower, return_inverse=True)
        at_lower = self.powers(distinct)[:, live]
        to_upper = self.powers(distinct + 1)[:, live] - at_lower
        at_lower -= 1
        # Real weights scale the real and imaginary parts alike, at half the cost of complex ones.
        jump, extra = (np.ascontiguousarray(x).view(np.float64) for x in (at_lower, to_upper))
        rows = zip(place.reshape(lower.shape), defaults, defaults * (amounts - lower), strict=True)
        for row, default, excess in rows:
            term = jump[row] * default[:, None]
            term += extra[row] * excess[:, None]
            term[:, ::2] += 1
            yield term.view(np.complex128)


@lru_cache(maxsize=64)
def _shortfall_weights(grid: DampedFFTGrid, strike: float) -> Spectrum:
    cells = np.arange(grid.length)
    if grid.is_coarse:
        # Cubic weights can take a loss a little below zero, which wraps around to the end.
        cells[grid.cells :] -= grid.length
    payoffs = np.maximum(strike - grid.unit * cells, 0.0) / grid.radius**cells
    weights = fft.rfft(payoffs).conj() / grid.length
    # Most frequencies stand for their mirror image too.
    weights[1 : (grid.length + 1) // 2] *= 2
    return np.asarray(weights, dtype=np.complex128)


@lru_cache(maxsize=32)
def _roots_of_unity(length: int) -> Spectrum:
    return np.asarray(np.exp(np.arange(length) * (-2j * math.pi / length)), dtype=np.complex128)


def _jump_table(grid: DampedFFTGrid, amounts: tuple[float, ...], law: Beta | None) -> Spectrum:
    steps = floats(amounts) / grid.unit
    if law:
        return np.array([_drawn(grid, amount, law) for amount in steps])
    lower = np.floor(steps + 1e-9)
    t = (steps - lower)[:, None]
    weights = {0: 1 - t, 1: t}
    if grid.is_coarse:
        bend = t * (1 - t) / 6
        weights = {
            -1: -bend * (2 - t),
            0: 1 - t + 3 * bend * (1 - t),
            1: t + 3 * bend * t,
            2: -bend * (1 + t),
        }
    split = sum(weight * grid.powers(lower + offset) for offset, weight in weights.items())
    return np.asarray(split - 1, dtype=np.complex128)


_kept_jump_table = lru_cache(maxsize=32)(_jump_table)


def _drawn(grid: DampedFFTGrid, amount: float, law: Beta) -> Spectrum:
    full = max(amount / law.mean, 1e-9)
    masses = law.on_lattice(np.arange(math.ceil(full) + 1) / full)[: grid.cells]
    damped = masses * grid.radius ** np.arange(len(masses))
    return np.asarray(fft.rfft(damped, grid.length) - 1, dtype=np.complex128)


def _power(term: Spectrum, exponent: int) -> Spectrum:
    """By squaring, with the fifth powers that suit the usual pools of 50, 75, 100 and 125 names."""
    if exponent == 1:
        return term
    if exponent % 5 == 0:
        product = term * term
        product *= product
        product *= term
        return _power(product, exponent // 5)
    product = _power(term * term, exponent // 2)
    if exponent % 2:
        product *= term
    return product


def _blocks(rows: Indices) -> Iterator[Indices]:
    return (rows[i : i + _NAMES_PER_BLOCK] for i in range(0, len(rows), _NAMES_PER_BLOCK))


def _with_one_jump(defaults: Array, jump: Spectrum) -> Iterator[Spectrum]:
    """Π(1 + pᵢ·jump) over a few names is a polynomial in `jump`, with real coefficients."""
    groups = math.ceil(len(defaults) / _DEGREE)
    coefficients = np.zeros((_DEGREE + 1, groups, defaults.shape[1]))
    coefficients[0] = 1.0
    for member in range(_DEGREE):
        default = defaults[member * groups : (member + 1) * groups]
        have = coefficients[:, : len(default)]
        have[1 : member + 2] += have[: member + 1] * default
    powers = np.ascontiguousarray(np.vander(jump, _DEGREE + 1, increasing=True).T).view(np.float64)
    for group in range(groups):
        yield (coefficients[:, group].T @ powers).view(np.complex128)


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
