"""A data set's discount curves and constituents, and its markets as they are with them.

The store works this out whenever either changes, so that reading a market costs nothing more.
"""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.calibration.tenors import with_shared_curves
from cdodash.instruments.curves import DiscountCurve
from cdodash.readers.attachments import KINDS, RATE_CURVE, Attachments, ByDate, with_attachment
from cdodash.readers.findings import Assumption, Findings
from cdodash.storage.entries import AttachmentEntry
from cdodash.storage.records import (
    AttachmentKey,
    AttachmentRecord,
    Contents,
    MarketRecord,
    Slot,
    StoredMarket,
    list_from,
    list_text,
    to_json,
)

Records = Mapping[AttachmentKey, AttachmentRecord]

_LONGEST_SOURCE = 200
_TITLES = {"rate_curve": "Discount curve", "constituents": "Constituents"}


def records_of(
    data_set: str, attachments: Attachments, markets: Sequence[Market], source: str = ""
) -> Records:
    """Each is tied to the indices that it serves now, so that no other can take it up later."""
    records = {}
    for dated in attachments.by_kind():
        kind = dated.kind.key
        name = (source or attachments.sources.get(kind, ""))[:_LONGEST_SOURCE]
        name = "".join(each if each.isprintable() else " " for each in name)
        for index in {market.index for market in markets if dated.on(market.date) is not None}:
            for date, value in dated.items.items():
                body = list_text(value) if isinstance(value, Constituents) else to_json(value)
                records[AttachmentKey(data_set, kind, index, date)] = AttachmentRecord(name, body)
    return records


def as_used(markets: Mapping[Slot, StoredMarket], records: Records) -> dict[Slot, StoredMarket]:
    """One data set's markets on whole dates, each with its other tenors, curve and names."""
    by_place, result = _by_place(records), {}
    shared = with_shared_curves(each.imported.market for each in markets.values())
    for (slot, stored), market in zip(markets.items(), shared, strict=True):
        for kind in KINDS.values():
            dated = by_place.get((slot.data_set, kind.key, market.index))
            if dated and (record := dated.on(market.date)):
                market = with_attachment(market, kind, _value_of(kind.key, record))
        used = stored.imported if market is stored.imported.market else MarketRecord.of(market)
        result[slot] = stored._replace(used=used)
    return result


def with_those_kept(findings: Findings, new: Records, old: Records) -> Findings:
    """A curve or list with no date gives way to those that have one, and the user is told."""
    undated = {key[:3] for key in new if key.date is None}
    kinds = sorted({key.kind for key in old if key.date and key[:3] in undated})
    kept = "Dates that already have their own {} keep it. To replace those, remove them first."
    said = (Assumption(kept.format(KINDS[kind].noun)) for kind in kinds)
    return replace(findings, assumptions=(*findings.assumptions, *said))


def attachment_entries(data_set: str, contents: Contents) -> tuple[AttachmentEntry, ...]:
    by_place, markets = _by_place(contents.attachments), contents.markets_in(data_set)
    entries = []
    for kind in KINDS:
        indices = {
            place[2]: each for place, each in by_place.items() if place[:2] == (data_set, kind)
        }
        if not indices:
            continue
        records = [pair for dated in indices.values() for pair in dated.items.items()]
        dates = sorted({date for date, _ in records}, key=lambda date: date or dt.date.min)
        source = ", ".join(sorted({record.source for _, record in records} - {""}))
        covered = sum(
            bool((dated := indices.get(each.used.index_and_series[0])) and dated.on(slot.date))
            for slot, each in markets.items()
        )
        origin = f" from {source}" if source else ""
        label = f"{_TITLES[kind]}{origin}, {_for(dates)}. In use on {covered:,} of {len(markets):,}"
        label += " markets." if len(markets) > 1 else " market."
        entries.append(AttachmentEntry(kind, label, source, tuple(dates), covered, len(markets)))
    return tuple(entries)


def _for(dates: Sequence[dt.date | None]) -> str:
    if dates[0] is None:
        return "for any date"
    return (
        f"for {len(dates):,} dates, {dates[0]} to {dates[-1]}" if dates[1:] else f"for {dates[0]}"
    )


def _by_place(records: Records) -> dict[tuple[str, str, str], ByDate[AttachmentRecord]]:
    """By data set, kind and index."""
    groups = defaultdict(list)
    for (data_set, kind, index, date), record in records.items():
        groups[data_set, kind, index].append((date, record))
    return {place: ByDate(KINDS[place[1]], items) for place, items in groups.items()}


def _value_of(kind: str, record: AttachmentRecord) -> DiscountCurve | Constituents:
    return (
        DiscountCurve(**json.loads(record.body))
        if kind == RATE_CURVE.key
        else list_from(record.body)
    )
