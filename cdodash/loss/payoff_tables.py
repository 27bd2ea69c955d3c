"""Base tranches of a homogeneous pool whose LGD ignores the factor, from a table for each strike.

Given the factor, the stop-loss is g(p) = Σₖ Binomial(k; n, p)·E[(loss of k defaults − K)⁺]. It
depends on the conditional default probability p alone, and not on the model, the correlation or the
date. So g is tabulated once, and each price is only the mean of g(p(W)) over the factor nodes.
"""

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.loss import binomial
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.models.gaussian import Gaussian
from cdodash.models.laws import normal_score
from cdodash.models.lgd import Beta
from cdodash.models.spline import Places

_NODE_SETS_KEPT = 16


class PayoffTables:
    """The tables' places are kept for each correlation, so that every strike shares them."""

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
        self._kept: dict[float, tuple[Places, Array]] = {}

    @property
    def ready_correlations(self) -> list[float]:
        return list(self._kept)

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
        if (kept := self._kept.get(rho)) is None:
            nodes = self._conditional_pool.nodes(rho)
            kept = binomial.table_places(self._size, nodes.default[0]), nodes.weight
            self._kept = dict([*self._kept.items(), (rho, kept)][-_NODE_SETS_KEPT:])
        defaults, weight = kept
        return floats(np.vecdot(table.at(defaults), weight))
