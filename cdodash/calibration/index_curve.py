"""One hazard curve for all the tenors of an index.

Each tenor's quote is an upfront at a coupon. From the shortest tenor up, every name's hazard rate
between one maturity and the next is multiplied by the one number at which the pool, as an index,
reprices that upfront. With identical names this is the usual bootstrap of a piecewise-flat curve.
With constituents it is the index basis adjustment of O'Kane (2008).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, NoReturn

import numpy as np

from cdodash import checks
from cdodash.arrays import floats, increments
from cdodash.instruments.curves import (
    Hazard,
    HazardCurve,
    Rate,
    cumulative_hazard,
    knots,
    scaled_hazard,
)
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule
from cdodash.pricing.cds import rising_root
from cdodash.pricing.legs import buyer_gain
from cdodash.pricing.swap_legs import SwapLegs


class IndexCurve(dict[float, float]):
    """Quoted spreads by rising tenor. It cannot be changed, so a market can be a cache's key."""

    def __init__(self, spreads: Mapping[float, float] | Iterable[Sequence[float]]) -> None:
        allowed = "a spread for each tenor, like {3: 0.004, 5: 0.006}"
        try:
            given = dict(spreads)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            checks.refuse("index_curve", spreads, allowed)
        checked = (
            (
                checks.years("a tenor of index_curve", tenor),
                checks.number(f"index_curve[{tenor}]", spread, 0, open_low=True),
            )
            for tenor, spread in given.items()
        )
        super().__init__(sorted(checked))

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return IndexCurve, (dict(self),)

    def _refuse_change(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a market's index_curve cannot be changed: build another market")

    __setitem__ = __delitem__ = __ior__ = _refuse_change
    clear = pop = popitem = setdefault = update = _refuse_change


@dataclass(frozen=True)
class IndexQuote:
    """The index at one tenor: its quoted `spread`, and the `upfront` at `coupon` that it means."""

    tenor: float
    spread: float
    schedule: Schedule
    coupon: float
    upfront: float


@lru_cache(maxsize=64)
def fitted_to_index(
    pool: Pool, quotes: tuple[IndexQuote, ...], rate: Rate
) -> tuple[Pool, Mapping[float, str]]:
    """The pool scaled to reprice each quote; and by tenor, why any had to be left out."""
    names = 1 if pool.is_homogeneous else len(pool.name_hazards)
    hazards = pool.name_hazards[:names]
    fitted: list[IndexQuote] = []
    scales: list[float] = []
    left_out: dict[float, str] = {}
    for quote in quotes:
        ends = [each.schedule.maturity for each in fitted]
        scale = _next_scale(pool, hazards, ends, scales, quote, rate)
        if isinstance(scale, float):
            fitted.append(quote)
            scales.append(scale)
        else:
            left_out[quote.tenor] = _why_not(quote, fitted, scale == "low")
    if not fitted:
        return pool, left_out
    ends = [each.schedule.maturity for each in fitted]
    scaled = cache(lambda hazard: _scaled_by_period(hazard, ends, scales))
    if isinstance(pool.hazard, tuple):
        return replace(pool, hazard=tuple(map(scaled, pool.hazard))), left_out
    return replace(pool, hazard=scaled(pool.hazard)), left_out


def _next_scale(
    pool: Pool,
    hazards: Sequence[Hazard],
    ends: Sequence[float],
    scales: Sequence[float],
    quote: IndexQuote,
    rate: Rate,
) -> float | str:
    """The multiplier from the last of `ends` on; or that the quote is too "low" or too "high"."""
    swap = SwapLegs(quote.schedule, rate, (*knots(*hazards), *ends))
    weights = pool.name_weights if len(hazards) > 1 else np.ones(1)
    loss_weights = weights * (1 - pool.name_recoveries[: len(hazards)])
    whole = swap.cumulative(hazards)
    known, reached = np.zeros_like(whole), np.zeros_like(whole)
    at_ends = floats([cumulative_hazard(hazard, floats(ends)) for hazard in hazards])
    for scale, at_end in zip(scales, at_ends.T, strict=True):
        up_to_end = np.minimum(whole, at_end[:, None])
        known, reached = known + scale * (up_to_end - reached), up_to_end

    def upfront(scale: float) -> float:
        protection, annuity = swap.values(known + scale * (whole - reached))
        return buyer_gain(float(loss_weights @ protection), float(weights @ annuity), quote.coupon)

    found = rising_root(upfront, quote.upfront, 2.0)
    if found is None:
        return "low" if upfront(0.0) > quote.upfront else "high"
    return found


def _scaled_by_period(hazard: Hazard, ends: Sequence[float], scales: Sequence[float]) -> Hazard:
    if len(scales) == 1:
        return scaled_hazard(hazard, scales[0])
    times = np.union1d(ends, knots(hazard))
    rates = np.maximum(increments(cumulative_hazard(hazard, times)), 0.0) / increments(times)
    period = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
    return HazardCurve(times.tolist(), (rates * floats(scales)[period]).tolist())


def _why_not(quote: IndexQuote, fitted: Sequence[IndexQuote], is_low: bool) -> str:
    named = f"The {quote.tenor:g}Y index spread of {1e4 * quote.spread:,.1f} bp"
    if not fitted:
        return f"{named} is out of reach of any scaling of the pool's hazard rates."
    shorter = f"{fitted[-1].tenor:g}Y at {1e4 * fitted[-1].spread:,.1f} bp"
    cause = "it would need a negative hazard rate" if is_low else "no hazard rate is high enough"
    return f"{named} breaks the hazard curve: after {shorter}, {cause}."
