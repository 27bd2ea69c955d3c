"""Which index strike lends its correlation to a bespoke strike (Baheti and Morgan 2007).

With L the index's loss at maturity and B the bespoke pool's, the strike K maps to K′, where

    none:  K′ = K
    atm:   K′ = K × E[L] / E[B]
    tlp:   E[min(L, K′)] / E[L] = E[min(B, K)] / E[B], with both sides at ρ(K′).
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from cdodash import checks
from cdodash.calibration.skew import Skew
from cdodash.loss.base_tranches import BaseTranches

MAPPINGS = ("none", "atm", "tlp")
_THINNEST = 1e-9


def equivalent_strike(
    strike: float, mapping: str, skew: Skew, index: BaseTranches, bespoke: BaseTranches
) -> float:
    """`index` and `bespoke` are the two pools at the maturity alone."""
    if checks.one_of("mapping", mapping, MAPPINGS) == "none" or strike in (0, 1):
        return strike
    rho = skew.correlation_at(skew.detachments.min(initial=strike))
    index_loss, bespoke_loss = (float(bases.pool_loss(rho)[0]) for bases in (index, bespoke))
    if bespoke_loss <= 0:
        raise ValueError(
            f"The {mapping} mapping has no solution: it divides by the pool's expected loss, "
            "and that is zero."
        )
    if mapping == "atm":
        return strike * index_loss / bespoke_loss

    @cache
    def bespoke_share(rho: float) -> float:
        return float(bespoke.at_strike(rho, strike).loss[0] / bespoke.pool_loss(rho)[0])

    def excess_share(trial: float) -> float:
        rho = skew.correlation_at(trial)
        return float(index.at_strike(rho, trial).loss[0]) / index_loss - bespoke_share(rho)

    return _lowest_root(excess_share, strike, skew)


def _lowest_root(excess_share: Callable[[float], float], strike: float, skew: Skew) -> float:
    """Search one stretch of the curve at a time, so that a gap matters only if it is reached."""
    low = _THINNEST * strike
    for high, correlation, note in zip(
        np.append(skew.detachments, 1.0),
        np.append(skew.correlations, 0.0),
        (*skew.notes, ""),
        strict=True,
    ):
        if np.isnan(correlation):
            raise ValueError(
                f"The tlp mapping has no solution for the {100 * strike:g}% strike: its index "
                f"strike lies where the curve has a gap. {note}"
            )
        if excess_share(high) > 0:
            return float(brentq(excess_share, low, high, xtol=1e-11))
        low = high
    return 1.0
