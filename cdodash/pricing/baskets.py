"""Nth-to-default baskets. The nth default is a thin tranche on the number of defaults."""

from dataclasses import replace

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.models.base import Model
from cdodash.models.lgd import MarkdownLGD
from cdodash.pricing import lattice
from cdodash.pricing.contracts import NthToDefault
from cdodash.pricing.curves import Rate
from cdodash.pricing.legs import Legs, Valuation
from cdodash.pricing.panels import Resolution
from cdodash.pricing.pool import Pool
from cdodash.pricing.spectra import Names
from cdodash.pricing.states import Economy, States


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
    states = Economy(pool, model, legs.times, by_name=True).states(rho, resolution=Resolution(2))
    strikes = floats([basket.n - 1, basket.n])
    beyond = lattice.stop_losses(_counted(states), states.weight.ravel(), strikes)
    by_state = np.clip(beyond[0] - beyond[1], 0.0, 1.0).reshape(states.weight.shape) * states.weight
    triggered = np.minimum(by_state.sum(axis=1), 1.0)
    if np.ptp(pool.name_lgds) > 0:
        payouts = _mean_payouts(basket.n, pool, model, rho, legs.times)
        loss = np.cumsum(np.diff(triggered, prepend=0.0) * payouts)
    else:
        loss = (by_state * states.lgd[0]).sum(axis=1)
    return replace(legs.value(loss, 1 - triggered), survival=1 - triggered)


def _counted(states: States) -> Names:
    count = len(states.default)
    return Names(states.default.reshape(count, -1), np.ones((count, 1)), unit=1.0)


def _mean_payouts(n: int, pool: Pool, model: Model, rho: float, times: Array) -> Array:
    """The nth default's mean LGD in each period, by how likely each name is to be that default."""
    starts = np.append(0.0, times[:-1])
    middle = Economy(pool, model, (starts + times) / 2).states(rho, resolution=Resolution(2))

    def triggers(when: Array) -> Array:
        """Each name's effect on the chance of n defaults, if it alone is taken to `when`."""
        moved = _counted(Economy(pool, model, when).states(rho, like=middle))
        low, high = (
            lattice.stop_loss_changes(_counted(middle), moved, middle.weight.ravel(), strike)
            for strike in (n - 1, n)
        )
        return floats(((low - high).reshape(middle.default.shape) * middle.weight).sum(axis=2))

    # The floor shares a period evenly when no name can trigger the basket in it.
    chances = np.maximum(triggers(times) - triggers(starts), 1e-300)
    return floats(pool.name_lgds @ (chances / chances.sum(axis=0)))
