"""A market's quotes beside a model's prices for them, with one correlation for all tranches."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cdodash.arrays import Array, floats, frozen
from cdodash.calibration.market import Market, checked_market
from cdodash.frames import frame
from cdodash.loss.base_tranches import BaseTranches, ExpectedTrancheLoss
from cdodash.models.base import Model
from cdodash.models.lgd import LGD
from cdodash.pricing.legs import buyer_gain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Repricing:
    """A price and an error for each of the market's quotes.

    `levels` are in each quote's own terms: an upfront at its coupon, or a running spread. An error
    is protection / (upfront + coupon × annuity) − 1. It is NaN for a quote that has none (see
    `QuotedTranches.left_out`), and infinite where the model leaves the seller nothing.
    """

    market: Market
    levels: Array
    errors: Array

    @property
    def rms_error(self) -> float:
        errors = self.errors[~np.isnan(self.errors)]
        return float(np.sqrt(np.mean(errors**2))) if len(errors) else math.nan

    def to_frame(self) -> "pd.DataFrame":
        quotes = self.market.quotes
        return frame(
            attach=[quote.attach for quote in quotes],
            detach=[quote.detach for quote in quotes],
            quoted_as=["upfront" if quote.is_upfront else "spread" for quote in quotes],
            market=floats([math.nan if quote.level is None else quote.level for quote in quotes]),
            model=self.levels,
            error=self.errors,
        )


@dataclass(frozen=True, eq=False)
class TrancheLegs:
    """Both legs per unit of notional, with the quotes along the last axis."""

    protection: Array
    annuity: Array


class QuotedTranches:
    """Prices all of a market's tranches at once, and compares them with its quotes."""

    def __init__(self, market: Market, lgd: LGD | None = None) -> None:
        self.market = checked_market(market)
        self.pool = market.pool(lgd)
        self.legs = market.legs
        ends = [(quote.attach, quote.detach) for quote in market.current_quotes]
        self.strikes = sorted({strike for pair in ends for strike in pair})
        self._low, self._high = np.searchsorted(self.strikes, ends).T
        self._widths = np.diff(ends).ravel()
        self._upfronts = floats([quote.upfront for quote in market.quotes])
        self._coupons = floats([quote.running or 0.0 for quote in market.quotes])
        self._is_upfront = np.array([quote.is_upfront for quote in market.quotes])

    @cached_property
    def left_out(self) -> dict[int, str]:
        """Why a quote has no relative error, by its position."""
        riskless = float(self.legs.annuity(np.ones_like(self.legs.times)))
        reasons = {}
        for position, quote in enumerate(self.market.quotes):
            if quote.running is None:
                reasons[position] = f"The {quote.label} quote is missing."
            elif quote.upfront + quote.running * riskless <= 0:
                reasons[position] = (
                    f"The {quote.label} quote is left out: it pays the protection seller nothing "
                    "even if no name defaults, so it has no relative error."
                )
        return reasons

    @cached_property
    def usable(self) -> list[int]:
        return [at for at in range(len(self.market.quotes)) if at not in self.left_out]

    def bases(self, model: Model) -> BaseTranches:
        return BaseTranches(self.pool, model, self.legs.times, hold_loss=True)

    def legs_at(self, bases: BaseTranches, rho: float) -> TrancheLegs:
        return self.legs_of(bases.at(rho, self.strikes))

    def legs_of(self, bases: ExpectedTrancheLoss) -> TrancheLegs:
        """From base tranches as … × `strikes` × dates."""
        loss, outstanding = (
            amount[..., self._high, :] - amount[..., self._low, :]
            for amount in (bases.loss, bases.outstanding)
        )
        return TrancheLegs(
            # A difference of two base tranches can round to just below zero.
            np.maximum(self.legs.protection(loss), 0.0) / self._widths,
            self.legs.annuity(outstanding, self._widths) / self._widths,
        )

    def premiums(self, legs: TrancheLegs) -> Array:
        """The value of all that the protection buyer pays at the quotes."""
        return self._upfronts + self._coupons * legs.annuity

    def levels(self, legs: TrancheLegs) -> Array:
        upfronts = buyer_gain(legs.protection, legs.annuity, self._coupons)
        return np.where(self._is_upfront, upfronts, legs.protection / legs.annuity)

    def errors(self, legs: TrancheLegs) -> Array:
        premiums = self.premiums(legs)
        # A negative upfront can outweigh the coupons, and past that pole the ratio means nothing.
        ratios = np.full_like(premiums, math.inf)
        np.divide(legs.protection, premiums, out=ratios, where=premiums > 0)
        ratios[..., list(self.left_out)] = math.nan
        return ratios - 1

    def priced(self, model: Model, rho: float) -> Repricing:
        return self.repricing(self.legs_at(self.bases(model), rho))

    def repricing(self, legs: TrancheLegs) -> Repricing:
        return Repricing(self.market, frozen(self.levels(legs)), frozen(self.errors(legs)))
