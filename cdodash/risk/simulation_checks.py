"""A simulation beside the formula that it checks, or beside the nearest one that there is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdodash import checks
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.pool import Pool
from cdodash.models.copulas import Correlation, FactorLoadings, StudentT
from cdodash.models.gaussian import Gaussian
from cdodash.pricing.pricer import price
from cdodash.pricing.simulation import Simulation, simulate
from cdodash.risk.skew_simulation import simulate_off_curve
from cdodash.risk.trade import Trade

COPULAS = ("model", "t", "two_factor", "matrix")


@dataclass(frozen=True)
class Dependence:
    """How simulated names depend on each other: by the deal's own model, or another copula.

    With two factors, `rho` holds within each half of the names and `between` across the halves.
    """

    copula: str = "model"
    rho: float = 0.3
    between: float = 0.1
    nu: float = 5.0
    matrix: Sequence[Sequence[float]] | None = None


@dataclass(frozen=True)
class Check:
    """If `is_exact`, the simulation tends to `formula`; if not, that is only for comparison."""

    simulation: Simulation
    formula: float
    is_exact: bool
    note: str


def check_tranche(deal: Trade, dependence: Dependence, paths: int, seed: int) -> Check:
    if dependence.copula != "model":
        return _beside_gaussian(deal, deal.tranche, deal.pool, dependence, paths, seed)
    pricer = replace(deal, interpolation="linear").pricer()
    strikes = deal.tranche.attach, deal.tranche.detach
    note = "Each base tranche is simulated at its own base correlation, interpolated linearly."
    formula = pricer.value(*strikes).fair_spread
    return Check(simulate_off_curve(pricer, *strikes, paths, seed), formula, True, note)


def check_basket(
    deal: Trade, n: int, size: int | None, dependence: Dependence, paths: int, seed: int
) -> Check:
    basket, pool = NthToDefault(n, deal.tranche.schedule), deal.basket(size)
    if dependence.copula != "model":
        return _beside_gaussian(deal, basket, pool, dependence, paths, seed)
    terms = basket, pool, deal.model, dependence.rho, deal.market.rate
    note = f"At one correlation, {100 * dependence.rho:.4g}%."
    return Check(simulate(*terms, paths=paths, seed=seed), price(*terms).fair_spread, True, note)


def _beside_gaussian(
    deal: Trade,
    contract: Tranche | NthToDefault,
    pool: Pool,
    dependence: Dependence,
    paths: int,
    seed: int,
) -> Check:
    if pool.size is None:
        checks.refuse("size", None, "a number of names to simulate")
    correlation, mean = _correlation(dependence, pool.size)
    model = StudentT(dependence.nu) if dependence.copula == "t" else Gaussian()
    rate = deal.market.rate
    simulation = simulate(contract, pool, model, correlation, rate, paths=paths, seed=seed)
    note = f"The mean correlation between two names is {100 * mean:.4g}%"
    if mean < 0:
        return Check(simulation, math.nan, False, f"{note}, which one factor cannot give.")
    formula = price(contract, pool, Gaussian(), min(mean, 1.0), rate).fair_spread
    return Check(simulation, formula, False, f"{note}. The formula is the Gaussian's at that.")


def _correlation(dependence: Dependence, size: int) -> tuple[Correlation, float]:
    """What to simulate, and its mean over pairs of names."""
    if checks.one_of("copula", dependence.copula, COPULAS) == "t":
        return dependence.rho, dependence.rho
    given: Correlation
    if dependence.copula == "two_factor":
        given = _two_halves(dependence.rho, dependence.between, size)
        matrix = np.array(given.loadings) @ np.array(given.loadings).T
    else:
        given = matrix = np.array(_matrix_for(dependence, size))
    return given, float((matrix.sum() - matrix.trace()) / max(size * (size - 1), 1))


def _two_halves(within: float, between: float, size: int) -> FactorLoadings:
    if abs(between) > within:
        raise ValueError(
            f"The correlation between the halves, {100 * between:g}%, must be no larger in size "
            f"than the {100 * within:g}% within them"
        )
    common, own = math.sqrt((within + between) / 2), math.sqrt((within - between) / 2)
    return FactorLoadings([[common, own if 2 * i < size else -own] for i in range(size)])


def _matrix_for(dependence: Dependence, size: int) -> Sequence[Sequence[float]]:
    if dependence.matrix is None:
        raise ValueError(f"Give a correlation matrix with a row for each of the {size:,} names")
    if len(dependence.matrix) != size:
        raise ValueError(
            f"The correlation matrix has {len(dependence.matrix):,} rows, but it needs one for "
            f"each of the {size:,} names"
        )
    return dependence.matrix
