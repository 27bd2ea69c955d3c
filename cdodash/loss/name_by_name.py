"""What happens to a base tranche when one name alone changes, for every name at once."""

import math
from dataclasses import replace

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.loss import lattice
from cdodash.loss.base_tranches import ExpectedTrancheLoss
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes
from cdodash.loss.factor_quadrature import Resolution
from cdodash.loss.stop_losses import names_on_lattice

# One name's effect is a narrow bump in the factor, which needs finer nodes than a price does.
_RESOLUTION = Resolution(splits=2)
# Times √names: the number of defaults is within five standard deviations either way.
_NAMES_NEAR_STRIKE = 5


class NameByName:
    """Changes in a base tranche's amounts, as names × dates. The economy is built `by_name`."""

    def __init__(self, conditional_pool: ConditionalPool, rho: float, strike: float) -> None:
        self._conditional_pool, self._rho, self._strike = conditional_pool, rho, strike

    def if_moved_to(self, other: ConditionalPool) -> ExpectedTrancheLoss:
        """Each name in turn takes its default probabilities from `other`."""
        resolution = _RESOLUTION
        if self._conditional_pool.model.threshold_shares:
            resolution = Resolution(order=6, cusps=self._cusps_near_strike(other))
        before, after = self._conditional_pool.shared_nodes(other, self._rho, resolution)
        return self._changes(before, after, is_certain=False)

    def if_defaulted(self) -> ExpectedTrancheLoss:
        """Each name in turn has defaulted, and paid its quoted recovery."""
        lgd = 1 - self._conditional_pool.pool.name_recoveries[None, :, None, None]
        before = self._conditional_pool.nodes(self._rho, resolution=_RESOLUTION)
        gone = replace(before, chances=np.ones_like(before.chances[:1]), lgds=lgd)
        return self._changes(before, gone, is_certain=True)

    def _cusps_near_strike(self, other: ConditionalPool) -> Array:
        """Under gamma, most of a name's change lies by the state that makes its default certain.

        Only for names whose state is near the strike's does it matter just where the change lies.
        """
        conditional_pool = self._conditional_pool
        nodes = conditional_pool.nodes(self._rho, resolution=Resolution(order=1))
        factors = conditional_pool.model.factors(self._rho)
        loss = nodes.mean(conditional_pool.shares)
        crossing = np.abs(loss - self._strike).argmin(axis=1)[:, None]
        at_strike = np.take_along_axis(nodes.score, crossing, axis=1)
        count = math.ceil(_NAMES_NEAR_STRIKE * math.sqrt(len(conditional_pool.shares)))
        cusps = []
        for pair in zip(
            conditional_pool.thresholds(factors), other.thresholds(factors), strict=True
        ):
            old, new = (factors.common.score(each.T) for each in pair)
            rank = old.argsort(axis=1).argsort(axis=1) - (old < at_strike).sum(axis=1)[:, None]
            nearest = np.abs(rank).argsort(axis=1)[:, :count]
            cusps += [np.take_along_axis(scores, nearest, axis=1) for scores in (old, new)]
        return np.hstack(cusps)

    def _changes(
        self, nodes: FactorNodes, changed: FactorNodes, is_certain: bool
    ) -> ExpectedTrancheLoss:
        def stop_loss_change(strike: float, recoveries: bool) -> Array:
            before = names_on_lattice(self._conditional_pool, nodes, recoveries)
            after = names_on_lattice(self._conditional_pool, changed, recoveries)
            after = replace(after, unit=before.unit, law=None if is_certain else after.law)
            weight = nodes.weight
            change = lattice.stop_loss_changes(before, after, weight.ravel(), strike)
            return floats((change.reshape(-1, *weight.shape) * weight).sum(axis=2))

        loss = stop_loss_change(0.0, False) - stop_loss_change(self._strike, False)
        return ExpectedTrancheLoss(loss, -loss - stop_loss_change(1 - self._strike, True))
