"""Dependence that has no formula here, and is simulated (Liu 2007; Schweimayer 2010)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats

_ROUNDING = 1e-8


@dataclass(frozen=True)
class StudentT:
    """The t copula: Gaussian variables over one shared χ² shock, with `nu` degrees of freedom."""

    nu: float = 5.0

    name: ClassVar[str] = "Student t copula"

    def __post_init__(self) -> None:
        checks.settle(self, nu=checks.number("nu", self.nu, 0.5, 1e6))


@dataclass(frozen=True)
class FactorLoadings:
    """Each name's loadings on two or more independent factors, a row a name."""

    loadings: Sequence[Sequence[float]]

    def __post_init__(self) -> None:
        rows = _table("loadings", self.loadings)
        explained = (rows**2).sum(axis=1)
        if explained.max() > 1 + _ROUNDING:
            row = int(explained.argmax())
            checks.refuse(
                f"loadings[{row}]", rows[row].tolist(), "a row whose squares sum to 1 or less"
            )
        checks.settle(self, loadings=tuple(map(tuple, rows.tolist())))


Correlation: TypeAlias = float | FactorLoadings | Sequence[Sequence[float]] | Array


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
