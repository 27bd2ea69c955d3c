"""Builds markets from a file's figures. The options, then convention, fill what is missing."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from typing import TypeAlias

from cdodash.calibration.market import Market
from cdodash.calibration.tenors import with_shared_curves
from cdodash.instruments.curves import Rate
from cdodash.instruments.families import CDX, UMBRELLAS, UNKNOWN, Family, family_of
from cdodash.readers.entries import Doubt, Entry, MarketFigures, MarketKey
from cdodash.readers.findings import Log, Question
from cdodash.readers.markets import quoting
from cdodash.readers.markets.context import MarketContext, TrancheFigures
from cdodash.readers.markets.identity import MarketIdentifier
from cdodash.readers.markets.index_level import IndexContract, index_spread, spread_from_upfront
from cdodash.readers.markets.prices import settle_prices
from cdodash.readers.markets.sense import sensible_units
from cdodash.readers.markets.terms import Terms, given_terms
from cdodash.readers.markets.upfronts import settle_upfronts
from cdodash.readers.options import in_words
from cdodash.readers.sides import by_field
from cdodash.readers.units import Units, coupon_of

CurveOn: TypeAlias = Callable[[dt.date], Rate | None]

_MARKETS_TRIED = 9
_TERMS = ("rate", "recovery", "names", "index_coupon")
_OWN = ("date", "tenor", "index", "series", "contract", "index_spread", "index_price")
_NEEDLESS = {
    **{
        option: f"The file gives its own {in_words(option)}, so yours is not used."
        for option in (*_OWN, *_TERMS)
    },
    "default_recoveries": "The file lists its own defaults, so yours are not used.",
    "coupon": "No upfront lacks a coupon of its own, so yours is not used.",
    "upfronts": "The file says which quotes are upfronts, so your count is not used.",
    "prices": "The file labels its quotes as upfronts or spreads, so none is read as a price.",
    "quote_side": "The file has no quotes on the side that you chose.",
    "on_the_run": "The file gives its own maturities, so the newest series' are not used.",
}


def assemble(
    book: dict[MarketKey, MarketFigures], identifier: MarketIdentifier, curve_on: CurveOn
) -> list[Market]:
    """Every market that can be built, by date. The others are logged as problems."""
    options, log = identifier.options, identifier.log
    units = Units.of(book.values(), options, log)
    assembler = _Assembler(book, identifier, units, curve_on)
    quoted = [(key, facts) for key, facts in book.items() if facts.tranches]
    sample = list(islice(quoted, 0, None, len(quoted) // _MARKETS_TRIED + 1))

    def trial(forced: Mapping[str, str]) -> list[Market]:
        assembler.restart(replace(units, log=Log(), forced=forced))
        markets = [market for each in sample if (market := assembler.build(*each))]
        return [] if assembler.log.blocked else markets

    forced = {} if identifier.is_exact else sensible_units(trial, options, log)
    assembler.restart(replace(units, forced=forced))
    markets: dict[tuple[dt.date, str, float, int], Market] = {}
    stated_curves = set()
    for key, facts in log.track(quoted, "markets"):
        if market := assembler.build(key, facts):
            identity = (market.date, market.index, market.tenor, market.series or 0)
            stated_curves |= {identity} if "index_curve" in facts.texts else set()
            if markets.setdefault(identity, market) != market:
                log.skip(f"{market.label}: {facts.place} starts a second, different set of quotes")
    assembler.report(bool(markets))
    order = sorted(markets)
    bare = [
        replace(markets[k], index_curve=None) if k in stated_curves else markets[k] for k in order
    ]
    shared = zip(order, with_shared_curves(bare), strict=True)
    return [markets[key] if key in stated_curves else market for key, market in shared]


class _Assembler:
    def __init__(
        self,
        book: dict[MarketKey, MarketFigures],
        identifier: MarketIdentifier,
        units: Units,
        curve_on: CurveOn,
    ) -> None:
        self.identifier, self.options, self._curve_on = identifier, identifier.options, curve_on
        everything = list(book.values())
        self._spreads_are_coupons = quoting.spreads_are_coupons(everything)
        self._has_index = any(
            entry.doubt < Doubt.LOOSE_INDEX for facts in everything for entry in facts.index
        )
        self._has_rates = any(e.field == "rate" for each in everything for e in each.terms.values())
        self._has_defaults = any("default_recoveries" in each.texts for each in everything)
        self._general: dict[tuple[object, ...], list[tuple[MarketKey, MarketFigures]]] = (
            defaultdict(list)
        )
        self._index_only: dict[dt.date | None, list[tuple[MarketKey, MarketFigures]]] = defaultdict(
            list
        )
        for key, facts in book.items():
            if not facts.tranches:
                self._general[key.date, key.tenor or key.maturity].append((key, facts))
            if key.tenor and facts.index and not any(facts.tranches.values()):
                self._index_only[key.date].append((key, facts))
        self.restart(units)

    def restart(self, units: Units) -> None:
        """Read in these units, and write to their log."""
        self._units, self.log = units, units.log
        self.identifier = replace(self.identifier, log=units.log)
        # How many markets take their index spread from each place that is not their own.
        self._borrowers: Counter[int] = Counter()
        self._lacks_index = False

    def build(self, key: MarketKey, facts: MarketFigures) -> Market | None:
        if not (any(facts.tranches.values()) or facts.index or facts.errors):
            return None
        label = ""
        try:
            strikes = [self._units.strikes(s) for s, found in facts.tranches.items() if found]
            name, family, series = self.identifier.index(key, facts, strikes)
            date = self.identifier.date(key, facts, family)
            series = series or self.identifier.series(family, date)
            tenor = self.identifier.tenor(key, facts, date, family, series)
            label = f"{name}{f' S{series}' if series else ''} {tenor:g}Y {date}"
            sources = [facts, *self._shared(key, facts, date, tenor, family)]
            given = given_terms(sources, label, self.log)
            self.log.options_used |= {o for o in ("date", "tenor", "index") if not getattr(key, o)}
            self.log.options_used |= set(_TERMS) - given.keys()
            coupon = coupon_of(given["coupon"]) if "coupon" in given else self.options.coupon
            shared = (self._spreads_are_coupons, self.options, self._units, self.log)
            context = MarketContext(label, date, tenor, family, coupon, *shared)
            texts = {kind: text for each in reversed(sources) for kind, text in each.texts.items()}
            terms = Terms(given, texts, context)
            series, maturity = terms.series_and_maturity(facts, series)
            # Flags find their market by its label, which now has any series that was filled in.
            label = f"{name}{f' S{series}' if series else ''} {tenor:g}Y {date}"
            context.label = label
            if self._has_rates and "rate" not in given and self.options.rate is None:
                self.log.flag("the file gives rates, but none for this market", label)
            return self._market(key, name, series, maturity, sources, terms)
        except ValueError as error:
            self.log.skip(f"{label}: {error}" if label else str(error))
            return None

    def report(self, any_built: bool) -> None:
        if self._lacks_index and not any_built:
            self.log.ask(Question("What was the index's level, in basis points?", "index_spread"))
        elif self._lacks_index:
            self.log.assume("Markets with no index spread are left out.", "index_spread")
        if (shared := max(self._borrowers.values(), default=0)) > 1:
            self.log.flag(f"One index spread is used for {shared} different markets")
        # An option that changed nothing could let a figure pass for what it is not.
        for option, text in _NEEDLESS.items() if any_built else ():
            value = getattr(self.options, option)
            if value is not None and value is not False and option not in self.log.options_used:
                self.log.assume(text)

    def _shared(
        self, key: MarketKey, own: MarketFigures, date: dt.date, tenor: float, family: Family
    ) -> list[MarketFigures]:
        """Figures given once for several markets, from the most specific to the least."""
        whens = product((date, None), dict.fromkeys((tenor, *own.maturities, None)))
        found = [each for when in whens for each in self._general.get(when, ())]
        return [facts for _, facts in _about(key, family, found)]

    def _market(
        self,
        key: MarketKey,
        name: str,
        series: int | None,
        maturity: dt.date | None,
        sources: list[MarketFigures],
        terms: Terms,
    ) -> Market | None:
        own, context = sources[0], terms.context
        if errors := [error for facts in sources for error in facts.errors]:
            raise ValueError(errors[0])
        tranches = quoting.figures_of(own, self._units, context.label, self.log)
        whole = next((t for t in tranches if (t.attach, t.detach) == (0, 1) and tranches[1:]), None)
        tranches = quoting.without_overlaps([each for each in tranches if each is not whole])
        if not any(tranche.fields.keys() - {"coupon"} for tranche in tranches):
            raise ValueError(f"no tranche quotes, in {own.place}")
        rate, recovery, coupon = terms.rate(), terms.recovery(), terms.index_coupon()
        discounting = self._curve_on(context.date) or rate
        contract = IndexContract(terms.is_standard, maturity, coupon, recovery, discounting)
        called_prices = any("price" in tranche.fields for tranche in tranches)
        price_is_price = settle_prices(tranches, context) or not called_prices
        fields = self._index_fields(sources, whole, context.label)
        spread = index_spread(fields, contract, context, price_is_price)
        spread = spread or self._supplied_index_spread(own, contract, context)
        settle_upfronts(tranches, context, spread)
        if not self._has_defaults:
            self.log.options_used.add("default_recoveries")
            if terms.is_standard and self.options.default_recoveries is None:
                self.log.assume("No name has defaulted.", "default_recoveries", routine=True)
        curve = terms.index_curve()
        if curve is None and terms.is_standard and (series or not own.maturities):
            curve = self._unquoted_tenors(key, series, contract, context)
            curve = curve and {**curve, context.tenor: spread}
        return Market(
            *(context.date, name, context.tenor, spread),
            [quoting.quote_of(tranche, context) for tranche in tranches],
            rate=rate,
            recovery=recovery,
            names=terms.names(series),
            maturity=maturity,
            source=own.source,
            contract=terms.contract,
            series=series,
            index_coupon=coupon_of(fields["coupon"]) if "coupon" in fields else coupon,
            defaults=terms.defaults()
            if self._has_defaults
            else self.options.default_recoveries or (),
            index_curve=curve or None,
        )

    def _unquoted_tenors(
        self, key: MarketKey, series: int | None, contract: IndexContract, context: MarketContext
    ) -> dict[float, float]:
        """The index's spreads at tenors that have no tranche quotes. They shape its curve too."""
        curve, family = {}, context.family
        for other, facts in _about(key, family, self._index_only.get(key.date, [])):
            if other.tenor and other.tenor != context.tenor and not facts.errors:
                with suppress(ValueError):
                    end = family.series_and_maturity(context.date, other.tenor, series, None)[1]
                    fields = by_field(facts.index, "the index", context.label, self.log)
                    if spread := index_spread(
                        fields, contract._replace(maturity=end), context, True
                    ):
                        curve[other.tenor] = spread
                        self.log.assume(
                            f"The {other.tenor:g}Y index quote shapes the hazard curve."
                        )
        return curve

    def _supplied_index_spread(
        self, facts: MarketFigures, contract: IndexContract, context: MarketContext
    ) -> float:
        spread, price = self.options.index_spread, self.options.index_price
        if price is not None:
            spread = spread_from_upfront(1 - price / 100, contract, context)
            if not 0 < spread <= 1:
                raise ValueError(f"an index price of {price:g} gives no spread above 0")
        if spread is None:
            self._lacks_index = True
            raise ValueError(f"no index spread for the quotes that start in {facts.place}")
        self.log.options_used |= {"index_spread", "index_price"}
        self._borrowers[id(self.options)] += 1
        return spread

    def _index_fields(
        self, sources: list[MarketFigures], whole: TrancheFigures | None, label: str
    ) -> dict[str, Entry]:
        has_better = self._has_index or self.options.index_spread or self.options.index_price
        most_doubt = Doubt.UNKNOWN_WORDS if has_better else Doubt.LOOSE_INDEX
        facts = next((f for f in sources if any(e.doubt <= most_doubt for e in f.index)), None)
        if whole and whole.fields:
            if not (facts or has_better):
                self.log.assume("The 0-100% quote is the index's.", "index_spread")
                return whole.fields
            self.log.assume("The 0-100% quote is not used, as the index has its own.")
        if facts is None:
            return {}
        if facts.index[0].doubt == Doubt.LOOSE_INDEX and not facts.index[0].heading:
            self.log.assume(f"The figure in {facts.index[0].place} is read as the index's quote.")
        if facts is not sources[0]:
            self._borrowers[id(facts)] += 1
        return by_field(facts.index, "the index", label, self.log, self.options.quote_side)


def _about(
    key: MarketKey, family: Family, others: list[tuple[MarketKey, MarketFigures]]
) -> list[tuple[MarketKey, MarketFigures]]:
    """Those that could be about this market's index and series."""
    names = (None, key.index, family_of(key.index, ()).name)
    found = [
        (other, facts)
        for other, facts in others
        if key.index is None or other.index in names
        if key.series is None or other.series in (None, key.series)
    ]
    # Of several indices beside quotes that name none, theirs is the one with their strikes.
    is_open = key.index is None and len({other.index for other, _ in found} - {None}) > 1

    def is_about(named: Family) -> bool:
        may_be_any = named in (UNKNOWN, *UMBRELLAS) or family in (UNKNOWN, CDX)
        return named == family or key.index is not None or (may_be_any and not is_open)

    return [(k, facts) for k, facts in found if not k.index or is_about(family_of(k.index, ()))]
