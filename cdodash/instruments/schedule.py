"""Payment schedules: the textbook's quarters, and the market's dates."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from cdodash import checks
from cdodash.arrays import increments

_QUARTER = 0.25
_SATURDAY = 5


@dataclass(frozen=True)
class Schedule:
    """Each period's end in years from today, and its accrual fraction.

    `kind` is "textbook", "dated" or "custom".
    """

    times: tuple[float, ...]
    accruals: tuple[float, ...]
    kind: str

    @property
    def maturity(self) -> float:
        return self.times[-1]

    @classmethod
    def from_times(cls, times: Sequence[float]) -> "Schedule":
        """Payments at your own times, each accruing for the time since the one before."""
        return _accruing(checks.rising_times("times", times, checks.MAX_YEARS), "custom")


Maturity: TypeAlias = float | dt.date | str | Schedule


def schedule_for(maturity: Maturity, trade_date: dt.date | str | None = None) -> Schedule:
    """Years give the textbook schedule; a date, with the trade date, gives the market's."""
    if isinstance(maturity, Schedule):
        return maturity
    if not isinstance(maturity, dt.date | str):
        return _textbook(checks.years("maturity", maturity))
    end = checks.day("maturity", maturity)
    if trade_date is None:
        checks.refuse("trade_date", None, f"a date when the maturity is one ({end})")
    start = checks.day("trade_date", trade_date)
    if not 0 < (end - start).days <= math.ceil(checks.MAX_YEARS * 365.25):
        allowed = f"after the trade date {start} and within {checks.MAX_YEARS:g} years of it"
        checks.refuse("maturity", end.isoformat(), allowed)
    return _dated(start, end)


def on_the_run_maturity(date: dt.date, tenor: float) -> dt.date:
    """The maturity of the newest index series on `date`.

    A series starts on 20 March or 20 September, or the Monday after, and matures three months
    past its tenor.
    """
    rolls = [dt.date(year, month, 20) for year in (date.year - 1, date.year) for month in (3, 9)]
    roll = max(day for day in rolls if _next_weekday(day) <= date)
    years, month = divmod(roll.month + 2 + round(12 * checks.years("tenor", tenor)), 12)
    return dt.date(roll.year + years, month + 1, 20)


def _accruing(times: tuple[float, ...], kind: str) -> Schedule:
    return Schedule(times, tuple(increments(times).tolist()), kind)


@lru_cache(maxsize=64)
def _textbook(years: float) -> Schedule:
    """t = 0.25, 0.5, …, with a short last period where the quarters do not fit."""
    quarters = math.ceil(years / _QUARTER - 1e-9)
    return _accruing((*(_QUARTER * i for i in range(1, quarters)), years), "textbook")


@lru_cache(maxsize=64)
def _dated(start: dt.date, end: dt.date) -> Schedule:
    coupon_days = (
        _next_weekday(dt.date(year, month, 20))
        for year in range(start.year, end.year + 1)
        for month in (3, 6, 9, 12)
    )
    payments = [*(day for day in coupon_days if start < day < end), end]
    days = np.array([(day - start).days for day in payments])
    accruals = increments(days) / 360
    return Schedule(tuple((days / 365).tolist()), tuple(accruals.tolist()), "dated")


def _next_weekday(day: dt.date) -> dt.date:
    return day + dt.timedelta(days=7 - day.weekday() if day.weekday() >= _SATURDAY else 0)
