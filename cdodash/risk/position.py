"""The value and risk of a position in a tranche, by bumping an input and pricing again.

Base correlations stay fixed, by strike, while anything else moves. With U the upfront per unit of
current notional, the hedge ratio is the dealers' (O'Kane 2008):

    delta = ΔU(tranche) / ΔU(index), for +1 bp of spread.

The standard index is bumped in its quoted spreads and valued at its fixed coupon. The textbook
index and bespoke pools are bumped in each name's par spread, and that index is at par.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.calibration.base_correlation import BaseCorrelationCurve
from cdodash.calibration.market import Market
from cdodash.calibration.offmarket import SkewPricer
from cdodash.instruments.contracts import SAME_STRIKE, Tranche
from cdodash.instruments.curves import shifted_rate
from cdodash.instruments.pool import Pool
from cdodash.models.lgd import with_recovery_raised
from cdodash.pricing.cds import index_value, name_values, with_name_spreads
from cdodash.pricing.legs import Legs, buyer_gain
from cdodash.pricing.standard_cds import accrued_and_cash
from cdodash.risk.by_name import Progress, jumps_to_default, name_dv01s
from cdodash.risk.figures import NameRisk, Risk

__all__ = ["BASIS_POINT", "POINT", "SIDES", "NameRisk", "Position", "Progress", "Risk"]

SIDES = {"buy": 1.0, "sell": -1.0}
BASIS_POINT = 1e-4
POINT = 0.01


class Position:
    """Protection bought or sold on a tranche, valued off a curve on its market's date.

    Args:
        curve: What `base_correlation` returns.
        tranche: The tranche, at its original strikes. One that has expired or is gone is refused.
        notional: The original notional, in money.
        coupon: The running coupon, as a fraction a year. Unless given, it is the quoted one if
            the tranche trades upfront, and otherwise the fair spread.
        side: "buy" or "sell" protection.
        pool: A bespoke pool, if the tranche is not on the index.
        mapping: How a bespoke strike finds its correlation: "none", "atm" or "tlp".
        interpolation: "linear" in correlation, or "expected_loss".

    Attributes:
        valuation: The price per unit of current notional, as `curve.price` gives it.
        value: The position's clean value to its holder, in money.
        upfront: What the protection buyer pays, per unit of current notional.
        tranche_factor: The share of the original notional that past defaults have left.
        current_notional: The original notional × the tranche factor, in money.
        accrued: The coupon accrued at the trade date, in money.
        cash: What the protection buyer pays at settlement, in money.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> curve = cdo.base_correlation(market, cdo.Gaussian())
        >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
        >>> round(position.value), round(position.cash), round(position.delta, 1)
        (453100, 450600, 3.7)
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
        checks.instance("tranche", tranche, Tranche)
        notional = checks.number("notional", notional, 0, open_low=True)
        sign = SIDES[checks.one_of("side", side, SIDES)]
        self._market, self._strikes = curve.market, (tranche.attach, tranche.detach)
        schedule = curve.market.schedule_of(tranche)
        self._pricer = pricer = SkewPricer(curve, schedule, pool, mapping, interpolation)
        self._current = Tranche(*pricer.seasoning.strikes(*self._strikes), schedule)
        self.valuation = pricer.price(*self._strikes)
        self.coupon = self._usual_coupon() if coupon is None else checks.number("coupon", coupon, 0)
        self.tranche_factor = pricer.seasoning.tranche_factor(*self._strikes)
        self.current_notional = notional * self.tranche_factor
        self._bought = sign * self.current_notional
        self.value = self._worth(pricer)
        self.upfront = self.value / self._bought
        self.accrued, self.cash = accrued_and_cash(
            schedule, self.current_notional, self.coupon, self.upfront
        )

    def risk(self, progress: Progress | None = None) -> Risk:
        """Work out every sensitivity.

        Args:
            progress: Called with the steps done and their total, as each name is defaulted in
                turn. An exception that it raises stops the work.

        Returns:
            The position's value, settlement and risk.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
            >>> position.risk().correlation_01 < 0
            True
        """
        return Risk(
            value=self.value,
            protection_leg=self._bought * self.valuation.protection,
            premium_leg=-self._bought * self.coupon * self.valuation.annuity,
            coupon=self.coupon,
            fair_spread=self.valuation.fair_spread,
            upfront=self.upfront,
            spread_dv01=self.spread_dv01,
            delta=self.delta,
            index_hedge=self.index_hedge,
            convexity=self._convexity(),
            correlation_01=self._either_way(self._correlation_moved, POINT),
            recovery_01=self._either_way(self._recovery_moved, POINT),
            rate_01=self._either_way(self._rate_moved, BASIS_POINT),
            jump_to_default=self._largest_jump(progress),
            warnings=self.valuation.warnings,
            correlation_gamma=self._correlation_gamma(),
            tranche_factor=self.tranche_factor,
            accrued=self.accrued,
            cash=self.cash,
            contract=self._market.contract_summary,
        )

    @cached_property
    def delta(self) -> float:
        """The tranche's change in value over the index's, per unit of notional, for +1 bp."""
        index = self._wider_index(BASIS_POINT)
        return self.spread_dv01 / self._bought / self._index_worth(index)

    @cached_property
    def spread_dv01(self) -> float:
        """The gain in money if spreads widen by 1 bp."""
        return self._worth(self._spreads_moved(BASIS_POINT)) - self.value

    @property
    def index_hedge(self) -> float:
        """The current notional of index protection to buy, or if negative to sell."""
        return -self.delta * self._bought

    def risk_by_name(self, progress: Progress | None = None) -> NameRisk:
        """Move and default each name alone, with correlations interpolated linearly.

        Args:
            progress: Called with the steps done and their total, as the work goes on. An
                exception that it raises stops the work.

        Returns:
            Each name's spread, DV01, delta and jump to default.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
            >>> round(float(position.risk_by_name().delta.sum()), 1)
            3.8
        """
        if self._pool.size is None:
            checks.refuse("size", None, "a number of names to give the risk of each")
        report = progress or (lambda done, total: None)
        wider = self._wider_names(self._pool, BASIS_POINT)
        terms = self._pricer, self._current, self.coupon
        # Each of the two passes is half of the work.
        dv01 = name_dv01s(*terms, wider, lambda done, total: report(done, 2 * total))
        jumps = jumps_to_default(*terms, lambda done, total: report(total + done, 2 * total))
        spreads = self._spreads(self._pool)
        delta = dv01 / buyer_gain(*name_values(wider, self._market.legs), spreads)
        return NameRisk(spreads, self._bought * dv01, delta, self._bought * jumps)

    def profit_and_loss(
        self,
        index_spreads: Sequence[float],
        correlation_shifts: Sequence[float],
        hedged: bool = False,
    ) -> Array:
        """Today's gain if the index and the base correlations move.

        Args:
            index_spreads: New index spreads, as fractions a year. Every name's spread moves in
                proportion.
            correlation_shifts: Amounts to add to every base correlation: 0.05 is five points.
            hedged: Whether to add the gain on today's `index_hedge`.

        Returns:
            Money, with a row for each shift and a column for each spread. A shift that takes a
            correlation out of [0, 1] gives NaN.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
            >>> (position.profit_and_loss([0.004, 0.008], [0.0]) > 0).tolist()
            [[False, True]]
        """
        shifts = checks.numbers("correlation_shifts", correlation_shifts, -1, 1)
        columns = []
        for spread in checks.numbers("index_spreads", index_spreads, 0):
            pool = index = self._at_level(self._pricer.curve.pool, spread, self._bumps_quotes)
            if self._pricer.is_bespoke:
                pool = self._at_level(self._pool, spread, by_quotes=False)
            hedge = self.index_hedge * self._index_worth(index) if hedged else 0.0
            columns.append([self._gain(pool, shift) + hedge for shift in shifts])
        return floats(columns).T

    @property
    def _pool(self) -> Pool:
        return self._pricer.pool

    @property
    def _bumps_quotes(self) -> bool:
        """Whether the index is bumped through its quotes, and not name by name."""
        return self._market.is_standard or bool(self._market.index_curve)

    @property
    def _follows_quotes(self) -> bool:
        return self._bumps_quotes and not self._pricer.is_bespoke

    def _usual_coupon(self) -> float:
        for quote in self._market.quotes:
            is_same = math.dist((quote.attach, quote.detach), self._strikes) < SAME_STRIKE
            if is_same and quote.is_upfront and quote.running is not None:
                return quote.running
        return self.valuation.fair_spread

    def _worth(self, pricer: SkewPricer) -> float:
        value = pricer.value(*self._strikes)
        return self._bought * buyer_gain(value.protection, value.annuity, self.coupon)

    def _index_worth(self, index: Pool) -> float:
        quote = self._market.index_quote
        return index_value(index, self._market.legs).upfront(quote.coupon) - quote.upfront

    def _gain(self, pool: Pool, shift: float) -> float:
        try:
            return self._worth(self._pricer.moved(pool, shift=shift)) - self.value
        except ValueError:
            return math.nan

    def _largest_jump(self, progress: Progress | None) -> float:
        if not self._pool.size:
            return 0.0
        jumps = jumps_to_default(self._pricer, self._current, self.coupon, progress)
        return self._bought * float(max(jumps, key=abs))

    def _convexity(self) -> float:
        """A second difference magnifies numerical error, so it takes wider steps than 1 bp."""
        spreads = self._spreads(self._pool)
        step = max(float(spreads @ self._pool.name_weights) / 20, BASIS_POINT)
        room = (
            min(self._market.index_spreads.values()) / 2 if self._follows_quotes else spreads.min()
        )
        start = -min(step, float(room))
        low, middle, high = (self._worth(self._spreads_moved(start + i * step)) for i in range(3))
        return (low - 2 * middle + high) * (BASIS_POINT / step) ** 2

    def _correlation_gamma(self) -> float:
        """The central second difference; or near 0 or 100%, the nearest one that is in range."""
        for centre in (0, 1, -1):
            low, middle, high = (self._gain(self._pool, (centre + i) * POINT) for i in (-1, 0, 1))
            if not math.isnan(low + middle + high):
                return low - 2 * middle + high
        return math.nan

    def _either_way(self, scenario: Callable[[float], SkewPricer], step: float) -> float:
        """The gain for a step up; or where that is out of range, the loss for a step down."""
        try:
            return self._worth(scenario(step)) - self.value
        except ValueError:
            return self.value - self._worth(scenario(-step))

    def _spreads(self, pool: Pool) -> Array:
        protection, annuity = name_values(pool, self._market.legs)
        return protection / annuity

    def _wider_names(self, pool: Pool, by: float) -> Pool:
        return with_name_spreads(pool, self._market.legs, self._spreads(pool) + by)

    def _wider_index(self, by: float) -> Pool:
        market, index = self._market, self._pricer.curve.pool
        if not self._bumps_quotes:
            return self._wider_names(index, by)
        wider = {tenor: spread + by for tenor, spread in market.index_spreads.items()}
        return replace(market, index_spread=wider[market.tenor], index_curve=wider).scaled(index)

    def _at_level(self, pool: Pool, index_spread: float, by_quotes: bool) -> Pool:
        """The pool with its spreads moved in proportion to the index's."""
        if by_quotes and index_spread > 0:
            return self._market.at_spread(index_spread).scaled(pool)
        scale = index_spread / self._market.index_spread
        return with_name_spreads(pool, self._market.legs, scale * self._spreads(pool))

    def _with_spreads_held(self, pool: Pool, market: Market) -> Pool:
        if self._follows_quotes:
            return market.scaled(pool)
        return with_name_spreads(pool, market.legs, self._spreads(self._pool))

    def _spreads_moved(self, by: float) -> SkewPricer:
        if self._follows_quotes:
            return self._pricer.moved(self._wider_index(by))
        return self._pricer.moved(self._wider_names(self._pool, by))

    def _correlation_moved(self, step: float) -> SkewPricer:
        return self._pricer.moved(self._pool, shift=step)

    def _recovery_moved(self, step: float) -> SkewPricer:
        pool, market, lgd = self._pool, self._market, with_recovery_raised(self._pool.lgd, step)
        moved = replace(pool, recovery=np.add(pool.recovery, step).tolist(), lgd=lgd)
        if self._follows_quotes:
            market = replace(market, recovery=market.recovery + step)
        return self._pricer.moved(self._with_spreads_held(moved, market))

    def _rate_moved(self, step: float) -> SkewPricer:
        market = replace(self._market, rate=shifted_rate(self._market.rate, step))
        pool = self._with_spreads_held(self._pool, market)
        return self._pricer.moved(pool, Legs.of(self._current, market.rate))
