"""The index spread, from a spread, a price or an upfront."""

import datetime as dt

from scipy.optimize import brentq

from cdodash.instruments.curves import Rate
from cdodash.instruments.families import STANDARD_COUPONS
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import schedule_for
from cdodash.pricing.cds import index_value
from cdodash.pricing.legs import Legs, Valuation
from cdodash.readers.entries import Entry
from cdodash.readers.markets.prices import HIGHEST_PRICE, as_upfront
from cdodash.readers.markets.setting import Setting
from cdodash.readers.numbers import rounded
from cdodash.readers.units import coupon_of

_LARGEST_UPFRONT = 12
_LOWEST_PRICE = 40
_HIGHEST_UNLABELLED_PRICE = 125
_HAZARDS = (1e-7, 2.0)


def spread_or_upfront(
    fields: dict[str, Entry], setting: Setting, price_is_price: bool
) -> Entry | None:
    """The figure that sets the index's level. Only an upfront's field is "upfront"."""
    upfront, spread = fields.get("upfront"), fields.get("spread") or fields.get("running")
    if spread and not (upfront and upfront.value and coupon_of(spread) in STANDARD_COUPONS):
        return spread
    if upfront and spread:
        fields.setdefault("coupon", spread)
        return upfront
    # A lone figure under "Upfront" is usually the index spread, put in the nearest column.
    quote = fields.get("price") or fields.get("quote")
    if upfront and not quote:
        if abs(upfront.value) < _LARGEST_UPFRONT:
            return upfront if upfront.value or "coupon" in fields else None
        quote = upfront._replace(field="quote", unit=upfront.unit if upfront.unit_in_cell else None)
    if quote and quote.unit != "bp" and _LOWEST_PRICE <= quote.value <= HIGHEST_PRICE:
        is_usual = setting.family.high_yield and quote.value <= _HIGHEST_UNLABELLED_PRICE
        is_price = is_usual or (quote.field == "price" and price_is_price)
        if is_price and not setting.options.index_unit:
            return as_upfront(quote)
    return quote


def index_spread(
    entry: Entry,
    coupon: Entry | None,
    setting: Setting,
    recovery: float,
    rate: Rate,
    maturity: dt.date | None,
) -> float:
    if entry.field == "upfront":
        running = coupon_of(coupon) if coupon else setting.default_coupon()
        text = (
            f"The index is quoted as a price or upfront with {1e4 * running:g} bp running, and "
            "converted to a spread."
        )
        setting.log.assume(text, "index_unit")
        upfront = setting.units.fraction(entry, "upfront")
        spread = _par_spread(upfront, running, setting, recovery, rate, maturity)
    else:
        # A percent sign that heads the tranches' column does not make the index 9,300 bp.
        borrowed = entry.unit == "pct" and not entry.unit_in_cell and entry.value >= 15
        spread = setting.units.fraction(entry._replace(unit=None) if borrowed else entry, "index")
    if not 0 < spread <= 1:
        raise ValueError(
            f"{entry.place} holds {entry.value:g}, which gives no index spread "
            "above 0 and up to 10,000 bp"
        )
    return spread


def _par_spread(
    upfront: float,
    coupon: float,
    setting: Setting,
    recovery: float,
    rate: Rate,
    maturity: dt.date | None,
) -> float:
    """At the flat hazard rate that gives this upfront, or 0 if none does."""
    legs = Legs(schedule_for(maturity or setting.tenor, setting.date), rate)

    def value(hazard: float) -> Valuation:
        return index_value(Pool(hazard, recovery, size=1), legs)

    def excess(hazard: float) -> float:
        return value(hazard).upfront(coupon) - upfront

    if not excess(_HAZARDS[0]) < 0 < excess(_HAZARDS[1]):
        return 0.0
    return rounded(value(brentq(excess, *_HAZARDS, xtol=1e-14)).fair_spread)
