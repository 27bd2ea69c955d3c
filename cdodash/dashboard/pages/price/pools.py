"""The pools that the page offers: the index, identical names, and lists of names."""

from cdodash.calibration.constituents import Constituents
from cdodash.dashboard.pages.price import cached_inputs
from cdodash.dashboard.ui.controls import Option
from cdodash.storage import catalog
from cdodash.storage.entries import PoolEntry

INDEX, IDENTICAL = "index", "alike"
_UNLISTED = {INDEX: "The index", IDENTICAL: "Identical names at a spread of yours"}
_HELD = "Yours. The store is read-only, so it is held only for a while, for those with this link"


def is_list(key: str) -> bool:
    return key not in _UNLISTED


def find(key: str) -> object:
    return names_of(key) if is_list(key) else key


def names_of(key: str) -> Constituents:
    return cached_inputs.list_names(key) if cached_inputs.is_list(key) else catalog.pool(key)


def entry_of(key: str) -> PoolEntry:
    if cached_inputs.is_list(key):
        return PoolEntry(key, cached_inputs.list_title(key), len(names_of(key).names), source=_HELD)
    return {entry.id: entry for entry in catalog.pool_entries()}[key]


def bundled_list(index: str) -> str:
    """The bundled names of this index's family, or else iTraxx's."""
    return "cdx-ig9" if "cdx" in index.lower() else "itraxx-s8"


def is_saved(key: str) -> bool:
    return any(entry.id == key and not entry.bundled for entry in catalog.pool_entries())


def list_options(*in_use: str) -> list[Option]:
    """Every stored list, and those of `in_use` that are only held."""
    unsaved = [entry_of(key) for key in dict.fromkeys(in_use) if cached_inputs.is_list(key)]
    return [
        Option(entry.id, entry.name, "Bundled lists", "as published")
        if entry.bundled
        else Option(entry.id, entry.name, "Your lists", "yours")
        for entry in (*catalog.pool_entries(), *unsaved)
    ]


def options(*in_use: str) -> list[Option]:
    return [*(Option(key, label) for key, label in _UNLISTED.items()), *list_options(*in_use)]
