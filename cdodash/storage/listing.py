"""Bundled and stored contents together, arranged by id."""

import datetime as dt
from collections import defaultdict

from cdodash.storage.entries import History, MarketEntry, Surface, SurfaceEntry
from cdodash.storage.methods import Method
from cdodash.storage.records import Contents, MarketRecord, SkewRecord, Slot
from cdodash.storage.surfaces import Day, surface_from


class Listing:
    """Built once for each state of the store, and only read from then on."""

    def __init__(self, bundled: Contents, stored: Contents) -> None:
        self.data_sets = {each.id: each for each in (*bundled.data_sets, *stored.data_sets)}
        self.pools = {pool.entry.id: pool for pool in (*bundled.pools, *stored.pools)}
        self.quotes = dict((*bundled.markets, *stored.markets))
        published = [slot for slot, skew in bundled.skews if skew.quotes is None]
        slots = sorted({*self.quotes, *published}, key=self._order)
        self.histories = self._histories(slots)
        self.markets = {
            entry.id: entry for entry in (self._entry(s) for s in slots if s in self.quotes)
        }
        self.skews: dict[tuple[str, Method], dict[dt.date, SkewRecord]] = defaultdict(dict)
        for slot, skew in (*bundled.skews, *stored.skews):
            self.skews[slot.history, skew.method][slot.date] = skew
        yours = {(slot.history, skew.method) for slot, skew in stored.skews}
        self._keys = {
            f"{history}.{method.id}": (history, method)
            for history, method in sorted(self.skews, key=lambda key: key[1].rank)
            if history in self.histories
        }
        self.surface_entries = {
            surface_id: self._surface_entry(surface_id, key in yours)
            for surface_id, key in self._keys.items()
        }
        self._surfaces: dict[str, Surface] = {}

    def record_of(self, entry: MarketEntry) -> MarketRecord:
        return self.quotes[Slot(entry.data_set, entry.index, entry.tenor, entry.date)]

    def method_of(self, entry: SurfaceEntry) -> Method:
        return self._keys[entry.id][1]

    def days_of(self, surface_id: str) -> list[Day]:
        key = self._keys[surface_id]
        history, skews = self.histories[key[0]], self.skews[key]
        place = (history.data_set, history.index, history.tenor)
        return [Day(self.quotes.get(Slot(*place, day)), skews.get(day)) for day in history.dates]

    def surface(self, entry: SurfaceEntry) -> Surface:
        if entry.id not in self._surfaces:
            history = self.histories[entry.history]
            self._surfaces[entry.id] = surface_from(entry, history, self.days_of(entry.id))
        return self._surfaces[entry.id]

    def _order(self, slot: Slot) -> tuple[object, ...]:
        position = list(self.data_sets).index(slot.data_set)
        return position, slot.index_name != "iTraxx Europe", slot.index_name, slot.tenor, slot.date

    def _histories(self, slots: list[Slot]) -> dict[str, History]:
        members = defaultdict(list)
        for slot in slots:
            members[slot.history].append(slot)
        return {key: self._history(key, group) for key, group in members.items()}

    def _history(self, key: str, slots: list[Slot]) -> History:
        data_set, index, tenor, _ = slots[0]
        label = f"{self.data_sets[data_set].name}: {index} {tenor:g}Y"
        dates = tuple(slot.date for slot in slots)
        return History(
            key,
            label,
            data_set,
            index,
            tenor,
            dates,
            slots[0] in self.quotes,
            (None,) * len(dates),
            ((),) * len(dates),
        )

    def _entry(self, slot: Slot) -> MarketEntry:
        data_set, index, tenor, date = slot
        history, label = slot.history, f"{index} {tenor:g}Y {date}"
        origin = self.quotes[slot].origin
        return MarketEntry(
            f"{history}.{date}", label, data_set, history, date, index, tenor, origin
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
