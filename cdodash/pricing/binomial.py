"""Homogeneous pools: given the state, the number of defaults is binomial.

Each function gives a stop-loss, E[(X − strike)⁺], where X is the pool's loss or its recoveries.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import PPoly

from cdodash.arrays import Array, floats
from cdodash.models.laws import hermite
from cdodash.models.lgd import Beta
from cdodash.pricing.beta_sums import BetaSums

_NEGLIGIBLE_CHANCE = 1e-11


def count_probabilities(size: int, default: Array) -> Array:
    """P(k defaults), with a row for each default probability and a column for each k."""
    counts = np.arange(size + 1.0)
    ways = (
        special.gammaln(size + 1) - special.gammaln(counts + 1) - special.gammaln(counts[::-1] + 1)
    )
    log_default, log_survive = (np.log(np.maximum(p, 1e-300)) for p in (default, 1 - default))
    logs = np.outer(log_default, counts) + np.outer(log_survive, counts[::-1]) + ways
    return floats(np.exp(logs, out=np.zeros_like(logs), where=logs > -600))


def stop_loss(size: int, default: Array, severity: Array, weight: Array, strike: float) -> Array:
    """In each state, when all its defaults have that state's `severity`."""
    default, severity = np.broadcast_arrays(default, severity)
    value = np.maximum(severity * default - strike, 0.0)
    # Bernstein's inequality shows which states are too unlikely to cross the strike.
    gap = np.abs(severity * default - strike) * size
    spread = severity * (severity * size * default * (1 - default) + gap / 3)
    exponent = np.log(np.maximum(weight / _NEGLIGIBLE_CHANCE, 1.0))
    near = (severity > strike) & (gap * gap < 2 * exponent * spread) & (strike > 0)
    p, each = default[near], severity[near]
    safe = np.minimum(np.floor(strike * size / each), size - 1)
    crossed = special.bdtrc(safe, size, p)
    # E[count; count > safe] is size·p·crossed, plus (safe + 1)·(1 − p)·P(count = safe + 1).
    log_edge = special.xlogy(safe + 1, p) + special.xlog1py(size - safe, -p)
    edge = np.exp(log_edge - special.betaln(safe + 1, size - safe))
    value[near] = np.maximum((each * p - strike) * crossed + each * edge / size, 0.0)
    return floats(value)


@dataclass(frozen=True, eq=False)
class StopLoss:
    """The stop-loss as a function of the default probability, if severities ignore the state.

    It depends on neither the model, the correlation nor the date, so it is tabulated once.
    """

    size: int
    by_count: Array

    @property
    def is_zero(self) -> bool:
        return bool(self.by_count[-1] == 0)

    def __call__(self, default: Array) -> Array:
        return floats(self._spline(default))

    def gaussian_mean(self, rho: float, default_probability: Array, default_score: Array) -> Array:
        """Its mean over a Gaussian factor, for a `rho` that `gaussian_grid_resolves`.

        The conditional default probability's score is then normal. Less its chord, whose mean is
        known, the function vanishes at both ends, so the trapezoid rule converges exponentially.
        """
        scores, _ = _score_grid(self.size)
        centres = default_score[:, None] / math.sqrt(2 * rho)
        exponent = scores * math.sqrt((1 - rho) / (2 * rho)) - centres
        exponent *= -exponent
        # Underflow takes a slow path in exp.
        density = np.exp(np.maximum(exponent, -200.0, out=exponent), out=exponent)
        scale = (scores[1] - scores[0]) * math.sqrt((1 - rho) / (2 * math.pi * rho))
        return floats(self.by_count[-1] * default_probability + scale * (density @ self._sag))

    @cached_property
    def _sag(self) -> Array:
        scores, counts = _score_grid(self.size)
        return floats(counts @ self.by_count - self.by_count[-1] * special.ndtr(scores))

    @cached_property
    def _spline(self) -> PPoly:
        default, counts_of_others = _probability_grid(self.size)
        survives, step = (
            counts_of_others @ self.by_count[:-1],
            counts_of_others @ np.diff(self.by_count),
        )
        return hermite(default, survives + default * step, self.size * step)


@lru_cache(maxsize=256)
def stop_loss_table(size: int, severity: float | Beta, strike: float) -> StopLoss:
    """For a fixed severity, or one that each name draws from a beta law."""
    if isinstance(severity, Beta):
        return StopLoss(size, BetaSums.of(severity, size).stop_loss(strike * size) / size)
    return StopLoss(size, np.maximum(np.arange(size + 1) / size * severity - strike, 0.0))


def gaussian_grid_resolves(size: int, rho: float) -> bool:
    return rho > (1 - rho) * (1.6 * _score_step(size)) ** 2


def _score_step(size: int) -> float:
    return min(0.2, 1.1 / math.sqrt(size))


@lru_cache(maxsize=4)
def _score_grid(size: int) -> tuple[Array, Array]:
    scores = np.arange(-7.5, 6.5, _score_step(size))
    return scores, count_probabilities(size, special.ndtr(scores))


@lru_cache(maxsize=4)
def _probability_grid(size: int) -> tuple[Array, Array]:
    """Probabilities a sixth of a binomial standard deviation apart."""
    default = np.sin(np.linspace(0.0, np.pi / 2, 24 + math.ceil(19 * math.sqrt(size)))) ** 2
    return default, count_probabilities(size - 1, default)
