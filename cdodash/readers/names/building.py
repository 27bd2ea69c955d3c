"""From listings to names: the spreads' unit, and each name's curve, recovery and weight."""

import statistics
from dataclasses import dataclass, replace

from cdodash import checks
from cdodash.calibration.constituents import Constituents, Name
from cdodash.readers.entries import Entry
from cdodash.readers.findings import Log, Question
from cdodash.readers.markets.identity import DEFAULT_TENOR
from cdodash.readers.markets.plausibility import FAR_FROM_INDEX, LEAST_LIKELY_SPREAD, LEAST_SPREAD
from cdodash.readers.markets.sense import settle_units
from cdodash.readers.markets.terms import DEFAULT_RECOVERY
from cdodash.readers.names.listings import Listing, Listings
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import UNITS, Options
from cdodash.readers.sheets import shown
from cdodash.readers.sides import by_field
from cdodash.readers.units import Units, recovery_of, typical
from cdodash.readers.vocabulary import BOND_FIELDS

_MOST_LIKELY_SPREAD = 0.3
_NEAR_INDEX = 10  # times


@dataclass(frozen=True)
class ListBuilder:
    units: Units
    bond_units: Units
    trusts_recoveries: bool
    weighted: bool
    options: Options
    log: Log

    @classmethod
    def of(cls, listings: Listings, options: Options, log: Log) -> "ListBuilder":
        everyone = [listing for day in listings.values() for listing in day]
        spreads = [e for each in everyone for side in each.spreads.values() for e in side]
        units = _spread_units(spreads, options, log)
        bonds = [e for each in everyone for side in each.bonds.values() for e in side]
        weighted = any("weight" in each.terms for each in everyone)
        recoveries = [each.terms["recovery"] for each in everyone if "recovery" in each.terms]
        wrong = [entry for entry in recoveries if not _is_recovery(entry)]
        trusted = 2 * len(wrong) < len(recoveries)
        if wrong:
            _question_recoveries(wrong, trusted, options, log)
        if not weighted:
            log.assume("The names have equal weights.")
        return cls(units, _spread_units(bonds, options, log), trusted, weighted, options, log)

    def constituents(self, listings: list[Listing], date: str) -> Constituents:
        if len(listings) > checks.MAX_NAMES:
            raise ValueError(f"{len(listings):,} names, and the limit is {checks.MAX_NAMES:,}")
        names = []
        for listing in listings:
            if listing.errors:
                raise ValueError(listing.errors[0])
            if listing.spreads or listing.bonds:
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
        terms = (self._recovery(listing), self._weight(listing))
        curve = self._curve(listing.spreads, self.units, listing, date)
        if curve and any(e.value < 0 for each in listing.bonds.values() for e in each):
            self.log.flag(f"{listing.name} has a negative bond spread, which is not used", date)
        elif bonds := self._curve(listing.bonds, self.bond_units, listing, date):
            kinds = {BOND_FIELDS[e.field] for each in listing.bonds.values() for e in each}
            if len(kinds) > 1:
                raise ValueError(f"{listing.place} has both par and zero bond spreads")
            [kind] = kinds
            self.log.assume(
                f"Bond spreads are {kind} spreads, and price a name with no CDS spread."
            )
            tenors = list(bonds) if curve and list(bonds) != list(curve) else None
            spreads = (list(curve or bonds), list(curve.values()))
            return Name(listing.name, *spreads, *terms, list(bonds.values()), kind, tenors)
        return Name(listing.name, list(curve), list(curve.values()), *terms)

    def _curve(
        self, quotes: dict[float | None, list[Entry]], units: Units, listing: Listing, date: str
    ) -> dict[float, float]:
        curve = {self._tenor(t): self._spread(e, units, listing, date) for t, e in quotes.items()}
        if len(curve) < len(quotes):
            raise ValueError(f"{listing.place} has spreads both with and without a tenor")
        return dict(sorted(curve.items()))

    def _tenor(self, tenor: float | None) -> float:
        if not (tenor or self.options.tenor):
            self.log.assume(f"The spreads are for {DEFAULT_TENOR:g} years.", "tenor")
        return tenor or self.options.tenor or DEFAULT_TENOR

    def _spread(self, entries: list[Entry], units: Units, listing: Listing, date: str) -> float:
        if len(entries) == 1 and entries[0].side in ("bid", "ask"):
            self.log.assume(f"Where there is only the {entries[0].side}, it is used as the spread.")
            entry = entries[0]
        else:
            side = self.options.quote_side
            entry, *_ = by_field(entries, shown(listing.name), date, self.log, side).values()
        if entry.value < 0:
            raise ValueError(
                f"{entry.place} holds {entry.value:g}, but a spread cannot be negative"
            )
        if (
            entry.unit == "pct"
            and entry.unit_in_cell
            and units.sizes.get("spread", 0) > entry.value
        ):
            text = f"is read as a spread of {100 * entry.value:,g} bp; is it an upfront?"
            self.log.flag(f"{entry.value:g}% in {entry.place} {text}", date)
        return units.fraction(entry, "spread")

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


def _is_recovery(entry: Entry) -> bool:
    return 0 <= recovery_of(entry.value, entry.unit) < 1 and (entry.value != 1 or bool(entry.unit))


def _spread_units(entries: list[Entry], options: Options, log: Log) -> Units:
    """By the headings or by size, unless the spreads would then make no sense."""
    sizes = [abs(entry.value) for entry in entries if entry.value and not entry.unit]
    units = Units(options, log, {"spread": typical(sizes)} if sizes else {}, True)
    quoted, index = [entry for entry in entries if entry.value > 0], options.index_spread

    def level(trial: Units) -> float:
        return statistics.median(trial.fraction(entry, "spread") for entry in quoted[:2000])

    if not quoted:
        return units
    first = replace(units, log=Log())
    if (middle := level(first)) < LEAST_SPREAD:
        fault = "the spreads are under 0.1 bp"
    elif index and not 1 / FAR_FROM_INDEX < middle / index < FAR_FROM_INDEX:
        fault = (
            f"the names, at {1e4 * middle:,.4g} bp, are far from the index at {1e4 * index:.4g} bp"
        )
    elif index and first.log.blocked:
        fault = "the spreads would be far from the index"
    else:
        return units
    low, high = (
        (index / _NEAR_INDEX, index * _NEAR_INDEX)
        if index
        else (LEAST_LIKELY_SPREAD, _MOST_LIKELY_SPREAD)
    )
    trials = [{"spread": unit} for unit in UNITS if options.spread_unit in (None, unit)]
    sensible = [each for each in trials if low < level(replace(first, forced=each)) < high]
    if not sensible and not first.log.blocked:
        log.flag(f"{fault}; is their unit right?")
    return replace(units, forced=settle_units(sensible, fault, log))
