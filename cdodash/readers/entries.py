"""A file's figures, sorted by market and tranche, whatever their layout was."""

import datetime as dt
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from cdodash.readers.labels import Strikes
from cdodash.readers.sheets import Sheet


class Doubt(IntEnum):
    """How far a figure's heading falls short of plain."""

    NONE = 0
    UNKNOWN_WORDS = 1
    LOOSE_INDEX = 2  # unknown or loose words, such as "Swap", are all that names the index


class Entry(NamedTuple):
    """One figure as written, and where. `unit_in_cell` is false where a heading gave the unit."""

    field: str
    side: str | None
    value: float
    unit: str | None
    unit_in_cell: bool
    doubt: Doubt
    sheet: Sheet
    line: int
    column: int | None
    heading: str
    is_chosen: bool = False  # whether the user gave its column's role

    @property
    def place(self) -> str:
        return self.sheet.place(self.line, self.column, self.heading)


class MarketKey(NamedTuple):
    """Which market a figure is about. None is unsaid, and so may mean every one."""

    date: dt.date | None
    tenor: float | None
    maturity: dt.date | None
    index: str | None  # type: ignore[assignment]  # hides tuple.index
    series: str | None


@dataclass(slots=True)
class MarketFigures:
    """All that a file says under one key. `terms` are the rate, recovery, names and coupon."""

    sheet: Sheet
    line: int
    tranches: dict[Strikes, list[Entry]] = field(default_factory=dict)
    index: list[Entry] = field(default_factory=list)
    terms: dict[tuple[str, float, str | None], Entry] = field(default_factory=dict)
    maturities: dict[dt.date, int] = field(default_factory=dict)
    notes: dict[Strikes, str] = field(default_factory=dict)
    texts: dict[str, tuple[str, str]] = field(default_factory=dict)  # each with its place
    source: str = ""
    errors: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.sheet.place(self.line)
