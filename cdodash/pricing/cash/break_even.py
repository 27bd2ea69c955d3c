"""The lowest constant annual default rate at which each note loses principal.

Coverage tests can make a loss come and go as the rate rises, so bisection could miss the lowest.
All rates on a grid run through the waterfall together, and then a finer grid inside the first step
that loses. The loss is close to linear just past its start, which gives the last digits.
"""

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.curves import Rate
from cdodash.instruments.deal import DealTerms
from cdodash.pricing.cash.defaults import at_constant_rates
from cdodash.pricing.cash.flows import principal_lost
from cdodash.pricing.cash.rates import forward_path
from cdodash.pricing.cash.waterfalls import waterfall

_COARSE = np.linspace(0.0, 1.0, 501)
_FINE = np.linspace(0.0, 1.0, 193)


def break_even_rates(deal: DealTerms, rate: Rate) -> Array:
    """NaN for a note that is repaid even if the whole pool defaults at once."""
    base_rates, notes = forward_path(deal, rate).base_rates, range(len(deal.notes))

    def losses(cadrs: Array) -> Array:
        periods = waterfall(deal, at_constant_rates(deal, cadrs), base_rates, with_ledger=False)
        return principal_lost(deal, floats(sum(period.principal for period in periods)))[:-1]

    first = (losses(_COARSE) > 0).argmax(axis=1)
    low, high = _COARSE[np.maximum(first - 1, 0), None], _COARSE[first, None]
    grids = low * (1 - _FINE) + high * _FINE
    fine = losses(grids.ravel()).reshape(len(notes), *grids.shape)
    return floats([_start_of_loss(grids[note], fine[note, note]) for note in notes])


def _start_of_loss(cadrs: Array, losses: Array) -> float:
    if not losses.any():
        return np.nan
    first = int((losses > 0).argmax())
    safe, losing = float(cadrs[max(first - 1, 0)]), float(cadrs[first])
    growth = losses[min(first + 1, len(losses) - 1)] - losses[first]
    if growth <= 0:
        return losing
    return max(losing - (losing - safe) * float(losses[first] / growth), safe)
