"""Nth-to-default baskets. The nth default is a thin tranche on the number of defaults."""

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
from cdodash.loss.generating_functions import Names
from cdodash.models.base import Model
from cdodash.models.lgd import MarkdownLGD
from cdodash.pricing.legs import Legs, Valuation


def check_basket(basket: NthToDefault, pool: Pool) -> None:
    if pool.size is None:
        checks.refuse("size", None, "a number of names to price an NthToDefault")
    if basket.n > pool.size:
        checks.refuse("n", basket.n, f"at most the number of names, {pool.size}")
    if np.ptp(pool.name_weights) > 0:
        checks.refuse("weights", pool.weights, "equal for an NthToDefault, which counts names")
    if isinstance(pool.lgd, MarkdownLGD):
        raise ValueError(
            "lgd must not be a MarkdownLGD for an NthToDefault: that law sets the pool's LGD at "
            "each horizon, and not the LGD of any one default"
        )


def price_basket(
    basket: NthToDefault, pool: Pool, model: Model, rho: float, rate: Rate
) -> Valuation:
    check_basket(basket, pool)
    legs = Legs(basket.schedule, rate)
    states = ConditionalPool(pool, model, legs.times, by_name=True).states(
        rho, resolution=Resolution(2)
    )
    strikes = floats([basket.n - 1, basket.n])
    beyond = lattice.stop_losses(_counted(states), states.weight.ravel(), strikes)
    by_state = np.clip(beyond[0] - beyond[1], 0.0, 1.0).reshape(states.weight.shape) * states.weight
    triggered = np.minimum(by_state.sum(axis=1), 1.0)
    if np.ptp(pool.name_lgds) > 0:
        payouts = _mean_payouts(basket.n, pool, model, rho, legs.times)
        loss = np.cumsum(increments(triggered) * payouts)
    else:
        loss = (by_state * states.lgd[0]).sum(axis=1)
    return replace(legs.value(loss, 1 - triggered), survival=1 - triggered)


def _counted(states: FactorNodes) -> Names:
    count = len(states.default)
    return Names(states.default.reshape(count, -1), np.ones((count, 1)), unit=1.0)


def _mean_payouts(n: int, pool: Pool, model: Model, rho: float, times: Array) -> Array:
    """The nth default's mean LGD in each period, by how likely each name is to be that default."""
    starts = np.append(0.0, times[:-1])
    now, soon = (
        ConditionalPool(pool, model, starts + part * (times - starts)) for part in (0.5, 0.51)
    )
    states = now.states(rho, resolution=Resolution(2), serving=soon)
    # If one name alone moves on in time, the chance of n defaults rises by its chance to be nth.
    names, moved = _counted(states), _counted(soon.states(rho, like=states))
    low, high = (
        lattice.stop_loss_changes(names, moved, states.weight.ravel(), strike)
        for strike in (n - 1, n)
    )
    chances = ((low - high).reshape(states.default.shape) * states.weight).sum(axis=2)
    # The floor shares a period evenly when no one name can trigger the basket in it.
    chances = np.maximum(chances, 1e-14)
    return floats(pool.name_lgds @ (chances / chances.sum(axis=0)))
