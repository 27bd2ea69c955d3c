"""Each name's effect on a unit of tranche protection that is priced off a skew."""

from collections.abc import Callable

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.calibration.offmarket import SkewPricer
from cdodash.pricing.base_tranches import Amounts
from cdodash.pricing.contracts import Tranche
from cdodash.pricing.name_by_name import NameByName
from cdodash.pricing.pool import Pool
from cdodash.pricing.states import Economy

# Each name has several times the states that a price needs, so fewer fit in a part.
_NAME_DATES = 1000


def name_dv01s(pricer: SkewPricer, tranche: Tranche, coupon: float, wider: Pool) -> Array:
    """The gain if each name alone takes its hazard rate from `wider`."""
    moved = _economies(pricer, wider)
    change = _tranche_change(pricer, tranche, lambda names, part: names.if_moved_to(moved[part]))
    premium = coupon * pricer.legs.annuity(change.outstanding, 0.0)
    return (pricer.legs.protection(change.loss) - premium) / tranche.width


def jumps_to_default(pricer: SkewPricer, tranche: Tranche, coupon: float) -> Array:
    """The gain if each name defaults now: what is paid at once, and the change in the rest."""
    pool, legs = pricer.pool, pricer.legs
    lost = pool.name_weights * (1 - pool.name_recoveries)
    paid = np.clip(lost - tranche.attach, 0.0, tranche.width)
    retired = np.clip(pool.name_weights - lost - (1 - tranche.detach), 0.0, tranche.width)
    change = _tranche_change(pricer, tranche, lambda names, _: names.if_defaulted())
    protection = paid + legs.protection(change.loss - paid[:, None])
    premium = coupon * legs.annuity(change.outstanding, -paid - retired)
    return floats((protection - premium) / tranche.width)


def _economies(pricer: SkewPricer, pool: Pool) -> list[Economy]:
    model, times = pricer.curve.model, pricer.legs.times
    return Economy(pool, model, times, pricer.holds_loss, by_name=True).in_parts(_NAME_DATES)


def _tranche_change(
    pricer: SkewPricer, tranche: Tranche, scenario: Callable[[NameByName, int], Amounts]
) -> Amounts:
    losses, outstandings = [], []
    for part, economy in enumerate(_economies(pricer, pricer.pool)):
        low, high = (
            scenario(NameByName(economy, pricer.correlation(strike), strike), part)
            for strike in (tranche.attach, tranche.detach)
        )
        losses.append(high.loss - low.loss)
        outstandings.append(high.outstanding - low.outstanding)
    return Amounts(np.hstack(losses), np.hstack(outstandings))
