"""Histories that run across index rolls.

A new series of an index starts every six months, and the old ones keep trading. A history follows
the newest series that is quoted on each date.
"""

import datetime as dt
from collections.abc import Iterable

from cdodash.calibration.market import Market


def newest_series(markets: Iterable[Market]) -> list[Market]:
    """One market for each date, index and tenor: that of the highest series. The order is kept."""
    newest: dict[tuple[dt.date, str, float], Market] = {}
    for market in markets:
        day = (market.date, market.index, market.tenor)
        if day not in newest or market_order(market) > market_order(newest[day]):
            newest[day] = market
    return list(newest.values())


def market_order(market: Market) -> tuple[dt.date, str, float, int]:
    """A key that sorts markets by date, index, tenor and series."""
    return market.date, market.index, market.tenor, market.series or 0
