"""Expected losses of base tranches, 0 to K. Every other tranche is the difference of two.

With L the pool's loss and R its recoveries, the base tranche has lost min(L, K) = L − (L − K)⁺, and
recoveries have retired (R − (1 − K))⁺ of it from the top. Both are stop-losses.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes
from cdodash.loss.payoff_tables import PayoffTables
from cdodash.loss.stop_losses import StopLosses, is_binomial
from cdodash.models.base import Model, checked_model
from cdodash.models.copulas import FactorLoadings

# A bootstrap starts each strike from the trials of those below, so the latest nodes are kept.
_NODE_SETS_KEPT = 6
# Loadings need more nodes than one correlation does, so fewer names fit in a part.
_LOADED_NAME_DATES = 1000


@dataclass(frozen=True, eq=False)
class ExpectedTrancheLoss:
    """Expected amounts as fractions of the pool, with dates along the last axis.

    Losses eat a tranche from the bottom, and recoveries retire it from the top.
    """

    loss: Array
    outstanding: Array


class BaseTranches:
    """A pool's base tranches in one model at some dates, for any strike and correlation."""

    def __init__(self, pool: Pool, model: Model, times: Array, hold_loss: bool = False) -> None:
        self._terms = pool, checked_model(model), times, hold_loss
        self.conditional_pool = conditional_pool = ConditionalPool(*self._terms)
        self._kept: dict[float, _Sides] = {}
        self._tables: PayoffTables | None = None
        if is_binomial(conditional_pool) and not conditional_pool.lgd_follows_factor:
            self._tables = PayoffTables(conditional_pool)

    @property
    def ready_correlations(self) -> list[float]:
        """The correlations whose factor nodes are at hand, so that a new strike costs little."""
        return self._tables.ready_correlations if self._tables else list(self._kept)

    def at(self, rho: float | FactorLoadings, strikes: Sequence[float]) -> ExpectedTrancheLoss:
        """A row for each strike."""
        if isinstance(rho, FactorLoadings):
            parts = ConditionalPool(*self._terms, by_name=True).in_parts(_LOADED_NAME_DATES)
            return _joined((_Sides(part, part.nodes(rho)) for part in parts), strikes)
        if self._tables:
            rows = [self.at_strike(rho, strike) for strike in strikes]
            return ExpectedTrancheLoss(
                floats([row.loss for row in rows]), floats([r.outstanding for r in rows])
            )
        return _joined(self._sides(rho, strikes), strikes)

    def at_strike(self, rho: float, strike: float) -> ExpectedTrancheLoss:
        if self._tables:
            loss, retired = self._tables.lost_and_retired(rho, strike)
            return ExpectedTrancheLoss(loss, strike - retired - loss)
        found = self.at(rho, [strike])
        return ExpectedTrancheLoss(found.loss[0], found.outstanding[0])

    def pool_loss(self, rho: float) -> Array:
        return self.at_strike(rho, 1.0).loss

    @cached_property
    def _parts(self) -> list[ConditionalPool]:
        return self.conditional_pool.in_parts()

    def _sides(self, rho: float, strikes: Sequence[float]) -> Iterator["_Sides"]:
        is_large = self.conditional_pool.pool.size is None
        kinks = tuple(x for k in strikes if is_large and 0 < k < 1 for x in (k, 1 - k))
        for part in self._parts:
            sides = self._kept.pop(rho, None) or _Sides(part, part.nodes(rho, strikes=kinks))
            if len(self._parts) == 1 and not is_large:
                self._kept = dict([*self._kept.items(), (rho, sides)][-_NODE_SETS_KEPT:])
            yield sides


class _Sides:
    """A pool's losses and its recoveries on one set of nodes."""

    def __init__(self, conditional_pool: ConditionalPool, nodes: FactorNodes) -> None:
        self._lost = StopLosses(conditional_pool, nodes, recoveries=False)
        self._recovered = StopLosses(conditional_pool, nodes, recoveries=True)

    def lost_and_retired(self, strikes: Array) -> tuple[Array, Array]:
        return self._lost.mean - self._lost.at(strikes), self._recovered.at(1 - strikes)


def _joined(parts: Iterable[_Sides], strikes: Sequence[float]) -> ExpectedTrancheLoss:
    points = floats(strikes)
    loss, retired = np.concatenate([part.lost_and_retired(points) for part in parts], axis=-1)
    return ExpectedTrancheLoss(loss, points[:, None] - loss - retired)
