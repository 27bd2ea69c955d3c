"""E[(X − K)⁺], the stop-loss of a pool's loss or recoveries X, from its factor nodes.

Given the factor, X is its own mean in a large pool (Vasicek 2002), a multiple of a binomial count
in a homogeneous one, and a convolution in any other.
"""

from functools import cached_property

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.loss import binomial, lattice
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes
from cdodash.loss.generating_functions import NameLosses


class StopLosses:
    """For one set of nodes and any strikes. What the strikes have in common is worked out once."""

    def __init__(
        self, conditional_pool: ConditionalPool, nodes: FactorNodes, recoveries: bool
    ) -> None:
        self._conditional_pool, self._nodes, self._recoveries = conditional_pool, nodes, recoveries
        self._severities = nodes.severities(recoveries)
        self._greatest = 1.0 if conditional_pool.pool.independent_lgd else self._severities.max()

    @cached_property
    def mean(self) -> Array:
        """E[X] at each date."""
        return floats(np.vecdot(self._mean_by_node, self._nodes.weight))

    def at(self, strikes: Array) -> Array:
        """As strikes × dates."""
        found = np.zeros((len(strikes), len(self._nodes.weight)))
        if strikes.min() <= 0:
            found[strikes <= 0] = self.mean
        inside = (strikes > 0) & (strikes < self._greatest)
        if inside.any():
            found[inside] = self._inside(strikes[inside])
        return found

    def _inside(self, strikes: Array) -> Array:
        size, weight = self._conditional_pool.pool.size, self._nodes.weight
        if size is None:
            by_node = np.maximum(self._mean_by_node - strikes[:, None, None], 0.0)
        else:
            by_node = self._conditional_loss.stop_losses(strikes).reshape(-1, *weight.shape)
        return floats(np.vecdot(by_node, weight))

    @cached_property
    def _mean_by_node(self) -> Array:
        return self._nodes.mean(self._conditional_pool.shares, self._recoveries)

    @cached_property
    def _conditional_loss(self) -> binomial.BinomialLoss | lattice.LatticeLoss:
        conditional_pool, nodes = self._conditional_pool, self._nodes
        if is_binomial(conditional_pool):
            size = int(conditional_pool.copies[0])
            return binomial.BinomialLoss(
                size, nodes.default[0], self._severities[0, 0], nodes.weight
            )
        names = names_on_lattice(conditional_pool, nodes, self._recoveries)
        return lattice.LatticeLoss(names, nodes.weight.ravel())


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
