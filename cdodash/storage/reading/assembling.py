"""Builds markets from a file's facts, filling what is missing from the options or by convention."""

import datetime as dt
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.pricing.curves import HIGHEST_RATE, LOWEST_RATE, Rate
from cdodash.pricing.schedule import on_the_run_maturity
from cdodash.storage.reading.entries import Entry, Facts, Key
from cdodash.storage.reading.families import UNKNOWN, Family, family_of
from cdodash.storage.reading.findings import Log, Question
from cdodash.storage.reading.identity import Identifier
from cdodash.storage.reading.index_level import index_spread, spread_or_upfront
from cdodash.storage.reading.options import Options
from cdodash.storage.reading.quoting import (
    figures_of,
    quote_of,
    spreads_are_coupons,
    without_overlaps,
)
from cdodash.storage.reading.sides import by_field
from cdodash.storage.reading.styles import Figures, Setting, settle_prices, settle_upfronts
from cdodash.storage.reading.units import Units, coupon_of, recovery_of

DEFAULT_RATE = 0.03
DEFAULT_RECOVERY = 0.4


class _NoIndexError(ValueError):
    pass


def assemble(book: dict[Key, Facts], identifier: Identifier) -> list[Market]:
    """Every market that can be built, by date. The others are logged as problems."""
    log = identifier.log
    assembler = _Assembler(book, identifier, identifier.options, log)
    markets: dict[tuple[dt.date, str, float], Market] = {}
    for key, facts in book.items():
        if facts.tranches:
            market = assembler.build(key, facts)
            if (
                market
                and markets.setdefault((market.date, market.index, market.tenor), market) != market
            ):
                log.skip(
                    f"{market.label}: {facts.place} starts a second, different set of quotes for it"
                )
    assembler.report(bool(markets))
    return [market for _, market in sorted(markets.items())]


@dataclass
class _Assembler:
    book: dict[Key, Facts]
    identifier: Identifier
    options: Options
    log: Log
    _supplied: Counter[str] = field(default_factory=Counter)
    _lacks_index: bool = False

    def __post_init__(self) -> None:
        everything = list(self.book.values())
        self._units = Units.of(everything, self.options, self.log)
        self._spreads_are_coupons = spreads_are_coupons(everything)
        self._has_index = any(facts.index for facts in everything)
        self._borrowers: Counter[int] = Counter()
        self._general: dict[tuple[dt.date | None, float | None], list[tuple[Key, Facts]]] = (
            defaultdict(list)
        )
        for key, facts in self.book.items():
            if not facts.tranches:
                self._general[key.date, key.tenor].append((key, facts))
        series = Counter(key[:3] for key, facts in self.book.items() if facts.tranches)
        self._needs_series = any(count > 1 for count in series.values())

    def build(self, key: Key, facts: Facts) -> Market | None:
        label = ""
        if not (any(facts.tranches.values()) or facts.index or facts.errors):
            return None
        try:
            strikes = [self._units.strikes(s) for s, found in facts.tranches.items() if found]
            family = family_of(self.identifier.index_hint(key), strikes)
            date = self.identifier.date(key, facts, family)
            tenor = self.identifier.tenor(key, facts, date)
            name = self.identifier.index(key, family)
            name += f" S{key.series}" if key.series and self._needs_series else ""
            self._supplied.update(o for o in ("date", "tenor", "index") if not getattr(key, o))
            self._supplied["tenor"] += bool(key.tenor and key.tenor < 0)
            label = f"{name} {tenor:g}Y {date}"
            sources = [facts, *self._shared(key, date, tenor)]
            return self._market(sources, Key(date, tenor, name, None), family, label)
        except ValueError as error:
            self._lacks_index |= isinstance(error, _NoIndexError)
            self.log.skip(f"{label}: {error}" if label else str(error))
            return None

    def report(self, any_built: bool) -> None:
        if self._lacks_index and not any_built:
            text = "The file has no index spread. What was it, in basis points?"
            self.log.ask(Question(text, "index_spread"))
        shared = max(self._supplied["index_spread"], *self._borrowers.values(), 0)
        if shared > 1:
            self.log.flag(f"One index spread is used for {shared} different markets")
        for option in ("date", "tenor", "index", "index_spread", "rate", "recovery", "names"):
            if (
                any_built
                and getattr(self.options, option) is not None
                and not self._supplied[option]
            ):
                name = option.replace("_", " ").replace("names", "number of names")
                self.log.assume(f"The file gives its own {name}, so yours is not used.")

    def _shared(self, key: Key, date: dt.date, tenor: float) -> list[Facts]:
        """Facts given once for several markets, from the most specific to the least."""
        tenors = dict.fromkeys((tenor, key.tenor, None))
        family = family_of(key.index, ())
        return [
            facts
            for when in ((d, t) for d in (date, None) for t in tenors)
            for other, facts in self._general.get(when, ())
            if (
                None in (key.index, other.index)
                or key.index == other.index
                or other.index == family.name
            )
            and (None in (key.series, other.series) or key.series == other.series)
        ]

    def _market(self, sources: list[Facts], key: Key, family: Family, label: str) -> Market:
        assert key.date and key.tenor and key.index
        for facts in sources:
            if facts.errors:
                raise ValueError(facts.errors[0])
        terms = self._terms(sources, label)
        coupon = coupon_of(terms["coupon"]) if "coupon" in terms else self.options.coupon
        setting = Setting(
            label,
            key.date,
            key.tenor,
            family,
            coupon,
            self._spreads_are_coupons,
            self.options,
            self._units,
            self.log,
        )
        tranches = figures_of(sources[0], self._units, label, self.log)
        whole = next((t for t in tranches if (t.attach, t.detach) == (0, 1) and tranches[1:]), None)
        tranches = without_overlaps([tranche for tranche in tranches if tranche is not whole])
        if not any(tranche.fields.keys() - {"coupon"} for tranche in tranches):
            raise ValueError(f"no tranche quotes, in {sources[0].place}")
        rate, recovery = self._rate(terms.get("rate")), self._recovery(terms.get("recovery"))
        maturity = self._maturity(sources, setting)
        called_prices = any("price" in tranche.fields for tranche in tranches)
        priced = settle_prices(tranches, setting)
        fields = self._index_fields(sources, whole, label)
        if entry := spread_or_upfront(fields, setting, priced or not called_prices):
            spread = index_spread(entry, fields.get("coupon"), setting, recovery, rate, maturity)
        elif self.options.index_spread:
            self._supplied["index_spread"] += 1
            spread = self.options.index_spread
        else:
            raise _NoIndexError(f"no index spread for the quotes that start in {sources[0].place}")
        settle_upfronts(tranches, setting, spread)
        return Market(
            key.date,
            key.index,
            key.tenor,
            spread,
            [quote_of(tranche, setting) for tranche in tranches],
            rate=rate,
            recovery=recovery,
            names=self._names(terms.get("names"), family),
            maturity=maturity,
            source=sources[0].source,
        )

    def _terms(self, sources: list[Facts], label: str) -> dict[str, Entry]:
        terms: dict[str, Entry] = {}
        for facts in sources:
            for name in {entry.field for entry in facts.terms.values()} - terms.keys():
                entries = [entry for entry in facts.terms.values() if entry.field == name]
                terms |= by_field(entries, f"the {name}", label, self.log)
        return terms

    def _index_fields(
        self, sources: list[Facts], whole: Figures | None, label: str
    ) -> dict[str, Entry]:
        facts = next((facts for facts in sources if facts.index), None)
        if whole and whole.fields:
            if not self._has_index and self.options.index_spread is None:
                self.log.assume("The 0-100% quote is the index's.", "index_spread")
                return whole.fields
            self.log.assume("The 0-100% quote is not used, as the index has its own.")
        if facts is None:
            return {}
        if facts is not sources[0]:
            self._borrowers[id(facts)] += 1
        return by_field(facts.index, "the index", label, self.log)

    def _rate(self, entry: Entry | None) -> Rate:
        if entry:
            rate = self._units.fraction(entry, "rate")
            _check(entry, LOWEST_RATE <= rate <= HIGHEST_RATE, "a rate from -20% to 100%")
            return rate
        self._supplied["rate"] += 1
        if self.options.rate is None:
            self.log.assume(f"The interest rate is {DEFAULT_RATE:.0%}.", "rate", routine=True)
            return DEFAULT_RATE
        return self.options.rate

    def _recovery(self, entry: Entry | None) -> float:
        if entry:
            recovery = recovery_of(entry.value, entry.unit)
            _check(entry, 0 <= recovery < 1, "a recovery from 0 to below 100%")
            return recovery
        self._supplied["recovery"] += 1
        if self.options.recovery is None:
            self.log.assume(f"Recovery is {DEFAULT_RECOVERY:.0%}.", "recovery", routine=True)
            return DEFAULT_RECOVERY
        return self.options.recovery

    def _names(self, entry: Entry | None, family: Family) -> int | None:
        if entry and math.isinf(entry.value):
            return None
        if entry:
            whole = 1 <= entry.value <= checks.MAX_NAMES and entry.value.is_integer()
            _check(entry, whole, f"a number of names from 1 to {checks.MAX_NAMES:,}")
            return int(entry.value)
        self._supplied["names"] += 1
        if self.options.names is None:
            usual = family.names == UNKNOWN.names
            self.log.assume(f"The index has {family.names} names.", "names", routine=usual)
        return self.options.names or family.names

    def _maturity(self, sources: list[Facts], setting: Setting) -> dt.date | None:
        facts = sources[0]
        if facts.maturities:
            (maturity, line), *others = facts.maturities.items()
            place = facts.sheet.place(line)
            if others:
                other = f"{others[0][0]} in {facts.sheet.place(others[0][1])}"
                raise ValueError(f"the maturity is given twice: {maturity} in {place} and {other}")
            years = (maturity - setting.date).days / 365.25
            if not 0 < years <= checks.MAX_YEARS:
                raise ValueError(
                    f"the maturity {maturity} in {place} is not within the {checks.MAX_YEARS:g} "
                    "years after the date"
                )
            if years > setting.tenor + 1:
                self.log.flag(f"the maturity, {maturity}, is well beyond the tenor", setting.label)
            return maturity
        if self.options.on_the_run:
            return on_the_run_maturity(setting.date, setting.tenor)
        text = "With no maturity date, a tenor uses the textbook schedule of whole quarters."
        self.log.assume(text, "on_the_run", routine=True)
        return None


def _check(entry: Entry, valid: bool, expected: str) -> None:
    if not valid:
        raise ValueError(f"{entry.place} holds {entry.value:g}, which is not {expected}")
