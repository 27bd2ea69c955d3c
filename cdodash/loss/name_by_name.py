"""What happens to a base tranche when one name alone changes, for every name at once.

Given the factor, the pool's generating function is the product of its names'. So one name's change
multiplies it by (new term)/(old term), and every name shares one product.

Under gamma, a name's default becomes certain at one value of the factor, its cusp, and most of its
change lies right beside that. Where the strike is in doubt there, a panel must end at the cusp.
"""

from dataclasses import replace

import numpy as np

from cdodash.arrays import Array
from cdodash.loss import lattice
from cdodash.loss.base_tranches import ExpectedTrancheLoss
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes
from cdodash.loss.factor_quadrature import Resolution
from cdodash.loss.stop_losses import names_on_lattice

# One name's effect is a narrow bump in the factor, which needs finer nodes than a price does.
_RESOLUTION = Resolution(splits=2)
# The strike is in doubt within this many standard deviations of the conditional loss.
_DEVIATIONS_IN_DOUBT = 5.0


class NameByName:
    """Changes in a base tranche's amounts, as names × dates. The pool is built `by_name`."""

    def __init__(self, conditional_pool: ConditionalPool, rho: float, strike: float) -> None:
        self._conditional_pool, self._rho, self._strike = conditional_pool, rho, strike
        self._has_cusps = bool(conditional_pool.model.threshold_shares)

    def if_moved_to(self, other: ConditionalPool) -> ExpectedTrancheLoss:
        """Each name in turn takes its default probabilities from `other`."""
        resolution = _RESOLUTION
        if self._has_cusps:
            resolution = Resolution(cusps=self._cusps_in_doubt(other))
        before, after = self._conditional_pool.shared_nodes(other, self._rho, resolution)
        return self._changes(before, after, is_certain=False)

    def if_defaulted(self) -> ExpectedTrancheLoss:
        """Each name in turn has defaulted, and paid its quoted recovery."""
        pool = self._conditional_pool.pool
        # With cusps, a heterogeneous pool's panels are split already.
        is_split = self._has_cusps and not pool.is_homogeneous
        before = self._conditional_pool.nodes(
            self._rho, resolution=None if is_split else _RESOLUTION
        )
        lgd = 1 - pool.name_recoveries[None, :, None, None]
        gone = replace(before, chances=np.ones_like(before.chances[:1]), lgds=lgd)
        return self._changes(before, gone, is_certain=True)

    def _cusps_in_doubt(self, other: ConditionalPool) -> Array:
        """The factor's scores at the cusps that matter, before and after, a row for each date."""
        conditional_pool = self._conditional_pool
        factors = conditional_pool.model.factors(self._rho)
        thresholds = np.array([each.thresholds(factors) for each in (conditional_pool, other)])
        cusps = factors.common.score(thresholds.reshape(-1, thresholds.shape[-1]).T)
        nodes = conditional_pool.nodes(self._rho, resolution=Resolution(order=1))
        in_doubt = self._in_doubt(nodes, False) | self._in_doubt(nodes, True)
        # Go on to the next node on each side, since the doubt may end anywhere before that.
        score = np.pad(nodes.score, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        low = np.where(in_doubt, score[:, :-2], np.inf).min(axis=1, keepdims=True)
        high = np.where(in_doubt, score[:, 2:], -np.inf).max(axis=1, keepdims=True)
        matters = (low <= cusps) & (cusps <= high)
        first = np.argsort(~matters, axis=1, kind="stable")[:, : matters.sum(axis=1).max()]
        return np.take_along_axis(cusps, first, axis=1)

    def _in_doubt(self, nodes: FactorNodes, recoveries: bool) -> np.ndarray:
        """The nodes that are near the strike, or beside a node on its other side."""
        names = names_on_lattice(self._conditional_pool, nodes, recoveries)
        gap = names.mean - (1 - self._strike if recoveries else self._strike)
        reach = _DEVIATIONS_IN_DOUBT * np.sqrt(np.abs(names.variance)) + 2 * names.largest.max()
        found = (np.abs(gap) < reach).reshape(nodes.score.shape)
        found[:, 1:] |= np.diff((gap > 0).reshape(found.shape), axis=1)
        return np.asarray(found)

    def _changes(
        self, nodes: FactorNodes, changed: FactorNodes, is_certain: bool
    ) -> ExpectedTrancheLoss:
        def stop_loss_change(strike: float, recoveries: bool, less_mean: bool = False) -> Array:
            before = names_on_lattice(self._conditional_pool, nodes, recoveries)
            after = names_on_lattice(self._conditional_pool, changed, recoveries)
            after = replace(after, unit=before.unit, law=None if is_certain else after.law)
            change = lattice.stop_loss_changes(before, after, nodes.weight, strike)
            if less_mean:
                change -= after.mean_by_date(nodes.weight) - before.mean_by_date(nodes.weight)
            return change

        loss = -stop_loss_change(self._strike, recoveries=False, less_mean=True)
        return ExpectedTrancheLoss(loss, -loss - stop_loss_change(1 - self._strike, True))
