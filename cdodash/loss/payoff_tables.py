"""The quick way to base tranches, for like names whose LGD ignores the factor."""

from functools import lru_cache

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.loss import binomial
from cdodash.loss.conditional_pool import NODE_SETS_KEPT, ConditionalPool
from cdodash.models.gaussian import Gaussian
from cdodash.models.laws import normal_score
from cdodash.models.lgd import Beta
from cdodash.models.spline import Places


class PayoffTables:
    """Each strike's payoff depends on the default probability alone, so it is read from a table."""

    def __init__(self, conditional_pool: ConditionalPool) -> None:
        size = int(conditional_pool.copies[0])
        self._conditional_pool, self._size = conditional_pool, size
        self._is_gaussian = isinstance(conditional_pool.model, Gaussian)
        self._default = conditional_pool.default_probability[0]
        self._default_score = normal_score(self._default)
        lgd = conditional_pool.lgd.item()
        self._lost = conditional_pool.severity_law(recoveries=False) or lgd
        self._recovered = conditional_pool.severity_law(recoveries=True) or 1 - lgd
        self._pool_loss, self._pool_recovery = lgd * self._default, (1 - lgd) * self._default
        self._states = lru_cache(NODE_SETS_KEPT)(lambda rho: _placed(conditional_pool, size, rho))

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


def _placed(conditional_pool: ConditionalPool, size: int, rho: float) -> tuple[Places, Array]:
    nodes = conditional_pool.nodes(rho)
    return binomial.table_places(size, nodes.default[0]), nodes.weight
