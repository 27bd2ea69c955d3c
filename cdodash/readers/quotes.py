"""The quote reader that the page, the command and the library share."""

import datetime as dt
import gc
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.instruments.curves import Rate
from cdodash.readers import reporting
from cdodash.readers.findings import Findings, Log, QuoteWarning
from cdodash.readers.markets.assembling import assemble
from cdodash.readers.markets.flags import flag_markets
from cdodash.readers.markets.identity import Identifier, lift_titles
from cdodash.readers.notation import open_upload
from cdodash.readers.options import Options
from cdodash.readers.sheets import Sheet, Upload, shown
from cdodash.readers.tables.collecting import Collector
from cdodash.readers.tables.dated_tranches import with_tranches_restored
from cdodash.readers.tables.layout import lay_out


@dataclass(frozen=True, kw_only=True)
class Reading(Findings):
    """`markets` is empty while a blocking question is open."""

    markets: tuple[Market, ...] = ()


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Every cell lives until the end, so each search for cycles takes longer and frees nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def examine_quotes(source: str | Path | Upload, options: Options | None = None) -> Reading:
    """All that a file holds, and all that there is to say about it.

    Raises ValueError only for a file that is too large or holds no table of tranches.
    """
    upload = source if isinstance(source, Upload) else Upload.from_path(source)
    options, log = options or Options(), Log()
    sheets, notation = open_upload(upload, options, log)
    layouts = [lay_out(with_tranches_restored(sheet, notation, log), notation) for sheet in sheets]
    title = lift_titles(layouts)
    collector = Collector(notation, options, log)
    for layout in layouts:
        collector.add(layout)
    book = collector.finish()
    keys = [key for key, facts in book.items() if any(facts.tranches.values())]
    markets = assemble(
        book, Identifier.of(keys, title, upload.name, notation.day_first, options, log)
    )
    if not (markets or log.problems):
        raise ValueError(_no_quotes(sheets[0]))
    if log.findings().blocked:
        markets = []
    flag_markets(markets, log)
    return Reading(**vars(log.findings()), markets=tuple(markets))


def read_quotes(
    path: str | Path,
    *,
    date: dt.date | str | None = None,
    index: str | None = None,
    tenor: float | None = None,
    index_spread: float | None = None,
    coupon: float | None = None,
    rate: Rate | None = None,
    recovery: float | None = None,
    names: int | None = None,
    on_the_run: bool = False,
    upfronts: int | None = None,
    prices: bool | None = None,
    par_spreads: bool = False,
    quote_side: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    upfront_unit: str | None = None,
    spread_unit: str | None = None,
    index_unit: str | None = None,
    rate_unit: str | None = None,
    encoding: str | None = None,
) -> list[Market]:
    """A market for each date, index and tenor in a CSV, TSV or Excel file, in that order.

    `date` to `names` supply what the file omits, in fractions and years. `on_the_run` gives a
    tenor the maturity of the newest index series, in place of the textbook schedule. The rest
    settle what can be read in two ways: how many junior quotes are `upfronts`, whether quotes are
    `prices`, whether `par_spreads` win over upfronts, the `quote_side`, the order of day and
    month, the `decimal` mark, and a unit ("bp", "pct" or "fraction") for figures that have none.

    Doubtful quotes, skipped days and assumptions beyond the format's defaults (a 3% rate, 40%
    recovery, 125 names, the textbook schedule) are reported as `QuoteWarning`s. A file that gives
    no market, or leaves a question open, raises a ValueError that says where and why.
    """
    keywords = {name: value for name, value in locals().items() if name != "path"}
    if not isinstance(path, str | os.PathLike):
        checks.refuse("path", path, "the path of a file")
    reading = examine_quotes(path, Options(**keywords))
    spell = reporting.as_keyword
    if not reading.markets:
        raise reporting.refusal(reading, spell)
    notable = tuple(each for each in reading.assumptions if not each.routine)
    for heading, lines in reporting.sections(replace(reading, assumptions=notable), spell):
        warnings.warn("\n  ".join([f"{heading}:", *lines]), QuoteWarning, stacklevel=2)
    return list(reading.markets)


def _no_quotes(sheet: Sheet) -> str:
    first = sheet.rows[0]
    start = shown(", ".join(shown(cell) for _, cell in first.filled()[:8]))
    return (
        f"No tranche quotes were found; {sheet.place(first.line)} reads {start!r}. Quotes need "
        "labels such as 0-3% beside or above them, or columns named attach and detach."
    )
