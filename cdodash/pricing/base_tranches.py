"""Expected losses of base tranches, 0 to K. Every other tranche is the difference of two."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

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
        self.economy = Economy(pool, checked_model(model), times, hold_loss)
        self._recent: dict[tuple[float, tuple[float, ...]], States] = {}

    def at(self, rho: float, strikes: Sequence[float]) -> Amounts:
        """A row for each strike."""
        points = floats(strikes)
        beyond = self._stop_losses(rho, floats([0.0, *strikes]), recoveries=False)
        loss = beyond[0] - beyond[1:]
        retired = self._stop_losses(rho, 1 - points, recoveries=True)
        return Amounts(loss, points[:, None] - loss - retired)

    def pool_loss(self, rho: float) -> Array:
        return floats(self._stop_losses(rho, np.zeros(1), recoveries=False)[0])

    def _stop_losses(self, rho: float, strikes: Array, recoveries: bool) -> Array:
        """E[(X − strike)⁺] as strikes × dates, where X is the pool's loss or its recoveries."""
        economy, pool = self.economy, self.economy.pool
        if pool.size and pool.is_homogeneous and not economy.lgd_follows_factor:
            return np.array([self._tabulated(rho, pool.size, k, recoveries) for k in strikes])

        kinks = () if pool.size else tuple(strikes[(strikes > 0) & (strikes < 1)])
        states = self._states(rho, kinks)
        severity = states.severity(recoveries)
        if pool.size is None:
            mean = np.tensordot(economy.shares, severity * states.default, 1)
            by_state = np.maximum(mean - strikes[:, None, None], 0.0)
        elif pool.is_homogeneous:
            by_state = np.array(
                [
                    binomial.stop_loss(pool.size, states.default[0], severity[0], states.weight, k)
                    for k in strikes
                ]
            )
        else:
            names = names_on_lattice(economy, states, recoveries)
            by_state = lattice.stop_losses(names, states.weight.ravel(), strikes)
        return floats((by_state.reshape(-1, *states.weight.shape) * states.weight).sum(axis=2))

    def _tabulated(self, rho: float, size: int, strike: float, recoveries: bool) -> Array:
        economy = self.economy
        default_probability = economy.default_probability[0]
        mean = 1 - economy.lgd.item() if recoveries else economy.lgd.item()
        if strike == 0:
            return floats(mean * default_probability)
        table = binomial.stop_loss_table(size, severity_law(economy, recoveries) or mean, strike)
        if table.is_zero:
            return np.zeros(len(default_probability))
        if isinstance(economy.model, Gaussian) and binomial.gaussian_grid_resolves(size, rho):
            return table.gaussian_mean(rho, default_probability, self._default_score)
        states = self._states(rho, ())
        return floats(np.einsum("ds,ds->d", table(states.default[0]), states.weight))

    @cached_property
    def _default_score(self) -> Array:
        return normal_score(self.economy.default_probability[0])

    def _states(self, rho: float, kinks: tuple[float, ...]) -> States:
        """A bootstrap starts each strike from the last one's trials, so keep the latest few."""
        if (rho, kinks) not in self._recent:
            if len(self._recent) >= _STATES_KEPT:
                del self._recent[next(iter(self._recent))]
            self._recent[rho, kinks] = self.economy.states(rho, strikes=kinks)
        return self._recent[rho, kinks]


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
