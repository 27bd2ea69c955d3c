"""Small made-up markets for tests of the store."""

import datetime as dt
from dataclasses import replace

from cdodash.calibration.market import Market, Quote

QUOTES = (Quote(0, 0.03, 0.05, 0.30), Quote(0.03, 0.06, 0.034), Quote(0.06, 0.09, 0.021))


def market(day=0, **changes):
    date = dt.date(2020, 1, 1) + dt.timedelta(days=day)
    return replace(Market(date, "Test", 5, 0.009 + 1e-7 * day, QUOTES), **changes)


def markets(count, first=0):
    return [market(day) for day in range(first, first + count)]
