"""Markets as the rows of a grid that can be edited, and back again through the reader."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Self

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.instruments.curves import DiscountCurve
from cdodash.readers import Flag, Reading, Upload, examine_quotes
from cdodash.readers.numbers import Number
from cdodash.readers.sheets import Cell, Row, Sheet
from cdodash.storage.export import plain
from cdodash.storage.export_tables import QUOTE_COLUMNS, quotes_table

# A cell for each column, and: the row's `id`; the label of its `market` when it was read; the
# `slot` that finds it again if another reading changes that label; and the columns `edited`.
GridRow = dict[str, Any]
# A date's discount curve, on which an index price is turned into a spread.
CurveOn = Callable[[dt.date], DiscountCurve | None]

MOST_ROWS = 6000
TEMPLATES = {
    "itraxx": ("iTraxx", "iTraxx Europe", (0, 3, 6, 12, 100)),
    "cdx-ig": ("CDX IG", "CDX.NA.IG", (0, 3, 7, 15, 100)),
    "cdx-hy": ("CDX HY", "CDX.NA.HY", (0, 15, 25, 35, 100)),
    "itraxx-old": ("iTraxx, old strikes", "iTraxx Europe", (0, 3, 6, 9, 12, 22)),
    "cdx-ig-old": ("CDX IG, old strikes", "CDX.NA.IG", (0, 3, 7, 10, 15, 30)),
}


class Column(NamedTuple):
    """The reader understands `heading` too. `width` is the least, in pixels.

    A value typed here empties the cells that it `overrules`, which then follow from it.
    """

    heading: str
    width: int
    is_text: bool = False
    overrules: tuple[str, ...] = ()


COLUMNS = {
    "date": Column("Date", 96, True),
    "index": Column("Index name", 112, True),
    "tenor": Column("Tenor", 56, overrules=("maturity",)),
    "attach_pct": Column("Attach (%)", 60),
    "detach_pct": Column("Detach (%)", 62),
    "upfront_pct": Column("Upfront (%)", 84),
    "running_bp": Column("Running (bp)", 76),
    "index_bp": Column("Index (bp)", 72, overrules=("index_price",)),
    "rate_pct": Column("Rate (%)", 52),
    "recovery_pct": Column("Recovery (%)", 76),
    "contract": Column("Contract", 78, True, ("maturity", "index_coupon_bp")),
    "series": Column("Series", 58, overrules=("maturity",)),
    "maturity": Column("Maturity", 96, True, ("series",)),
    "names": Column("Names", 62),
    "index_price": Column("Index price", 70, overrules=("index_bp",)),
    "index_coupon_bp": Column("Index coupon (bp)", 100),
    "default_recoveries_pct": Column("Default recoveries (%)", 116, True),
    "index_curve_bp": Column("Index curve (bp)", 110, True),
    "source": Column("Source", 180, True),
    "note": Column("Note", 180, True),
}
# The other columns are the same in all of a market's rows.
TRANCHE_COLUMNS = ("attach_pct", "detach_pct", "upfront_pct", "running_bp", "note")
_ADDED = "added "


@dataclass(frozen=True)
class Edits:
    """The grid's `rows`, the ids of those `removed`, and edited rows that have no place now."""

    rows: list[GridRow] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    unplaced: list[GridRow] = field(default_factory=list)

    @classmethod
    def of(cls, sent: object) -> Self:
        """What the browser sent, checked. It sends None until the first edit."""
        given = checks.instance("grid", sent or {}, dict, "a table with rows")
        removed = checks.instance("removed", given.get("removed", []), list, "a list of ids")
        rows, unplaced = (checked_rows(given.get(name, [])) for name in ("rows", "unplaced"))
        return cls(rows, [str(each) for each in removed], unplaced)

    def applied_to(self, fresh: list[GridRow]) -> "Edits":
        """The same edits, made to rows that were read again with other options."""
        changed = [row for row in (*self.unplaced, *self.rows) if _is_edited(row)]
        finder = _RowFinder(fresh)
        rows = {row["id"]: row for row in fresh}
        added: dict[str, list[GridRow]] = {}
        unplaced = []
        for old in changed:
            if str(old.get("id")).startswith(_ADDED):
                target = finder.last_of_market(old)
                if target:
                    added.setdefault(target["id"], []).append(old)
            elif target := finder.same_as(old):
                cells = {name: old.get(name) for name in COLUMNS if name in old["edited"]}
                rows[target["id"]] = target | cells | {"edited": list(cells)}
            if not target:
                unplaced.append(old)
        merged = []
        for key, row in rows.items():
            merged += [] if row["slot"] in self.removed else [row]
            for extra in added.get(key, ()):
                merged.append(row | {name: extra.get(name) for name in ("id", *TRANCHE_COLUMNS)})
        return Edits(merged, self.removed, unplaced)


class _RowFinder:
    """Finds an old row among new ones: by its label, or else by its date, index and tenor."""

    def __init__(self, rows: list[GridRow]) -> None:
        self._by_id = {row["id"]: row for row in rows}
        self._by_market = {row["market"]: row for row in rows}
        self._by_slot = {row["slot"]: row for row in rows}
        self._by_day = {_day_of(row): row for row in rows}

    def same_as(self, old: GridRow) -> GridRow | None:
        return self._by_id.get(str(old.get("id"))) or self._by_slot.get(str(old.get("slot")))

    def last_of_market(self, old: GridRow) -> GridRow | None:
        return self._by_market.get(str(old.get("market"))) or self._by_day.get(_day_of(old))


def _day_of(row: GridRow) -> str:
    return str(row.get("slot")).rpartition(" ")[0]


def _is_edited(row: GridRow) -> bool:
    return isinstance(row.get("edited"), list) or str(row.get("id")).startswith(_ADDED)


def fitting(markets: Sequence[Market]) -> int:
    """How many whole markets the grid can hold."""
    return sum(rows <= MOST_ROWS for rows in accumulate(len(m.quotes) for m in markets))


def rows_of(markets: Sequence[Market]) -> list[GridRow]:
    """A row for each quote of the markets that fit."""
    shown = markets[: fitting(markets)]
    series: dict[tuple[object, ...], int] = {}
    keys = []
    for market in shown:
        # Two series can share a date, an index and a tenor, so they are numbered.
        day = (market.date, market.index, market.tenor)
        series[day] = series.get(day, 0) + 1
        slot = " ".join(map(str, (*day, series[day])))
        keys += [
            {"id": f"{market.label} {label}", "market": market.label, "slot": f"{slot} {label}"}
            for label in (quote.label for quote in market.quotes)
        ]
    rows = []
    for key, values in zip(keys, quotes_table(shown).rows, strict=True):
        cells = (str(v) if isinstance(v, dt.date) else plain(v) for v in values)
        rows.append(dict(zip(QUOTE_COLUMNS, cells, strict=True)) | key)
    return rows


def template_rows(key: object) -> list[GridRow]:
    """Today's date and an index's usual strikes, with the quotes left to be typed."""
    _, index, strikes = TEMPLATES[checks.one_of("template", key, TEMPLATES)]
    shared = {"date": str(dt.date.today()), "index": index, "tenor": 5, "market": "typed"}
    return [
        shared
        | dict.fromkeys(("id", "slot"), f"typed {low}")
        | {"attach_pct": low, "detach_pct": high}
        for low, high in pairwise(strikes)
    ]


def checked_rows(sent: object) -> list[GridRow]:
    """The rows that a browser sent."""
    if not (isinstance(sent, list) and len(sent) <= 2 * MOST_ROWS):
        checks.refuse("rows", sent, f"a list of up to {2 * MOST_ROWS:,} rows")
    return [checks.instance("a row", row, dict, "a table of cells") for row in sent]


def read_rows(rows: Sequence[GridRow], curve_on: CurveOn | None = None) -> Reading:
    """The grid, read as a file would be. A column that is wholly empty is left out."""
    names = [
        name
        for name in COLUMNS
        if name in TRANCHE_COLUMNS or any(_cell(row.get(name)) != "" for row in rows)
    ]
    headings = Row(0, tuple(COLUMNS[name].heading for name in names))
    lines = (Row(n, tuple(_cell(row.get(name)) for name in names)) for n, row in enumerate(rows, 1))
    sheet = Sheet([headings, *(line for line in lines if line.filled())], lettered=False)
    return examine_quotes(Upload(sheet), curve_on=curve_on or (lambda _: None))


def faults_of(edited: Reading) -> list[str]:
    """What must be put right in the grid before it can be saved."""
    unclear = [f"{q.text} Type it another way." for q in edited.questions if q.choices]
    missing = [q.text for q in edited.questions if q.blocking and not q.choices]
    return [*edited.problems, *unclear] or missing


def flagged_rows(rows: Sequence[GridRow], flags: Iterable[Flag]) -> list[str]:
    """The ids of the rows that the flags are about."""
    places = {f"{flag.market} {flag.tranche}" for flag in flags}
    return [row["id"] for row in rows if str(row.get("id")) in places]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return Number(float(value))
    return "" if value is None else str(value).strip()
