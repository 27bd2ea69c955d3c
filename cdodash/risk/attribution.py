"""Profit and loss between two dates, explained by step-by-step revaluation.

The first date's market is turned into the second's one input at a time, and each tranche is valued
in full after every step. With V₀ the first value and V₅ the last, a cause's share is

    Vᵢ − Vᵢ₋₁ + the cash that is paid in that step,

so the shares add up to the whole gain exactly, with nothing left unexplained. The steps are:

1. Time and carry. The date moves and the maturity stays. Coupons accrue.
2. Defaults. New losses are paid, and each strike keeps its base correlation.
3. Index spread, with the index's other tenors and its constituents.
4. Correlation: the second date's base correlations.
5. The rest: interest rates, and the assumed recovery if that changed.

A cross effect, as of spread with correlation, falls to the later of its two steps. Values are
clean, so that accrued coupon is counted once, in the carry.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.calibration.base_correlation import BaseCorrelationCurve
from cdodash.calibration.history_notes import is_roll
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.offmarket import SkewPricer
from cdodash.frames import Tabular, frame
from cdodash.instruments.curves import Rate
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule, schedule_for, standard_schedule
from cdodash.instruments.seasoning import Seasoning
from cdodash.pricing.cds import index_value
from cdodash.pricing.legs import Legs
from cdodash.risk.position import SIDES, Position

if TYPE_CHECKING:
    import pandas as pd

CAUSES = {
    "time_and_carry": "Time and carry",
    "defaults": "Defaults",
    "index_spread": "Index spread",
    "correlation": "Correlation",
    "rest": "The rest (rates)",
}
_AN_HOUR = 1 / (365 * 24)


@dataclass(frozen=True, eq=False)
class Attribution(Tabular):
    """What each of a market's tranches gained by a later date, and why.

    Gains are the holder's, in the notional's units. Their columns are time and carry, defaults,
    index spread, correlation and the rest, and a row's sum is the tranche's whole gain.

    Attributes:
        start: The first date's curve.
        end: The second date's curve.
        quotes: The first date's quotes, one for each row. Each tranche pays its quoted coupon.
        notional: Each tranche's original notional.
        side: "sell" or "buy", of protection.
        alone: The gains of each tranche. A row is NaN if a base correlation is missing.
        hedged: The gains of each tranche together with its index hedge.
        deltas: Each tranche's delta on the first date, per unit of current notional.
        notes: For each row, why it is NaN, or else "".
        assumptions: What the figures rest on, as sentences.

    Example:
        >>> import cdodash as cdo
        >>> start, end = (
        ...     cdo.base_correlation(cdo.Market(date, "iTraxx", 5, index, [quote]), cdo.Gaussian())
        ...     for date, index, quote in [
        ...         ("2008-01-31", 0.0077, cdo.Quote(0, 0.03, 0.05, upfront=0.3098)),
        ...         ("2008-07-31", 0.0093, cdo.Quote(0, 0.03, 0.05, upfront=0.3148)),
        ...     ]
        ... )
        >>> cdo.pnl_attribution(start, end, notional=100).alone.round(1).tolist()
        [[3.9, 0.0, -5.7, 5.2, 0.0]]
    """

    start: BaseCorrelationCurve
    end: BaseCorrelationCurve
    quotes: tuple[Quote, ...]
    notional: float
    side: str
    alone: Array
    hedged: Array
    deltas: Array
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]

    def to_frame(self) -> "pd.DataFrame":
        """The gains as a table.

        Returns:
            Two rows for each tranche, alone and hedged, with a column for each cause and a total.

        Example:
            >>> import cdodash as cdo
            >>> start, end = (
            ...     cdo.base_correlation(
            ...         cdo.Market(date, "iTraxx", 5, 0.008, [cdo.Quote(0, 0.03, 0.15)]),
            ...         cdo.Gaussian(),
            ...     )
            ...     for date in ("2008-01-31", "2008-07-31")
            ... )
            >>> cdo.pnl_attribution(start, end).to_frame()["hedged"].tolist()
            [False, True]
        """
        gains = np.vstack([self.alone, self.hedged])
        return frame(
            tranche=[quote.label for quote in self.quotes] * 2,
            hedged=np.repeat([False, True], len(self.quotes)),
            **dict(zip(CAUSES, gains.T, strict=True)),
            total=gains.sum(axis=1),
            delta=np.tile(self.deltas, 2),
            contract=[self.start.market.contract] * len(gains),
            note=self.notes * 2,
        )

    def _caption(self) -> str:
        return " ".join(self.assumptions)


def pnl_attribution(
    start: BaseCorrelationCurve,
    end: BaseCorrelationCurve,
    notional: float = 1.0,
    side: str = "sell",
    *,
    defaults: Sequence[float] | None = None,
) -> Attribution:
    """Hold each quoted tranche from one date to a later one, and split its gain by cause.

    The hedge is index protection at the first date's delta, and is not adjusted afterwards.

    Args:
        start: The base-correlation curve of the first date, whose tranches are held.
        end: The curve of a later date, for the same index, tenor, model and LGD law. If it is on
            another series, its hazard rates and skew stand in for the held series'.
        notional: Each tranche's original notional, in any currency.
        side: "sell" to sell protection, as an investor in the tranche does, or "buy".
        defaults: The auction recoveries, as fractions, of all of the held series' defaults by the
            later date. They are `end`'s unless given, or after a roll, `start`'s.

    Returns:
        An `Attribution`, with a row for each tranche, alone and delta-hedged.

    Example:
        >>> import cdodash as cdo
        >>> start, end = (
        ...     cdo.base_correlation(cdo.Market(date, "iTraxx", 5, index, [quote]), cdo.Gaussian())
        ...     for date, index, quote in [
        ...         ("2008-01-31", 0.0077, cdo.Quote(0, 0.03, 0.05, upfront=0.3098)),
        ...         ("2008-07-31", 0.0093, cdo.Quote(0, 0.03, 0.05, upfront=0.3148)),
        ...     ]
        ... )
        >>> round(float(cdo.pnl_attribution(start, end, notional=10e6).hedged.sum()), -4)
        570000.0
    """
    _check_pair(start, end)
    notional = checks.number("notional", notional, 0, open_low=True)
    bought = notional * SIDES[checks.one_of("side", side, SIDES)]
    first, last = start.market, end.market
    quotes = tuple(quote for quote in first.quotes if quote.running is not None)
    if not quotes:
        raise ValueError(f"start must have a quoted tranche to hold, but {first.label} has none")
    steps = _steps(start, end, _held_seasoning(first, last, defaults))
    index = np.diff([step.index_value(first.index_quote.coupon) for step in steps])
    index[0] -= first.index_quote.coupon * first.index_factor * _accrual(first, last.date)

    alone, hedges = np.full((2, len(quotes), len(CAUSES)), math.nan)
    deltas, notes = np.full(len(quotes), math.nan), [""] * len(quotes)
    for row, quote in enumerate(quotes):
        try:
            position = Position(start, first.tranche(quote), coupon=quote.running)
            gains = np.diff([step.tranche_value(quote) for step in steps])
            deltas[row] = position.delta
        except ValueError as error:
            notes[row] = str(error)
            continue
        factor = first.seasoning.tranche_factor(quote.attach, quote.detach)
        gains[0] -= position.coupon * factor * _accrual(first, last.date)
        alone[row], hedges[row] = gains, position.index_hedge / first.index_factor * index
    # Adding zero turns −0 into 0.
    return Attribution(
        start,
        end,
        quotes,
        notional,
        side,
        frozen(bought * alone + 0.0),
        frozen(bought * (alone + hedges) + 0.0),
        frozen(deltas),
        tuple(notes),
        _assumptions(first, last, steps[-1]),
    )


@dataclass(frozen=True, eq=False)
class _Step:
    """A market part way between the two dates, in which the held contracts are valued.

    Values are the protection buyer's, per unit of original notional. They include all the losses
    that have been paid so far, so that a change in value includes the payments in between.
    """

    curve: BaseCorrelationCurve
    pool: Pool
    seasoning: Seasoning
    schedule: Schedule
    rate: Rate

    @cached_property
    def _pricer(self) -> SkewPricer:
        pricer = SkewPricer(replace(self.curve, pool=self.pool), self.schedule)
        pricer.legs, pricer.seasoning = Legs(self.schedule, self.rate), self.seasoning
        return pricer

    def tranche_value(self, quote: Quote) -> float:
        attach, detach = quote.attach, quote.detach
        paid = min(max((self.seasoning.loss - attach) / (detach - attach), 0.0), 1.0)
        if self.seasoning.is_gone(attach, detach):
            return paid
        try:
            upfront = self._pricer.value(attach, detach).upfront(quote.running or 0.0)
        except ValueError as error:
            raise ValueError(f"On {self.curve.market.date}: {error}") from None
        return paid + self.seasoning.tranche_factor(attach, detach) * upfront

    def index_value(self, coupon: float) -> float:
        upfront = index_value(self.pool, self._pricer.legs).upfront(coupon)
        return self.seasoning.loss + self.seasoning.factor * upfront


def _steps(start: BaseCorrelationCurve, end: BaseCorrelationCurve, held: Seasoning) -> list[_Step]:
    """The first date as it was, and then the market after each cause."""
    first, last = start.market, end.market
    survivors = first.names and round(first.names * held.factor)

    def pool(spreads: BaseCorrelationCurve, rest: BaseCorrelationCurve, names: int | None) -> Pool:
        """On the later date, at one date's index spreads and one date's rate and recovery."""
        source = spreads.market
        market = replace(
            last,
            index_spread=source.index_spread,
            index_curve=source.index_curve,
            hazard_curve=source.hazard_curve,
            constituents=source.constituents,
            rate=rest.market.rate,
            recovery=rest.market.recovery,
            names=names,
            defaults=(),
        )
        # A curve may have been calibrated on a pool of the caller's own.
        if spreads.pool != source.pool(spreads.lgd):
            return market.scaled(replace(spreads.pool, lgd=rest.lgd))
        return market.pool(rest.lgd)

    today = _Step(start, start.pool, first.seasoning, first.schedule, first.rate)
    later = replace(
        today, pool=pool(start, start, first.survivors), schedule=_remaining(first, last.date)
    )
    defaulted = replace(
        later, curve=_restruck(start, held), pool=pool(start, start, survivors), seasoning=held
    )
    widened = replace(defaulted, pool=pool(end, start, survivors))
    remarked = replace(widened, curve=end)
    is_same_pool = held == last.seasoning and not is_roll(first, last)
    final_pool = end.pool if is_same_pool else pool(end, end, survivors)
    final = replace(remarked, pool=final_pool, rate=last.rate)
    return [today, later, defaulted, widened, remarked, final]


def _restruck(curve: BaseCorrelationCurve, after: Seasoning) -> BaseCorrelationCurve:
    """A pricer reads a curve by current strike, so move each point to where its strike now is."""
    before = curve.market.seasoning
    if after == before:
        return curve
    moved = [before.original(after.strike(strike)) for strike in curve.detachments.tolist()]
    return replace(curve, detachments=floats(moved))


def _remaining(market: Market, date: dt.date) -> Schedule:
    """What is left of a market's schedule on a later date."""
    schedule, elapsed = market.schedule, (date - market.date).days / 365
    if schedule.maturity - elapsed < _AN_HOUR:
        raise ValueError(
            f"The tranches of {market.label} have matured by {date}. Choose two closer dates."
        )
    if schedule.end:
        if market.is_standard:
            return standard_schedule(date, schedule.end)
        return schedule_for(schedule.end, date)
    return Schedule.from_times([t - elapsed for t in schedule.times if t - elapsed >= _AN_HOUR])


def _accrual(market: Market, date: dt.date) -> float:
    """The years of coupon up to `date`: ACT/360 on a schedule of dates, and otherwise ACT/365."""
    return (date - market.date).days / (360 if market.schedule.end else 365)


def _held_seasoning(first: Market, last: Market, defaults: Sequence[float] | None) -> Seasoning:
    if defaults is None:
        defaults = first.defaults if is_roll(first, last) else last.defaults
    # The market checks the list. It is given the one tranche that no defaults can use up.
    held = replace(first, quotes=[Quote(0, 1, None)], defaults=defaults)
    if len(held.defaults) < len(first.defaults):
        raise ValueError(
            f"A series cannot lose a default, but {first.label} has {len(first.defaults)} and "
            f"there are {len(held.defaults)} on {last.date}"
        )
    return held.seasoning


def _check_pair(start: BaseCorrelationCurve, end: BaseCorrelationCurve) -> None:
    for name, curve in (("start", start), ("end", end)):
        checks.instance(name, curve, BaseCorrelationCurve, "what base_correlation returns")
    first, last = start.market, end.market
    if (first.index, first.tenor) != (last.index, last.tenor):
        raise ValueError(f"start and end must be one index and tenor: {first.label}, {last.label}")
    if last.date <= first.date:
        checks.refuse("end", str(last.date), f"on a date after start, {first.date}")
    if start.model != end.model or type(start.lgd) is not type(end.lgd):
        raise ValueError("start and end must be calibrated in the same model and LGD law")


def _assumptions(first: Market, last: Market, final: _Step) -> tuple[str, ...]:
    found = [f"Held from {first.date}: {first.contract_summary}."]
    left, quoted = final.schedule.maturity, last.schedule.maturity
    if is_roll(first, last):
        found.append(
            f"The index has rolled by {last.date} ({last.contract_summary}). The held series is "
            "valued on the new one's hazard rates and skew, by current strike, and has only the "
            "defaults that are known for it."
        )
    elif abs(left - quoted) > _AN_HOUR:
        found.append(
            f"On {last.date} the tranches have {left:.2f} years left, and are valued on the hazard "
            f"rates and skew of that day's {last.tenor:g}Y quotes."
        )
    elif last.contract_summary != first.contract_summary:
        found.append(f"Valued on {last.date}: {last.contract_summary}.")
    if final.seasoning != first.seasoning:
        found.append(f"New defaults are taken to happen on {last.date}.")
    return (*found, "Coupons earn no interest, and the upfront costs nothing to fund.")
