"""Nth-to-default baskets, as thin tranches on the number of defaults N (Hull and White 2004).

The basket has been triggered with probability P(N ≥ n) = E[(N − n + 1)⁺] − E[(N − n)⁺]. It pays the
notional × LGD of the name that is the nth to default (Schweimayer 2010, section 4.1.1). Prices are
per unit of the names' mean notional, on which the premium is paid.
"""

from dataclasses import replace

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, increments
from cdodash.instruments.contracts import NthToDefault
from cdodash.instruments.curves import Rate
from cdodash.instruments.pool import Pool
from cdodash.loss import lattice
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes
from cdodash.loss.factor_quadrature import Resolution
from cdodash.loss.generating_functions import NameLosses
from cdodash.models.base import Model
from cdodash.models.copulas import FactorLoadings
from cdodash.models.lgd import DiscreteLGD, MarkdownLGD
from cdodash.pricing.legs import Legs, Valuation


def check_basket(basket: NthToDefault, pool: Pool) -> None:
    if pool.size is None:
        checks.refuse("size", None, "a number of names to price an NthToDefault")
    if basket.n > pool.size:
        checks.refuse("n", basket.n, f"at most the number of names, {pool.size}")
    if pool.name_weights.min() == 0:
        checks.refuse("weights", pool.weights, "above 0 for an NthToDefault, which counts names")
    if isinstance(pool.lgd, MarkdownLGD | DiscreteLGD):
        raise ValueError(
            f"lgd must not be a {type(pool.lgd).__name__} for an NthToDefault: that law sets the "
            "pool's LGD at each horizon, and not the LGD of any one default"
        )


def relative_notionals(pool: Pool) -> Array:
    """Each name's notional over the mean, which is the basket's own notional."""
    return floats(pool.name_weights / pool.name_weights.mean())


def price_basket(
    basket: NthToDefault, pool: Pool, model: Model, rho: float | FactorLoadings, rate: Rate
) -> Valuation:
    check_basket(basket, pool)
    legs = Legs.of(basket, rate)
    nodes = ConditionalPool(pool, model, legs.times, by_name=True).nodes(
        rho, resolution=Resolution(2)
    )
    strikes = floats([basket.n - 1, basket.n])
    beyond = lattice.LatticeLoss(_counted(nodes), nodes.weight.ravel()).stop_losses(strikes)
    by_node = np.clip(beyond[0] - beyond[1], 0.0, 1.0).reshape(nodes.weight.shape) * nodes.weight
    triggered = np.minimum(by_node.sum(axis=1), 1.0)
    loss = (by_node * nodes.lgds[0, 0]).sum(axis=1) if pool.driven_lgd else triggered
    payouts = relative_notionals(pool) * (1.0 if pool.driven_lgd else pool.name_lgds)
    if np.ptp(payouts) > 0:
        chances = _chances_to_be_nth(basket.n, pool, model, rho, legs.times)
        loss = np.cumsum(increments(loss) * (payouts @ chances))
    else:
        loss = loss * payouts[0]
    return replace(legs.value(loss, 1 - triggered), survival=1 - triggered)


def _counted(nodes: FactorNodes) -> NameLosses:
    count = len(nodes.default)
    chances = nodes.default.reshape(1, count, -1)
    return NameLosses(chances, np.ones((1, count, 1)), np.ones(count, dtype=np.intp), unit=1.0)


def _chances_to_be_nth(
    n: int, pool: Pool, model: Model, rho: float | FactorLoadings, times: Array
) -> Array:
    """How likely each name is to be the nth default, if that falls in a period: names × periods."""
    starts = np.append(0.0, times[:-1])
    now, soon = (
        ConditionalPool(pool, model, starts + part * (times - starts), by_name=True)
        for part in (0.5, 0.51)
    )
    nodes, later = now.shared_nodes(soon, rho, Resolution(2))
    # If one name alone moves on in time, the chance of n defaults rises by its chance to be nth.
    names, moved = _counted(nodes), _counted(later)
    # An LGD that follows the factor makes some nodes count for more.
    weight = nodes.weight * nodes.lgds[0, 0] if pool.driven_lgd else nodes.weight
    low, high = (lattice.stop_loss_changes(names, moved, weight, k) for k in (n - 1, n))
    # The floor shares a period evenly when no one name can trigger the basket in it.
    chances = np.maximum(low - high, 1e-14)
    return floats(chances / chances.sum(axis=0))
