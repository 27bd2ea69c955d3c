"""The index spread, from a spread, a price or an upfront.

Under the standard contract a price is converted as the ISDA model does it. Under the textbook one,
the spread is the par spread at the flat hazard rate that gives the upfront.
"""

import datetime as dt
from typing import NamedTuple

from scipy.optimize import brentq

from cdodash.instruments.curves import Rate
from cdodash.instruments.families import STANDARD_COUPONS
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import schedule_for
from cdodash.pricing.cds import index_value
from cdodash.pricing.legs import Legs, Valuation
from cdodash.pricing.standard_cds import standard_cds
from cdodash.readers.entries import Entry
from cdodash.readers.markets.context import MarketContext
from cdodash.readers.markets.prices import HIGHEST_PRICE, as_upfront
from cdodash.readers.numbers import rounded
from cdodash.readers.units import coupon_of

_LARGEST_UPFRONT = 12
_LOWEST_PRICE = 40
_HIGHEST_UNLABELLED_PRICE = 125
_HAZARDS = (1e-7, 2.0)
# How far a price and a spread may differ, in points, by rounding and by the choice of rates.
_NEAR, _FAR = 0.1, 1.0


class IndexContract(NamedTuple):
    """What turns the index's price into its spread. `coupon` is None where none is stated."""

    standard: bool
    maturity: dt.date | None
    coupon: float | None
    recovery: float
    rate: Rate


def index_spread(
    fields: dict[str, Entry], contract: IndexContract, context: MarketContext, price_is_price: bool
) -> float | None:
    """From the index's figures, or None if they do not give its level."""
    entry = _spread_or_upfront(fields, context, price_is_price)
    if entry is None:
        return None
    if entry.field == "upfront":
        if "coupon" in fields:
            contract = contract._replace(coupon=coupon_of(fields["coupon"]))
        spread = spread_from_upfront(context.units.fraction(entry, "upfront"), contract, context)
    else:
        # A percent sign that heads the tranches' column does not make the index 9,300 bp.
        borrowed = entry.unit == "pct" and not entry.unit_in_cell and entry.value >= 15
        spread = context.units.fraction(entry._replace(unit=None) if borrowed else entry, "index")
    if not 0 < spread <= 1:
        value = (
            fields["price"].value if entry.field == "upfront" and "price" in fields else entry.value
        )
        wanted = "index spread above 0 and up to 10,000 bp"
        raise ValueError(f"{entry.place} holds {value:g}, which gives no {wanted}")
    if contract.standard and entry.field != "upfront" and entry is not fields.get("price", entry):
        _check_price(fields["price"], spread, contract, context)
    return spread


def spread_from_upfront(upfront: float, contract: IndexContract, context: MarketContext) -> float:
    """0 if no spread gives this upfront."""
    standard, maturity, coupon, recovery, rate = contract
    if coupon is None:
        coupon = context.family.index_coupon if standard else context.default_coupon()
    text = f"The index's price or upfront, with {1e4 * coupon:g} bp running, is made a spread."
    context.log.assume(text, "index_coupon")
    if standard and maturity:
        try:
            terms = (context.date, maturity, coupon)
            return rounded(
                standard_cds(*terms, upfront=upfront, recovery=recovery, rate=rate).spread
            )
        except ValueError:
            return 0.0
    legs = Legs(schedule_for(maturity or context.tenor, context.date), rate)

    def value(hazard: float) -> Valuation:
        return index_value(Pool(hazard, recovery, size=1), legs)

    def excess(hazard: float) -> float:
        return value(hazard).upfront(coupon) - upfront

    if not excess(_HAZARDS[0]) < 0 < excess(_HAZARDS[1]):
        return 0.0
    return rounded(value(brentq(excess, *_HAZARDS, xtol=1e-14)).fair_spread)


def _spread_or_upfront(
    fields: dict[str, Entry], context: MarketContext, price_is_price: bool
) -> Entry | None:
    """The figure that sets the index's level. Only an upfront's field is "upfront"."""
    upfront, spread = fields.get("upfront"), fields.get("spread") or fields.get("running")
    if spread and not (upfront and upfront.value and coupon_of(spread) in STANDARD_COUPONS):
        return spread
    if upfront and spread:
        fields.setdefault("coupon", spread)
        return upfront
    quote = fields.get("price") or fields.get("quote")
    if (bare := fields.get("quote")) and bare.unit == "bp":
        return bare
    if quote and (
        quote.heading.lower() == "index_price" or (quote.is_chosen and "price" in fields)
    ):
        return as_upfront(quote)
    # A lone figure under "Upfront" is usually the index spread, put in the nearest column.
    if upfront and not quote:
        if abs(upfront.value) < _LARGEST_UPFRONT:
            return upfront if upfront.value or "coupon" in fields else None
        quote = upfront._replace(field="quote", unit=upfront.unit if upfront.unit_in_cell else None)
    if quote and quote.unit != "bp" and _LOWEST_PRICE <= quote.value <= HIGHEST_PRICE:
        is_usual = context.family.high_yield and quote.value <= _HIGHEST_UNLABELLED_PRICE
        is_price = is_usual or (quote.field == "price" and price_is_price)
        if is_price and not context.options.index_unit:
            context.log.assume("The index is quoted as a price.", "index_unit")
            return as_upfront(quote)
    return quote


def _check_price(
    price: Entry, spread: float, contract: IndexContract, context: MarketContext
) -> None:
    """Given both, the spread is used, and the price must agree with it."""
    _, maturity, coupon, recovery, rate = contract
    coupon = context.family.index_coupon if coupon is None else coupon
    cds = standard_cds(context.date, maturity or "", coupon, spread, recovery=recovery, rate=rate)
    text = (
        f"the index's price and spread disagree: {price.place} holds {price.value:g}, but "
        f"{1e4 * spread:g} bp is a price of {cds.price:.2f}"
    )
    if abs(cds.price - price.value) > _FAR + abs(cds.price - 100) / 10:
        raise ValueError(text)
    if abs(cds.price - price.value) > _NEAR:
        context.log.flag(f"{text}; the spread is used", context.label)
