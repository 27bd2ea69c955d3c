"""A simulation beside the formula that it checks, or beside the nearest one that there is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdodash import checks
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.pool import Pool
from cdodash.models.copulas import Correlation, FactorLoadings, SectorCorrelation, StudentT
from cdodash.models.gaussian import Gaussian
from cdodash.pricing.pricer import price
from cdodash.pricing.simulation import Simulation, simulate
from cdodash.risk.skew_simulation import simulate_off_curve
from cdodash.risk.trade import Trade

COPULAS = ("model", "t", "two_factor", "matrix", "sectors", "loadings")


@dataclass(frozen=True)
class Dependence:
    """How simulated names depend on each other: by the trade's own model, or another copula.

    With two factors, `rho` holds within each half of the names and `between` across the halves.
    With `sectors`, the trade's own model has that many equal sectors in place of the halves.
    `loadings` are each name's on one Gaussian factor.
    """

    copula: str = "model"
    rho: float = 0.3
    between: float = 0.1
    nu: float = 5.0
    matrix: Sequence[Sequence[float]] | None = None
    sectors: int = 5
    loadings: Sequence[float] | None = None

    def loadings_of(self, size: int) -> FactorLoadings:
        if self.loadings is None or len(self.loadings) != size:
            given = f", not {len(self.loadings):,}" if self.loadings else ""
            raise ValueError(f"Give one loading for each of the {size:,} names{given}")
        return FactorLoadings(self.loadings)


@dataclass(frozen=True)
class Check:
    """If `is_exact`, the simulation tends to `formula`; if not, that is only for comparison."""

    simulation: Simulation
    formula: float
    is_exact: bool
    note: str


def check_tranche(trade: Trade, dependence: Dependence, paths: int, seed: int) -> Check:
    if dependence.copula != "model":
        return _other_copula(trade, trade.current, trade.pool, dependence, paths, seed)
    pricer = replace(trade, interpolation="linear").pricer()
    strikes = trade.tranche.attach, trade.tranche.detach
    note = "Each base tranche is simulated at its own base correlation, interpolated linearly."
    formula = pricer.value(*strikes).fair_spread
    return Check(simulate_off_curve(pricer, *strikes, paths, seed), formula, True, note)


def check_basket(
    trade: Trade, n: int, pool: Pool, dependence: Dependence, paths: int, seed: int
) -> Check:
    basket = NthToDefault(n, trade.schedule)
    if dependence.copula != "model":
        return _other_copula(trade, basket, pool, dependence, paths, seed)
    terms = basket, pool, trade.model, dependence.rho, trade.market.rate
    note = f"At one correlation, {100 * dependence.rho:.4g}%."
    return Check(simulate(*terms, paths=paths, seed=seed), price(*terms).fair_spread, True, note)


def _other_copula(
    trade: Trade,
    contract: Tranche | NthToDefault,
    pool: Pool,
    dependence: Dependence,
    paths: int,
    seed: int,
) -> Check:
    if pool.size is None:
        checks.refuse("size", None, "a number of names to simulate")
    copula, rate = checks.one_of("copula", dependence.copula, COPULAS), trade.market.rate
    if copula == "loadings":
        terms = contract, pool, Gaussian(), dependence.loadings_of(pool.size), rate
        note = "Each name has its own loading on one Gaussian factor."
        return Check(
            simulate(*terms, paths=paths, seed=seed), price(*terms).fair_spread, True, note
        )
    correlation, mean = _correlation(dependence, pool.size)
    one_factor = trade.model if copula == "sectors" else Gaussian()
    model = StudentT(dependence.nu) if copula == "t" else one_factor
    simulation = simulate(contract, pool, model, correlation, rate, paths=paths, seed=seed)
    note = f"The mean correlation between two names is {100 * mean:.4g}%"
    if mean < 0:
        return Check(simulation, math.nan, False, f"{note}, which one factor cannot give.")
    formula = price(contract, pool, one_factor, min(mean, 1.0), rate).fair_spread
    note += f". The formula is the {one_factor.name} model's at that."
    return Check(simulation, formula, False, note)


def _correlation(dependence: Dependence, size: int) -> tuple[Correlation, float]:
    """What to simulate, and its mean over pairs of names."""
    if dependence.copula == "t":
        return dependence.rho, dependence.rho
    given: Correlation
    if dependence.copula == "sectors":
        given = _equal_sectors(dependence, size)
        matrix = given.market + given.sector * np.equal.outer(given.sectors, given.sectors)
    elif dependence.copula == "two_factor":
        given = _two_halves(dependence.rho, dependence.between, size)
        matrix = np.array(given.loadings) @ np.array(given.loadings).T
    else:
        given = matrix = np.array(_matrix_for(dependence, size))
    return given, float((matrix.sum() - matrix.trace()) / max(size * (size - 1), 1))


def _equal_sectors(dependence: Dependence, size: int) -> SectorCorrelation:
    within, between = dependence.rho, dependence.between
    count = checks.whole("The number of sectors", dependence.sectors, 1, size)
    if not 0 <= between <= within:
        raise ValueError(
            f"The correlation between sectors, {100 * between:g}%, must be from 0 to the "
            f"{100 * within:g}% within them"
        )
    return SectorCorrelation(between, within - between, [i * count // size for i in range(size)])


def _two_halves(within: float, between: float, size: int) -> FactorLoadings:
    if abs(between) > within:
        raise ValueError(
            f"The correlation between the halves, {100 * between:g}%, must be no larger in size "
            f"than the {100 * within:g}% within them"
        )
    common, half = math.sqrt((within + between) / 2), math.sqrt((within - between) / 2)
    return FactorLoadings([[common, half if 2 * i < size else -half] for i in range(size)])


def _matrix_for(dependence: Dependence, size: int) -> Sequence[Sequence[float]]:
    if dependence.matrix is None:
        raise ValueError(f"Give a correlation matrix with a row for each of the {size:,} names")
    if len(dependence.matrix) != size:
        raise ValueError(
            f"The correlation matrix has {len(dependence.matrix):,} rows, but it needs one for "
            f"each of the {size:,} names"
        )
    return dependence.matrix
