"""Builds markets from a file's facts, filling what is missing from the options or by convention."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, product

from cdodash.calibration.market import Market
from cdodash.instruments.families import Family, family_of
from cdodash.readers.entries import Entry, Facts, Key
from cdodash.readers.findings import Log, Question
from cdodash.readers.markets.identity import Identifier
from cdodash.readers.markets.index_level import index_spread, spread_or_upfront
from cdodash.readers.markets.prices import settle_prices
from cdodash.readers.markets.quoting import (
    figures_of,
    quote_of,
    spreads_are_coupons,
    without_overlaps,
)
from cdodash.readers.markets.sense import sensible_units
from cdodash.readers.markets.setting import Figures, Setting
from cdodash.readers.markets.styles import settle_upfronts
from cdodash.readers.markets.terms import Terms, given_terms
from cdodash.readers.options import in_words
from cdodash.readers.sides import by_field
from cdodash.readers.units import Units, coupon_of
from cdodash.readers.vocabulary import MARKET_TERMS

_MARKETS_TRIED = 9
_NEEDLESS = {
    "coupon": "No upfront lacks a coupon of its own, so yours is not used.",
    "upfronts": "The file says which quotes are upfronts, so your count is not used.",
    "prices": "The file labels its quotes as upfronts or spreads, so none is read as a price.",
    "quote_side": "The file has no quotes on the side that you chose.",
    "on_the_run": "The file gives its own maturities, so the newest series' are not used.",
}


class _NoIndexError(ValueError):
    pass


def assemble(book: dict[Key, Facts], identifier: Identifier, *, reread: bool) -> list[Market]:
    """Every market that can be built, by date. The others are logged as problems.

    With `reread`, figures that make no sense are tried in other units.
    """
    options, log = identifier.options, identifier.log
    units = Units.of(book.values(), options, log)
    assembler = _Assembler(book, identifier, units)
    quoted = [(key, facts) for key, facts in book.items() if facts.tranches]
    sample = list(islice(quoted, 0, None, len(quoted) // _MARKETS_TRIED + 1))

    def trial(forced: Mapping[str, str]) -> list[Market]:
        assembler.restart(replace(units, log=Log(), forced=forced))
        markets = [market for each in sample if (market := assembler.build(*each))]
        return [] if assembler.log.blocked else markets

    assembler.restart(replace(units, forced=sensible_units(trial, options, log) if reread else {}))
    markets: dict[tuple[dt.date, str, float], Market] = {}
    for key, facts in log.track(quoted, "markets"):
        if market := assembler.build(key, facts):
            first = markets.setdefault((market.date, market.index, market.tenor), market)
            if first != market:
                text = f"{market.label}: {facts.place} starts a second, different set of quotes"
                identifier.log.skip(text)
    assembler.report(bool(markets))
    return [market for _, market in sorted(markets.items())]


class _Assembler:
    def __init__(self, book: dict[Key, Facts], identifier: Identifier, units: Units) -> None:
        self.identifier, self.options = identifier, identifier.options
        everything = list(book.values())
        self._spreads_are_coupons = spreads_are_coupons(everything)
        self._has_index = any(entry.doubt < 2 for facts in everything for entry in facts.index)
        self._has_rates = any(e.field == "rate" for each in everything for e in each.terms.values())
        self._general: dict[tuple[object, ...], list[tuple[Key, Facts]]] = defaultdict(list)
        for key, facts in book.items():
            if not facts.tranches:
                self._general[key.date, key.tenor or key.maturity].append((key, facts))
        rivals = Counter(key._replace(series=None) for key, facts in book.items() if facts.tranches)
        self._needs_series = any(count > 1 for count in rivals.values())
        self.restart(units)

    def restart(self, units: Units) -> None:
        """Read in these units, and write to their log."""
        self._units, self.log = units, units.log
        self.identifier = replace(self.identifier, log=units.log)
        # How many markets take their index spread from each place that is not their own.
        self._borrowers: Counter[int] = Counter()
        self._lacks_index = False

    def build(self, key: Key, facts: Facts) -> Market | None:
        if not facts.tranches or not (any(facts.tranches.values()) or facts.index or facts.errors):
            return None
        label = ""
        try:
            strikes = [self._units.strikes(s) for s, found in facts.tranches.items() if found]
            family = family_of(self.identifier.index_hint(key), strikes)
            date = self.identifier.date(key, facts, family)
            tenor = self.identifier.tenor(key, facts, date)
            name = self.identifier.index(key, family)
            name += f" S{key.series}" if key.series and self._needs_series else ""
            label = f"{name} {tenor:g}Y {date}"
            sources = [facts, *self._shared(key, date, tenor, family)]
            given = given_terms(sources, label, self.log)
            self.log.heeded |= {o for o in ("date", "tenor", "index") if not getattr(key, o)}
            self.log.heeded |= set(MARKET_TERMS) - given.keys()
            if self._has_rates and "rate" not in given and self.options.rate is None:
                self.log.flag("the file gives rates, but none for this market", label)
            coupon = coupon_of(given["coupon"]) if "coupon" in given else self.options.coupon
            shared = (self._spreads_are_coupons, self.options, self._units, self.log)
            setting = Setting(label, date, tenor, family, coupon, *shared)
            return self._market(name, sources, Terms(given, setting))
        except ValueError as error:
            self._lacks_index |= isinstance(error, _NoIndexError)
            self.log.skip(f"{label}: {error}" if label else str(error))
            return None

    def report(self, any_built: bool) -> None:
        if self._lacks_index and not any_built:
            text = "What was the index's level, in basis points?"
            self.log.ask(Question(text, "index_spread"))
        elif self._lacks_index:
            self.log.assume("Markets with no index spread are left out.", "index_spread")
        if (shared := max(self._borrowers.values(), default=0)) > 1:
            self.log.flag(f"One index spread is used for {shared} different markets")
        if any_built:
            self._report_needless_options()

    def _report_needless_options(self) -> None:
        """Or a figure could pass for what it is not."""
        own = ("date", "tenor", "index", "index_spread", "rate", "recovery", "names")
        texts = {o: f"The file gives its own {in_words(o)}, so yours is not used." for o in own}
        for option, text in (texts | _NEEDLESS).items():
            value = getattr(self.options, option)
            if value is not None and value is not False and option not in self.log.heeded:
                self.log.assume(text)

    def _shared(self, key: Key, date: dt.date, tenor: float, family: Family) -> list[Facts]:
        """Facts given once for several markets, from the most specific to the least."""
        names = (None, key.index, family_of(key.index, ()).name)
        found = [
            (other.index, facts)
            for when in product((date, None), dict.fromkeys((tenor, key.maturity, None)))
            for other, facts in self._general.get(when, ())
            if key.index is None or other.index in names
            if key.series is None or other.series in (None, key.series)
        ]
        # Of several indices beside quotes that name none, theirs is the one with their strikes.
        is_open = key.index is None and len({index for index, _ in found} - {None}) > 1
        return [
            facts
            for index, facts in found
            if not is_open or index is None or family_of(index, ()) == family
        ]

    def _market(self, name: str, sources: list[Facts], terms: Terms) -> Market:
        own, setting = sources[0], terms.setting
        if errors := [error for facts in sources for error in facts.errors]:
            raise ValueError(errors[0])
        tranches = figures_of(own, self._units, setting.label, self.log)
        whole = next((t for t in tranches if (t.attach, t.detach) == (0, 1) and tranches[1:]), None)
        tranches = without_overlaps([tranche for tranche in tranches if tranche is not whole])
        if not any(tranche.fields.keys() - {"coupon"} for tranche in tranches):
            raise ValueError(f"no tranche quotes, in {own.place}")
        rate, recovery, maturity = terms.rate(), terms.recovery(), terms.maturity(own)
        called_prices = any("price" in tranche.fields for tranche in tranches)
        priced = settle_prices(tranches, setting)
        fields = self._index_fields(sources, whole, setting.label)
        if entry := spread_or_upfront(fields, setting, priced or not called_prices):
            spread = index_spread(entry, fields.get("coupon"), setting, recovery, rate, maturity)
        else:
            spread = self._supplied_index_spread(own)
        settle_upfronts(tranches, setting, spread)
        return Market(
            *(setting.date, name, setting.tenor, spread),
            [quote_of(tranche, setting) for tranche in tranches],
            rate=rate,
            recovery=recovery,
            names=terms.names(),
            maturity=maturity,
            source=own.source,
        )

    def _supplied_index_spread(self, facts: Facts) -> float:
        if self.options.index_spread is None:
            raise _NoIndexError(f"no index spread for the quotes that start in {facts.place}")
        self.log.heeded.add("index_spread")
        self._borrowers[id(self.options)] += 1
        return self.options.index_spread

    def _index_fields(
        self, sources: list[Facts], whole: Figures | None, label: str
    ) -> dict[str, Entry]:
        is_given = self.options.index_spread is not None
        most_doubt = 1 if self._has_index or is_given else 2
        facts = next((f for f in sources if any(e.doubt <= most_doubt for e in f.index)), None)
        if whole and whole.fields:
            if not (facts or self._has_index or is_given):
                self.log.assume("The 0-100% quote is the index's.", "index_spread")
                return whole.fields
            self.log.assume("The 0-100% quote is not used, as the index has its own.")
        if facts is None:
            return {}
        if facts.index[0].doubt == 2 and not facts.index[0].heading:
            self.log.assume(f"The figure in {facts.index[0].place} is read as the index's quote.")
        if facts is not sources[0]:
            self._borrowers[id(facts)] += 1
        return by_field(facts.index, "the index", label, self.log, self.options.quote_side)
