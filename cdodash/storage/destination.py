"""Where markets go when they are saved under a name, and what they would displace there."""

import secrets
from collections.abc import Collection, Mapping
from dataclasses import replace

from cdodash.storage.entries import DataSet
from cdodash.storage.records import Contents, MarketRecord, Slot

Records = Mapping[Slot, MarketRecord]


def home_for(name: str, records: Records, contents: Contents) -> DataSet:
    """The data set of that name; or one that already holds just these markets; or a new one."""
    held: dict[str, set[str]] = {each.id: set() for each in contents.data_sets}
    for slot, record in contents.markets:
        held[slot.data_set].add(record.fingerprint)
    wanted = {record.fingerprint for record in records.values()}
    by_name = [each for each in contents.data_sets if each.name == name]
    by_content = [each for each in contents.data_sets if held[each.id] == wanted]
    return [*by_name, *by_content, DataSet(new_id("u"), name)][0]


def moved_to(data_set: DataSet, records: Records) -> dict[Slot, MarketRecord]:
    return {slot._replace(data_set=data_set.id): record for slot, record in records.items()}


def displaced(before: Records, after: Records) -> dict[Slot, MarketRecord]:
    """The saved markets that have other quotes for the same index, tenor and date."""
    return {
        slot: record
        for slot, record in before.items()
        if slot in after and after[slot].fingerprint != record.fingerprint
    }


def with_remarks_of(saved: MarketRecord | None, record: MarketRecord) -> MarketRecord:
    """The same quotes again, with no source or notes, do not wipe those that were saved."""
    if saved is None or saved == record or saved.fingerprint != record.fingerprint:
        return record
    old, new = saved.market, record.market
    pairs = zip(old.quotes, new.quotes, strict=True)
    quotes = [replace(quote, note=quote.note or earlier.note) for earlier, quote in pairs]
    return MarketRecord.of(replace(new, source=new.source or old.source, quotes=quotes))


def new_id(prefix: str) -> str:
    # Random, so that an old link never opens whatever was saved after a deletion.
    return prefix + secrets.token_hex(5)


def free_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)
