"""Write to the user's store. Each call is one transaction; `catalog` reads the results."""

import datetime as dt
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version

from cdodash import checks
from cdodash.calibration.batch import Calibration
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.readers.attachments import KINDS, Attachments
from cdodash.readers.findings import Findings, Flag
from cdodash.storage import attached, bundled, catalog, home, store_file
from cdodash.storage.destination import Plan, free_name, keeper_of, new_id, plan_save
from cdodash.storage.entries import PoolEntry
from cdodash.storage.methods import Method
from cdodash.storage.records import Contents, MarketRecord, Slot, StoredMarket, list_text
from cdodash.storage.store_contents import contents_of
from cdodash.storage.store_file import StoreError, put
from cdodash.storage.store_rows import (
    AT_SLOT,
    columns_of,
    delete_unused,
    put_attachments,
    put_markets,
    put_quotes,
    result_of,
)

__all__ = [
    "Saved",
    "StoreError",
    "as_saved",
    "attach",
    "delete",
    "delete_pool",
    "delete_surface",
    "detach",
    "rename",
    "save_calibrations",
    "save_markets",
    "save_pool",
    "would_replace",
]

LONGEST_NAME = 200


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


def save_markets(
    name: str,
    markets: Iterable[Market],
    replace: bool = False,
    *,
    flags: Iterable[Flag] | None = None,
    attachments: Attachments | None = None,
) -> Saved:
    """Add markets to the data set called `name`, or start one.

    A market takes the place of one with the same index, series, tenor and date, which is set aside.
    With `replace`, the markets are an edit of the whole data set, and all that it held goes.
    Markets that already make up a data set are not saved a second time. The importer's `flags`
    are kept with the markets that they name, and `attachments` join the data set's.
    """
    name, checked = _checked_name(name), _checked_markets(markets)
    with _transaction() as (connection, contents):
        plan = plan_save(name, checked, contents, replace, flags, attachments)
        kept_in = _set_aside(connection, plan, contents) if plan.changed and not replace else ""
        for slot in plan.removed:
            for table in ("markets", "calibrations"):
                connection.execute(f"DELETE FROM {table} WHERE {AT_SLOT}", columns_of(slot))
        if plan.data_set not in contents.data_sets:
            put(connection, "data_sets", plan.data_set.id, plan.data_set.name)
        put_attachments(connection, plan.attachments)
        _put_changed(connection, plan.markets, contents)
    added = len(set(plan.slots) - contents.markets.keys())
    unchanged = len(set(plan.slots)) - added - len(plan.changed)
    return Saved(plan.data_set.id, plan.data_set.name, added, len(plan.changed), unchanged, kept_in)


def would_replace(name: str, markets: Iterable[Market]) -> int:
    """How many saved markets would lose their quotes if these were saved under `name`."""
    plan = plan_save(_checked_name(name), _checked_markets(markets), catalog.stored_contents())
    return len(plan.changed)


def as_saved(
    name: str, markets: Iterable[Market], attachments: Attachments | None = None
) -> list[Market]:
    """The markets as they would be under `name`, with its attachments and its other tenors."""
    name, checked = _checked_name(name), _checked_markets(markets)
    plan = plan_save(name, checked, catalog.stored_contents(), attachments=attachments)
    return [plan.markets[slot].used.market for slot in plan.slots]


def attach(
    data_set_id: str, attachments: Attachments, source: str = "", index: str | None = None
) -> Findings:
    """Give a data set discount curves or constituents by date, and say what went where.

    They join those of other dates, and serve markets that are saved later too. `index` chooses
    among a data set's indices. The calibrations of markets that change go out of date.
    """
    with _transaction() as (connection, contents):
        _require("data set", data_set_id, [each.id for each in contents.data_sets])
        stored = contents.markets_in(data_set_id)
        markets = [each.imported.market for each in stored.values()]
        if index is not None:
            checks.one_of("index", index, dict.fromkeys(market.index for market in markets))
        markets = [market for market in markets if index in (None, market.index)]
        findings = attachments.applied_to(markets)[1]
        new = attached.records_of(data_set_id, attachments, markets, source)
        put_attachments(connection, new)
        used = attached.as_used(stored, {**contents.attachments, **new})
        _put_changed(connection, used, contents)
    return attached.with_those_kept(findings, new, contents.attachments)


def detach(data_set_id: str, kind: str) -> None:
    """Take every "rate_curve", or every list of "constituents", off a data set."""
    place = (data_set_id, checks.one_of("kind", kind, KINDS))
    with _transaction() as (connection, contents):
        _require("data set", data_set_id, [each.id for each in contents.data_sets])
        connection.execute("DELETE FROM attachments WHERE data_set = ? AND kind = ?", place)
        left = {key: each for key, each in contents.attachments.items() if key[:2] != place}
        _put_changed(connection, attached.as_used(contents.markets_in(data_set_id), left), contents)


def save_calibrations(data_set_id: str, calibrations: Iterable[Calibration]) -> None:
    """Keep calibrations of a data set's markets, bundled or the user's, with their quotes.

    Each takes the place of the one made the same way for the same market.
    """
    members = checks.items("calibrations", calibrations)
    checked = [checks.instance("calibrations", each, Calibration) for each in members]
    used = {market: MarketRecord.of(market) for market in {each.market for each in checked}}
    methods = [Method(each.model, each.lgd, each.conventions) for each in checked]
    texts = {method: method.text for method in set(methods)}
    code_version = version("cdodash")
    with _transaction() as (connection, contents):
        now = {**bundled.contents().markets_in(data_set_id), **contents.markets_in(data_set_id)}
        slots = _slots_of(data_set_id, used, now)
        covered = contents.up_to_date(now)
        for calibration, method in zip(checked, methods, strict=True):
            slot, record = slots[calibration.market], used[calibration.market]
            # A slow job on old quotes must not undo a later one on the present quotes.
            if (slot, method) in covered and record.fingerprint != now[slot].used.fingerprint:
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
    """Remove a data set, with its markets, calibrations and attachments."""
    with _transaction() as (connection, contents):
        _require("data set", data_set_id, [each.id for each in contents.data_sets])
        connection.execute("DELETE FROM data_sets WHERE id = ?", (data_set_id,))
        for table in ("markets", "calibrations", "attachments"):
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
        connection.executemany(f"DELETE FROM calibrations WHERE {AT_SLOT} AND method = ?", found)


def save_pool(name: str, constituents: Constituents) -> str:
    """The pool's id. A different pool with this name is kept, and the new one gets a number."""
    name = _checked_name(name)
    body = list_text(checks.instance("constituents", constituents, Constituents))
    with _transaction() as (connection, contents):
        for pool in contents.pools:
            if pool.body == body:
                return pool.entry.id
        taken = {pool.entry.name for pool in contents.pools}
        entry = PoolEntry(new_id("p"), free_name(name, taken), len(constituents.names))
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
        delete_unused(connection)


def _checked_name(name: object) -> str:
    text = " ".join(name.split()) if isinstance(name, str) else ""
    if not 0 < len(text) <= LONGEST_NAME or not text.isprintable():
        checks.refuse("name", name, f"text of 1 to {LONGEST_NAME} printable characters")
    return text


def _checked_markets(markets: Iterable[Market]) -> list[Market]:
    return [checks.instance("markets", each, Market) for each in checks.items("markets", markets)]


def _put_changed(
    connection: sqlite3.Connection, markets: Mapping[Slot, StoredMarket], contents: Contents
) -> None:
    changed = {slot: each for slot, each in markets.items() if contents.markets.get(slot) != each}
    put_markets(connection, changed)


def _set_aside(connection: sqlite3.Connection, plan: Plan, contents: Contents) -> str:
    """Copy the markets that change, and their calibrations, to a data set; and give its name."""
    label = f" (replaced {dt.date.today()})"
    name = plan.data_set.name[: LONGEST_NAME - 2 * len(label)] + label
    keeper = keeper_of(plan.changed, name, contents)
    if keeper not in contents.data_sets:
        put(connection, "data_sets", keeper.id, keeper.name)
        for slot in plan.changed:
            # The copy keeps the curve and the names that it was calibrated on.
            _, used, flags = contents.markets[slot]
            copy = {slot._replace(data_set=keeper.id): StoredMarket(used, used, flags)}
            put_markets(connection, copy)
        places = {columns_of(slot) for slot in plan.changed}
        for row in list(store_file.rows(connection, "calibrations")):
            if tuple(row[: len(Slot._fields)]) in places:
                put(connection, "calibrations", keeper.id, *row[1:])
    return keeper.name


def _slots_of(
    data_set_id: str, markets: Iterable[Market], now: Mapping[Slot, StoredMarket]
) -> dict[Market, Slot]:
    """Where each market is. Its quotes may have changed since, and it may have gained a series."""
    places = defaultdict[object, dict[int | None, Slot]](dict)
    for slot, stored in now.items():
        index, series = stored.used.index_and_series
        places[index, slot.tenor, slot.date][series] = slot
    slots = {}
    for market in markets:
        day = places[market.index, market.tenor, market.date]
        first = None if market.series else next((s for s in day.values() if not s.suffix), None)
        if not (slot_found := day.get(market.series, first)):
            label = market.label
            raise StoreError(f"Data set {data_set_id!r} has no market {label}; was it deleted?")
        slots[market] = slot_found
    return slots


def _require(kind: str, key: object, saved: Collection[str]) -> None:
    if key not in saved:
        raise StoreError(f"There is no saved {kind} {key!r}. Bundled ones cannot be changed.")
