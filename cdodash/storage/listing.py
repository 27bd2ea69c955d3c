"""Bundled and stored contents together, arranged by id."""

import datetime as dt
from collections import defaultdict

from cdodash.storage.entries import History, MarketEntry, Surface, SurfaceEntry
from cdodash.storage.methods import Method
from cdodash.storage.records import Contents, MarketRecord, SkewRecord, Slot, StoredMarket
from cdodash.storage.surfaces import Day, surface_from


class Listing:
    """Built once for each state of the store, and only read from then on."""

    def __init__(self, bundled: Contents, stored: Contents) -> None:
        self.stored = stored
        self.data_sets = {each.id: each for each in (*bundled.data_sets, *stored.data_sets)}
        self.pools = {pool.entry.id: pool for pool in (*bundled.pools, *stored.pools)}
        self._quotes = {**bundled.markets, **stored.markets}
        published = [slot for slot, skew in bundled.skews if skew.quotes is None]
        slots = sorted({*self._quotes, *published}, key=self._order)
        self._slots = {slot.id: slot for slot in slots if slot in self._quotes}
        self.markets = {key: self._entry(key, slot) for key, slot in self._slots.items()}
        # Series are in rising order within a date, so the newest is the one that stays.
        self._newest: dict[str, dict[dt.date, Slot]] = defaultdict(dict)
        for slot in slots:
            self._newest[slot.history][slot.date] = slot
        self.histories = {key: self._history(key) for key in self._newest}
        self._skews: dict[tuple[str, Method], dict[Slot, SkewRecord]] = defaultdict(dict)
        for slot, skew in (*bundled.skews, *stored.skews):
            self._skews[slot.history, skew.method][slot] = skew
        yours = {(slot.history, skew.method) for slot, skew in stored.skews}
        self._keys = {
            f"{history}.{method.id}": (history, method)
            for history, method in sorted(self._skews, key=lambda key: key[1].rank)
            if history in self.histories
        }
        self.surface_entries = {
            surface_id: self._surface_entry(surface_id, key in yours)
            for surface_id, key in self._keys.items()
            if not self._skews[key].keys().isdisjoint(self._newest[key[0]].values())
        }
        self._surfaces: dict[str, Surface] = {}

    def stored_market(self, entry: MarketEntry) -> StoredMarket:
        return self._quotes[self._slots[entry.id]]

    def entries_of(self, history: str) -> tuple[MarketEntry, ...]:
        slots = self._newest[history].values()
        return tuple(self.markets[slot.id] for slot in slots if slot in self._quotes)

    def method_of(self, entry: SurfaceEntry) -> Method:
        return self._keys[entry.id][1]

    def days_of(self, surface_id: str) -> list[Day]:
        """The newest series of each date, calibrated or not."""
        key = self._keys[surface_id]
        skews, slots = self._skews[key], self._newest[key[0]].values()
        return [Day(slot, self._used(slot), skews.get(slot)) for slot in slots]

    def calibrated_days(self, histories: set[str]) -> list[Day]:
        """Every calibration of these histories, those of older series too."""
        return [
            Day(slot, self._used(slot), skew)
            for key in self._keys.values()
            if key[0] in histories
            for slot, skew in self._skews[key].items()
        ]

    def surface(self, entry: SurfaceEntry) -> Surface:
        if entry.id not in self._surfaces:
            history = self.histories[entry.history]
            self._surfaces[entry.id] = surface_from(entry, history, self.days_of(entry.id))
        return self._surfaces[entry.id]

    def _used(self, slot: Slot) -> MarketRecord | None:
        return self._quotes[slot].used if slot in self._quotes else None

    def _series(self, slot: Slot) -> int | None:
        return self._quotes[slot].used.series if slot in self._quotes else None

    def _order(self, slot: Slot) -> tuple[object, ...]:
        position, index = list(self.data_sets).index(slot.data_set), slot.index_name
        series = self._series(slot) or 0
        return position, index != "iTraxx Europe", index, slot.tenor, slot.date, series

    def _history(self, key: str) -> History:
        slots = list(self._newest[key].values())
        data_set, index, tenor, *_ = slots[0]
        return History(
            key,
            f"{self.data_sets[data_set].name}: {index} {tenor:g}Y",
            data_set,
            index,
            tenor,
            dates=tuple(slot.date for slot in slots),
            has_quotes=slots[0] in self._quotes,
            series=tuple(map(self._series, slots)),
            flags=tuple(self._quotes[s].flags if s in self._quotes else () for s in slots),
        )

    def _entry(self, key: str, slot: Slot) -> MarketEntry:
        data_set, index, tenor, date, _ = slot
        _, record, flags = self._quotes[slot]
        series = record.series
        name = f"{record.index_and_series[0]} S{series}" if series else index
        label = f"{name} {tenor:g}Y {date}"
        return MarketEntry(
            key, label, data_set, slot.history, date, index, tenor, record.origin, series, flags
        )

    def _surface_entry(self, surface_id: str, stored: bool) -> SurfaceEntry:
        history, method = self._keys[surface_id]
        days = self.days_of(surface_id)
        stale, complete = any(day.out_of_date for day in days), all(day.skew for day in days)
        label = method.label + (" (out of date)" if stale else "")
        if not self.histories[history].has_quotes:
            label = f"{method.model.name}, as published"
        return SurfaceEntry(
            surface_id, history, method.id, method.model.key, label, stored, stale, complete
        )
