"""The total LGD of k defaults, when each draws its own from a beta law."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from cdodash.arrays import Array, floats
from cdodash.models.lgd import Beta


@dataclass(frozen=True, eq=False)
class BetaSums:
    """Sums of up to `size` draws, by FFT on a lattice that shrinks with the law's volatility.

    Each sum is kept in a window around its mean, so the work grows with √size, not size.
    """

    size: int
    law: Beta
    lowest: float
    step: float
    cells: int
    window: int
    log_transform: NDArray[np.complex128]

    @staticmethod
    @lru_cache(maxsize=8)
    def of(law: Beta, size: int) -> "BetaSums":
        lowest, highest = law.law.quantile(np.array([-7.0, 7.0]))
        # With few names, one draw's own shape shows in the price, so it gets more cells.
        cells = max(64, 4096 // size)
        step = (highest - lowest) / cells
        masses = law.on_lattice(lowest + step * np.arange(cells + 1))
        reach = _reach(law.vol, highest - lowest, size) / step
        window = fft.next_fast_len(min(size * cells + 1, math.ceil(2 * reach)), real=True)
        log_transform = np.log(fft.rfft(masses, window) + 1e-300)
        return BetaSums(size, law, lowest, step, cells, window, log_transform)

    def distributions(self, counts: NDArray[np.intp]) -> tuple[Array, Array]:
        """Totals and their probabilities, a row for each count of draws."""
        draws = counts[:, None]
        exponents = draws * self.log_transform
        powers = np.exp(exponents, out=np.zeros_like(exponents), where=exponents.real > -40)
        wrapped = fft.irfft(powers, self.window)
        centred = draws * (self.law.mean - self.lowest) // self.step - self.window // 2
        first = np.maximum(np.minimum(centred, draws * self.cells + 1 - self.window), 0)
        cells = first + (np.arange(self.window) - first.astype(np.intp)) % self.window
        wrapped[wrapped < 1e-15] = 0.0
        return draws * self.lowest + self.step * cells, wrapped / wrapped.sum(axis=1, keepdims=True)

    def stop_loss(self, strike: float) -> Array:
        """E[(sum − strike)⁺] for each count of draws from 0 to `size`."""
        counts = np.arange(self.size + 1)
        value = np.maximum(counts * self.law.mean - strike, 0.0)
        can_cross = (counts * self.lowest < strike) & (strike < counts)
        reach = _reach(self.law.vol, 1.0, counts)
        near = counts[can_cross & (np.abs(counts * self.law.mean - strike) < reach)]
        for batch in np.array_split(near, len(near) // 64 + 1):
            totals, probabilities = self.distributions(batch)
            # Only the far side of the strike adds to the value, and it has the smaller rounding.
            side = np.where(batch * self.law.mean > strike, -1.0, 1.0)[:, None]
            value[batch] += (probabilities * np.maximum(side * (totals - strike), 0.0)).sum(axis=1)
        return value


def _reach(vol: float, span: float, counts: ArrayLike) -> Array:
    """How far a sum can be from its mean: 8 deviations, and a few more draws for a skewed law."""
    return floats(8 * vol * np.sqrt(counts) + 4 * span)
