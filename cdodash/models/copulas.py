"""Dependence beyond one correlation: loadings, matrices, sectors and the t copula.

With loadings B on independent normal factors V, name i's variable is Xᵢ = Bᵢ·V + √(1 − |Bᵢ|²)·Zᵢ
(Schweimayer 2010). A correlation matrix gives loadings through its eigenvectors. The t copula
divides every Xᵢ by one shared √(χ²/ν). Sectors add a second Lévy factor (Liu 2007, section 6).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar, TypeAlias

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats

_ROUNDING = 1e-8


@dataclass(frozen=True)
class StudentT:
    """The t copula: Gaussian variables over one shared χ² shock, for `simulate`.

    Args:
        nu: The degrees of freedom, from 0.5 up. Few make names default together more often.

    Example:
        >>> import cdodash as cdo
        >>> senior, pool = cdo.Tranche(0.22, 1, 1), cdo.Pool(0.05, size=20)
        >>> heavy = cdo.simulate(senior, pool, cdo.StudentT(nu=3), 0.3, paths=20_000)
        >>> heavy.fair_spread > 2 * cdo.price(senior, pool, cdo.Gaussian(), 0.3).fair_spread
        True
    """

    nu: float = 5.0

    name: ClassVar[str] = "Student t copula"

    def __post_init__(self) -> None:
        checks.settle(self, nu=checks.number("nu", self.nu, 0.5, 1e6))


@dataclass(frozen=True)
class FactorLoadings:
    """Each name's loadings on independent Gaussian factors, to pass in place of `rho`.

    `price` takes one factor, and `simulate` any number.

    Args:
        loadings: A row for each name, whose squares add up to 1 or less. With one factor, a plain
            list will do. A loading of √ρ for every name is the correlation ρ.

    Example:
        >>> import cdodash as cdo
        >>> tranche, pool = cdo.Tranche(0.03, 0.06), cdo.Pool(0.01)
        >>> loadings = cdo.FactorLoadings([0.3**0.5] * 125)
        >>> round(1e4 * cdo.price(tranche, pool, cdo.Gaussian(), loadings, 0.04).fair_spread)
        473
    """

    loadings: Sequence[Sequence[float]] | Sequence[float]

    def __post_init__(self) -> None:
        given = checks.items("loadings", self.loadings)
        rows = _table("loadings", [row if checks.is_sequence(row) else [row] for row in given])
        explained = (rows**2).sum(axis=1)
        if explained.max() > 1 + _ROUNDING:
            row = int(explained.argmax())
            checks.refuse(
                f"loadings[{row}]", rows[row].tolist(), "a row whose squares sum to 1 or less"
            )
        checks.settle(self, loadings=tuple(map(tuple, rows.tolist())))


@dataclass(frozen=True)
class SectorCorrelation:
    """A market factor and one for each sector, to pass to `simulate` in place of `rho`.

    Name i's variable is X(market) + Xₛ(sector) + Xᵢ(1 − market − sector), from independent copies
    of the model's Lévy process, so thresholds are as with one factor (Liu 2007, section 6). It
    works in the Gaussian, gamma and NIG models.

    Args:
        market: The correlation of two names in different sectors.
        sector: What a shared sector adds to that. The two add up to 1 or less.
        sectors: Each name's sector, as text or a whole number, in the pool's order.

    Example:
        >>> import cdodash as cdo
        >>> rho = cdo.SectorCorrelation(0.2, 0.3, sectors=["banks"] * 10 + ["energy"] * 10)
        >>> found = cdo.simulate(cdo.Tranche(0, 1), cdo.Pool(0.05, size=20), cdo.NIG(), rho)
        >>> round(found.fair_spread, 2)
        0.03
    """

    market: float
    sector: float
    sectors: Sequence[str | int]

    def __post_init__(self) -> None:
        market = checks.number("market", self.market, 0, 1)
        sector = checks.number("sector", self.sector, 0, 1)
        if market + sector > 1 + _ROUNDING:
            checks.refuse("sector", sector, f"at most 1 − market, {1 - market:g}")
        sectors = checks.items("sectors", self.sectors)
        for place, label in enumerate(sectors):
            if not isinstance(label, str | Integral):
                checks.refuse(f"sectors[{place}]", label, "text or a whole number")
        checks.settle(self, market=market, sector=sector, sectors=sectors)


Correlation: TypeAlias = (
    float | FactorLoadings | SectorCorrelation | Sequence[Sequence[float]] | Array
)


def loadings_for(rho: Correlation, size: int) -> Array:
    """Loadings that give these correlations, as names × factors."""
    if isinstance(rho, FactorLoadings):
        loadings = floats(rho.loadings)
    elif checks.is_sequence(rho):
        loadings = _square_root(_table("rho", rho))
    else:
        return np.full((size, 1), math.sqrt(checks.number("rho", rho, 0, 1)))
    if len(loadings) != size:
        raise ValueError(f"rho must have a row for each of the {size} names, not {len(loadings)}")
    return loadings


def _table(name: str, rows: object) -> Array:
    try:
        table = np.array(rows, dtype=np.float64)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.ndim != 2 or not table.size or not np.isfinite(table).all():
        checks.refuse(name, rows, "a table of numbers with rows of equal length")
    return table


def _square_root(matrix: Array) -> Array:
    if flaw := _flaw(matrix):
        raise ValueError(f"rho must be a correlation matrix, but {flaw}")
    # Unlike Cholesky's, this root exists for a singular matrix, such as all ones.
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -_ROUNDING * len(matrix):
        raise ValueError(
            "rho must be a correlation matrix, but it is not positive semi-definite: its smallest "
            f"eigenvalue is {values[0]:.3g}"
        )
    return floats(vectors * np.sqrt(np.maximum(values, 0.0)))


def _flaw(matrix: Array) -> str:
    if matrix.shape[0] != matrix.shape[1]:
        return f"it is not square: it has {matrix.shape[0]} rows and {matrix.shape[1]} columns"
    breaches = {
        "its diagonal is not 1": np.diag(np.abs(np.diag(matrix) - 1)),
        "an entry is outside −1 to 1": np.abs(matrix) - 1,
        "it is not symmetric": np.abs(matrix - matrix.T),
    }
    for flaw, size in breaches.items():
        if size.max() > _ROUNDING:
            row, column = np.unravel_index(size.argmax(), size.shape)
            return f"{flaw}: row {row + 1}, column {column + 1} holds {matrix[row, column]:g}"
    return ""
