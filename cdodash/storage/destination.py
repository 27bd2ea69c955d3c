"""Where markets go when they are saved under a name, and what they would displace there.

Nothing here writes, so a page or a command can ask what a save would do.
"""

import re
import secrets
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from cdodash.calibration.market import Market
from cdodash.instruments.curves import DiscountCurve
from cdodash.readers.attachments import Attachments
from cdodash.readers.findings import Flag
from cdodash.storage import attached
from cdodash.storage.entries import DataSet
from cdodash.storage.records import Contents, MarketRecord, Slot, StoredMarket

Stored = Mapping[Slot, StoredMarket]


@dataclass(frozen=True)
class Plan:
    """What a save would do.

    `slots` has the place of each market that is saved, and `changed` those that held other quotes.
    `markets` are all that the save bears on, as they would be. `attachments` are the new ones.
    """

    data_set: DataSet
    slots: Sequence[Slot]
    changed: Sequence[Slot]
    removed: Collection[Slot]
    markets: Stored
    attachments: attached.Records


def plan_save(
    name: str,
    markets: Sequence[Market],
    contents: Contents,
    is_edit: bool = False,
    flags: Iterable[Flag] | None = None,
    attachments: Attachments | None = None,
) -> Plan:
    """An edit stands for the whole data set, so whatever it lacks is removed."""
    records = _records_of(markets)
    data_set = _home_for(name, records.values(), contents, bool(attachments))
    before = contents.markets_in(data_set.id)
    slots = _placed(data_set.id, records, before, is_edit)
    flagged = _by_market(flags)
    incoming = {}
    for market, record in records.items():
        texts = None if flags is None else tuple(flagged.get(market.label, ()))
        incoming[slots[market]] = _merged(before.get(slots[market]), record, texts, is_edit)

    new: attached.Records = {}
    if attachments:
        attachments.applied_to(markets)  # Raises if they do not fit.
        new = attached.records_of(data_set.id, attachments, markets)
        new = {key: each for key, each in new.items() if contents.attachments.get(key) != each}
    dates = {slot.date for slot in incoming}
    others = {} if is_edit else {s: each for s, each in before.items() if new or s.date in dates}
    after = attached.as_used({**others, **incoming}, {**contents.attachments, **new})
    changed = [slot for slot in incoming if slot in before and _differs(before[slot], after[slot])]
    removed = before.keys() - incoming.keys() if is_edit else set()
    return Plan(data_set, [slots[market] for market in markets], changed, removed, after, new)


def keeper_of(slots: Collection[Slot], name: str, contents: Contents) -> DataSet:
    """A data set that already keeps just these markets and all their calibrations, or a new one."""
    current = contents.up_to_date(contents.markets)

    def work_in(places: Collection[Slot]) -> tuple[set[object], set[object]]:
        used = {slot: contents.markets[slot].used for slot in places}
        quotes = {slot: (each.fingerprint, each.series) for slot, each in used.items()}
        return set(quotes.values()), {(quotes[s], method) for s, method in current if s in quotes}

    source, (quotes, calibrations) = next(iter(slots)).data_set, work_in(slots)
    for data_set in contents.data_sets:
        its_quotes, its_calibrations = work_in(contents.markets_in(data_set.id))
        if data_set.id != source and its_quotes == quotes and its_calibrations >= calibrations:
            return data_set
    return DataSet(new_id("u"), free_name(name, {each.name for each in contents.data_sets}))


def new_id(prefix: str) -> str:
    # Random, so that an old link never opens whatever was saved after a deletion.
    return prefix + secrets.token_hex(5)


def free_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def _records_of(markets: Sequence[Market]) -> dict[Market, MarketRecord]:
    records = {market: MarketRecord.of(market) for market in markets}
    fingerprints: dict[object, str] = {}
    for market, record in records.items():
        if fingerprints.setdefault(_identity(market), record.fingerprint) != record.fingerprint:
            raise ValueError(f"markets must not hold two sets of quotes for {market.label}")
    return records


def _identity(market: Market) -> object:
    return market.index, market.series, market.tenor, market.date


def _home_for(
    name: str, records: Iterable[MarketRecord], contents: Contents, has_attachments: bool
) -> DataSet:
    """The data set of that name; or one that already holds just these markets; or a new one."""
    if named := [each for each in contents.data_sets if each.name == name]:
        return named[0]
    wanted = {(record.fingerprint, record.series) for record in records}
    # The same quotes with other attachments, or with none, are other work.
    with_attachments = {key.data_set for key in contents.attachments}
    for each in () if has_attachments else contents.data_sets:
        imported = (stored.imported for stored in contents.markets_in(each.id).values())
        its_own = {(record.fingerprint, record.series) for record in imported}
        if its_own == wanted and each.id not in with_attachments:
            return each
    return DataSet(new_id("u"), name)


def _placed(
    data_set: str, markets: Collection[Market], before: Stored, is_edit: bool
) -> dict[Market, Slot]:
    """Each market's slot: that of the saved market which it updates, or else a free one."""
    unclaimed = defaultdict(list)
    for slot in before:
        unclaimed[slot.tenor, slot.date].append(slot)
    distinct = {_identity(market): market for market in markets}
    pairs = [
        (likeness, identity, slot)
        for identity, market in distinct.items()
        for slot in unclaimed[market.tenor, market.date]
        if (likeness := _likeness(before[slot].imported.market, market))
    ]
    slots: dict[object, Slot] = {}
    claimed = set()
    for _, identity, slot in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if identity not in slots and slot not in claimed:
            slots[identity] = slot
            claimed.add(slot)
    taken = claimed if is_edit else claimed | before.keys()
    for identity, market in sorted(distinct.items(), key=lambda pair: -(pair[1].series or 0)):
        if identity not in slots:
            slots[identity] = _free_slot(Slot.of(data_set, market), market.series, taken)
            taken.add(slots[identity])
    return {market: slots[_identity(market)] for market in markets}


def _likeness(saved: Market, new: Market) -> tuple[int, ...]:
    """How surely `new` updates a market of the same tenor and date. Empty if it is another one.

    Where only one has a series, they are the same market unless their maturities say otherwise.
    """
    if not (saved.index == new.index or _is_named_after_series(saved, new)):
        return ()
    if saved.series == new.series:
        return (3,)
    same_quotes = _levels(saved) == _levels(new)
    other_maturity = saved.maturity and new.maturity and saved.maturity != new.maturity
    if (saved.series and new.series) or (other_maturity and not same_quotes):
        return ()
    return 1 + same_quotes, saved.series or new.series or 0


def _is_named_after_series(saved: Market, new: Market) -> bool:
    """Format 1 had no place for a series but the index's name, as in "CDX.NA.HY.43"."""
    if saved.series or str(new.series) not in re.findall(r"\d+", saved.index):
        return False
    return (saved.family == new.family and new.family.is_known) or _levels(saved) == _levels(new)


def _levels(market: Market) -> list[tuple[float | None, ...]]:
    return [(quote.attach, quote.detach, quote.running, quote.upfront) for quote in market.quotes]


def _free_slot(plain: Slot, series: int | None, taken: Collection[Slot]) -> Slot:
    if plain not in taken:
        return plain
    suffixes = (f"s{series or 0}" + (f"-{n}" if n > 1 else "") for n in count(1))
    return next(slot for each in suffixes if (slot := plain._replace(suffix=each)) not in taken)


def _by_market(flags: Iterable[Flag] | None) -> dict[str, dict[str, None]]:
    texts: dict[str, dict[str, None]] = defaultdict(dict)
    for flag in flags or ():
        texts[flag.market][flag.text] = None
    return texts


def _merged(
    saved: StoredMarket | None, record: MarketRecord, flags: tuple[str, ...] | None, is_edit: bool
) -> StoredMarket:
    """What a market that comes again does not say, it does not wipe."""
    if saved is not None and saved.imported != record:
        old, new = saved.imported.market, record.market
        if is_edit:
            record = MarketRecord.of(_with_curves_of(old, new))
        elif saved.imported.fingerprint == record.fingerprint:
            record = MarketRecord.of(_with_remarks_of(old, new))
    if flags is None and saved and saved.imported.fingerprint == record.fingerprint:
        flags = saved.flags
    return StoredMarket(record, record, flags or ())


def _with_curves_of(old: Market, new: Market) -> Market:
    """A grid of quotes has no room for a market's own discount curve or names."""
    keeps_rate = isinstance(old.rate, DiscountCurve) and not isinstance(new.rate, DiscountCurve)
    rate = old.rate if keeps_rate else new.rate
    return replace(new, rate=rate, constituents=new.constituents or old.constituents)


def _with_remarks_of(old: Market, new: Market) -> Market:
    pairs = zip(old.quotes, new.quotes, strict=True)
    quotes = [replace(quote, note=quote.note or earlier.note) for earlier, quote in pairs]
    series = new.series or old.series
    return replace(new, source=new.source or old.source, quotes=quotes, series=series)


def _differs(old: StoredMarket, new: StoredMarket) -> bool:
    """New attachments change no quotes, and nor does one tenor saved again without the others."""
    same_import = old.imported.fingerprint == new.imported.fingerprint
    return not same_import and old.used.fingerprint != new.used.fingerprint
