"""Simulated default times, in batches of bounded size (Li 2000).

Each path draws every name's variable X from the copula. The name defaults at the time t when its
default probability q(t) reaches F(X), the variable's rank.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.models.base import Model, checked_model, checked_rho
from cdodash.models.copulas import (
    Correlation,
    FactorLoadings,
    SectorCorrelation,
    StudentT,
    loadings_for,
)
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD, DiscreteLGD, MarkdownLGD

_CELLS_PER_BATCH = 4_000_000  # Paths × names × dates.


@dataclass(frozen=True, eq=False)
class Defaults:
    """Every default in a batch of `paths`, with the `period` that its `time` falls in.

    `lgd` has a column for each date under a markdown or a discrete law, which set it anew at each
    horizon. Under the other laws it has one column.
    """

    paths: int
    path: NDArray[np.intp]
    name: NDArray[np.intp]
    time: Array
    period: NDArray[np.intp]
    lgd: Array


class _OneFactor:
    def __init__(self, conditional_pool: ConditionalPool, rho: float) -> None:
        self._conditional_pool, self._rho = conditional_pool, rho
        self.factors = conditional_pool.model.factors(rho)
        self.thresholds = conditional_pool.thresholds(self.factors)[0]

    def draw(self, rng: np.random.Generator, paths: int) -> tuple[Array, Array]:
        """Each name's variable, and the common factor's normal score."""
        score = rng.standard_normal(paths)
        if self._conditional_pool.lgd_follows_factor:
            common = self.factors.common.quantile(score)[:, None]
        else:
            common = self._sample(rng, self._rho, (paths, 1))
        return common + self._sample(rng, 1 - self._rho, (paths, len(self.thresholds))), score

    def cdf(self, x: Array) -> Array:
        return self.factors.total.cdf(x)

    def _sample(self, rng: np.random.Generator, variance: float, shape: tuple[int, int]) -> Array:
        return (
            self._conditional_pool.model.draw(rng, variance, shape) if variance else np.zeros(shape)
        )


class _Sectors(_OneFactor):
    def __init__(self, conditional_pool: ConditionalPool, rho: SectorCorrelation) -> None:
        super().__init__(conditional_pool, rho.market)
        if len(rho.sectors) != len(self.thresholds):
            wanted = f"one for each of the {len(self.thresholds)} names"
            checks.refuse("sectors", rho.sectors, wanted)
        self._sector_variance = rho.sector
        _, self._sector = np.unique([str(label) for label in rho.sectors], return_inverse=True)

    def draw(self, rng: np.random.Generator, paths: int) -> tuple[Array, Array]:
        by_sector = self._sample(rng, self._sector_variance, (paths, int(self._sector.max()) + 1))
        rest = 1 - self._rho - self._sector_variance
        variables = self._sample(rng, rest * (rest > 1e-12), (paths, len(self._sector)))
        variables += by_sector[:, self._sector] + self._sample(rng, self._rho, (paths, 1))
        return variables, np.zeros(paths)


class _Elliptical:
    def __init__(
        self, conditional_pool: ConditionalPool, loadings: Array, nu: float | None
    ) -> None:
        self._loadings, self._nu = loadings, nu
        self._idiosyncratic = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=1), 0.0))
        q = conditional_pool.default_probability
        inside = np.clip(q, 1e-100, 1 - 1e-16)
        self.thresholds = floats(special.stdtrit(nu, inside) if nu else special.ndtri(inside))

    def draw(self, rng: np.random.Generator, paths: int) -> tuple[Array, Array]:
        names, count = self._loadings.shape
        factors = rng.standard_normal((paths, count))
        variables = factors @ self._loadings.T + self._idiosyncratic * rng.standard_normal(
            (paths, names)
        )
        if self._nu:
            variables /= np.sqrt(rng.chisquare(self._nu, (paths, 1)) / self._nu)
        return variables, factors[:, 0]

    def cdf(self, x: Array) -> Array:
        return floats(special.stdtr(self._nu, x) if self._nu else special.ndtr(x))


class DefaultTimes:
    """Draws the defaults that come before the last of `times`."""

    def __init__(
        self, pool: Pool, model: Model | StudentT, rho: Correlation, times: Array, hold_loss: bool
    ) -> None:
        if pool.size is None:
            checks.refuse("size", None, "a number of names to simulate")
        self._pool, self._times, self._size = pool, np.append(0.0, times), pool.size
        one_factor = Gaussian() if isinstance(model, StudentT) else checked_model(model)
        conditional_pool = ConditionalPool(pool, one_factor, times, hold_loss, by_name=True)
        self._copula = _copula(conditional_pool, model, rho)
        self._default_probability = conditional_pool.default_probability
        by_date = _cumulative_hazard(self._copula.cdf(self._copula.thresholds))
        self._hazard = np.pad(by_date, ((0, 0), (1, 0)))

    def batches(self, paths: int, rng: np.random.Generator) -> Iterator[Defaults]:
        size = max(_CELLS_PER_BATCH // (self._size * len(self._times)), 1)
        for start in range(0, paths, size):
            yield self._batch(min(size, paths - start), rng)

    def _batch(self, paths: int, rng: np.random.Generator) -> Defaults:
        variables, score = self._copula.draw(rng, paths)
        thresholds = self._copula.thresholds
        path, name = np.nonzero(variables < thresholds[:, -1])
        reached = variables[path, name]
        period = (reached[:, None] >= thresholds[name]).sum(axis=1)
        # The hazard rate is taken as flat within the period.
        low, high = self._hazard[name, period], self._hazard[name, period + 1]
        rank = self._copula.cdf(reached)
        gone = _cumulative_hazard(rank) - low
        part = np.clip(gone / np.maximum(high - low, 1e-300), 0.0, 1.0)
        time = self._times[period] + part * np.diff(self._times)[period]
        return Defaults(paths, path, name, time, period, self._lgd(rng, name, rank, score[path]))

    def _lgd(
        self, rng: np.random.Generator, name: NDArray[np.intp], rank: Array, score: Array
    ) -> Array:
        pool, law = self._pool, self._pool.lgd
        if isinstance(law, BetaLGD) and law.vol:
            return rng.beta(*law.shapes, (len(name), 1))
        if isinstance(law, DiscreteLGD):
            lgds, chances = law.grid(pool.name_recoveries)
            depth = 1 - rank[:, None] / np.maximum(self._default_probability[name], 1e-300)
            return floats(lgds[np.searchsorted(chances.cumsum()[:-1], depth), name[:, None]])
        if pool.driven_lgd:
            return pool.driven_lgd.at_score(score)[:, None]
        if isinstance(law, MarkdownLGD) and isinstance(self._copula, _OneFactor):
            factors, q = self._copula.factors, self._default_probability
            default, marked = (
                factors.conditional_default(factors.threshold(each)[name], score[:, None])
                for each in (q, law.marked_down(q, pool.name_recoveries[:, None]))
            )
            return law.given(default, marked)
        return pool.name_lgds[name, None]


def _copula(
    conditional_pool: ConditionalPool, model: Model | StudentT, rho: Correlation
) -> _OneFactor | _Elliptical:
    is_one_number = not (
        isinstance(rho, FactorLoadings | SectorCorrelation) or checks.is_sequence(rho)
    )
    if isinstance(model, Model) and is_one_number:
        return _OneFactor(conditional_pool, checked_rho(rho))
    if isinstance(rho, SectorCorrelation):
        if not (isinstance(model, Model) and model.is_levy):
            checks.refuse("model", model, "Gaussian(), ShiftedGamma(…) or NIG(…) with sectors")
    elif not isinstance(model, Gaussian | StudentT):
        checks.refuse("model", model, "Gaussian() or StudentT(…) when rho is a matrix or loadings")
    if conditional_pool.lgd_follows_factor:
        checks.refuse(
            "lgd",
            conditional_pool.pool.lgd,
            "None, BetaLGD(…) or DiscreteLGD(…) unless one factor drives defaults",
        )
    if isinstance(rho, SectorCorrelation):
        return _Sectors(conditional_pool, rho)
    nu = model.nu if isinstance(model, StudentT) else None
    return _Elliptical(conditional_pool, loadings_for(rho, len(conditional_pool.shares)), nu)


def _cumulative_hazard(default_probability: Array) -> Array:
    return -np.log1p(-np.minimum(default_probability, 1 - 1e-16))
