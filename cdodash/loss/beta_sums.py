"""The total LGD of k defaults, when each draws its own from a beta law (Botha et al. 2007, 9.5).

One draw goes on a fine lattice, with its mean kept. If φ(θ) is its characteristic function, the sum
Sₖ of k draws has φ(θ)ᵏ, which soon dies away at all but the lowest frequencies. The distribution
follows by an inverse FFT. A stop-loss follows from (x)⁺ = (x + |x|)/2 and a Fourier series of |x|.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, special

from cdodash.arrays import Array, floats
from cdodash.loss.generating_functions import Indices, Spectrum
from cdodash.models.lgd import Beta

_NEGLIGIBLE_LOG = -30.0
_MOST_CELLS = 2**17
_TERMS_PER_BATCH = 200_000


@dataclass(frozen=True, eq=False)
class BetaSums:
    """Sums of up to `size` draws, on a lattice that shrinks with the law's volatility.

    |x| is taken as periodic, with a period that holds a sum's spread about its mean, so the work
    grows with √size, not size. Its series has odd harmonics only, of these `angles` per `step`.
    """

    size: int
    law: Beta
    ends: tuple[float, float]
    step: float
    half_period: int
    angles: Array
    coefficients: Array
    log_transform: Spectrum

    @staticmethod
    @lru_cache(maxsize=8)
    def of(law: Beta, size: int) -> "BetaSums":
        step, first, masses = _on_lattice(law, size)
        # The strike is within one reach of the mean, and the sum within one more.
        reach = float(_reach(law.vol, step * len(masses), size)) / step
        half = 2 * fft.next_fast_len(math.ceil(min(reach, size * len(masses) / 2 + 1)), real=True)
        angles = np.arange(1, half, 2) * (math.pi / half)
        transform = fft.rfft(masses, 2 * half)[1:half:2]
        log_transform = _log(transform) - 1j * first * angles
        coefficients = 1 / (half * np.sin(angles / 2) ** 2)
        ends = step * first, step * (first + len(masses) - 1)
        return BetaSums(size, law, ends, step, half, angles, coefficients, log_transform)

    def stop_loss(self, strike: float) -> Array:
        """E[(sum − strike)⁺] for each count of draws from 0 to `size`."""
        counts = np.arange(self.size + 1)
        excess = counts * self.law.mean - strike
        value = np.maximum(excess, 0.0)
        lowest, highest = self.ends
        can_cross = (counts * lowest < strike) & (strike < counts * highest)
        near = counts[can_cross & (np.abs(excess) < _reach(self.law.vol, highest - lowest, counts))]
        cell, along = divmod(strike / self.step, 1)
        for batch, live, powers in _powers(self.log_transform, near):
            # Sums lie on the lattice, so the payoff is linear between two of its points.
            turn = 1j * self.angles[live]
            wave = np.exp(turn * cell) * (1 - along + along * np.exp(turn))
            distance = self.half_period / 2 - (powers @ (wave * self.coefficients[live])).real
            value[batch] = np.maximum(value[batch], (excess[batch] + self.step * distance) / 2)
        return value


def mixed_sums(law: Beta, by_count: Array) -> tuple[Array, Array]:
    """Totals and their probabilities, when the number of draws has these probabilities."""
    counts = np.flatnonzero(by_count > 1e-20)
    most = max(int(counts[-1]), 1)
    step, first, masses = _on_lattice(law, len(by_count) - 1, most / _MOST_CELLS)
    cells = most * (first + len(masses) - 1) + 1
    length = fft.next_fast_len(cells, real=True)
    log_transform = _log(fft.rfft(np.append(np.zeros(first), masses), length))
    spectrum = np.zeros_like(log_transform)
    for batch, live, powers in _powers(log_transform, counts[counts > 0]):
        spectrum[live] += by_count[batch] @ powers
    probabilities = fft.irfft(spectrum, length)[:cells]
    probabilities[probabilities < 1e-17] = 0.0
    probabilities[0] += by_count[0]
    return floats(step * np.arange(cells)), probabilities


def _on_lattice(law: Beta, size: int, finest: float = 0.0) -> tuple[float, int, Array]:
    """The lattice's step, and the masses of one draw from its `first` point on."""
    lowest, highest = _ends(law)
    # With few names, one draw's own shape shows in the price, so it gets more cells. A whole
    # number of steps makes 1, so that no draw exceeds that.
    steps = math.ceil(1 / max((highest - lowest) / max(64, 4096 // size), finest))
    first, last = math.floor(lowest * steps), math.ceil(highest * steps)
    return 1 / steps, first, law.on_lattice(np.arange(first, max(last, first + 1) + 1) / steps)


@lru_cache(maxsize=8)
def _ends(law: Beta) -> tuple[float, float]:
    """Where the law has all but 1e-12 of its mass."""
    a, b = law.shapes
    return float(special.betaincinv(a, b, 1e-12)), 1 - float(special.betaincinv(b, a, 1e-12))


def _log(transform: Spectrum) -> Spectrum:
    return np.asarray(np.log(np.abs(transform) + 1e-300) + 1j * np.angle(transform), np.complex128)


def _powers(
    log_transform: Spectrum, counts: Indices
) -> Iterator[tuple[Indices, Indices, NDArray[np.complex128]]]:
    """Batches of the rising counts k, the frequencies at which φᵏ matters, and φᵏ there."""
    live = np.arange(len(log_transform))
    while len(counts):
        live = live[counts[0] * log_transform.real[live] > _NEGLIGIBLE_LOG]
        rows = min(2 * int(counts[0]), max(_TERMS_PER_BATCH // max(len(live), 1), 1))
        batch = counts[counts < counts[0] + rows]
        powers = np.empty((batch[-1] - batch[0] + 1, len(live)), dtype=np.complex128)
        powers[0], powers[1:] = np.exp(batch[0] * log_transform[live]), np.exp(log_transform[live])
        yield batch, live, powers.cumprod(axis=0)[batch - batch[0]]
        counts = counts[len(batch) :]


def _reach(vol: float, span: float, counts: ArrayLike) -> Array:
    """How far a sum can be from its mean: 8 deviations, and a few more draws for a skewed law."""
    return floats(8 * vol * np.sqrt(counts) + 4 * span)
