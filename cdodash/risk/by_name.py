"""Each name's effect on a unit of tranche protection that is priced off a skew.

The legs are linear in the expected loss and outstanding notional, so a name's effect is the legs of
its change to those: the upper base tranche's less the lower's, each at its own correlation.
`loss/name_by_name.py` finds the changes for all names at once.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.calibration.offmarket import SkewPricer
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.pool import Pool
from cdodash.loss.base_tranches import ExpectedTrancheLoss
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.loss.name_by_name import NameByName
from cdodash.pricing.legs import buyer_gain

# Each name has several times the factor nodes that a price needs, so fewer fit in a part.
_NAME_DATES = 1000


# Gets the number of steps done, and of all steps. An error that it raises cancels the rest.
Progress: TypeAlias = Callable[[int, int], None]


def name_dv01s(
    pricer: SkewPricer,
    tranche: Tranche,
    coupon: float,
    wider: Pool,
    progress: Progress | None = None,
) -> Array:
    """The gain if each name alone takes its hazard rate from `wider`."""
    moved, legs = _conditional_pools(pricer, wider), pricer.legs
    change = _tranche_change(
        pricer, tranche, lambda names, part: names.if_moved_to(moved[part]), progress
    )
    annuity = legs.annuity(change.outstanding, 0.0)
    return buyer_gain(legs.protection(change.loss), annuity, coupon) / tranche.width


def jumps_to_default(
    pricer: SkewPricer, tranche: Tranche, coupon: float, progress: Progress | None = None
) -> Array:
    """The gain if each name defaults now: what is paid at once, and the change in the rest."""
    pool, legs = pricer.pool, pricer.legs
    lost = pool.name_weights * (1 - pool.name_recoveries)
    paid = np.clip(lost - tranche.attach, 0.0, tranche.width)
    retired = np.clip(pool.name_weights - lost - (1 - tranche.detach), 0.0, tranche.width)
    change = _tranche_change(pricer, tranche, lambda names, _: names.if_defaulted(), progress)
    protection = paid + legs.protection(change.loss - paid[:, None])
    annuity = legs.annuity(change.outstanding, -paid - retired)
    return floats(buyer_gain(protection, annuity, coupon) / tranche.width)


def _conditional_pools(pricer: SkewPricer, pool: Pool) -> list[ConditionalPool]:
    model, times = pricer.curve.model, pricer.legs.times
    whole = ConditionalPool(pool, model, times, pricer.holds_loss, by_name=True)
    return whole.in_parts(_NAME_DATES)


def _tranche_change(
    pricer: SkewPricer,
    tranche: Tranche,
    scenario: Callable[[NameByName, int], ExpectedTrancheLoss],
    progress: Progress | None,
) -> ExpectedTrancheLoss:
    losses, outstandings = [], []
    parts = _conditional_pools(pricer, pricer.pool)
    for part, conditional_pool in enumerate(parts):
        high, *below = (
            scenario(NameByName(conditional_pool, pricer.correlation(strike), strike), part)
            for strike in (tranche.detach, tranche.attach)
            if strike > 0
        )
        losses.append(high.loss - sum(low.loss for low in below))
        outstandings.append(high.outstanding - sum(low.outstanding for low in below))
        if progress:
            progress(part + 1, len(parts))
    return ExpectedTrancheLoss(np.hstack(losses), np.hstack(outstandings))
