"""The quote reader that the page, the command and the library share."""

import datetime as dt
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.instruments.curves import Rate
from cdodash.readers import reporting
from cdodash.readers.document import opened
from cdodash.readers.findings import Findings, Log, Progress, QuoteWarning
from cdodash.readers.labels import parse_label
from cdodash.readers.markets.assembling import assemble
from cdodash.readers.markets.flags import flag_markets
from cdodash.readers.markets.identity import Identifier, lift_titles
from cdodash.readers.options import Options
from cdodash.readers.sheets import Sheet, Upload, shown
from cdodash.readers.tables.collecting import Collector

_ONLY_IN_EXPORTS = {"running_bp", "maturity", "recovery_pct", "names", "source", "note"}


@dataclass(frozen=True, kw_only=True)
class Reading(Findings):
    """`markets` is empty while a blocking question is open."""

    markets: tuple[Market, ...] = ()


def examine_quotes(
    source: str | Path | Upload, options: Options | None = None, progress: Progress | None = None
) -> Reading:
    """All that a file holds, and all that there is to say about it.

    Raises TooLargeError, or UnreadableError for a file that holds no table of tranches.
    """
    upload = source if isinstance(source, Upload) else Upload.from_path(source)
    options, log = options or Options(), Log(progress=progress)
    with opened(upload, options, log, of_names=False) as document:
        document.report_tables()
        title, collector = lift_titles(document), Collector(document.notation, options, log)
        for table in document.used:
            collector.add_table(table)
        for sheet, statement in document.statements:
            collector.add_statement(statement, sheet)
        keys = [key for key, facts in collector.book.items() if any(facts.tranches.values())]
        identifier = Identifier(
            *(title, parse_label(PurePath(upload.name).stem, document.notation.day_first)),
            *(any(key.date for key in keys), any(key.tenor or key.maturity for key in keys)),
            *(options, log),
        )
        # An export, and what the user typed in a grid, are never read in other units.
        headings = {column.heading for table in document.used for column in table.columns}
        is_exact = headings >= _ONLY_IN_EXPORTS or not document.sheets[0].lettered
        markets = assemble(collector.book, identifier, reread=not is_exact)
        if not (markets or log.problems):
            raise ValueError(_no_quotes(document.sheets[0]))
        markets = [] if log.blocked else markets
        flag_markets(markets, log)
        findings = log.findings(document.preview(), refused=not markets)
    return Reading(**vars(findings), markets=tuple(markets))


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
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    table: int | None = None,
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
    keywords = {
        name: value for name, value in locals().items() if name != "path" and value is not None
    }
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
        "labels such as 0-3% beside or above them, or columns named attach and detach; and "
        "figures under headings such as Upfront, Spread or Quote. A column under another heading "
        "can be given its role."
    )
