"""Lists of names with their spreads or spread curves, recoveries and weights."""

import datetime as dt
import statistics
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import NamedTuple

from cdodash import checks
from cdodash.calibration.constituents import Constituents, Name
from cdodash.readers.entries import Entry
from cdodash.readers.findings import Findings, Log, Question
from cdodash.readers.markets.identity import DEFAULT_TENOR
from cdodash.readers.markets.terms import DEFAULT_RECOVERY
from cdodash.readers.names.columns import NameTable, name_table
from cdodash.readers.names.listings import Lister, Listing, Listings
from cdodash.readers.notation import Notation, open_upload
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import Options
from cdodash.readers.sheets import Upload, shown
from cdodash.readers.sides import by_field
from cdodash.readers.tables.titles import read_title, text_of
from cdodash.readers.units import Units, recovery_of, typical


class NameList(NamedTuple):
    date: dt.date | None
    constituents: Constituents


@dataclass(frozen=True, kw_only=True)
class NameReading(Findings):
    """A list for each date, oldest first; none while a blocking question is open."""

    lists: tuple[NameList, ...] = ()


def examine_names(source: str | Path | Upload, options: Options | None = None) -> NameReading:
    """Raises ValueError only for a file that is too large or holds no list of names.

    Of the options, `date`, `tenor`, `recovery`, `quote_side`, `spread_unit`, `day_first`,
    `decimal` and `encoding` apply.
    """
    upload = source if isinstance(source, Upload) else Upload.from_path(source)
    options, log = options or Options(), Log()
    sheets, notation = open_upload(upload, options, log)
    tables = [table for sheet in sheets if (table := name_table(sheet, notation))]
    listings = Lister(tables[0], notation, log).listings() if tables else {}
    if not (listings or log.problems):
        raise ValueError(
            "No list of names was found. It needs a column of names and one of spreads, "
            "with headings such as Name and Spread 5Y."
        )
    unused = [*map(repr, tables[0].unused), *(f"sheet {t.sheet.name!r}" for t in tables[1:])]
    if unused:
        log.assume(f"Not used: {', '.join(unused)}.")
    _doubt_columns(tables[0], notation, log)
    builder = _Builder.of(listings, "weight" in tables[0].keys, options, log)
    lists = []
    for date in sorted(listings, key=lambda date: date or dt.date.min):
        try:
            constituents = builder.constituents(listings[date], str(date or ""))
        except ValueError as error:
            log.skip(f"{date}: {error}" if date else str(error))
        else:
            when = date or options.date or _titled_date(tables[0], upload.name, notation)
            lists.append(NameList(when, constituents))
    _flag_short_lists(lists, log)
    findings = log.findings()
    return NameReading(**vars(findings), lists=() if findings.blocked else tuple(lists))


def _doubt_columns(table: NameTable, notation: Notation, log: Log) -> None:
    for heading in table.unused:
        if notation.label(heading).field == "upfront":
            log.flag(f"{heading!r} is not used, so the spreads must be par spreads, not coupons")
    for column in table.spreads:
        if column.label.field == "price":
            log.assume(f"Column {column.heading!r} is read as spreads, not as prices.")


def _titled_date(table: NameTable, file_name: str, notation: Notation) -> dt.date | None:
    """Nothing is computed from a list's date, so one that is in doubt is left out."""
    titles = map(text_of, table.titles)
    days = [read_title(text, notation).day for text in (PurePath(file_name).stem, *titles)]
    return next((day.date for day in days if day and not day.rival), None)


def _flag_short_lists(lists: list[NameList], log: Log) -> None:
    sizes = [len(each.constituents.names) for each in lists]
    usual = statistics.median_high(sizes) if sizes else 0
    for each, size in zip(lists, sizes, strict=True):
        if size < usual:
            log.flag(f"only {size} names, where other dates have {usual}", str(each.date))


def _is_recovery(entry: Entry) -> bool:
    return 0 <= recovery_of(entry.value, entry.unit) < 1 and (entry.value != 1 or bool(entry.unit))


@dataclass(frozen=True)
class _Builder:
    units: Units
    trusts_recoveries: bool
    weighted: bool
    options: Options
    log: Log

    @classmethod
    def of(cls, listings: Listings, weighted: bool, options: Options, log: Log) -> "_Builder":
        everyone = [listing for day in listings.values() for listing in day]
        spreads = [e for each in everyone for side in each.spreads.values() for e in side]
        sizes = [abs(entry.value) for entry in spreads if entry.value and not entry.unit]
        units = Units(options, log, {"spread": typical(sizes)} if sizes else {}, True)
        recoveries = [each.terms["recovery"] for each in everyone if "recovery" in each.terms]
        wrong = [entry for entry in recoveries if not _is_recovery(entry)]
        trusted = 2 * len(wrong) < len(recoveries)
        if wrong:
            _question_recoveries(wrong, trusted, options, log)
        if not weighted:
            log.assume("The names have equal weights.")
        return cls(units, trusted, weighted, options, log)

    def constituents(self, listings: list[Listing], date: str) -> Constituents:
        if len(listings) > checks.MAX_NAMES:
            raise ValueError(f"{len(listings):,} names, and the limit is {checks.MAX_NAMES:,}")
        names = []
        for listing in listings:
            if listing.errors:
                raise ValueError(listing.errors[0])
            if listing.spreads:
                names.append(self._name(listing, date))
            else:
                self.log.skip(
                    f"{shown(listing.name)} in {listing.place} has no spread and is left out"
                )
        if not names:
            raise ValueError("no name has a spread")
        _check_weight_units(listings)
        if len({name.tenors for name in names}) > 1:
            self.log.assume("Where a name lacks a tenor, its curve rests on its other spreads.")
        constituents = Constituents(names)
        for name in constituents.duplicates:
            self.log.flag(f"{name} is listed more than once; each listing counts", date)
        return constituents

    def _name(self, listing: Listing, date: str) -> Name:
        curve = {self._tenor(t): self._spread(e, listing, date) for t, e in listing.spreads.items()}
        if len(curve) < len(listing.spreads):
            raise ValueError(f"{listing.place} has spreads both with and without a tenor")
        tenors = sorted(curve)
        spreads = [curve[tenor] for tenor in tenors]
        return Name(listing.name, tenors, spreads, self._recovery(listing), self._weight(listing))

    def _tenor(self, tenor: float | None) -> float:
        if not (tenor or self.options.tenor):
            self.log.assume(f"The spreads are for {DEFAULT_TENOR:g} years.", "tenor")
        return tenor or self.options.tenor or DEFAULT_TENOR

    def _spread(self, entries: list[Entry], listing: Listing, date: str) -> float:
        if len(entries) == 1 and entries[0].side in ("bid", "ask"):
            self.log.assume(f"Where there is only the {entries[0].side}, it is used as the spread.")
            entry = entries[0]
        else:
            side = self.options.quote_side
            [entry] = by_field(entries, shown(listing.name), date, self.log, side).values()
        if entry.value < 0:
            raise ValueError(
                f"{entry.place} holds {entry.value:g}, but a spread cannot be negative"
            )
        return self.units.fraction(entry, "spread")

    def _recovery(self, listing: Listing) -> float:
        entry = listing.terms.get("recovery")
        if entry and self.trusts_recoveries and _is_recovery(entry):
            return recovery_of(entry.value, entry.unit)
        if self.options.recovery is not None:
            return self.options.recovery
        self.log.assume(f"Recovery is {DEFAULT_RECOVERY:.0%} for names that lack one.", "recovery")
        return DEFAULT_RECOVERY

    def _weight(self, listing: Listing) -> float:
        entry = listing.terms.get("weight")
        if entry is None:
            if self.weighted:
                raise ValueError(f"{shown(listing.name)} in {listing.place} has no weight")
            return 1.0
        if entry.value < 0:
            raise ValueError(
                f"{entry.place} holds {entry.value:g}, but a weight cannot be negative"
            )
        return to_fraction(entry.value, entry.unit or "fraction")


def _check_weight_units(listings: list[Listing]) -> None:
    """Weights are relative, so 0.8 beside 0.8% would count a hundred times over."""
    weights = (each.terms.get("weight") for each in listings)
    places = {entry.unit: entry.place for entry in weights if entry and entry.value}
    if len(places) > 1:
        raise ValueError(f"the weights in {' and '.join(places.values())} have different units")


def _question_recoveries(wrong: list[Entry], trusted: bool, options: Options, log: Log) -> None:
    first = wrong[0]
    coupons = (
        " These look like coupons."
        if all(e.value in (25, 100, 300, 500, 1000) for e in wrong)
        else ""
    )
    unused = "Such values are not used." if trusted else "The column is not used."
    text = f"{first.place} holds {first.value:g}, which cannot be a recovery.{coupons} {unused}"
    text = text[0].upper() + text[1:]
    if options.recovery is None:
        log.ask(Question(f"{text} Is {DEFAULT_RECOVERY:.0%} right?", "recovery", blocking=False))
    else:
        log.assume(text, "recovery")
