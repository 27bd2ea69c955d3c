"""Tranches that are not quoted, priced off a base-correlation curve.

The tranche from A to D is the base tranche [0, D] less the base tranche [0, A], each at the
correlation that the curve has for its own strike (McGinty et al. 2004):

    E[loss] = E[min(L, D); ρ(D)] − E[min(L, A); ρ(A)].
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdodash import checks
from cdodash.arrays import floats
from cdodash.calibration.loss_interpolation import LossInterpolation
from cdodash.calibration.mapping import MAPPINGS, equivalent_strike
from cdodash.calibration.market import Market
from cdodash.calibration.skew import MarketSkew
from cdodash.instruments.contracts import SAME_STRIKE, strikes_label
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule
from cdodash.instruments.seasoning import Seasoning
from cdodash.loss.base_tranches import BaseTranches, ExpectedTrancheLoss
from cdodash.models.base import checked_rho
from cdodash.pricing.legs import Legs, Valuation
from cdodash.pricing.pricer import value_between

INTERPOLATIONS = ("linear", "expected_loss")
_SLICE = 0.01
_SPREAD_NOISE = 1e-7
_SAME_MATURITY = 1 / 365


@dataclass(frozen=True, eq=False)
class SkewValuation(Valuation):
    """A `Valuation` off a skew, with where on the skew it was read.

    Attributes:
        protection: The value of the losses paid, per unit of current notional.
        annuity: The value of a spread of 1, likewise, in years.
        survival: One less the expected loss, at each of the schedule's `times`.
        schedule: The coupon periods. Its `kind` says which contract they follow.
        warnings: Any extrapolation or arbitrage in the price, in words.
        tranche_label: The tranche's strikes in words, such as "3-6%", if it is a tranche.
        model: The model that priced it, if one did.
        index_strikes: The index's original strikes that stand for the tranche's two ends.
        correlations: The base correlations there. The ends of the pool need none, and have NaN.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> curve = cdo.base_correlation(market, cdo.Gaussian())
        >>> [round(rho, 2) for rho in curve.price(cdo.Tranche(0.03, 0.045)).correlations]
        [0.57, 0.62]
    """

    index_strikes: tuple[float, float] = (np.nan, np.nan)
    correlations: tuple[float, float] = (np.nan, np.nan)


class SkewPricer:
    """Prices for one pool and schedule. Each strike is worked out only once.

    `price` and `value` take the strikes that a tranche is known by: the index's original ones, or
    a bespoke pool's own. The other methods take current strikes, on the names in `pool`.
    """

    def __init__(
        self,
        curve: MarketSkew,
        schedule: Schedule,
        pool: Pool | None = None,
        mapping: str = "none",
        interpolation: str = "linear",
    ) -> None:
        self.curve = curve
        self.mapping = checks.one_of("mapping", mapping, MAPPINGS)
        self.interpolation = checks.one_of("interpolation", interpolation, INTERPOLATIONS)
        self.is_bespoke = pool is not None
        pool = curve.pool if pool is None else checks.instance("pool", pool, Pool)
        self.pool = pool if pool.lgd or not curve.lgd else replace(pool, lgd=curve.lgd)
        self.legs = Legs(schedule, curve.market.rate)
        self.seasoning = Seasoning() if self.is_bespoke else curve.market.seasoning
        # The curve's own LGD law is used as it was calibrated, and any other as it is given.
        self.holds_loss = self.pool.lgd == curve.lgd
        self._unmoved: SkewPricer | None = None
        self._shift = 0.0
        self._index_strikes: dict[float, float] = {}
        self._amounts: dict[float, ExpectedTrancheLoss] = {}

    @classmethod
    def on_market(cls, curve: MarketSkew, market: Market, mapping: str = "none") -> "SkewPricer":
        """Another market's tranches off this curve: on its pool, schedule, rate and defaults."""
        pricer = cls(curve, market.schedule, market.pool(), mapping)
        pricer.legs, pricer.seasoning = market.legs, market.seasoning
        return pricer

    def price(self, attach: float, detach: float) -> SkewValuation:
        value = self.value(attach, detach)
        warnings = (*self._extrapolations(attach, detach), *self._arbitrages(attach, detach, value))
        low, high = (
            self.correlation(k) if 0 < k < 1 else np.nan
            for k in self.seasoning.strikes(attach, detach)
        )
        strikes = self._quoted_strike(attach), self._quoted_strike(detach)
        value = replace(
            value,
            warnings=warnings,
            tranche_label=strikes_label(attach, detach),
            model=self.curve.model,
        )
        return SkewValuation(**vars(value), index_strikes=strikes, correlations=(low, high))

    def value(self, attach: float, detach: float) -> Valuation:
        """The price alone, without the search for warnings."""
        attach, detach = self.seasoning.strikes(attach, detach)
        low, high = self._base(attach), self._base(detach)
        loss, outstanding = high.loss - low.loss, high.outstanding - low.outstanding
        return value_between(self.legs, loss, outstanding, detach - attach)

    def moved(self, pool: Pool, legs: Legs | None = None, shift: float = 0.0) -> "SkewPricer":
        """A scenario: another pool, other rates or shifted correlations, with the mapping kept."""
        moved = SkewPricer(self.curve, self.legs.schedule, pool, "none", self.interpolation)
        moved.legs, moved.holds_loss = legs or self.legs, self.holds_loss
        moved.seasoning, moved._unmoved, moved._shift = self.seasoning, self, shift
        return moved

    def index_strike(self, strike: float) -> float:
        if self.mapping == "none" or not self.is_bespoke:
            return strike
        if strike not in self._index_strikes:
            found = equivalent_strike(
                strike, self.mapping, self.curve.on_survivors, *self._at_maturity
            )
            self._index_strikes[strike] = found
        return self._index_strikes[strike]

    def correlation(self, strike: float) -> float:
        # The ends of the pool hardly depend on correlation, so a gap must not stop them.
        if strike in (0, 1):
            solved = self.curve.correlations[~np.isnan(self.curve.correlations)]
            return float(solved[-1]) if len(solved) else 0.0
        if self._unmoved:
            return checked_rho(self._unmoved.correlation(strike) + self._shift)
        return self.curve.correlation_at(self._as_quoted(self.index_strike(strike)))

    @cached_property
    def bases(self) -> BaseTranches:
        return BaseTranches(self.pool, self.curve.model, self.legs.times, self.holds_loss)

    @cached_property
    def _at_maturity(self) -> tuple[BaseTranches, BaseTranches]:
        model, maturity = self.curve.model, self.legs.times[-1:]
        index = BaseTranches(self.curve.pool, model, maturity, hold_loss=True)
        return index, BaseTranches(self.pool, model, maturity, self.holds_loss)

    def _as_quoted(self, index_strike: float) -> float:
        return self.curve.market.seasoning.original(index_strike)

    def _quoted_strike(self, strike: float) -> float:
        """The index's original strike that lends its correlation to one of the tranche's."""
        if not self.is_bespoke or self.seasoning.strike(strike) in (0, 1):
            return strike
        return self._as_quoted(self.index_strike(self.seasoning.strike(strike)))

    def _base(self, strike: float) -> ExpectedTrancheLoss:
        linear = self._at_own_correlation(strike)
        if self.interpolation == "linear":
            return linear
        loss = self._interpolated_loss(strike)
        return ExpectedTrancheLoss(loss, linear.outstanding + linear.loss - loss)

    def _at_own_correlation(self, strike: float) -> ExpectedTrancheLoss:
        if strike == 0:
            return ExpectedTrancheLoss(
                np.zeros_like(self.legs.times), np.zeros_like(self.legs.times)
            )
        if strike not in self._amounts:
            self._amounts[strike] = self.bases.at_strike(self.correlation(strike), strike)
        return self._amounts[strike]

    @cached_property
    def _interpolated_loss(self) -> LossInterpolation:
        greatest = self.pool.greatest_loss
        solved = self.curve.on_survivors.detachments[~np.isnan(self.curve.correlations)]
        strikes = [0.0, *solved[solved < greatest - SAME_STRIKE].tolist()]
        losses = [self._at_own_correlation(strike).loss for strike in (*strikes, 1.0)]
        return LossInterpolation(floats([*strikes, greatest]), np.array(losses))

    def _extrapolations(self, attach: float, detach: float) -> list[str]:
        quoted, found = self.curve.detachments, []
        for strike in (k for k in (attach, detach) if 0 < self.seasoning.strike(k) < 1):
            on_index = self._quoted_strike(strike)
            if not quoted[0] - SAME_STRIKE <= on_index <= quoted[-1] + SAME_STRIKE:
                mapped = "" if on_index == strike else f", {100 * on_index:.2f}% on the index,"
                found.append(
                    f"Extrapolated: the {100 * strike:g}% strike{mapped} is outside the quoted "
                    f"points, {100 * quoted[0]:g}% to {100 * quoted[-1]:g}%."
                )
        maturity = self.legs.schedule.maturity
        calibrated = self.curve.maturity or self.curve.market.schedule.maturity
        if abs(maturity - calibrated) > _SAME_MATURITY:
            found.append(
                f"Extrapolated: the curve is calibrated at {calibrated:.3g} years, and this "
                f"tranche matures in {maturity:.3g}."
            )
        if not self.holds_loss:
            found.append(
                "Extrapolated: the curve is calibrated under another LGD law than the pool's."
            )
        return found

    def _arbitrages(self, attach: float, detach: float, value: Valuation) -> list[str]:
        if value.fair_spread < -_SPREAD_NOISE:
            return [f"Arbitrage: the spread is negative, {1e4 * value.fair_spread:,.1f} bp."]
        quoted = {(quote.attach, quote.detach) for quote in self.curve.market.quotes}
        if (attach, detach) in quoted and not self.is_bespoke:
            return []
        width = min(detach - attach, _SLICE)
        junior = round(max(attach - width, 0.0), 12), attach
        senior = detach, round(min(detach + width, 1.0), 12)
        pairs = ((junior, (attach, detach)), ((attach, detach), senior))
        return [found for pair in pairs if (found := self._inversion(*pair))]

    def _inversion(self, junior: tuple[float, float], senior: tuple[float, float]) -> str:
        if junior[0] >= junior[1] or senior[0] >= senior[1]:
            return ""
        try:
            below, above = self.value(*junior), self.value(*senior)
        except ValueError:  # The neighbour lies in a gap or is gone, so it has no price to compare.
            return ""
        low, high = below.fair_spread, above.fair_spread
        # Recoveries shrink the top slices' annuities, which lifts their spreads with no arbitrage.
        is_retired = self.seasoning.strike(senior[1]) > 1 - self.pool.name_recoveries.max()
        if high <= low + _SPREAD_NOISE or (is_retired and above.protection <= below.protection):
            return ""
        return (
            f"Arbitrage: {strikes_label(*senior)} pays {1e4 * high:,.1f} bp, more than the "
            f"{1e4 * low:,.1f} bp of {strikes_label(*junior)} below it."
        )
