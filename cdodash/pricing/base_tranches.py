"""Expected losses of base tranches, 0 to K. Every other tranche is the difference of two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.models.base import Model, checked_model
from cdodash.pricing import binomial, lattice
from cdodash.pricing.payoff_tables import PayoffTables
from cdodash.pricing.pool import Pool
from cdodash.pricing.spectra import Names
from cdodash.pricing.states import STATES_KEPT, Economy, States


@dataclass(frozen=True, eq=False)
class Amounts:
    """Expected amounts as fractions of the pool, with dates along the last axis.

    Losses eat a tranche from the bottom, and recoveries retire it from the top.
    """

    loss: Array
    outstanding: Array


class BaseTranches:
    """A pool's base tranches in one model at some dates, for any strike and correlation."""

    def __init__(self, pool: Pool, model: Model, times: Array, hold_loss: bool = False) -> None:
        self.economy = economy = Economy(pool, checked_model(model), times, hold_loss)
        self._tables: PayoffTables | None = None
        if pool.size and pool.is_homogeneous and not economy.lgd_follows_factor:
            self._tables = PayoffTables(economy, pool.size)

    def at(self, rho: float, strikes: Sequence[float]) -> Amounts:
        """A row for each strike."""
        if self._tables:
            rows = [self.at_strike(rho, strike) for strike in strikes]
            return Amounts(
                floats([row.loss for row in rows]), floats([r.outstanding for r in rows])
            )
        points = floats(strikes)
        inside = [] if self.economy.pool.size else [k for k in strikes if 0 < k < 1]
        kinks = (*inside, *(1 - k for k in inside))
        parts = [
            _lost_and_retired(part, states(rho, strikes=kinks), points)
            for part, states in self._parts
        ]
        loss, retired = np.concatenate(parts, axis=-1)
        return Amounts(loss, points[:, None] - loss - retired)

    def at_strike(self, rho: float, strike: float) -> Amounts:
        if self._tables:
            loss, retired = self._tables.lost_and_retired(rho, strike)
            return Amounts(loss, strike - retired - loss)
        found = self.at(rho, [strike])
        return Amounts(found.loss[0], found.outstanding[0])

    def pool_loss(self, rho: float) -> Array:
        return self.at_strike(rho, 1.0).loss

    @cached_property
    def _parts(self) -> list[tuple[Economy, Callable[..., States]]]:
        parts = self.economy.in_parts()
        kept = STATES_KEPT if len(parts) == 1 else 0
        return [(part, lru_cache(kept)(part.states)) for part in parts]


def _lost_and_retired(economy: Economy, states: States, strikes: Array) -> Array:
    beyond = _stop_losses(economy, states, np.append(0.0, strikes), recoveries=False)
    retired = _stop_losses(economy, states, 1 - strikes, recoveries=True)
    return np.array([beyond[0] - beyond[1:], retired])


def _stop_losses(economy: Economy, states: States, strikes: Array, recoveries: bool) -> Array:
    """E[(X − strike)⁺] as strikes × dates, where X is the pool's loss or its recoveries."""
    pool, severity = economy.pool, states.severity(recoveries)
    if strikes.min() >= severity.max():
        return np.zeros((len(strikes), len(states.weight)))
    if pool.size is None:
        mean = np.tensordot(economy.shares, severity * states.default, 1)
        by_state = np.maximum(mean - strikes[:, None, None], 0.0)
    elif pool.is_homogeneous:
        terms = pool.size, states.default[0], severity[0], states.weight
        by_state = binomial.stop_losses(*terms, strikes)
    else:
        names = names_on_lattice(economy, states, recoveries)
        by_state = lattice.stop_losses(names, states.weight.ravel(), strikes)
    return floats((by_state.reshape(-1, *states.weight.shape) * states.weight).sum(axis=2))


def names_on_lattice(economy: Economy, states: States, recoveries: bool) -> Names:
    """Every name in every state, with dates and states on one axis."""
    count = len(states.default)
    severity, typical = (1 - x if recoveries else x for x in (states.lgd, economy.lgd))
    law = economy.severity_law(recoveries)
    exact = law is None and not economy.lgd_follows_factor
    amounts = economy.shares * typical.ravel()
    # With no recovery on average, a marked-down LGD still leaves some in good states.
    unit = lattice.lattice_unit(amounts if exact or amounts.any() else economy.shares, exact)
    amount = economy.shares[:, None] * severity.reshape(len(severity), -1)
    return Names(states.default.reshape(count, -1), amount, unit, law)
