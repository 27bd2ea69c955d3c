"""Homogeneous pools: given the factor, the number of defaults N is binomial.

Each function gives a stop-loss, E[(X − K)⁺], where X is the pool's loss or its recoveries. If each
default costs s, that is s·E[(N − K/s)⁺], and for a whole k with n names,

    E[(N − k)⁺] = (n·p − k)·P(N > k) + (k + 1)·(1 − p)·P(N = k + 1).
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from cdodash.arrays import Array, floats, frozen
from cdodash.loss.beta_sums import BetaSums
from cdodash.models.lgd import Beta
from cdodash.models.spline import Places, Spline

_NEGLIGIBLE_CHANCE = 1e-11
_LOG_NOTHING = -70.0  # Most counts are less likely than this, and are not worth an exp.
# The table of every count grows as size^1.5, and past this it costs more than it saves.
_MOST_NAMES_TABULATED = 500


def count_probabilities(size: int, default: Array) -> Array:
    """P(k defaults), with a row for each default probability and a column for each k."""
    chances = np.array([default, 1 - default, np.full_like(default, math.e)])
    logs = np.log(np.maximum(chances, 1e-300)).T @ _exponents(size)
    return floats(np.exp(logs, out=np.zeros_like(logs), where=logs > _LOG_NOTHING))


@lru_cache(maxsize=8)
def _exponents(size: int) -> Array:
    """For each count k, the powers of p, 1 − p and e whose product is its binomial probability."""
    counts = np.arange(size + 1.0)
    log_factorials = special.gammaln(counts + 1)
    log_ways = log_factorials[-1] - log_factorials - log_factorials[::-1]
    return frozen([counts, counts[::-1], log_ways])


class BinomialLoss:
    """The loss at each node, when all its defaults have that node's `severity`."""

    def __init__(self, size: int, default: Array, severity: Array, weight: Array) -> None:
        self._size, self._default, self._severity, self._weight = size, default, severity, weight

    def stop_losses(self, strikes: Array) -> Array:
        """As strikes × nodes."""
        return floats([self._stop_loss(strike) for strike in strikes.tolist()])

    def _stop_loss(self, strike: float) -> Array:
        size = self._size
        if strike <= 0:
            return self._severity * self._default
        if self._is_out_of_reach(strike):
            return np.zeros_like(self._default)
        if size > _MOST_NAMES_TABULATED:
            return stop_loss(size, self._default, self._severity, self._weight, strike)
        # No count lies between two whole numbers, so the payoff is linear between them.
        count = np.minimum(strike / self._each, size)
        whole = np.minimum(np.floor(count), size - 1)
        table, row = _excess_counts(size), whole.astype(np.intp)
        value = table.at(self._places, row)
        value += (count - whole) * (table.at(self._places, row + 1) - value)
        value *= self._each
        return np.maximum(value, 0.0, out=value)

    def _is_out_of_reach(self, strike: float) -> bool:
        """Recoveries are high only where defaults are few, as Chernoff's bound shows."""
        if not 0.5 < strike < 1:
            return False
        p = max(float((self._default * (self._severity > strike)).max()), 1e-300)
        if p >= strike:
            return False
        divergence = strike * math.log(strike / p) + (1 - strike) * math.log((1 - strike) / (1 - p))
        return self._size * divergence > 32

    @cached_property
    def _places(self) -> Places:
        return table_places(self._size, self._default)

    @cached_property
    def _each(self) -> Array:
        return np.maximum(self._severity, 1e-200) / self._size


@lru_cache(maxsize=2)
def _excess_counts(size: int) -> Spline:
    """E[(defaults − k)⁺] against the default probability, with a row for each k."""
    default, counts_of_others = _probability_grid(size)
    reaching, excess = np.zeros((2, size + 1, len(default)))
    reaching[:-1] = counts_of_others.T[::-1].cumsum(axis=0)[::-1]
    excess[:-1] = reaching[:0:-1].cumsum(axis=0)[::-1]
    return Spline(default, excess + default * reaching, size * reaching)


def stop_loss(size: int, default: Array, severity: Array, weight: Array, strike: float) -> Array:
    """At each node, by formula. `weight` tells which nodes are negligible."""
    default, severity = np.broadcast_arrays(default, severity)
    value = np.maximum(severity * default - strike, 0.0)
    # Bernstein's inequality shows which nodes are too unlikely to cross the strike.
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
    """The stop-loss as a function of the default probability, if severities ignore the factor.

    It depends on neither the model, the correlation nor the date, so it is tabulated once.
    """

    size: int
    by_count: Array

    @cached_property
    def is_zero(self) -> bool:
        return bool(self.by_count[-1] == 0)

    def at(self, defaults: Places) -> Array:
        return self._spline.at(defaults)

    def gaussian_mean(self, rho: float, default_probability: Array, default_score: Array) -> Array:
        """Its mean over a Gaussian factor, for a `rho` that `gaussian_grid_resolves`.

        The conditional default probability's score is then normal. Less its chord, whose mean is
        known, the function vanishes at both ends, so the trapezoid rule converges exponentially.
        """
        scores, sag = self._sag
        exponent = scores * math.sqrt(1 - rho) - default_score[:, None]
        exponent *= exponent
        exponent *= -0.5 / rho
        # Underflow takes a slow path in exp.
        density = np.exp(np.maximum(exponent, -200.0, out=exponent), out=exponent)
        scale = math.sqrt((1 - rho) / (2 * math.pi * rho))
        return floats(self.by_count[-1] * default_probability + scale * (density @ sag))

    @cached_property
    def _sag(self) -> tuple[Array, Array]:
        """Scores, and the function less its chord at each, times the step between them."""
        scores, counts = _score_grid(self.size)
        sag = counts @ self.by_count - self.by_count[-1] * special.ndtr(scores)
        return scores, floats(sag * _score_step(self.size))

    @cached_property
    def _spline(self) -> Spline:
        default, counts_of_others = _probability_grid(self.size)
        survives, step = (
            counts_of_others @ self.by_count[:-1],
            counts_of_others @ np.diff(self.by_count),
        )
        return Spline(default, survives + default * step, self.size * step)


@lru_cache(maxsize=256)
def stop_loss_table(size: int, severity: float | Beta, strike: float) -> StopLoss:
    """For a fixed severity, or one that each name draws from a beta law."""
    if isinstance(severity, Beta):
        return StopLoss(size, BetaSums.of(severity, size).stop_loss(strike * size) / size)
    return StopLoss(size, np.maximum(np.arange(size + 1) / size * severity - strike, 0.0))


def table_places(size: int, default: Array) -> Places:
    """Where these default probabilities lie in every table for a pool of this size."""
    return Places.among(_probability_grid(size)[0], default)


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
