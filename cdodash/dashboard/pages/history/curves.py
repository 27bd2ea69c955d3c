"""One date's base-correlation curves: from a stored surface, or calibrated as it was."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

from cdodash.arrays import Array
from cdodash.calibration.batch import Calibration, calibrate_history, with_conventions
from cdodash.calibration.market import Market
from cdodash.plotting.surface_grid import Curve
from cdodash.storage import catalog
from cdodash.storage.entries import History, Surface, SurfaceEntry
from cdodash.storage.methods import Method
from cdodash.storage.surfaces import NOT_A_STRIKE


@dataclass(frozen=True, eq=False)
class StoredCurve:
    """One row of a stored surface, at the strikes that its date has."""

    detachments: Array
    correlations: Array
    notes: list[str]


def curve_on(surface: Surface, date: dt.date) -> StoredCurve:
    row = surface.dates.index(date)
    kept = [column for column, note in enumerate(surface.notes[row]) if note != NOT_A_STRIKE]
    notes = [surface.notes[row][column] for column in kept]
    return StoredCurve(surface.detachments[kept], surface.correlations[row, kept], notes)


def tenors_on(history: History, date: dt.date) -> list[History]:
    """The data set's histories of this index that have the same series on `date`, by tenor."""
    found = [
        other
        for other in catalog.histories(history.data_set)
        if other.index == history.index
        and date in other.dates
        and len({_series_on(history, date), _series_on(other, date)} - {None}) < 2
    ]
    return sorted(found, key=lambda other: other.tenor)


def dates_with_several_tenors(history: History) -> list[dt.date]:
    others = [
        other
        for other in catalog.histories(history.data_set)
        if other.index == history.index and other.id != history.id
    ]
    quoted = {date for other in others for date in other.dates}
    return [date for date in history.dates if date in quoted]


def curve_like(entry: SurfaceEntry, history: History, date: dt.date) -> Curve:
    """Another tenor's curve by the same method: stored if it is, or else calibrated now."""
    for other in catalog.surface_entries(history.id):
        if other.method == entry.method:
            return curve_on(catalog.surface(other.id), date)
    return _calibrated(market_on(history, date), catalog.method(entry.id))


def market_on(history: History, date: dt.date) -> Market:
    return catalog.market(next(e.id for e in catalog.market_entries(history.id) if e.date == date))


def as_calibrated(market: Market, method: Method) -> Market:
    """The market with the method's conventions, such as a recovery, in place of its own."""
    return with_conventions(market, **dict(method.conventions))


@lru_cache(maxsize=64)
def _calibrated(market: Market, method: Method) -> Calibration:
    conventions = dict(method.conventions)
    return calibrate_history([market], [method.model], method.lgd, conventions=conventions)[0]


def _series_on(history: History, date: dt.date) -> int | None:
    return history.series[history.dates.index(date)] if history.series else None
