"""Prices of tranches and baskets at one correlation."""

from collections.abc import Sequence

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.curves import Rate
from cdodash.instruments.pool import Pool
from cdodash.loss.base_tranches import BaseTranches
from cdodash.models.base import Model, checked_model, checked_rho
from cdodash.pricing.baskets import price_basket
from cdodash.pricing.legs import Legs, Valuation

_ROUNDING = 1e-10


def price(
    contract: Tranche | NthToDefault, pool: Pool, model: Model, rho: float, rate: Rate = 0.03
) -> Valuation:
    """Value a tranche or a basket at one correlation `rho`, and a flat `rate` or a curve."""
    if isinstance(contract, NthToDefault):
        checks.instance("pool", pool, Pool)
        return price_basket(contract, pool, checked_model(model), checked_rho(rho), rate)
    checks.instance("contract", contract, Tranche, "a Tranche or an NthToDefault")
    return price_tranches([contract], pool, model, rho, rate)[0]


def price_tranches(
    tranches: Sequence[Tranche],
    pool: Pool,
    model: Model,
    rho: float,
    rate: Rate = 0.03,
    *,
    hold_loss: bool = False,
) -> list[Valuation]:
    """Value several tranches in one pass.

    `hold_loss` solves the default probabilities again, as calibration does, so that a random LGD
    leaves the pool's expected loss where a fixed one has it.
    """
    tranches = [checks.instance("tranches", t, Tranche) for t in checks.items("tranches", tranches)]
    checks.instance("pool", pool, Pool)
    values: dict[Tranche, Valuation] = {}
    for schedule in {tranche.schedule for tranche in tranches}:
        group = [tranche for tranche in tranches if tranche.schedule == schedule]
        strikes = sorted({strike for t in group for strike in (t.attach, t.detach)})
        legs = Legs.of(group[0], rate)
        bases = BaseTranches(pool, model, legs.times, hold_loss).at(checked_rho(rho), strikes)
        low, high = np.searchsorted(strikes, [(t.attach, t.detach) for t in group]).T
        widths = floats([[tranche.width] for tranche in group])
        loss, outstanding = _per_notional(
            bases.loss[high] - bases.loss[low],
            bases.outstanding[high] - bases.outstanding[low],
            widths,
        )
        values.update(zip(group, map(legs.value, loss, outstanding), strict=True))
    return [values[tranche] for tranche in tranches]


def value_between(legs: Legs, loss: Array, outstanding: Array, width: float) -> Valuation:
    """Value a tranche from its expected amounts as fractions of the pool."""
    return legs.value(*_per_notional(loss, outstanding, width))


def _per_notional(loss: Array, outstanding: Array, width: float | Array) -> tuple[Array, Array]:
    rising = np.maximum.accumulate(loss.clip(0.0, width), axis=-1)
    loss = _without_rounding(loss, rising)
    outstanding = _without_rounding(outstanding, outstanding.clip(0.0, width))
    return loss / width, outstanding / width


def _without_rounding(amount: Array, tidy: Array) -> Array:
    """Differences of large numbers stray a few digits out of range. Real breaches are kept."""
    return np.where(np.abs(tidy - amount) < _ROUNDING, tidy, amount)
