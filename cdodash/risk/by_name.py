"""Each name's effect on a unit of tranche protection that is priced off a skew."""

from collections.abc import Callable

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.calibration.offmarket import SkewPricer
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.pool import Pool
from cdodash.loss.base_tranches import ExpectedTrancheLoss
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.loss.name_by_name import NameByName

# Each name has several times the states that a price needs, so fewer fit in a part.
_NAME_DATES = 1000


def name_dv01s(pricer: SkewPricer, tranche: Tranche, coupon: float, wider: Pool) -> Array:
    """The gain if each name alone takes its hazard rate from `wider`."""
    moved = _conditional_pools(pricer, wider)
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


def _conditional_pools(pricer: SkewPricer, pool: Pool) -> list[ConditionalPool]:
    model, times = pricer.curve.model, pricer.legs.times
    return ConditionalPool(pool, model, times, pricer.holds_loss, by_name=True).in_parts(
        _NAME_DATES
    )


def _tranche_change(
    pricer: SkewPricer, tranche: Tranche, scenario: Callable[[NameByName, int], ExpectedTrancheLoss]
) -> ExpectedTrancheLoss:
    losses, outstandings = [], []
    for part, conditional_pool in enumerate(_conditional_pools(pricer, pricer.pool)):
        low, high = (
            scenario(NameByName(conditional_pool, pricer.correlation(strike), strike), part)
            for strike in (tranche.attach, tranche.detach)
        )
        losses.append(high.loss - low.loss)
        outstandings.append(high.outstanding - low.outstanding)
    return ExpectedTrancheLoss(np.hstack(losses), np.hstack(outstandings))
