"""Counts and ranges of markets, in words."""

from collections.abc import Sequence

from cdodash.calibration.market import Market
from cdodash.plotting.formats import counted
from cdodash.storage.entries import MarketEntry

_MOST_NAMED = 3


def extent(markets: Sequence[Market] | Sequence[MarketEntry]) -> str:
    """Such as "12 markets: CDX.NA.IG at 5Y, 7Y, on 6 dates from 2024-11-19 to 2024-11-26"."""
    indices = sorted({market.index for market in markets})
    tenors = sorted({market.tenor for market in markets})
    dates = sorted({market.date for market in markets})
    which = " and ".join(indices) if len(indices) <= _MOST_NAMED else f"{len(indices)} indices"
    terms = ", ".join(f"{tenor:g}Y" for tenor in tenors)
    if len(tenors) > _MOST_NAMED:
        terms = f"{len(tenors)} tenors"
    when = f"{len(dates):,} dates from {dates[0]} to {dates[-1]}" if dates[1:] else dates[0]
    return f"{counted(len(markets), 'market')}: {which} at {terms}, on {when}"
