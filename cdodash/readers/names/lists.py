"""Lists of names with their spreads or spread curves, recoveries and weights."""

import datetime as dt
import statistics
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import NamedTuple

from cdodash.calibration.constituents import Constituents
from cdodash.readers.document import Document, opened
from cdodash.readers.findings import Findings, Log, Progress, Question
from cdodash.readers.names.building import ListBuilder
from cdodash.readers.names.listings import Listings, listings_in
from cdodash.readers.options import Options
from cdodash.readers.sheets import Upload
from cdodash.readers.tables.name_columns import holds_coupons
from cdodash.readers.tables.table import Table
from cdodash.readers.tables.titles import read_title
from cdodash.readers.units import recovery_of


class NameList(NamedTuple):
    date: dt.date | None
    constituents: Constituents


@dataclass(frozen=True, kw_only=True)
class NameReading(Findings):
    """A list for each date, oldest first; none while a blocking question is open."""

    lists: tuple[NameList, ...] = ()


def examine_names(
    source: str | Path | Upload, options: Options | None = None, progress: Progress | None = None
) -> NameReading:
    """Raises TooLargeError, or UnreadableError for a file that holds no list of names.

    The options that are only for tranches do not apply. `index_spread` is that of the index which
    the names should be near, and only checks their unit.
    """
    upload = source if isinstance(source, Upload) else Upload.from_path(source)
    options, log = options or Options(), Log(progress=progress)
    with opened(upload, options, log, of_names=True) as document:
        _keep_first_list(document)
        document.report_tables()
        listings = listings_in(document.used, document.notation, log)
        if not (listings or log.problems):
            raise ValueError(
                "No list of names was found. It needs a column of names and one of spreads, with "
                "headings such as Name and Spread 5Y; or names across, with dates or tenors down. "
                "A column under another heading can be given its role."
            )
        _doubt_columns(document.used[0], listings, log)
        builder = ListBuilder.of(listings, _with_stated_recovery(options, document), log)
        for table in () if builder.trusts_recoveries else document.used:
            for column in table.having("recovery", "lgd"):
                column.role = column.role if column.chosen else "unused"
        # Nothing is computed from a list's date, so one that is in doubt is left out.
        days = (
            read_title(PurePath(upload.name).stem, document.notation).day,
            document.used[0].rows[0][1].day,
        )
        titled = next((day.date for day in days if day and not day.rival), None)
        lists = []
        for date in log.track(sorted(listings, key=lambda date: date or dt.date.min), "markets"):
            try:
                constituents = builder.constituents(listings[date], str(date or ""))
                lists.append(NameList(date or options.date or titled, constituents))
            except ValueError as error:
                log.skip(f"{date}: {error}" if date else str(error))
        _flag_short_lists(lists, log)
        lists = [] if log.blocked else lists
        findings = log.findings(document.preview(), refused=not lists)
    return NameReading(**vars(findings), lists=tuple(lists))


def _keep_first_list(document: Document) -> None:
    """It runs on in those tables of its sheet that repeat its headings."""
    kinds = [(t.sheet.name, [column.heading for column in t.columns]) for t in document.used]
    for table, kind in zip(document.used, kinds, strict=True):
        table.used = kind == kinds[0]
        if not table.used:
            document.log.assume("The file has several lists, and the first is used.", "table")


def _with_stated_recovery(options: Options, document: Document) -> Options:
    for _, (label, cell, *_) in document.statements:
        number = document.notation.number(cell)
        if number and label.field == "recovery" and options.recovery is None:
            recovery = recovery_of(number.value, number.unit or label.unit)
            document.log.assume(
                f"Recovery is {recovery:.0%}, from the text by the list.", "recovery"
            )
            return replace(options, recovery=recovery)
    return options


def _doubt_columns(table: Table, listings: Listings, log: Log) -> None:
    names = [each.name for each in next(iter(listings.values()), [])]
    repeats = len(names) // len(set(names)) if len(set(names)) > 1 else 0
    for column in table.columns:
        is_spare = column.role == "unused" and not column.chosen
        if column.label.field == "upfront" and not column.holds_figures:
            log.flag(f"{column.title} is not used, so the spreads must be par spreads, not coupons")
        elif column.role == "spread" and not column.credit and holds_coupons(column):
            log.flag(f"{column.title} holds only standard coupons; are they really spreads?")
        elif is_spare and 1 < len(set(column.values)) == repeats:
            text = f"Each name is listed {repeats} times. What does column {column.title} hold?"
            choices = ((f"{column.key}=tenor", "tenors"), (f"{column.key}=unused", "anything else"))
            log.ask(Question(text, "columns", choices))


def _flag_short_lists(lists: list[NameList], log: Log) -> None:
    sizes = [len(each.constituents.names) for each in lists]
    usual = statistics.median_high(sizes) if sizes else 0
    for each, size in zip(lists, sizes, strict=True):
        if size < usual:
            log.flag(f"only {size} names, where other dates have {usual}", str(each.date))
