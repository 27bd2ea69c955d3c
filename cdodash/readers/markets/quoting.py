"""From a market's figures to its quotes."""

import math
from itertools import pairwise

from cdodash.calibration.market import Quote
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.instruments.families import STANDARD_COUPONS, has_fixed_coupons
from cdodash.readers.entries import Entry, MarketFigures
from cdodash.readers.findings import Log
from cdodash.readers.markets.context import MarketContext, TrancheFigures
from cdodash.readers.sides import by_field
from cdodash.readers.units import Units, coupon_of


def figures_of(facts: MarketFigures, units: Units, market: str, log: Log) -> list[TrancheFigures]:
    """From the most junior up."""
    entries: dict[tuple[float, float], list[Entry]] = {}
    notes = {units.strikes(strikes): note for strikes, note in facts.notes.items()}
    for strikes, found in facts.tranches.items():
        entries.setdefault(units.strikes(strikes), []).extend(found)
    tranches = []
    for (attach, detach), found in sorted(entries.items()):
        tranche = TrancheFigures(attach, detach, {}, notes.get((attach, detach), ""))
        if not 0 <= attach < detach <= 1:
            place = found[0].sheet.place(found[0].line) if found else facts.place
            raise ValueError(
                f"{place} has the tranche {tranche.label}, but a tranche must attach below "
                "where it detaches, within 0-100%"
            )
        tranche.fields = by_field(found, tranche.label, market, log, units.options.quote_side)
        tranches.append(tranche)
    return tranches


def without_overlaps(tranches: list[TrancheFigures]) -> list[TrancheFigures]:
    """Drops empty tranches that quoted ones replace, as when an index changed its strikes."""
    quoted = [tranche for tranche in tranches if tranche.fields]
    for junior, senior in pairwise(quoted):
        if senior.attach < junior.detach - SAME_STRIKE:
            first, second = (next(iter(t.fields.values())).place for t in (junior, senior))
            raise ValueError(
                f"tranches {junior.label} in {first} and {senior.label} in {second} overlap"
            )
    kept: list[TrancheFigures] = []
    ahead = iter(quoted)
    following = next(ahead, None)
    for tranche in tranches:
        if tranche is following:
            kept.append(tranche)
            following = next(ahead, None)
        elif (not kept or kept[-1].detach <= tranche.attach) and (
            not following or tranche.detach <= following.attach
        ):
            kept.append(tranche)
    return kept


def quote_of(tranche: TrancheFigures, context: MarketContext) -> Quote:
    fields, units = tranche.fields, context.units
    upfront, spread = fields.get("upfront"), fields.get("spread") or fields.get("running")
    has_par_spread = "spread" in fields and not context.spreads_are_coupons
    if upfront and upfront.value and not (context.options.par_spreads and has_par_spread):
        paid = units.fraction(upfront, "upfront")
        if abs(paid) > 1:
            raise ValueError(f"{upfront.place} gives an upfront of {100 * paid:g}%, beyond ±100%")
        running = _coupon(tranche, context)
        return Quote(tranche.attach, tranche.detach, running, paid, tranche.note)
    if spread:
        return Quote(
            tranche.attach, tranche.detach, _running(tranche, spread, context), note=tranche.note
        )
    # Under "Upfront", a zero with no coupon beside it only fills an empty cell.
    at_par = upfront and ("coupon" in fields or upfront.field != "upfront")
    coupon = _coupon(tranche, context) if at_par else None
    return Quote(tranche.attach, tranche.detach, coupon, note=tranche.note)


def _running(tranche: TrancheFigures, spread: Entry, context: MarketContext) -> float | None:
    running = _not_negative(context.units.fraction(spread, "spread"), spread)
    holds_coupons = spread.field == "running" or context.spreads_are_coupons
    bare_coupon = holds_coupons and "upfront" not in tranche.fields
    if bare_coupon and running in (0.01, 0.05):
        if tranche.attach == 0:
            context.log.flag(
                f"{tranche.label} has a coupon but no upfront, in {spread.place}",
                context.label,
                tranche.label,
            )
            return None
        if has_fixed_coupons(context.date):
            text = f"{tranche.label} pays exactly {1e4 * running:g} bp; is its upfront missing?"
            context.log.flag(text, context.label, tranche.label)
    return running


def _not_negative(value: float, entry: Entry) -> float:
    if value < 0:
        raise ValueError(f"{entry.place} holds {entry.value:g}, but a spread cannot be negative")
    return value


def _coupon(tranche: TrancheFigures, context: MarketContext) -> float:
    stated, running, spread = (tranche.fields.get(name) for name in ("coupon", "running", "spread"))
    if running and not stated:
        coupon = _not_negative(context.units.fraction(running, "spread"), running)
        if coupon and coupon not in STANDARD_COUPONS:
            text = (
                f"{tranche.label} pays {1e4 * coupon:g} bp on top of its upfront, which is not a "
                "standard coupon"
            )
            context.log.flag(text, context.label, tranche.label)
        return coupon
    if spread and spread.value and not stated and context.spreads_are_coupons:
        context.log.assume("A round spread beside an upfront is the coupon that runs with it.")
        return coupon_of(spread)
    if spread and spread.value:
        text = "Where a tranche has an upfront and a par spread, the upfront is used."
        context.log.assume(text, "par_spreads")
    if stated is None and spread and not spread.value and context.given_coupon is None:
        context.log.assume("A spread of 0 beside an upfront means that nothing runs.", "coupon")
        return 0.0
    if stated is None:
        return context.default_coupon()
    coupon = _not_negative(coupon_of(stated), stated)
    if not stated.unit and not math.isclose(stated.value, 1e4 * coupon):
        context.log.assume(f"A coupon of {stated.value:g}, with no unit, is {1e4 * coupon:g} bp.")
    return coupon


def spreads_are_coupons(book: list[MarketFigures]) -> bool:
    """Whether spreads stand beside upfronts, and every one that does is a standard coupon."""
    standard = [
        coupon_of(entry) in STANDARD_COUPONS
        for facts in book
        for entries in facts.tranches.values()
        if any(entry.field in ("upfront", "price") and entry.value for entry in entries)
        for entry in entries
        if entry.field == "spread" and entry.value
    ]
    return bool(standard) and all(standard)
