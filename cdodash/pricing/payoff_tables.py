"""The quick way to base tranches, for like names whose LGD ignores the factor."""

from functools import lru_cache

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.models.gaussian import Gaussian
from cdodash.models.laws import normal_score
from cdodash.models.lgd import Beta
from cdodash.models.spline import Places
from cdodash.pricing import binomial
from cdodash.pricing.states import STATES_KEPT, Economy


class PayoffTables:
    """Each strike's payoff depends on the default probability alone, so it is read from a table."""

    def __init__(self, economy: Economy, size: int) -> None:
        self._economy, self._size = economy, size
        self._is_gaussian = isinstance(economy.model, Gaussian)
        self._default = economy.default_probability[0]
        self._default_score = normal_score(self._default)
        lgd = economy.lgd.item()
        self._lost = economy.severity_law(recoveries=False) or lgd
        self._recovered = economy.severity_law(recoveries=True) or 1 - lgd
        self._pool_loss, self._pool_recovery = lgd * self._default, (1 - lgd) * self._default
        self._states = lru_cache(STATES_KEPT)(lambda rho: _placed(economy, size, rho))

    def lost_and_retired(self, rho: float, strike: float) -> tuple[Array, Array | float]:
        if strike <= 0:
            return np.zeros_like(self._default), 0.0
        lost = self._pool_loss - self._stop_loss(rho, self._lost, strike)
        if strike >= 1:
            return lost, self._pool_recovery
        return lost, self._stop_loss(rho, self._recovered, 1 - strike)

    def _stop_loss(self, rho: float, severity: float | Beta, strike: float) -> Array | float:
        table = binomial.stop_loss_table(self._size, severity, strike)
        if table.is_zero:
            return 0.0
        if self._is_gaussian and binomial.gaussian_grid_resolves(self._size, rho):
            return table.gaussian_mean(rho, self._default, self._default_score)
        defaults, weight = self._states(rho)
        return floats(np.vecdot(table.at(defaults), weight))


def _placed(economy: Economy, size: int, rho: float) -> tuple[Places, Array]:
    states = economy.states(rho)
    return binomial.table_places(size, states.default[0]), states.weight
