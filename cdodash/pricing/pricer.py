"""Prices of tranches and baskets at one correlation.

A tranche's expected loss is the difference of two base tranches', E[min(L, D)] − E[min(L, A)],
from the one-factor loss engine. It goes through the same legs as a default swap (O'Kane 2008).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.curves import Rate
from cdodash.instruments.pool import Pool
from cdodash.loss.base_tranches import BaseTranches
from cdodash.loss.loadings import checked_one_factor
from cdodash.models.base import Model, checked_model
from cdodash.models.copulas import FactorLoadings
from cdodash.pricing.baskets import price_basket
from cdodash.pricing.legs import Legs, Valuation

_ROUNDING = 1e-10


def price(
    contract: Tranche | NthToDefault,
    pool: Pool,
    model: Model,
    rho: float | FactorLoadings,
    rate: Rate = 0.03,
) -> Valuation:
    """Value a tranche or a basket at one correlation.

    Args:
        contract: A `Tranche`, with strikes on `pool` as it stands, or an `NthToDefault`.
        pool: The names, with their hazard rates and recoveries.
        model: The default model, such as `Gaussian()`.
        rho: The correlation, from 0 to 1. In the Gaussian model it may be `FactorLoadings`, with
            one loading for each name.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.

    Returns:
        Both legs per unit of notional, from which come the fair spread and any upfront.

    Example:
        >>> import cdodash as cdo
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), cdo.Gaussian(), 0.3)
        >>> round(1e4 * value.fair_spread, 1)
        474.2
    """
    if isinstance(contract, NthToDefault):
        checks.instance("pool", pool, Pool)
        return price_basket(contract, pool, checked_model(model), checked_one_factor(rho), rate)
    checks.instance("contract", contract, Tranche, "a Tranche or an NthToDefault")
    return price_tranches([contract], pool, model, rho, rate)[0]


def price_tranches(
    tranches: Sequence[Tranche],
    pool: Pool,
    model: Model,
    rho: float | FactorLoadings,
    rate: Rate = 0.03,
    *,
    hold_loss: bool = False,
) -> list[Valuation]:
    """Value several tranches in one pass.

    Args:
        tranches: The tranches, with strikes on `pool` as it stands.
        pool: The names, with their hazard rates and recoveries.
        model: The default model, such as `Gaussian()`.
        rho: The correlation, from 0 to 1. In the Gaussian model it may be `FactorLoadings`, with
            one loading for each name.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        hold_loss: Solve the default probabilities again, as calibration does, so that a random
            LGD leaves the pool's expected loss where a fixed one has it.

    Returns:
        A `Valuation` for each tranche, in order.

    Example:
        >>> import cdodash as cdo
        >>> tranches = [cdo.Tranche(0, 0.03), cdo.Tranche(0.03, 1)]
        >>> values = cdo.price_tranches(tranches, cdo.Pool(0.01), cdo.Gaussian(), 0.3)
        >>> [round(1e4 * value.fair_spread) for value in values]
        [1495, 29]
    """
    tranches = [checks.instance("tranches", t, Tranche) for t in checks.items("tranches", tranches)]
    checks.instance("pool", pool, Pool)
    values: dict[Tranche, Valuation] = {}
    for schedule in {tranche.schedule for tranche in tranches}:
        group = [tranche for tranche in tranches if tranche.schedule == schedule]
        strikes = sorted({strike for t in group for strike in (t.attach, t.detach)})
        legs = Legs.of(group[0], rate)
        bases = BaseTranches(pool, model, legs.times, hold_loss).at(
            checked_one_factor(rho), strikes
        )
        low, high = np.searchsorted(strikes, [(t.attach, t.detach) for t in group]).T
        widths = floats([[tranche.width] for tranche in group])
        loss, outstanding = _per_notional(
            bases.loss[high] - bases.loss[low],
            bases.outstanding[high] - bases.outstanding[low],
            widths,
        )
        values.update(zip(group, map(legs.value, loss, outstanding), strict=True))
    return [replace(values[each], tranche_label=each.label, model=model) for each in tranches]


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
