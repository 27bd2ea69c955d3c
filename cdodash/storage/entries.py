"""What the catalog lists and hands out."""

import datetime as dt
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cdodash.arrays import Array
from cdodash.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class DataSet:
    id: str
    name: str
    bundled: bool = False
    description: str = ""


class Roll(NamedTuple):
    """A history moves to another series of its index. `date` is the first on the new one."""

    date: dt.date
    old_series: int
    new_series: int


@dataclass(frozen=True)
class History:
    """One index and tenor of a data set through its dates, on the newest series of each date.

    `series` and `flags` have an item for each date: its series if that is known, and whatever the
    importer flagged in its quotes.
    """

    id: str
    label: str
    data_set: str
    index: str
    tenor: float
    dates: tuple[dt.date, ...]
    has_quotes: bool
    series: tuple[int | None, ...] = ()
    flags: tuple[tuple[str, ...], ...] = ()

    @property
    def rolls(self) -> tuple[Roll, ...]:
        pairs = zip(self.dates, self.series, strict=False)
        known = [(date, series) for date, series in pairs if series is not None]
        return tuple(
            Roll(date, old, new) for (_, old), (date, new) in pairwise(known) if old != new
        )


@dataclass(frozen=True)
class MarketEntry:
    id: str
    label: str
    data_set: str
    history: str
    date: dt.date
    index: str
    tenor: float
    origin: str
    series: int | None = None
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class SurfaceEntry:
    """`method` is the id's last part, shared by every surface calibrated the same way.

    `stored` is the user's own, and `complete` has been calibrated on every date of its history.
    """

    id: str
    history: str
    method: str
    model: str
    label: str
    stored: bool
    out_of_date: bool
    complete: bool


@dataclass(frozen=True)
class AttachmentEntry:
    """A data set's discount curves, or its lists of constituents, summed up in `label`.

    `dates` has None for one that serves any date. They serve `covered` of the data set's `markets`.
    """

    kind: str
    label: str
    source: str
    dates: tuple[dt.date | None, ...]
    covered: int
    markets: int


@dataclass(frozen=True)
class PoolEntry:
    id: str
    name: str
    size: int
    bundled: bool = False
    source: str = ""


@dataclass(frozen=True, eq=False)
class Surface(Tabular):
    """Base correlations with a row for each date and a column for each strike.

    A gap is NaN, and `notes` says why. A paper's table has no markets and no index spreads.
    `contracts` says in words what each date rests on: its contract, series and attachments.
    """

    entry: SurfaceEntry
    history: History
    detachments: Array
    correlations: Array
    notes: tuple[tuple[str, ...], ...]
    origins: tuple[str, ...]
    market_ids: tuple[str | None, ...]
    index_spreads: Array
    out_of_date: tuple[bool, ...]
    flatness: Array
    contracts: tuple[str, ...] = ()

    @property
    def dates(self) -> tuple[dt.date, ...]:
        return self.history.dates

    def to_frame(self) -> "pd.DataFrame":
        strikes = len(self.detachments)
        return frame(
            date=[date for date in self.dates for _ in range(strikes)],
            origin=np.repeat(self.origins, strikes),
            detach=np.tile(self.detachments, len(self.dates)),
            base_correlation=self.correlations.ravel(),
            note=[note for row in self.notes for note in row],
        )
