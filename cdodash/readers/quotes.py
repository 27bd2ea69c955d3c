"""The quote reader that the page, the command and the library share."""

from dataclasses import dataclass
from pathlib import Path, PurePath

from cdodash.calibration.market import Market
from cdodash.readers.document import opened
from cdodash.readers.findings import Findings, Log, Progress
from cdodash.readers.labels import parse_label
from cdodash.readers.markets.assembling import CurveOn, assemble
from cdodash.readers.markets.defaults import flag_missing_defaults
from cdodash.readers.markets.flags import flag_markets
from cdodash.readers.markets.identity import MarketIdentifier, take_common_title
from cdodash.readers.options import Options
from cdodash.readers.sheets import Sheet, Upload, shown
from cdodash.readers.tables.collecting import Collector

_ONLY_IN_EXPORTS = {"running_bp", "maturity", "recovery_pct", "names", "source", "note"}


@dataclass(frozen=True, kw_only=True)
class Reading(Findings):
    """`markets` is empty while a blocking question is open."""

    markets: tuple[Market, ...] = ()


def examine_quotes(
    source: str | Path | Upload,
    options: Options | None = None,
    progress: Progress | None = None,
    curve_on: CurveOn = lambda date: None,
) -> Reading:
    """All that a file holds, and all that there is to say about it.

    `curve_on` gives a date's discount curve, if it will have one, to convert an index price on.
    Raises TooLargeError, or UnreadableError for a file that holds no table of tranches.
    """
    upload = source if isinstance(source, Upload) else Upload.from_path(source)
    options, log = options or Options(), Log(progress=progress)
    with opened(upload, options, log, of_names=False) as document:
        document.report_tables()
        file_name = parse_label(PurePath(upload.name).stem, document.notation.day_first)
        named = file_name.day.date if file_name.day else None
        title = take_common_title(document, options.date or named)
        collector = Collector(document.notation, options, log)
        for table in document.used:
            collector.add_table(table)
        for sheet, statement in document.statements:
            collector.add_statement(statement, sheet)
        keys = [key for key, facts in collector.book.items() if any(facts.tranches.values())]
        headings = {column.heading for table in document.used for column in table.columns}
        identifier = MarketIdentifier(
            title,
            file_name,
            dated=any(key.date for key in keys),
            has_tenors=any(key.tenor or key.maturity for key in keys),
            is_exact=headings >= _ONLY_IN_EXPORTS or not document.sheets[0].lettered,
            options=options,
            log=log,
        )
        markets = assemble(collector.book, identifier, curve_on)
        if not (markets or log.problems):
            raise ValueError(_no_quotes(document.sheets[0]))
        markets = [] if log.blocked else markets
        flag_markets(markets, log)
        if markets and not identifier.is_exact:
            flag_missing_defaults(document, markets)
        findings = log.findings(document.preview(), refused=not markets)
    return Reading(**vars(findings), markets=tuple(markets))


def _no_quotes(sheet: Sheet) -> str:
    first = sheet.rows[0]
    start = shown(", ".join(shown(cell) for _, cell in first.filled()[:8]))
    return (
        f"No tranche quotes were found; {sheet.place(first.line)} reads {start!r}. Quotes need "
        "labels such as 0-3% beside or above them, or columns named attach and detach; and "
        "figures under headings such as Upfront, Spread or Quote. A column under another heading "
        "can be given its role."
    )
