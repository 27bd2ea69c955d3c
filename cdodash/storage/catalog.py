"""List and fetch data sets, markets, surfaces and pools by id, bundled and the user's alike.

Every call sees the store as it is now, whichever process wrote last, and costs one small query
unless it has changed. An unknown id raises a ValueError.
"""

import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

from cdodash import checks
from cdodash.calibration.batch import Calibration
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.calibration.rolls import market_order
from cdodash.calibration.tenors import series_key
from cdodash.storage import bundled, home, identifiers, store_contents, store_file
from cdodash.storage.attached import attachment_entries
from cdodash.storage.entries import (
    AttachmentEntry,
    DataSet,
    History,
    MarketEntry,
    PoolEntry,
    Surface,
    SurfaceEntry,
)
from cdodash.storage.listing import Listing
from cdodash.storage.methods import Method
from cdodash.storage.records import Contents
from cdodash.storage.store_file import DamagedStoreError, StoreError
from cdodash.storage.surfaces import OUT_OF_DATE, Day

DEFAULT_MARKET = "quoted.itraxx-5y.2008-07-31"
DEFAULT_HISTORY = "crisis.itraxx-5y"
DEFAULT_SURFACE = "crisis.itraxx-5y.gaussian"
QUOTED_HISTORY = "papers.itraxx-5y"

T = TypeVar("T")
_loading = threading.Lock()


class _State(NamedTuple):
    listing: Listing
    revision: str = ""
    problem: str | None = None


def problem() -> str | None:
    """Why only the bundled data is on offer, if the user's store cannot be read."""
    return _state().problem


def revision() -> str:
    """A token that changes whenever the store does."""
    return _state().revision


def data_sets() -> tuple[DataSet, ...]:
    return tuple(_listing().data_sets.values())


def data_set(data_set_id: str) -> DataSet:
    return _find("data set", data_set_id, _listing().data_sets)


def histories(data_set_id: str | None = None) -> tuple[History, ...]:
    listing = _listing()
    if data_set_id is not None:
        _find("data set", data_set_id, listing.data_sets)
    return tuple(
        each for each in listing.histories.values() if data_set_id in (None, each.data_set)
    )


def history(history_id: str) -> History:
    return _find("history", history_id, _listing().histories)


def history_of(market_id: str) -> str:
    """The history to show beside a market: the crisis if it is part of that, or else its own."""
    entry = market_entry(market_id)
    in_crisis = entry.data_set == bundled.QUOTED.id and bundled.in_crisis_history(market(market_id))
    return DEFAULT_HISTORY if in_crisis else entry.history


def quoted_history_of(market_id: str) -> str:
    """The longest history of real quotes that holds a bundled market, or else `history_of`."""
    entry = market_entry(market_id)
    twin = f"{identifiers.history_id(bundled.PAPERS.id, entry.index, entry.tenor)}.{entry.date}"
    in_papers = _bundled_listing().markets.get(twin)
    is_published = entry.data_set in (bundled.QUOTED.id, bundled.PAPERS.id)
    return in_papers.history if is_published and in_papers else history_of(market_id)


def entries_named(name: str) -> tuple[MarketEntry, ...]:
    """The markets of the data set with this name, or of whatever has this id. Empty if none."""
    listing = _listing()
    if name in listing.markets:
        return (listing.markets[name],)
    ids = [key for key in (*listing.data_sets, *listing.histories) if key == name.casefold()]
    exact = [key for key, each in listing.data_sets.items() if each.name == name]
    alike = [k for k, each in listing.data_sets.items() if each.name.casefold() == name.casefold()]
    if not (found := [*ids, *exact, *alike]):
        return ()
    if not (entries := _entries_in(listing, found[0])):
        raise ValueError(f"{name} holds a paper's base correlations, and no quotes to work from")
    return entries


def market_entries(within: str | None = None) -> tuple[MarketEntry, ...]:
    """The markets of a data set or a history, or all of them, by index, tenor and date.

    A history has the newest series of each date. Its data set has the older ones too.
    """
    return _entries_in(_listing(), within)


def market_entry(market_id: str) -> MarketEntry:
    return _find("market", market_id, _listing_with(market_id).markets)


def markets(within: str, *, attached: bool = True) -> tuple[Market, ...]:
    """The markets of a data set or a history, by index, tenor, date and series.

    With `attached=False` they are as imported, without the data set's curves and constituents.
    """
    listing = _listing()
    stored = map(listing.stored_market, _entries_in(listing, within))
    return tuple((each.used if attached else each.imported).market for each in stored)


def market(market_id: str) -> Market:
    listing = _listing_with(market_id)
    return listing.stored_market(_find("market", market_id, listing.markets)).used.market


def tenors_of(market_id: str) -> tuple[Market, ...]:
    """The markets of its data set on the same index, series and date, itself too, by tenor."""
    listing = _listing_with(market_id)
    entry = _find("market", market_id, listing.markets)
    same_day = (
        listing.stored_market(each).used.market
        for each in listing.markets.values()
        if (each.data_set, each.date) == (entry.data_set, entry.date)
    )
    key = series_key(market(market_id))
    return tuple(sorted((m for m in same_day if series_key(m) == key), key=market_order))


def attachments(data_set_id: str) -> tuple[AttachmentEntry, ...]:
    """An entry for a data set's discount curves and one for its constituents, if it has them."""
    listing = _listing()
    _find("data set", data_set_id, listing.data_sets)
    return attachment_entries(data_set_id, listing.stored)


def stored_contents() -> Contents:
    """All that the user has saved, or nothing if the store cannot be read."""
    return _listing().stored


def surface_entries(history_id: str | None = None) -> tuple[SurfaceEntry, ...]:
    listing = _listing()
    if history_id is not None:
        _find("history", history_id, listing.histories)
    entries = listing.surface_entries.values()
    return tuple(entry for entry in entries if history_id in (None, entry.history))


def surface(surface_id: str) -> Surface:
    listing = _listing()
    return listing.surface(_find("surface", surface_id, listing.surface_entries))


def calibrations(within: str) -> tuple[Calibration, ...]:
    """What is kept for a data set or a history, each with the quotes that it was made from."""
    listing = _listing()
    wanted = {entry.history for entry in _entries_in(listing, within)}
    found = filter(None, map(_calibration_of, listing.calibrated_days(wanted)))
    return tuple(sorted(found, key=lambda each: market_order(each.market)))


def method(surface_id: str) -> Method:
    """The model, LGD law and conventions behind a surface."""
    listing = _listing()
    return listing.method_of(_find("surface", surface_id, listing.surface_entries))


def known_method(key: str) -> str:
    """The last part of a surface's id, if any history has a surface with it."""
    entries = _listing().surface_entries.values()
    return _find("surface", key, {entry.method: entry.method for entry in entries})


def pool_entries() -> tuple[PoolEntry, ...]:
    return tuple(record.entry for record in _listing().pools.values())


def pool(pool_id: str) -> Constituents:
    return _find("pool", pool_id, _listing().pools).constituents


def _calibration_of(day: Day) -> Calibration | None:
    if day.skew is None or day.skew.quotes is None:
        return None
    calibration = day.skew.calibration(day.skew.quotes)
    if not day.out_of_date:
        return calibration
    return replace(
        calibration, notes=tuple(f"{OUT_OF_DATE} {n}".strip() for n in calibration.notes)
    )


def _find(kind: str, key: object, found: Mapping[str, T]) -> T:
    if not isinstance(key, str) or key not in found:
        checks.refuse(kind, key, f"the id of a bundled or saved {kind}")
    return found[key]


def _entries_in(listing: Listing, within: str | None) -> tuple[MarketEntry, ...]:
    if within is not None:
        _find("data set or history", within, {**listing.data_sets, **listing.histories})
    if within in listing.histories:
        return listing.entries_of(within)
    return tuple(entry for entry in listing.markets.values() if within in (None, entry.data_set))


def _listing_with(market_id: object) -> Listing:
    """Bundled markets never change, so they need no look at the store."""
    is_bundled = isinstance(market_id, str) and market_id in _bundled_listing().markets
    return _bundled_listing() if is_bundled else _listing()


@cache
def _bundled_listing() -> Listing:
    return Listing(bundled.contents(), Contents())


def _listing() -> Listing:
    return _state().listing


def _state() -> _State:
    path = home.store_path()
    try:
        token = store_file.revision(path)
        if not token:
            return _State(_bundled_listing())
        # Requests that arrive together after a write wait for one load, not one each.
        with _loading:
            return _loaded(path, token)
    except StoreError as error:
        return _without_store(error)


@lru_cache(maxsize=1)
def _loaded(path: Path, token: str) -> _State:
    try:
        return _State(Listing(bundled.contents(), store_contents.read(path)), token)
    except DamagedStoreError as error:
        # Unlike a busy store, this is worth remembering: it lasts until the file changes.
        return _without_store(error)


def _without_store(error: StoreError) -> _State:
    return _State(_bundled_listing(), "unreadable", f"{error} Only the bundled data is available.")
