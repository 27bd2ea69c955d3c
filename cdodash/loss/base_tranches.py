"""Expected losses of base tranches, 0 to K. Every other tranche is the difference of two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss import binomial, lattice
from cdodash.loss.conditional_pool import STATES_KEPT, ConditionalPool, FactorNodes
from cdodash.loss.generating_functions import Names
from cdodash.loss.payoff_tables import PayoffTables
from cdodash.models.base import Model, checked_model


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
        self.conditional_pool = conditional_pool = ConditionalPool(
            pool, checked_model(model), times, hold_loss
        )
        self._tables: PayoffTables | None = None
        if pool.size and pool.is_homogeneous and not conditional_pool.lgd_follows_factor:
            self._tables = PayoffTables(conditional_pool, pool.size)

    def at(self, rho: float, strikes: Sequence[float]) -> ExpectedTrancheLoss:
        """A row for each strike."""
        if self._tables:
            rows = [self.at_strike(rho, strike) for strike in strikes]
            return ExpectedTrancheLoss(
                floats([row.loss for row in rows]), floats([r.outstanding for r in rows])
            )
        points = floats(strikes)
        inside = [] if self.conditional_pool.pool.size else [k for k in strikes if 0 < k < 1]
        kinks = (*inside, *(1 - k for k in inside))
        parts = [
            _lost_and_retired(part, states(rho, strikes=kinks), points)
            for part, states in self._parts
        ]
        loss, retired = np.concatenate(parts, axis=-1)
        return ExpectedTrancheLoss(loss, points[:, None] - loss - retired)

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
        kept = STATES_KEPT if len(parts) == 1 else 0
        return [(part, lru_cache(kept)(part.states)) for part in parts]


def _lost_and_retired(
    conditional_pool: ConditionalPool, states: FactorNodes, strikes: Array
) -> Array:
    beyond = _stop_losses(conditional_pool, states, np.append(0.0, strikes), recoveries=False)
    retired = _stop_losses(conditional_pool, states, 1 - strikes, recoveries=True)
    return np.array([beyond[0] - beyond[1:], retired])


def _stop_losses(
    conditional_pool: ConditionalPool, states: FactorNodes, strikes: Array, recoveries: bool
) -> Array:
    """E[(X − strike)⁺] as strikes × dates, where X is the pool's loss or its recoveries."""
    pool, severity = conditional_pool.pool, states.severity(recoveries)
    if strikes.min() >= severity.max():
        return np.zeros((len(strikes), len(states.weight)))
    if pool.size is None:
        mean = np.tensordot(conditional_pool.shares, severity * states.default, 1)
        by_state = np.maximum(mean - strikes[:, None, None], 0.0)
    elif pool.is_homogeneous:
        terms = pool.size, states.default[0], severity[0], states.weight
        by_state = binomial.stop_losses(*terms, strikes)
    else:
        names = names_on_lattice(conditional_pool, states, recoveries)
        by_state = lattice.stop_losses(names, states.weight.ravel(), strikes)
    return floats((by_state.reshape(-1, *states.weight.shape) * states.weight).sum(axis=2))


def names_on_lattice(
    conditional_pool: ConditionalPool, states: FactorNodes, recoveries: bool
) -> Names:
    """Every name in every state, with dates and states on one axis."""
    count = len(states.default)
    severity, typical = (1 - x if recoveries else x for x in (states.lgd, conditional_pool.lgd))
    law = conditional_pool.severity_law(recoveries)
    exact = law is None and not conditional_pool.lgd_follows_factor
    amounts = conditional_pool.shares * typical.ravel()
    # With no recovery on average, a marked-down LGD still leaves some in good states.
    unit = lattice.lattice_unit(
        amounts if exact or amounts.any() else conditional_pool.shares, exact
    )
    amount = conditional_pool.shares[:, None] * severity.reshape(len(severity), -1)
    return Names(states.default.reshape(count, -1), amount, unit, law)
