"""Markets as the rows of a grid that can be edited, and back again through the reader."""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import dash_ag_grid

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.readers import Flag, Reading, Upload, examine_quotes
from cdodash.readers.numbers import Number
from cdodash.readers.sheets import Cell, Row, Sheet
from cdodash.storage.export import plain
from cdodash.storage.export_tables import QUOTE_COLUMNS, quotes_table

GridRow = dict[str, Any]

ID = "data-grid"
MOST_ROWS = 6000
TEMPLATES = {
    "itraxx": ("iTraxx", "iTraxx Europe", (0, 3, 6, 12, 100)),
    "cdx-ig": ("CDX IG", "CDX.NA.IG", (0, 3, 7, 15, 100)),
    "cdx-hy": ("CDX HY", "CDX.NA.HY", (0, 15, 25, 35, 100)),
    "itraxx-old": ("iTraxx, old strikes", "iTraxx Europe", (0, 3, 6, 9, 12, 22)),
    "cdx-ig-old": ("CDX IG, old strikes", "CDX.NA.IG", (0, 3, 7, 10, 15, 30)),
}

# Each column's heading, which the reader understands too, and its least width in pixels.
_COLUMNS = {
    "date": ("Date", 104),
    "index": ("Index name", 124),
    "tenor": ("Tenor", 62),
    "attach_pct": ("Attach (%)", 90),
    "detach_pct": ("Detach (%)", 94),
    "upfront_pct": ("Upfront (%)", 100),
    "running_bp": ("Running (bp)", 108),
    "index_bp": ("Index (bp)", 90),
    "rate_pct": ("Rate (%)", 78),
    "recovery_pct": ("Recovery (%)", 108),
    "names": ("Names", 70),
    "maturity": ("Maturity", 104),
    "source": ("Source", 180),
    "note": ("Note", 180),
}
_TEXT = ("date", "index", "maturity", "source", "note")
_OF_ONE_TRANCHE = ("attach_pct", "detach_pct", "upfront_pct", "running_bp", "note")


def grid() -> Any:
    """assets/js/data.js copies an edit to the market's other rows, in a `shared` column."""
    number = {"headerName": "Row", "valueGetter": {"function": "params.node.rowIndex + 1"}}
    columns = [
        number | {"width": 56, "editable": False, "flex": 0, "cellClass": "data-row-number"},
        *(
            {"field": name, "headerName": heading, "minWidth": width}
            | {"context": {"shared": name not in _OF_ONE_TRANCHE}}
            | ({} if name in _TEXT else {"type": "rightAligned"})
            for name, (heading, width) in _COLUMNS.items()
        ),
    ]
    return dash_ag_grid.AgGrid(
        id=ID,
        columnDefs=columns,
        rowData=[],
        getRowId="params.data.id",
        defaultColDef={
            "editable": True,
            "sortable": False,
            "suppressMovable": True,
            "flex": 1,
            "cellDataType": False,
        },
        dashGridOptions={
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "animateRows": False,
            "rowHeight": 30,
            "headerHeight": 32,
        },
        style={"height": None},
        className="data-grid",
    )


def fitting(markets: Sequence[Market]) -> int:
    """How many whole markets the grid can hold."""
    return sum(rows <= MOST_ROWS for rows in accumulate(len(m.quotes) for m in markets))


def rows_of(markets: Sequence[Market]) -> list[GridRow]:
    rows = []
    for market in markets[: fitting(markets)]:
        for quote, values in zip(market.quotes, quotes_table([market]).rows, strict=True):
            cells = (str(v) if isinstance(v, dt.date) else plain(v) for v in values)
            names = {"id": f"{market.label} {quote.label}", "market": market.label}
            rows.append(dict(zip(QUOTE_COLUMNS, cells, strict=True)) | names)
    return rows


def template_rows(key: object) -> list[GridRow]:
    _, index, strikes = TEMPLATES[checks.one_of("template", key, TEMPLATES)]
    shared = {"date": str(dt.date.today()), "index": index, "tenor": 5, "market": "typed"}
    return [
        shared | {"id": f"typed {low}", "attach_pct": low, "detach_pct": high}
        for low, high in pairwise(strikes)
    ]


def checked_rows(sent: object) -> list[GridRow]:
    if not (isinstance(sent, list) and len(sent) <= 2 * MOST_ROWS):
        checks.refuse("rows", sent, f"a list of up to {2 * MOST_ROWS:,} rows")
    return [checks.instance("a row", row, dict, "a table of cells") for row in sent]


def snapshot_rows(sent: object) -> list[GridRow]:
    return checked_rows(checks.instance("grid", sent, dict, "a table with rows").get("rows"))


def with_edits(fresh: list[GridRow], old: list[GridRow]) -> tuple[list[GridRow], int]:
    """Rows that were read again, with the user's edits made again, and how many found no row."""
    edited = {str(row.get("id")): row for row in old if isinstance(row.get("edited"), list)}
    rows = []
    for row in fresh:
        before = edited.pop(row["id"], {})
        kept = {name: before.get(name) for name in _COLUMNS if name in before.get("edited", ())}
        rows.append(row | kept | ({"edited": list(kept)} if kept else {}))
    return rows, len(edited)


def read_rows(rows: Sequence[GridRow]) -> Reading:
    headings = Row(0, tuple(heading for heading, _ in _COLUMNS.values()))
    lines = (
        Row(n, tuple(_cell(row.get(name)) for name in _COLUMNS)) for n, row in enumerate(rows, 1)
    )
    sheet = Sheet([headings, *(line for line in lines if line.filled())], lettered=False)
    return examine_quotes(Upload(sheet))


def flagged_rows(rows: Sequence[GridRow], flags: Iterable[Flag]) -> list[str]:
    """The ids of the rows that the flags are about."""
    places = {f"{flag.market} {flag.tranche}" for flag in flags}
    return [row["id"] for row in rows if str(row.get("id")) in places]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return Number(float(value))
    return "" if value is None else str(value).strip()
