"""Decides which quotes are upfronts and which are running spreads, where a file does not say."""

from cdodash.instruments.families import STANDARD_COUPONS, has_fixed_coupons
from cdodash.readers.entries import Entry
from cdodash.readers.findings import Question
from cdodash.readers.markets import plausibility
from cdodash.readers.markets.context import MarketContext, TrancheFigures
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import MOST_UPFRONTS
from cdodash.readers.units import coupon_of

_MEZZANINE_UPFRONTS_SINCE = 2009


def settle_upfronts(
    tranches: list[TrancheFigures], context: MarketContext, index_spread: float
) -> None:
    """Give each unlabelled quote a field: "upfront" or "spread"."""
    _settle_large_equity(tranches, context)
    _settle_the_evident(tranches)
    _doubt_spreads(tranches, context, index_spread)
    free = [tranche for tranche in tranches if "quote" in tranche.fields]
    if not free:
        return
    if context.options.upfronts is None:
        count = _count_upfronts(tranches, free, context, index_spread)
        context.log.assume(_explain(free, count), "upfronts")
    else:
        context.log.options_used.add("upfronts")
        count = sum("quote" in tranche.fields for tranche in tranches[: context.options.upfronts])
    for position, tranche in enumerate(free):
        tranche.fields["upfront" if position < count else "spread"] = tranche.fields.pop("quote")


def _settle_large_equity(tranches: list[TrancheFigures], context: MarketContext) -> None:
    """3148 is too large for a percent. It can be an upfront in basis points, or a spread."""
    equity, options = tranches[0], context.options
    quote = equity.fields.get("quote")
    if quote is None or equity.attach > 0 or equity.fields.keys() - {"quote", "coupon"}:
        return
    has_unit = quote.unit_in_cell or quote.unit not in (None, "bp")
    # The file's usual size decides, so that one slip does not change how every day is read.
    size = context.units.sizes.get("middle equity", abs(quote.value))
    if has_unit or not 100 < size <= 1e4 or options.upfront_unit not in (None, "bp"):
        return
    count, is_old = options.upfronts, not has_fixed_coupons(context.date)
    if count is None and is_old and options.upfront_unit:
        count = 1
    if count is not None:
        context.log.options_used.add("upfronts")
        for tranche in tranches[:count]:
            if "quote" in tranche.fields:
                tranche.fields["upfront"] = tranche.fields.pop("quote")._replace(unit="bp")
                text = "Upfronts too large for percents are in basis points."
                context.log.assume(text, "upfront_unit")
    elif is_old and quote.value > 100:
        percent = f"{quote.value / 100:g}%"
        text = f"Is the {equity.label} quote, {quote.value:g} in {quote.place}, an upfront?"
        choices = ((1, f"an upfront of {percent}"), (0, f"a spread of {quote.value:g} bp"))
        context.log.ask(Question(text, "upfronts", choices))
        equity.fields["spread"] = equity.fields.pop("quote")


def _settle_the_evident(tranches: list[TrancheFigures]) -> None:
    """By a labelled figure beside the quote, a unit of its own, or a coupon that others lack."""
    quoted = [tranche for tranche in tranches if tranche.fields.keys() - {"coupon"}]
    in_percent = [_in_percent(tranche.fields.get("quote")) for tranche in quoted]
    with_coupon = [_has_coupon(tranche) for tranche in quoted]
    for tranche, percent, coupon in zip(quoted, in_percent, with_coupon, strict=True):
        fields = tranche.fields
        quote = fields.get("quote")
        if quote is None:
            continue
        spread = fields.get("spread") or fields.get("running")
        has_spread = not coupon and spread and spread.value
        if has_spread or ("upfront" in fields and fields["upfront"].value):
            del fields["quote"]
        elif quote.unit == "bp" or "upfront" in fields:
            fields["spread"] = fields.pop("quote")
        elif (percent and not all(in_percent)) or (coupon and not all(with_coupon)):
            fields["upfront" if abs(quote.value) <= 100 else "spread"] = fields.pop("quote")


def _in_percent(quote: Entry | None) -> bool:
    return quote is not None and quote.unit == "pct"


def _has_coupon(tranche: TrancheFigures) -> bool:
    entry = tranche.fields.get("coupon") or tranche.fields.get("running")
    return entry is not None and coupon_of(entry) in STANDARD_COUPONS


def _doubt_spreads(
    tranches: list[TrancheFigures], context: MarketContext, index_spread: float
) -> None:
    """Tables headed "Spread (bp)" often hold the equity's upfront too. Reopen those that must."""
    spreads = [(t, t.fields["spread"]) for t in tranches if "spread" in t.fields]
    if not spreads or any(t.fields.keys() & {"upfront", "quote"} for t in tranches):
        return
    equity, first = spreads[0]
    if equity.attach > 0 or (first.unit_in_cell and first.unit == "bp"):
        return
    premiums = [
        plausibility.Premium(t.attach, t.detach, _as(e, "spread", context)) for t, e in spreads
    ]
    marked = first.unit == "pct" and any(entry.unit != "pct" for _, entry in spreads)
    inverted = plausibility.inversions(premiums[:2], context.tenor)
    too_low = inverted or not plausibility.pays_for_index_loss(
        premiums, context.tenor, index_spread
    )
    if marked or context.options.upfronts or (too_low and 1 <= first.value <= 100):
        for tranche, entry in spreads:
            unit = entry.unit if entry.unit_in_cell else None
            tranche.fields["quote"] = tranche.fields.pop("spread")._replace(
                field="quote", unit=unit
            )
        _settle_large_equity(tranches, context)
        _settle_the_evident(tranches)
    elif not has_fixed_coupons(context.date) and context.options.upfronts is None:
        text = f"{equity.label} is headed as a spread, though before 2010 it is usually an upfront."
        context.log.assume(text, "upfronts")


def _as(entry: Entry, kind: str, context: MarketContext) -> float:
    return to_fraction(entry.value, context.units.quote_unit(entry, kind))


def _count_upfronts(
    tranches: list[TrancheFigures],
    free: list[TrancheFigures],
    context: MarketContext,
    index_spread: float,
) -> int:
    """The fewest that make spreads fall with seniority; before 2010, the equity if it can be."""
    most = 0
    while (
        most < min(len(free), MOST_UPFRONTS)
        and abs(_as(free[most].fields["quote"], "upfront", context)) <= 1
    ):
        most += 1
    # A spread cannot be negative.
    least = max((i + 1 for i in range(most) if free[i].fields["quote"].value < 0), default=0)
    readings = {k: _premiums(tranches, free[:k], context) for k in range(least, most + 1)}
    if not has_fixed_coupons(context.date):
        usual = max(least, int(free[0].attach == 0))
        sound = [
            k
            for k in readings
            if plausibility.is_plausible(readings[k], context.tenor, index_spread)
        ]
        if usual not in readings or usual in sound:
            return usual
        is_inverted = plausibility.inversions(readings[usual], context.tenor)
        may_be_more = is_inverted or context.date.year >= _MEZZANINE_UPFRONTS_SINCE
        others = [k for k in sound if k > usual and may_be_more]
        if others[1:]:
            context.log.ask(_question(tranches, free, others, context))
        return others[0] if others else usual
    faults = {
        k: plausibility.inversions(premiums, context.tenor) for k, premiums in readings.items()
    }
    falling = [k for k in readings if faults[k] == min(faults.values())]
    possible = [
        k
        for k in falling
        if plausibility.pays_for_index_loss(readings[k], context.tenor, index_spread)
    ]
    # Where upfronts and spreads would share a unit, their sizes cannot tell them apart.
    units = {context.units.quote_unit(free[-1].fields["quote"], k) for k in ("upfront", "spread")}
    same_unit = len(units) == 1
    if len(possible) > 1 and (same_unit or possible[0] != falling[0]):
        context.log.ask(_question(tranches, free, possible, context))
    return (possible or falling)[0]


def _premiums(
    tranches: list[TrancheFigures], upfronts: list[TrancheFigures], context: MarketContext
) -> list[plausibility.Premium]:
    premiums = []
    chosen = {id(tranche) for tranche in upfronts}
    for tranche in tranches:
        fields = tranche.fields
        upfront = fields["quote"] if id(tranche) in chosen else fields.get("upfront")
        spread = fields.get("quote") or fields.get("spread") or fields.get("running")
        if upfront and (upfront.value or not spread):
            stated = fields.get("coupon") or fields.get("running")
            running = coupon_of(stated) if stated else context.coupon
            paid = max(-1.0, min(1.0, _as(upfront, "upfront", context)))
            premiums.append(
                plausibility.Premium(tranche.attach, tranche.detach, abs(running), paid)
            )
        elif spread:
            premiums.append(
                plausibility.Premium(
                    tranche.attach, tranche.detach, abs(_as(spread, "spread", context))
                )
            )
    return premiums


def _question(
    tranches: list[TrancheFigures],
    free: list[TrancheFigures],
    counts: list[int],
    context: MarketContext,
) -> Question:
    choices = tuple(
        (tranches.index(free[k - 1]) + 1 if k else 0, _listed(free[:k]) if k else "none")
        for k in counts
    )
    return Question(f"Which quotes of {context.label} are upfronts?", "upfronts", choices)


def _listed(tranches: list[TrancheFigures]) -> str:
    *others, last = (tranche.label for tranche in tranches)
    return f"{', '.join(others)} and {last}" if others else last


def _explain(free: list[TrancheFigures], count: int) -> str:
    if count == 0:
        return "Quotes that are not labelled are running spreads."
    upfronts = f"{_listed(free[:count])} {'is an upfront' if count == 1 else 'are upfronts'}"
    return upfronts + (", and the other quotes are running spreads." if free[count:] else ".")
