"""Expected losses of base tranches, 0 to K. Every other tranche is the difference of two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.models.base import Model, checked_model
from cdodash.models.gaussian import Gaussian
from cdodash.models.laws import normal_score
from cdodash.models.lgd import Beta
from cdodash.pricing import binomial, lattice
from cdodash.pricing.pool import Pool
from cdodash.pricing.spectra import Names
from cdodash.pricing.states import Economy, States

_STATES_KEPT = 12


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
        parts = economy.in_parts()
        self._parts = [
            _RecentStates(part, _STATES_KEPT if len(parts) == 1 else 0) for part in parts
        ]
        self._tables: _Tables | None = None
        if pool.size and pool.is_homogeneous and not economy.lgd_follows_factor:
            self._tables = _Tables(economy, pool.size)

    def at(self, rho: float, strikes: Sequence[float]) -> Amounts:
        """A row for each strike."""
        points = floats(strikes)
        if self._tables:
            loss, retired = self._tables.lost_and_retired(rho, strikes)
        else:
            inside = [] if self.economy.pool.size else [k for k in strikes if 0 < k < 1]
            kinks = (*inside, *(1 - k for k in inside))
            parts = [
                _lost_and_retired(part.economy, part(rho, kinks), points) for part in self._parts
            ]
            loss, retired = np.concatenate(parts, axis=-1)
        return Amounts(loss, points[:, None] - loss - retired)

    def pool_loss(self, rho: float) -> Array:
        return floats(self.at(rho, [1.0]).loss[0])


class _RecentStates:
    """A bootstrap starts each strike from the last one's trials, so keep the latest few."""

    def __init__(self, economy: Economy, kept: int) -> None:
        self.economy, self._kept = economy, kept
        self._states: dict[tuple[float, tuple[float, ...]], States] = {}

    def __call__(self, rho: float, kinks: tuple[float, ...] = ()) -> States:
        states = self._states.get((rho, kinks)) or self.economy.states(rho, strikes=kinks)
        self._states[rho, kinks] = states
        if len(self._states) > self._kept:
            del self._states[next(iter(self._states))]
        return states


class _Tables:
    """Like names whose LGD ignores the factor: each strike's payoff is in a table."""

    def __init__(self, economy: Economy, size: int) -> None:
        self._economy, self._size = economy, size
        self._states = _RecentStates(economy, _STATES_KEPT)
        self._default = economy.default_probability[0]
        self._default_score = normal_score(self._default)
        self._lgd = economy.lgd.item()
        self._severities = (
            severity_law(economy, recoveries=False) or self._lgd,
            severity_law(economy, recoveries=True) or 1 - self._lgd,
        )

    def lost_and_retired(self, rho: float, strikes: Sequence[float]) -> Array:
        amounts = np.zeros((2, len(strikes), len(self._default)))
        lost, recovered = self._severities
        for row, strike in enumerate(strikes):
            if strike > 0:
                amounts[0, row] = self._lgd * self._default - self._stop_loss(rho, lost, strike)
            if strike < 1:
                amounts[1, row] = self._stop_loss(rho, recovered, 1 - strike)
            else:
                amounts[1, row] = (1 - self._lgd) * self._default
        return amounts

    def _stop_loss(self, rho: float, severity: float | Beta, strike: float) -> Array | float:
        table = binomial.stop_loss_table(self._size, severity, strike)
        if table.is_zero:
            return 0.0
        is_gaussian = isinstance(self._economy.model, Gaussian)
        if is_gaussian and binomial.gaussian_grid_resolves(self._size, rho):
            return table.gaussian_mean(rho, self._default, self._default_score)
        states = self._states(rho)
        return floats(np.einsum("ds,ds->d", table(states.default[0]), states.weight))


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
        by_state = np.array([binomial.stop_loss(*terms, strike) for strike in strikes])
    else:
        names = names_on_lattice(economy, states, recoveries)
        by_state = lattice.stop_losses(names, states.weight.ravel(), strikes)
    return floats((by_state.reshape(-1, *states.weight.shape) * states.weight).sum(axis=2))


def severity_law(economy: Economy, recoveries: bool) -> Beta | None:
    """The law of one name's loss, or recovery, if each name draws its own."""
    law = economy.pool.independent_lgd
    return law and Beta(1 - law.mean if recoveries else law.mean, law.vol)


def names_on_lattice(economy: Economy, states: States, recoveries: bool) -> Names:
    """Every name in every state, with dates and states on one axis."""
    count = len(states.default)
    severity, typical = (1 - x if recoveries else x for x in (states.lgd, economy.lgd))
    law = severity_law(economy, recoveries)
    exact = law is None and not economy.lgd_follows_factor
    amounts = economy.shares * typical.ravel()
    # With no recovery on average, a marked-down LGD still leaves some in good states.
    unit = lattice.lattice_unit(amounts if exact or amounts.any() else economy.shares, exact)
    amount = economy.shares[:, None] * severity.reshape(len(severity), -1)
    return Names(states.default.reshape(count, -1), amount, unit, law)
