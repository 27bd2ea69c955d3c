"""The share of the pool that defaults in each period, as periods × paths.

    from a constant annual default rate   d = 1 − (1 − CADR)^Δ
    from default times                    d = weight that defaults in (start, end] ÷ weight alive

In a one-factor model each path is a normal score for the common factor and a uniform number for
each name, which pass through the model's quantile functions. So a seed gives the same paths at
every correlation and in every model, and a curve of values is smooth.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import NDArray
from scipy import special

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.instruments.deal import DealTerms
from cdodash.instruments.pool import Pool
from cdodash.loss.default_times import DefaultTimes
from cdodash.models.base import Model, checked_rho
from cdodash.models.copulas import Correlation, StudentT

_SCREENING_SCORES = np.linspace(-4.0, 4.0, 65)
_PATHS_PER_BATCH = 4096
_CELLS_PER_BATCH = 1_000_000  # Paths × names, or paths × periods × classes.


def at_constant_rates(deal: DealTerms, cadrs: Array) -> Array:
    each_period = 1 - (1 - cadrs) ** (1 / deal.frequency)
    return np.broadcast_to(each_period, (deal.periods, len(cadrs)))


def at_times(deal: DealTerms, default_times: object, weights: object) -> Array:
    given = enumerate(checks.items("default_times", default_times))
    times = floats([_checked_time(f"default_times[{i}]", time) for i, time in given])
    shares = np.ones(len(times))
    if weights is not None:
        shares = floats(checks.numbers("weights", weights, 0))
        if len(shares) != len(times):
            checks.refuse("weights", weights, f"{len(times)} numbers, one for each default time")
        checks.number("the sum of weights", shares.sum(), 0, open_low=True)
    # A default on a payment date belongs to the period that ends there, whatever the rounding.
    periods = np.searchsorted(deal.times, times - 1e-12)
    return _of_those_alive(floats(np.bincount(periods, shares, deal.periods + 1))[:, None])


@dataclass(frozen=True, eq=False)
class Draws:
    """The common factor's normal score on each path, and a uniform number for each path's names."""

    scores: Array
    uniforms: Array

    @classmethod
    def plain(cls, rng: np.random.Generator, paths: int, names: int) -> "Draws":
        return cls(rng.standard_normal(paths), rng.random((paths, names)))

    @classmethod
    def stratified(cls, rng: np.random.Generator, paths: int, names: int) -> "Draws":
        """One score from each of `paths` equally likely ranges, in rising order."""
        levels = (np.arange(paths) + rng.random(paths)) / paths
        return cls(special.ndtri(levels), rng.random((paths, names)))

    def count_below(self, probabilities: Array) -> Array:
        """How many of each path's uniforms are below each of its row of `probabilities`."""
        paths, names = self.uniforms.shape
        path = np.arange(paths)[:, None]
        return floats(np.searchsorted(self._in_one_row, probabilities + 2 * path) - names * path)

    @cached_property
    def _in_one_row(self) -> Array:
        """Each path's uniforms, sorted and moved to a range of their own, for one search of all."""
        return floats(np.sort(self.uniforms) + 2 * np.arange(len(self.scores))[:, None]).ravel()


class OneFactorDefaults:
    """Turns draws into default fractions, for a pool in one model at one correlation."""

    def __init__(self, deal: DealTerms, pool: Pool, model: Model, rho: float) -> None:
        self._pool, self._factors = pool, model.factors(rho)
        names = slice(1 if pool.is_homogeneous else None)
        thresholds = self._factors.threshold(pool.default_probabilities(deal.times, names))
        self._thresholds = np.maximum.accumulate(thresholds, axis=1)

    def fractions(self, draws: Draws) -> Array:
        size = self._pool.size
        if size and not self._pool.is_homogeneous:
            return _of_those_alive(self._name_by_name(draws))
        if size:
            defaulted = draws.count_below(self._given_factor(self._thresholds[0], draws))
        else:
            weights = self._pool.name_weights[: len(self._thresholds)]
            shares = zip(weights / weights.sum(), self._thresholds, strict=True)
            defaulted = floats(sum(share * self._given_factor(row, draws) for share, row in shares))
        return _of_those_alive(np.diff(defaulted.T, axis=0, prepend=0, append=size or 1).clip(0))

    def _given_factor(self, thresholds: Array, draws: Draws) -> Array:
        return self._factors.conditional_default(thresholds, draws.scores[:, None])

    def _name_by_name(self, draws: Draws) -> Array:
        paths, periods = len(draws.scores), self._thresholds.shape[1]
        common = self._factors.common.quantile(draws.scores)
        # Most names survive. Those that would even in a slightly worse state need no quantile.
        worse = np.unique(np.append(_SCREENING_SCORES, draws.scores.min()))
        bounds = self._factors.conditional_default(self._thresholds[:, -1], worse[:, None]) + 1e-4
        at_risk = draws.uniforms < bounds[np.searchsorted(worse, draws.scores, side="right") - 1]
        name, path = np.nonzero(at_risk.T)
        scores = special.ndtri(draws.uniforms[path, name])
        variables = np.split(
            common[path] + self._factors.idiosyncratic.quantile(scores),
            at_risk.sum(axis=0).cumsum()[:-1],
        )
        period = np.concatenate(
            [
                row.searchsorted(each, "right")
                for row, each in zip(self._thresholds, variables, strict=True)
            ]
        )
        weights = self._pool.name_weights
        by_period = _by_period(period, path, weights[name], (periods + 1, paths))
        by_period[-1] += np.einsum("pn,n->p", ~at_risk, weights)
        return by_period


def simulated(
    deal: DealTerms,
    pool: Pool,
    model: Model | StudentT,
    rho: Correlation,
    paths: int,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """Default fractions, in batches whose size does not grow with `paths`."""
    if checks.instance("pool", pool, Pool).lgd is not None:
        raise ValueError(
            f"a cash deal has its own fixed recovery, so the pool cannot have lgd={pool.lgd}"
        )
    cells = max(pool.size or 0, deal.periods * len(deal.classes))
    most = min(_PATHS_PER_BATCH, _CELLS_PER_BATCH // cells)
    sizes = (min(most, paths - start) for start in range(0, paths, most))
    if isinstance(model, Model) and isinstance(rho, Real):
        defaults = OneFactorDefaults(deal, pool, model, checked_rho(rho))
        return (defaults.fractions(Draws.plain(rng, size, pool.size or 0)) for size in sizes)
    sampler = DefaultTimes(pool, model, rho, deal.times, hold_loss=False)
    return (_from_sampler(deal, pool, sampler, size, rng) for size in sizes)


def _from_sampler(
    deal: DealTerms, pool: Pool, sampler: DefaultTimes, paths: int, rng: np.random.Generator
) -> Array:
    shares, rows = pool.name_weights, deal.periods + 1
    batches = sampler.batches(paths, rng)
    weights = np.hstack(
        [
            _by_period(each.period, each.path, shares[each.name], (rows, each.paths))
            for each in batches
        ]
    )
    weights[-1] = np.maximum(1 - weights.sum(axis=0), 0.0)
    return _of_those_alive(weights)


def _by_period(
    period: NDArray[np.intp], path: NDArray[np.intp], weights: Array, shape: tuple[int, int]
) -> Array:
    """The weights of single defaults, summed into periods × paths."""
    return floats(np.bincount(period * shape[1] + path, weights, math.prod(shape))).reshape(shape)


def _of_those_alive(weights: Array) -> Array:
    """From the weight that defaults in each period, and in a last row the weight that survives."""
    alive = np.cumsum(weights[::-1], axis=0)[:0:-1]
    return floats(np.divide(weights[:-1], alive, out=np.zeros(alive.shape), where=alive > 0))


def _checked_time(name: str, time: object) -> float:
    if time is None or (isinstance(time, Real) and time == math.inf):
        return math.inf
    try:
        return checks.number(name, time, 0, open_low=True)
    except ValueError:
        checks.refuse(name, time, "a time in years above 0, or inf for no default")
