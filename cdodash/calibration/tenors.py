"""The tenors of one index series on one day, taken together."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from cdodash.calibration.market import Market
from cdodash.instruments.schedule import add_years


def series_key(market: Market) -> Hashable:
    """The same for all the tenors of one index, series and date."""
    start = market.maturity and add_years(market.maturity, -market.tenor)
    return market.index, market.date, market.contract, market.series or start


def with_shared_curves(markets: Iterable[Market]) -> list[Market]:
    """The markets, each standard one with the spreads of its other tenors in its `index_curve`."""
    markets = list(markets)
    curves: dict[Hashable, dict[float, float]] = defaultdict(dict)
    for market in markets:
        curves[series_key(market)].update(market.index_curve or {})
    for market in markets:
        curves[series_key(market)][market.tenor] = market.index_spread

    def shared(market: Market) -> Market:
        curve = curves[series_key(market)]
        is_new = market.is_standard and len(curve) > 1 and curve != market.index_curve
        return replace(market, index_curve=curve) if is_new else market

    return [shared(market) for market in markets]
