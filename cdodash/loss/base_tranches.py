"""Expected losses of base tranches, 0 to K. Every other tranche is the difference of two."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss import binomial, lattice
from cdodash.loss.conditional_pool import NODE_SETS_KEPT, ConditionalPool, FactorNodes
from cdodash.loss.generating_functions import NameLosses
from cdodash.loss.payoff_tables import PayoffTables
from cdodash.models.base import Model, checked_model
from cdodash.models.copulas import FactorLoadings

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
        self._tables: PayoffTables | None = None
        if is_binomial(conditional_pool) and not conditional_pool.lgd_follows_factor:
            self._tables = PayoffTables(conditional_pool)

    def at(self, rho: float | FactorLoadings, strikes: Sequence[float]) -> ExpectedTrancheLoss:
        """A row for each strike."""
        if isinstance(rho, FactorLoadings):
            parts = ConditionalPool(*self._terms, by_name=True).in_parts(_LOADED_NAME_DATES)
            return _joined(((part, part.nodes(rho)) for part in parts), strikes)
        if self._tables:
            rows = [self.at_strike(rho, strike) for strike in strikes]
            return ExpectedTrancheLoss(
                floats([row.loss for row in rows]), floats([r.outstanding for r in rows])
            )
        inside = [] if self.conditional_pool.pool.size else [k for k in strikes if 0 < k < 1]
        kinks = (*inside, *(1 - k for k in inside))
        return _joined(((part, nodes(rho, strikes=kinks)) for part, nodes in self._parts), strikes)

    def at_strike(self, rho: float, strike: float) -> ExpectedTrancheLoss:
        if self._tables:
            loss, retired = self._tables.lost_and_retired(rho, strike)
            return ExpectedTrancheLoss(loss, strike - retired - loss)
        found = self.at(rho, [strike])
        return ExpectedTrancheLoss(found.loss[0], found.outstanding[0])

    def pool_loss(self, rho: float) -> Array:
        return self.at_strike(rho, 1.0).loss

    @cached_property
    def _parts(self) -> list[tuple[ConditionalPool, Callable[..., FactorNodes]]]:
        parts = self.conditional_pool.in_parts()
        kept = NODE_SETS_KEPT if len(parts) == 1 else 0
        return [(part, lru_cache(kept)(part.nodes)) for part in parts]


def _joined(
    parts: Iterable[tuple[ConditionalPool, FactorNodes]], strikes: Sequence[float]
) -> ExpectedTrancheLoss:
    points = floats(strikes)
    loss, retired = np.concatenate([_lost_and_retired(*part, points) for part in parts], axis=-1)
    return ExpectedTrancheLoss(loss, points[:, None] - loss - retired)


def _lost_and_retired(
    conditional_pool: ConditionalPool, nodes: FactorNodes, strikes: Array
) -> Array:
    beyond = _stop_losses(conditional_pool, nodes, np.append(0.0, strikes), recoveries=False)
    retired = _stop_losses(conditional_pool, nodes, 1 - strikes, recoveries=True)
    return np.array([beyond[0] - beyond[1:], retired])


def _stop_losses(
    conditional_pool: ConditionalPool, nodes: FactorNodes, strikes: Array, recoveries: bool
) -> Array:
    """E[(X − strike)⁺] as strikes × dates, where X is the pool's loss or its recoveries."""
    size, severities = conditional_pool.pool.size, nodes.severities(recoveries)
    if strikes.min() >= severities.max():
        return np.zeros((len(strikes), len(nodes.weight)))
    if size is None:
        mean = nodes.mean(conditional_pool.shares, recoveries)
        by_node = np.maximum(mean - strikes[:, None, None], 0.0)
    elif is_binomial(conditional_pool):
        terms = size, nodes.default[0], severities[0, 0], nodes.weight
        by_node = binomial.stop_losses(*terms, strikes)
    else:
        names = names_on_lattice(conditional_pool, nodes, recoveries)
        by_node = lattice.stop_losses(names, nodes.weight.ravel(), strikes)
    return floats(np.vecdot(by_node.reshape(-1, *nodes.weight.shape), nodes.weight))


def is_binomial(conditional_pool: ConditionalPool) -> bool:
    """Whether, given the factor, the number of defaults is binomial and sets the loss's law."""
    pool = conditional_pool.pool
    is_one_row = pool.is_homogeneous and len(conditional_pool.copies) == 1
    return bool(pool.size) and is_one_row and not conditional_pool.discrete_lgd


def names_on_lattice(
    conditional_pool: ConditionalPool, nodes: FactorNodes, recoveries: bool
) -> NameLosses:
    """Every name at every node, with dates and nodes on one axis."""
    copies, law = conditional_pool.copies, conditional_pool.severity_law(recoveries)
    shares, severities = conditional_pool.shares / copies, nodes.severities(recoveries)
    amounts = shares[:, None] * severities.reshape(*severities.shape[:2], -1)
    if conditional_pool.lgd_follows_factor:
        typical = shares * (1 - conditional_pool.lgd if recoveries else conditional_pool.lgd)
        # With no recovery on average, a marked-down LGD still leaves some when the factor is high.
        unit = lattice.lattice_unit((typical if typical.any() else shares)[None], copies, False)
    else:
        unit = lattice.lattice_unit(amounts[..., 0], copies, exact=law is None)
    chances = nodes.chances.reshape(*nodes.chances.shape[:2], -1)
    return NameLosses(chances, amounts, copies, unit, law)
