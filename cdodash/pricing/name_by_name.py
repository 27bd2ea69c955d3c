"""What happens to a base tranche when one name alone changes, for every name at once."""

from dataclasses import replace

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.pricing import lattice
from cdodash.pricing.base_tranches import Amounts, names_on_lattice
from cdodash.pricing.panels import Resolution
from cdodash.pricing.states import Economy, States

# One name's effect is a narrow bump in the factor, which needs finer states than a price does.
_RESOLUTION = Resolution(splits=2)


class NameByName:
    """Changes in a base tranche's amounts, as names × dates. The economy is built `by_name`."""

    def __init__(self, economy: Economy, rho: float, strike: float) -> None:
        self._economy, self._rho, self._strike = economy, rho, strike
        self._states = economy.states(rho, resolution=_RESOLUTION)

    def if_moved_to(self, other: Economy) -> Amounts:
        """Each name in turn takes its default probabilities from `other`."""
        return self._changes(other.states(self._rho, like=self._states), is_certain=False)

    def if_defaulted(self) -> Amounts:
        """Each name in turn has defaulted, and paid its quoted recovery."""
        lgd = 1 - self._economy.pool.name_recoveries[:, None, None]
        gone = replace(self._states, default=np.ones_like(self._states.default), lgd=lgd)
        return self._changes(gone, is_certain=True)

    def _changes(self, changed: States, is_certain: bool) -> Amounts:
        def stop_loss_change(strike: float, recoveries: bool) -> Array:
            before = names_on_lattice(self._economy, self._states, recoveries)
            after = names_on_lattice(self._economy, changed, recoveries)
            after = replace(after, law=None) if is_certain else after
            weight = self._states.weight
            change = lattice.stop_loss_changes(before, after, weight.ravel(), strike)
            return floats((change.reshape(-1, *weight.shape) * weight).sum(axis=2))

        loss = stop_loss_change(0.0, False) - stop_loss_change(self._strike, False)
        return Amounts(loss, -loss - stop_loss_change(1 - self._strike, True))
