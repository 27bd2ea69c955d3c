"""The value and risk of a position in a tranche, at fixed base correlations."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.calibration.base_correlation import BaseCorrelationCurve
from cdodash.calibration.offmarket import SkewPricer
from cdodash.frames import frame
from cdodash.instruments.contracts import SAME_STRIKE, Tranche
from cdodash.instruments.curves import shifted_rate
from cdodash.instruments.pool import Pool
from cdodash.models.lgd import Beta
from cdodash.pricing.cds import index_value, name_values, with_name_spreads
from cdodash.pricing.legs import Legs
from cdodash.risk.by_name import jumps_to_default, name_dv01s

if TYPE_CHECKING:
    import pandas as pd

SIDES = {"buy": 1.0, "sell": -1.0}
BASIS_POINT = 1e-4
POINT = 0.01


@dataclass(frozen=True)
class Risk:
    """A position's value and sensitivities. Money is in the notional's units, to the holder.

    `value` is `protection_leg` plus `premium_leg`, before any upfront. `upfront` is per unit of
    notional, paid by the protection buyer. `spread_dv01` is for +1 bp on every name, and
    `convexity` is its change for each basis point. `index_hedge` is the notional of index
    protection to buy, or if negative to sell. `correlation_01` and `recovery_01` are for +1 point
    and `rate_01` for +1 bp, with spreads held. `jump_to_default` is the largest of any name.
    """

    value: float
    protection_leg: float
    premium_leg: float
    coupon: float
    fair_spread: float
    upfront: float
    spread_dv01: float
    delta: float
    index_hedge: float
    convexity: float
    correlation_01: float
    recovery_01: float
    rate_01: float
    jump_to_default: float
    warnings: tuple[str, ...]

    def to_frame(self) -> "pd.DataFrame":
        figures = {k: v for k, v in dataclasses.asdict(self).items() if k != "warnings"}
        return frame(figure=list(figures), value=list(figures.values()))


@dataclass(frozen=True, eq=False)
class NameRisk:
    """For each name, in the pool's order. `delta` × notional is the default swap that hedges it."""

    spread: Array
    spread_dv01: Array
    delta: Array
    jump_to_default: Array

    def to_frame(self) -> "pd.DataFrame":
        return frame(**vars(self))


class Position:
    """Protection bought or sold on a tranche that is priced off `curve`.

    With no `coupon` it pays the quoted one, or if the tranche is not quoted, its fair spread.
    `pool`, `mapping` and `interpolation` are as in `curve.price`.
    """

    def __init__(
        self,
        curve: BaseCorrelationCurve,
        tranche: Tranche,
        notional: float = 1.0,
        coupon: float | None = None,
        side: str = "buy",
        *,
        pool: Pool | None = None,
        mapping: str = "none",
        interpolation: str = "linear",
    ) -> None:
        checks.instance("curve", curve, BaseCorrelationCurve, "what base_correlation returns")
        self._tranche = checks.instance("tranche", tranche, Tranche)
        notional = checks.number("notional", notional, 0, open_low=True)
        self._bought = notional * SIDES[checks.one_of("side", side, SIDES)]
        schedule = curve.market.schedule_of(tranche)
        self._pricer = SkewPricer(curve, schedule, pool, mapping, interpolation)
        self._index_legs = curve.market.legs
        self.valuation = self._pricer.price(tranche.attach, tranche.detach)
        self.coupon = self._usual_coupon() if coupon is None else checks.number("coupon", coupon, 0)
        self.value = self._worth(self._pricer)

    def risk(self) -> Risk:
        return Risk(
            value=self.value,
            protection_leg=self._bought * self.valuation.protection,
            premium_leg=-self._bought * self.coupon * self.valuation.annuity,
            coupon=self.coupon,
            fair_spread=self.valuation.fair_spread,
            upfront=self.value / self._bought,
            spread_dv01=self.spread_dv01,
            delta=self.delta,
            index_hedge=self.index_hedge,
            convexity=self._convexity(),
            correlation_01=self._either_way(self._correlation_moved, POINT),
            recovery_01=self._either_way(self._recovery_moved, POINT),
            rate_01=self._either_way(self._rate_moved, BASIS_POINT),
            jump_to_default=float(max(self._jumps, key=abs)) if self._pool.size else 0.0,
            warnings=self.valuation.warnings,
        )

    @cached_property
    def delta(self) -> float:
        """The tranche's change in value over the index's, per unit of notional, for +1 bp."""
        index = self._widened(self._pricer.curve.pool, BASIS_POINT)
        return self.spread_dv01 / self._bought / self._index_worth(index)

    @cached_property
    def spread_dv01(self) -> float:
        return self._worth(self._pricer.moved(self._widened(self._pool, BASIS_POINT))) - self.value

    @property
    def index_hedge(self) -> float:
        return -self.delta * self._bought

    def risk_by_name(self) -> NameRisk:
        """Each name's own +1 bp and default, with correlations interpolated linearly."""
        if self._pool.size is None:
            checks.refuse("size", None, "a number of names to give the risk of each")
        wider = self._widened(self._pool, BASIS_POINT)
        dv01 = name_dv01s(self._pricer, self._tranche, self.coupon, wider)
        protection, annuity = name_values(wider, self._index_legs)
        spreads = self._spreads(self._pool)
        delta = dv01 / (protection - spreads * annuity)
        return NameRisk(spreads, self._bought * dv01, delta, self._jumps)

    def profit_and_loss(
        self,
        index_spreads: Sequence[float],
        correlation_shifts: Sequence[float],
        hedged: bool = False,
    ) -> Array:
        """A row for each shift of all base correlations, and a column for each index spread.

        Every name's spread moves in proportion to the index's. A shift that takes a correlation
        out of [0, 1] gives NaN.
        """
        curve = self._pricer.curve
        shifts = checks.numbers("correlation_shifts", correlation_shifts, -1, 1)
        columns = []
        for spread in checks.numbers("index_spreads", index_spreads, 0):
            scale = spread / curve.market.index_spread
            pool, index = (
                with_name_spreads(each, self._index_legs, scale * self._spreads(each))
                for each in (self._pool, curve.pool)
            )
            hedge = self.index_hedge * self._index_worth(index) if hedged else 0.0
            columns.append([self._gain(pool, shift) + hedge for shift in shifts])
        return floats(columns).T

    @property
    def _pool(self) -> Pool:
        return self._pricer.pool

    @cached_property
    def _jumps(self) -> Array:
        return self._bought * jumps_to_default(self._pricer, self._tranche, self.coupon)

    def _convexity(self) -> float:
        """A second difference magnifies numerical error, so it takes wider steps than 1 bp."""
        spreads = self._spreads(self._pool)
        step = max(float(spreads @ self._pool.name_weights) / 20, BASIS_POINT)
        start = -min(step, float(spreads.min()))
        low, middle, high = (
            self._worth(self._pricer.moved(self._widened(self._pool, start + i * step)))
            for i in range(3)
        )
        return (low - 2 * middle + high) * (BASIS_POINT / step) ** 2

    def _usual_coupon(self) -> float:
        for quote in self._pricer.curve.market.quotes:
            apart = abs(quote.attach - self._tranche.attach) + abs(
                quote.detach - self._tranche.detach
            )
            if apart < SAME_STRIKE and quote.is_upfront and quote.running is not None:
                return quote.running
        return self.valuation.fair_spread

    def _worth(self, pricer: SkewPricer) -> float:
        value = pricer.value(self._tranche.attach, self._tranche.detach)
        return self._bought * (value.protection - self.coupon * value.annuity)

    def _index_worth(self, index: Pool) -> float:
        quote = self._pricer.curve.market.index_quote
        return index_value(index, self._index_legs).upfront(quote.coupon) - quote.upfront

    def _spreads(self, pool: Pool) -> Array:
        protection, annuity = name_values(pool, self._index_legs)
        return protection / annuity

    def _widened(self, pool: Pool, by: float) -> Pool:
        return with_name_spreads(pool, self._index_legs, self._spreads(pool) + by)

    def _gain(self, pool: Pool, shift: float) -> float:
        try:
            return self._worth(self._pricer.moved(pool, shift=shift)) - self.value
        except ValueError:
            return math.nan

    def _either_way(self, scenario: Callable[[float], SkewPricer], step: float) -> float:
        """The gain for a step up; or where that is out of range, the loss for a step down."""
        try:
            return self._worth(scenario(step)) - self.value
        except ValueError:
            return self.value - self._worth(scenario(-step))

    def _correlation_moved(self, step: float) -> SkewPricer:
        return self._pricer.moved(self._pool, shift=step)

    def _recovery_moved(self, step: float) -> SkewPricer:
        pool, lgd = self._pool, self._pool.lgd
        lgd = replace(lgd, mean=lgd.mean - step) if isinstance(lgd, Beta) else lgd
        moved = replace(pool, recovery=np.add(pool.recovery, step).tolist(), lgd=lgd)
        return self._pricer.moved(with_name_spreads(moved, self._index_legs, self._spreads(pool)))

    def _rate_moved(self, step: float) -> SkewPricer:
        market = self._pricer.curve.market
        rate = shifted_rate(market.rate, step)
        pool = with_name_spreads(self._pool, Legs(market.schedule, rate), self._spreads(self._pool))
        return self._pricer.moved(pool, Legs(self._tranche.schedule, rate))
