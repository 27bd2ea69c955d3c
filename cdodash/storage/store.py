"""Write to the user's store. Each call is one transaction; `catalog` reads the results."""

import datetime as dt
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from importlib.metadata import version

from cdodash import checks
from cdodash.calibration.batch import Calibration
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.storage import bundled, home, store_file
from cdodash.storage.destination import (
    Records,
    displaced,
    free_name,
    home_for,
    moved_to,
    new_id,
    with_remarks_of,
)
from cdodash.storage.entries import DataSet, PoolEntry
from cdodash.storage.methods import Method
from cdodash.storage.records import Contents, MarketRecord, Slot, to_json
from cdodash.storage.store_contents import contents_of
from cdodash.storage.store_file import StoreError, put
from cdodash.storage.store_rows import columns_of, put_markets, put_quotes, result_of

__all__ = [
    "Saved",
    "StoreError",
    "delete",
    "delete_pool",
    "delete_surface",
    "rename",
    "save_calibrations",
    "save_markets",
    "save_pool",
]

LONGEST_NAME = 200
_AT_SLOT = "data_set = ? AND index_name = ? AND tenor = ? AND date = ?"


@dataclass(frozen=True)
class Saved:
    """The data set that holds the markets now, and how many of them were new to it.

    `set_aside_in` names the data set that keeps the earlier quotes of those that changed.
    """

    id: str
    name: str
    added: int
    changed: int
    unchanged: int
    set_aside_in: str = ""


def save_markets(name: str, markets: Iterable[Market], replace: bool = False) -> Saved:
    """Add markets to the data set called `name`, or start one.

    A market takes the place of one with the same index, tenor and date, which is set aside.
    With `replace`, the markets are an edit of the whole data set, and all that it held goes.
    Markets that already make up a data set are not saved a second time.
    """
    name, records = _checked_name(name), _records_of(markets)
    with _transaction() as (connection, contents):
        data_set = home_for(name, records, contents)
        before = {slot: each for slot, each in contents.markets if slot.data_set == data_set.id}
        after = moved_to(data_set, records)
        changed, kept_in = displaced(before, after), ""
        if replace:
            for slot in before.keys() - after.keys():
                for table in ("markets", "calibrations"):
                    connection.execute(f"DELETE FROM {table} WHERE {_AT_SLOT}", columns_of(slot))
        else:
            after = {slot: with_remarks_of(before.get(slot), each) for slot, each in after.items()}
            kept_in = _set_aside(connection, data_set, changed, contents) if changed else ""
        fresh = {slot: each for slot, each in after.items() if before.get(slot) != each}
        put_markets(connection, data_set, fresh, contents)
    known = len(after.keys() & before.keys())
    counts = len(after) - known, len(changed), known - len(changed)
    return Saved(data_set.id, data_set.name, *counts, kept_in)


def save_calibrations(data_set_id: str, calibrations: Iterable[Calibration]) -> None:
    """Keep calibrations of a data set's markets, bundled or the user's, with their quotes.

    Each takes the place of the one made the same way for the same day.
    """
    members = checks.items("calibrations", calibrations)
    checked = [checks.instance("calibrations", each, Calibration) for each in members]
    used = {market: MarketRecord.of(market) for market in {each.market for each in checked}}
    methods = [Method(each.model, each.lgd, each.conventions) for each in checked]
    texts = {method: method.text for method in set(methods)}
    code_version = version("cdodash")
    with _transaction() as (connection, contents):
        now = dict((*bundled.contents().markets, *contents.markets))
        covered = _up_to_date(now, contents)
        for calibration, method in zip(checked, methods, strict=True):
            slot, record = Slot.of(data_set_id, calibration.market), used[calibration.market]
            if slot not in now:
                label = calibration.market.label
                raise StoreError(f"Data set {data_set_id!r} has no market {label}; was it deleted?")
            # A slow job on old quotes must not undo a later one on the present quotes.
            if (slot, method) in covered and record.fingerprint != now[slot].fingerprint:
                continue
            row = (texts[method], put_quotes(connection, record), result_of(calibration))
            put(connection, "calibrations", *columns_of(slot), *row, code_version)


def rename(data_set_id: str, name: str) -> None:
    name = _checked_name(name)
    with _transaction() as (connection, contents):
        _require("data set", data_set_id, [each.id for each in contents.data_sets])
        if any(each.name == name and each.id != data_set_id for each in contents.data_sets):
            raise StoreError(f"Another data set is already called {name!r}.")
        put(connection, "data_sets", data_set_id, name)


def delete(data_set_id: str) -> None:
    """Remove a data set, with its markets and calibrations."""
    with _transaction() as (connection, contents):
        _require("data set", data_set_id, [each.id for each in contents.data_sets])
        connection.execute("DELETE FROM data_sets WHERE id = ?", (data_set_id,))
        for table in ("markets", "calibrations"):
            connection.execute(f"DELETE FROM {table} WHERE data_set = ?", (data_set_id,))


def delete_surface(surface_id: str) -> None:
    """Remove the calibrations behind one surface. Its quotes stay."""
    with _transaction() as (connection, contents):
        found = [
            (*columns_of(slot), skew.method.text)
            for slot, skew in contents.skews
            if f"{slot.history}.{skew.method.id}" == surface_id
        ]
        _require("surface", surface_id, [surface_id] if found else [])
        connection.executemany(f"DELETE FROM calibrations WHERE {_AT_SLOT} AND method = ?", found)


def save_pool(name: str, constituents: Constituents) -> str:
    """The pool's id. A different pool with this name is kept, and the new one gets a number."""
    name = _checked_name(name)
    names = checks.instance("constituents", constituents, Constituents).names
    body = to_json([asdict(each) for each in names])
    with _transaction() as (connection, contents):
        for pool in contents.pools:
            if pool.body == body:
                return pool.entry.id
        taken = {pool.entry.name for pool in contents.pools}
        entry = PoolEntry(new_id("p"), free_name(name, taken), len(names))
        put(connection, "pools", entry.id, entry.name, entry.size, body)
    return entry.id


def delete_pool(pool_id: str) -> None:
    with _transaction() as (connection, contents):
        _require("pool", pool_id, [pool.entry.id for pool in contents.pools])
        connection.execute("DELETE FROM pools WHERE id = ?", (pool_id,))


@contextmanager
def _transaction() -> Iterator[tuple[sqlite3.Connection, Contents]]:
    """Reading the contents first checks every row, so a damaged store is never written to."""
    with store_file.writing(home.store_path()) as connection:
        yield connection, contents_of(connection)
        connection.execute(
            "DELETE FROM quotes"
            " WHERE id NOT IN (SELECT quotes FROM markets UNION SELECT quotes FROM calibrations)"
        )


def _checked_name(name: object) -> str:
    text = " ".join(name.split()) if isinstance(name, str) else ""
    if not 0 < len(text) <= LONGEST_NAME or not text.isprintable():
        checks.refuse("name", name, f"text of 1 to {LONGEST_NAME} printable characters")
    return text


def _records_of(markets: Iterable[Market]) -> dict[Slot, MarketRecord]:
    records: dict[Slot, MarketRecord] = {}
    for member in checks.items("markets", markets):
        market = checks.instance("markets", member, Market)
        record = MarketRecord.of(market)
        if records.setdefault(Slot.of("", market), record).fingerprint != record.fingerprint:
            raise ValueError(f"markets must not hold two sets of quotes for {market.label}")
    return records


def _set_aside(
    connection: sqlite3.Connection, source: DataSet, records: Records, contents: Contents
) -> str:
    """Copy markets and their calibrations to a data set of their own, and give its name."""
    label = f" (replaced {dt.date.today()})"
    name = source.name[: LONGEST_NAME - 2 * len(label)] + label
    name = free_name(name, {each.name for each in contents.data_sets})
    # The source holds these quotes only until this save ends.
    others = Contents(
        data_sets=tuple(each for each in contents.data_sets if each != source),
        markets=tuple(pair for pair in contents.markets if pair[0].data_set != source.id),
    )
    keeper = home_for(name, records, others)
    if keeper not in contents.data_sets:
        put_markets(connection, keeper, moved_to(keeper, records), contents)
        places = {columns_of(slot) for slot in records}
        for row in list(store_file.rows(connection, "calibrations")):
            if tuple(row[:4]) in places:
                put(connection, "calibrations", keeper.id, *row[1:])
    return keeper.name


def _up_to_date(now: dict[Slot, MarketRecord], contents: Contents) -> set[tuple[Slot, Method]]:
    return {
        (slot, skew.method)
        for slot, skew in contents.skews
        if skew.quotes and slot in now and skew.quotes.fingerprint == now[slot].fingerprint
    }


def _require(kind: str, key: object, saved: Collection[str]) -> None:
    if key not in saved:
        raise StoreError(f"There is no saved {kind} {key!r}. Bundled ones cannot be changed.")
