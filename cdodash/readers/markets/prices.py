"""Quotes given as prices, as high-yield tranches are: 100 minus the upfront."""

from itertools import pairwise

from cdodash.instruments.families import Family
from cdodash.readers.entries import Entry
from cdodash.readers.markets.context import MarketContext, TrancheFigures
from cdodash.readers.numbers import rounded

HIGHEST_PRICE = 150
_LOWEST_SENIOR_PRICE = 80


def settle_prices(tranches: list[TrancheFigures], context: MarketContext) -> bool:
    """Turn prices into upfronts, and say whether there were any. "Price" can also mean "quote"."""
    candidates = [
        (tranche, entry)
        for tranche in tranches
        if (entry := tranche.fields.get("price") or tranche.fields.get("quote"))
        and "upfront" not in tranche.fields
        and entry.unit != "bp"
    ]
    priced = context.options.prices
    if priced is None:
        priced = _look_like_prices([entry for _, entry in candidates], context.family)
    for tranche, entry in candidates if priced else ():
        del tranche.fields[entry.field]
        tranche.fields["upfront"] = as_upfront(entry)._replace(field="price")
        context.log.assume("The quotes are prices: the upfront is 100 minus the price.", "prices")
        context.log.options_used.add("prices")
    for tranche in tranches:
        if "price" in tranche.fields:
            tranche.fields.setdefault("quote", tranche.fields.pop("price"))
    return priced and bool(candidates)


def as_upfront(price: Entry) -> Entry:
    return price._replace(field="upfront", value=rounded(round(100 - price.value, 12)), unit="pct")


def _look_like_prices(entries: list[Entry], family: Family) -> bool:
    """Prices rise with seniority towards par; upfronts and spreads fall."""
    values = [entry.value for entry in entries]
    if not values or not all(0 <= value <= HIGHEST_PRICE for value in values):
        return False
    labelled = entries[0].field == "price"
    if family.high_yield:
        return values[-1] > values[0] or (labelled and len(values) == 1)
    rising = all(junior < senior for junior, senior in pairwise(values))
    return rising and values[-1] >= _LOWEST_SENIOR_PRICE and len(values) >= (2 if labelled else 4)
