"""Read everything in the store at once, checking every row on the way."""

import datetime as dt
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from cdodash.storage import store_file
from cdodash.storage.entries import DataSet, PoolEntry
from cdodash.storage.methods import method_from
from cdodash.storage.records import (
    AttachmentKey,
    AttachmentRecord,
    Contents,
    MarketRecord,
    PoolRecord,
    SkewRecord,
    Slot,
    StoredMarket,
)
from cdodash.storage.store_file import CorruptionError, rows


def read(path: Path) -> Contents:
    with store_file.reading(path) as connection:
        return contents_of(connection)


def contents_of(connection: sqlite3.Connection) -> Contents:
    texts = {"": ""} | {row[0]: row[1] for row in rows(connection, "shared_texts")}
    data_sets = [DataSet(key, name) for key, name in rows(connection, "data_sets")]
    pools = [
        PoolRecord(PoolEntry(key, name, size), body)
        for key, name, size, body in rows(connection, "pools")
    ]
    try:
        quotes = {
            key: MarketRecord(fingerprint, origin, spread, body, texts[names])
            for key, fingerprint, origin, spread, body, names in rows(connection, "quotes")
        }
        markets = {
            _slot(*place): StoredMarket(quotes[imported], quotes[used], tuple(json.loads(flags)))
            for *place, used, imported, flags in rows(connection, "markets")
        }
        attachments = {
            AttachmentKey(data_set, kind, index, _date(date)): AttachmentRecord(source, texts[key])
            for data_set, kind, index, date, source, key in rows(connection, "attachments")
        }
        skews = tuple(_skews(connection, quotes))
    except KeyError as error:
        raise CorruptionError("some quotes are missing") from error
    if {slot.data_set for slot in markets} != {each.id for each in data_sets}:
        raise CorruptionError("its data sets and its markets do not agree")
    return Contents(
        data_sets=tuple(sorted(data_sets, key=lambda each: each.name.casefold())),
        markets=markets,
        skews=skews,
        pools=tuple(sorted(pools, key=lambda pool: pool.entry.name.casefold())),
        attachments=attachments,
    )


def _skews(
    connection: sqlite3.Connection, quotes: dict[str, MarketRecord]
) -> Iterator[tuple[Slot, SkewRecord]]:
    for *place, method_text, key, result_text, code_version in rows(connection, "calibrations"):
        try:
            method = method_from(method_text)
        except ValueError:
            continue  # Saved by a version with a model that this one lacks. It stays in the file.
        result = json.loads(result_text)
        points = (tuple(result[name]) for name in ("detachments", "correlations", "notes"))
        detachments, correlations, notes = points
        skew = SkewRecord(
            method,
            quotes[key],
            detachments,
            correlations,
            notes,
            result["top_quote_error"],
            code_version,
        )
        yield _slot(*place), skew


def _slot(data_set: str, index: str, tenor: float, date: str, suffix: str) -> Slot:
    return Slot(data_set, index, tenor, dt.date.fromisoformat(date), suffix)


def _date(text: str) -> dt.date | None:
    return dt.date.fromisoformat(text) if text else None
