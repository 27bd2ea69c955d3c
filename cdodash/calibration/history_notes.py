"""What to say and mark about a run of markets: their contract, their rolls and their defaults."""

import datetime as dt
from collections.abc import Callable, Sequence
from itertools import pairwise

from cdodash.calibration.market import Market
from cdodash.instruments.curves import DiscountCurve

_MARKET_DATA: dict[str, Callable[[Market], object]] = {
    "a hazard curve across tenors": lambda market: market.index_curve,
    "a discount curve": lambda market: isinstance(market.rate, DiscountCurve),
    "constituents": lambda market: market.constituents,
}


def basis_note(markets: Sequence[Market]) -> str:
    """A sentence on the contract and the market data that these markets' figures rest on."""
    if len(markets) < 2:
        return "".join(_sentence(market.contract_summary) for market in markets)

    def share(phrase: str, count: int) -> str:
        return phrase if count == len(markets) else f"{phrase} ({count:,} of {len(markets):,})"

    contracts = [market.contract for market in markets]
    parts = [share(f"{each} contract", contracts.count(each)) for each in dict.fromkeys(contracts)]
    if series := [market.series for market in markets if market.series]:
        parts.append(f"series {_span(series)}")
    if any(defaults := [len(market.defaults) for market in markets]):
        parts.append(f"{_span(defaults)} default{'s' * (max(defaults) > 1)}")
    for phrase, is_used in _MARKET_DATA.items():
        if count := sum(bool(is_used(market)) for market in markets):
            parts.append(share(phrase, count))
    return _sentence(", ".join(parts))


def is_roll(earlier: Market, later: Market) -> bool:
    """Whether two dates of one index and tenor are known to be on different series."""
    if earlier.series and later.series:
        return earlier.series != later.series
    if earlier.maturity and later.maturity:
        return earlier.maturity != later.maturity
    return len(later.defaults) < len(earlier.defaults)


def events_in(markets: Sequence[Market]) -> dict[dt.date, str]:
    """A short label for each date that is the first on a new series, or has a new default."""
    events = {}
    for earlier, later in pairwise(markets):
        if is_roll(earlier, later):
            events[later.date] = f"Roll to S{later.series}" if later.series else "Roll"
        elif (count := len(later.defaults) - len(earlier.defaults)) > 0:
            events[later.date] = "Default" if count == 1 else f"{count} defaults"
    return events


def _span(numbers: Sequence[int]) -> str:
    low, high = min(numbers), max(numbers)
    return str(low) if low == high else f"{low} to {high}"


def _sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."
