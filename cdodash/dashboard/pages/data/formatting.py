"""Counts, ranges and contracts of markets, in words."""

from collections.abc import Sequence

from cdodash.calibration.market import Market
from cdodash.dashboard.ui.uploads.review import span
from cdodash.plotting.formats import counted
from cdodash.storage.entries import MarketEntry

_MOST_NAMED = 3


def extent(markets: Sequence[Market] | Sequence[MarketEntry]) -> str:
    """Such as "12 markets: CDX.NA.IG at 5Y, 7Y, on 6 dates from 2024-11-19 to 2024-11-26"."""
    indices = sorted({market.index for market in markets})
    tenors = sorted({market.tenor for market in markets})
    which = " and ".join(indices) if len(indices) <= _MOST_NAMED else f"{len(indices)} indices"
    terms = ", ".join(f"{tenor:g}Y" for tenor in tenors)
    if len(tenors) > _MOST_NAMED:
        terms = f"{len(tenors)} tenors"
    when = span(market.date for market in markets)
    return f"{counted(len(markets), 'market')}: {which} at {terms}, on {when}"


def contracts(markets: Sequence[Market]) -> str:
    """Such as "Standard contract, series 42 and 43"."""
    kinds = " and ".join(sorted({market.contract for market in markets}))
    text = f"{kinds} contract{'s' * (' ' in kinds)}".capitalize()
    series = sorted({market.series for market in markets if market.series})
    if len(series) > _MOST_NAMED:
        text += f", series {series[0]} to {series[-1]}"
    elif series:
        text += f", series {' and '.join(map(str, series))}"
    if most := max(len(market.defaults) for market in markets):
        varies = any(len(market.defaults) < most for market in markets)
        text += f", with {'up to ' * varies}{counted(most, 'default')}"
    return text
