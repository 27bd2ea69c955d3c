"""Compound correlations as plain data that the disk cache can keep."""

from typing import TypedDict

from cdodash.calibration.compound import roots_and_prices
from cdodash.calibration.market import Market
from cdodash.dashboard.figures.base import values
from cdodash.models.base import Model
from cdodash.models.lgd import LGD
from cdodash.storage.cache import cached


class Roots(TypedDict):
    """Each quote's compound correlations, and its `prices` along `rhos`."""

    roots: list[list[float]]
    root_notes: list[str]
    rhos: list[float]
    prices: list[list[float]]


@cached
def roots(market: Market, model: Model, lgd: LGD | None) -> Roots:
    found, rhos, prices = roots_and_prices(market, model, lgd)
    return {
        "roots": [list(each) for each in found],
        "root_notes": list(found.notes),
        "rhos": values(rhos),
        "prices": values(prices.T),
    }
