"""Discount curves and lists of constituents, and how they join the markets of each date.

A market takes the curve or list of its own date. Failing that it takes the latest earlier one
that is recent enough, and failing that one with no date. Nothing later than a market is used.
"""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Any, Generic, NamedTuple, TypeVar

from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Market
from cdodash.instruments.curves import DiscountCurve
from cdodash.readers import reporting
from cdodash.readers.findings import Assumption, Findings, Flag, Log, Progress
from cdodash.readers.markets.assembling import CurveOn
from cdodash.readers.names.lists import NameList, NameReading, examine_names
from cdodash.readers.options import Options
from cdodash.readers.quotes import Reading
from cdodash.readers.rate_curves import DatedCurve, examine_rate_curves
from cdodash.readers.sheets import Upload

T = TypeVar("T")
Source = str | Path | Upload

# The options that reach these files, as well as the quote file.
_SHARED = ("day_first", "decimal", "encoding", "rate_unit", "recovery")


class Kind(NamedTuple):
    """Something that can be attached: the `Market` field it sets, and the days it stays usable."""

    key: str
    field: str
    noun: str
    fallback: str
    lifetime_days: int


RATE_CURVE = Kind("rate_curve", "rate", "discount curve", "the flat rate", 7)
# A list is scaled to each day's index spread, so it serves for the life of a series.
CONSTITUENTS = Kind("constituents", "constituents", "list of constituents", "equal names", 184)
KINDS = {kind.key: kind for kind in (RATE_CURVE, CONSTITUENTS)}


class ByDate(Generic[T]):
    """Curves or lists by their dates, from which each market's is chosen."""

    def __init__(self, kind: Kind, items: Iterable[tuple[dt.date | None, T]]) -> None:
        self.kind = kind
        self.items: Mapping[dt.date | None, T] = dict(items)
        self.dates = sorted(date for date in self.items if date is not None)

    def date_for(self, date: dt.date) -> dt.date | None:
        position = bisect_right(self.dates, date)
        latest = self.dates[position - 1] if position else None
        return latest if latest and (date - latest).days <= self.kind.lifetime_days else None

    def on(self, date: dt.date) -> T | None:
        return self.items.get(self.date_for(date))


@dataclass(frozen=True)
class Attachments:
    """`sources` names the file of each kind, and `findings` is what the readers said of them."""

    curves: Sequence[DatedCurve] = ()
    lists: Sequence[NameList] = ()
    findings: Findings = field(default_factory=Findings)
    sources: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.curves or self.lists)

    @classmethod
    def read(
        cls,
        rate_curve: Source | DiscountCurve | None = None,
        constituents: Source | Constituents | None = None,
        options: Options | None = None,
        spell: reporting.Spelling = reporting.as_keyword,
        markets: Sequence[Market] = (),
    ) -> "Attachments":
        """Raises ValueError for a file that gives nothing. `options` are the quote file's.

        Names that have no recovery take that of the `markets` which they are for.
        """
        given, rates = options or Options(), cls(sources={RATE_CURVE.key: _name_of(rate_curve)})
        if isinstance(rate_curve, DiscountCurve):
            rates = replace(rates, curves=[DatedCurve(None, rate_curve)])
        elif rate_curve is not None:
            for_rates = replace(_notation_of(given), rate_unit=given.rate_unit, date=given.date)
            found = examine_rate_curves(_checked("rate_curve", rate_curve), for_rates)
            findings = _labelled("Rate curve", found, bool(found.curves), spell)
            rates = replace(rates, curves=found.curves, findings=findings)
        return rates.with_constituents(constituents, given, spell, markets)

    def with_constituents(
        self,
        source: Source | Constituents | None,
        options: Options,
        spell: reporting.Spelling,
        markets: Sequence[Market],
    ) -> "Attachments":
        """Curves are needed before the quotes are read, and lists of names only after."""
        named = replace(self, sources={**self.sources, CONSTITUENTS.key: _name_of(source)})
        if source is None:
            return named
        if isinstance(source, Constituents):
            return replace(named, lists=[NameList(None, source)])
        level = median(each.index_spread for each in markets) if markets else None
        for_names = replace(_notation_of(options), recovery=options.recovery, index_spread=level)
        found = names_in(_checked("constituents", source), for_names, markets)
        findings = _labelled("Constituents", found, bool(found.lists), spell)
        return replace(named, lists=found.lists, findings=_merged(self.findings, findings))

    @property
    def curve_on(self) -> CurveOn:
        """Each date's curve, on which an index price must be converted to stay that price."""
        return ByDate(RATE_CURVE, self.curves).on

    def by_kind(self) -> list[ByDate[Any]]:
        kinds = (ByDate[Any](RATE_CURVE, self.curves), ByDate[Any](CONSTITUENTS, self.lists))
        return [each for each in kinds if each.items]

    def applied_to(self, markets: Iterable[Market]) -> tuple[list[Market], Findings]:
        """The markets with each one's curve and list, and an account of what went where.

        Raises ValueError if no date matches, or if the markets are of more than one index.
        """
        attached, log = list(markets), Log()
        for dated in self.by_kind() if attached else ():
            _check_fits(dated, attached, log)
            _account_for(dated, attached, log)
            attached = [with_attachment(each, dated.kind, dated.on(each.date)) for each in attached]
        return attached, _merged(self.findings, log.findings())

    def added_to(self, reading: Reading) -> Reading:
        """A reading of quotes, with its markets attached to and its findings extended."""
        if not (self and reading.markets):
            return reading
        markets, findings = self.applied_to(reading.markets)
        assumptions = reading.assumptions
        if self.curves and all(isinstance(market.rate, DiscountCurve) for market in markets):
            assumptions = tuple(each for each in assumptions if each.option != "rate")
        return replace(
            reading,
            markets=tuple(markets),
            assumptions=(*assumptions, *findings.assumptions),
            questions=(*reading.questions, *findings.questions),
            flags=(*reading.flags, *findings.flags),
            problems=(*reading.problems, *findings.problems),
        )


def with_attachment(market: Market, kind: Kind, value: object) -> Market:
    if value is None:
        return market
    changes: dict[str, Any] = {kind.field: value}
    try:
        return replace(market, **changes)
    except ValueError as error:
        raise ValueError(f"The {kind.noun} does not fit {market.label}: {error}") from None


def _notation_of(given: Options) -> Options:
    """The quotes' tenor, units and side say nothing about another file's."""
    return Options(day_first=given.day_first, decimal=given.decimal, encoding=given.encoding)


def _checked(name: str, source: object) -> Source:
    if not isinstance(source, str | Path | Upload):
        raise ValueError(f"{name} must be the path of a file, not a {type(source).__name__}")
    return source


def _name_of(source: object) -> str:
    if isinstance(source, Upload):
        return source.name
    return Path(source).name if isinstance(source, str | Path) else ""


def names_in(
    source: Source, options: Options, markets: Sequence[Market], progress: Progress | None = None
) -> NameReading:
    """Lists of constituents, in which a name that has no recovery takes that of the `markets`."""
    names = examine_names(source, options, progress)
    recoveries = {market.recovery for market in markets}
    assumed = "recovery" in {a.option for a in names.assumptions} | {
        q.option for q in names.questions
    }
    is_unusual = len(recoveries) == 1 and Name.recovery not in recoveries
    if options.recovery is not None or not (assumed and is_unusual):
        return names
    [recovery] = recoveries
    names = examine_names(source, replace(options, recovery=recovery), progress)
    said = Assumption(f"Names that lack a recovery take the index's {recovery:.0%}.", "recovery")
    return replace(names, assumptions=(*names.assumptions, said))


def _check_fits(dated: ByDate[Any], markets: Sequence[Market], log: Log) -> None:
    served = [market for market in markets if dated.on(market.date) is not None]
    if not served:
        raise ValueError(
            f"The {dated.kind.noun} is for {_span(dated.dates)} and the quotes are for "
            f"{_span([market.date for market in markets])}, so none applies. One with no date "
            "would serve for every date."
        )
    indices = sorted({market.index for market in served})
    if indices[1:] and dated.kind is CONSTITUENTS:
        raise ValueError(
            f"A list of constituents is one index's, but the quotes are for "
            f"{' and '.join(indices)}. Attach it to the quotes of one index."
        )
    if indices[1:]:
        log.assume(f"The same discount curve serves {' and '.join(indices)}.")


def _account_for(dated: ByDate[Any], markets: Sequence[Market], log: Log) -> None:
    noun, dates = dated.kind.noun, sorted({market.date for market in markets})
    missing = [date for date in dates if dated.on(date) is None]
    served = f"{len(dates) - len(missing)} of {len(dates)} dates" if missing else "every date"
    log.assume(f"The {noun} is used on {served}.", dated.kind.key)
    if earlier := [date for date in dates if dated.date_for(date) not in (date, None)]:
        pairs = [f"{dated.date_for(date)} for {date}" for date in earlier]
        log.assume(
            f"An earlier day's {noun} stands in: {', '.join(reporting.shortened(pairs, 3))}."
        )
    for market in markets:
        if market.date in missing:
            log.flag(f"no {noun} for this date, so it keeps {dated.kind.fallback}", market.label)
    if dated.kind is CONSTITUENTS:
        _account_for_sizes(dated, markets, log)


def _account_for_sizes(dated: ByDate[Constituents], markets: Sequence[Market], log: Log) -> None:
    odd = defaultdict(list)
    for market in markets:
        if (listed := dated.on(market.date)) and market.names:
            alive = market.names - len(market.defaults)
            if len(listed.names) != alive:
                odd[len(listed.names), alive].append(market.date)
    for (size, alive), dates in odd.items():
        log.assume(f"A list of {size} names stands for the index's {alive} on {_span(dates)}.")


def _span(dates: Sequence[dt.date]) -> str:
    first, last = min(dates), max(dates)
    return str(first) if first == last else f"{first} to {last}"


def _labelled(file: str, findings: Findings, usable: bool, spell: reporting.Spelling) -> Findings:
    """Three files are reported together, so each finding says which it is about."""
    if not usable:
        raise ValueError(f"{file}: {reporting.refusal(findings, spell)}")
    return Findings(
        assumptions=tuple(
            Assumption(f"{file}: {each.text}", each.option if each.option in _SHARED else "")
            for each in findings.assumptions
        ),
        questions=tuple(replace(each, text=f"{file}: {each.text}") for each in findings.questions),
        flags=tuple(Flag(f"{file}: {each}") for each in findings.flags),
        problems=tuple(f"{file}: {each}" for each in findings.problems),
    )


def _merged(*all_findings: Findings) -> Findings:
    return Findings(
        assumptions=tuple(item for each in all_findings for item in each.assumptions),
        questions=tuple(item for each in all_findings for item in each.questions),
        flags=tuple(item for each in all_findings for item in each.flags),
        problems=tuple(item for each in all_findings for item in each.problems),
    )
