"""Units for figures that come with none, judged from all such figures in the file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import median_low

from cdodash.readers.entries import Entry, MarketFigures
from cdodash.readers.findings import Log, Question
from cdodash.readers.labels import Strikes
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import Options

UNIT_WORDS = {"bp": "basis points", "pct": "percent", "fraction": "fractions of one"}
NOUNS = {
    "upfront": "upfronts",
    "spread": "spreads",
    "index": "index spreads",
    "rate": "rates",
}
_USUAL = {"upfront": "pct", "spread": "bp", "index": "bp", "rate": "pct"}
_KINDS = {"running": "spread", "price": "quote"}

# Sizes, as written, that a figure in its usual unit is unlikely to be below.
_SMALL = {"upfront": 1.0, "spread": 8.0, "index": 8.0, "rate": 0.15}
# Sizes below which a spread can only be a fraction.
_TINY = {"spread": 0.3, "index": 0.1}


@dataclass
class Units:
    options: Options
    log: Log
    sizes: dict[str, float]
    strikes_in_percent: bool
    forced: Mapping[str, str] = field(default_factory=dict)  # these overrule the headings
    _chosen: dict[tuple[str, str], str] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, book: Iterable[MarketFigures], options: Options, log: Log) -> "Units":
        sizes: dict[str, list[float]] = defaultdict(list)
        in_percent = False
        for facts in book:
            in_percent |= any(s.detach > 1 and not s.percent for s in facts.tranches)
            for entries in (*facts.tranches.values(), facts.terms.values(), facts.index):
                for entry in entries:
                    if entry.value and not entry.unit:
                        kind = _KINDS.get(entry.field, entry.field)
                        if entries is not facts.index:
                            sizes[kind].append(abs(entry.value))
                        elif kind in ("spread", "quote"):
                            sizes["index"].append(abs(entry.value))
            sizes["equity"] += _equity_quotes(facts)
        typical_sizes = {kind: typical(each) for kind, each in sizes.items() if each}
        if sizes["equity"]:
            typical_sizes["middle equity"] = median_low(sizes["equity"])
        return cls(options, log, typical_sizes, in_percent)

    def strikes(self, strikes: Strikes) -> tuple[float, float]:
        unit = "pct" if strikes.percent or self.strikes_in_percent else "fraction"
        return to_fraction(strikes.attach, unit), to_fraction(strikes.detach, unit)

    def fraction(self, entry: Entry, kind: str) -> float:
        """The entry read as an "upfront", a "spread", an "index" spread or a "rate"."""
        if kind in self.forced and not entry.unit_in_cell and entry.field != "price":
            return to_fraction(entry.value, self.forced[kind])
        if entry.unit or not entry.value:
            return to_fraction(entry.value, entry.unit or "fraction")
        written_as = "quote" if entry.field in ("quote", "price") and kind != "index" else kind
        if (kind, written_as) not in self._chosen:
            self._chosen[kind, written_as] = self._choose(entry, kind, written_as)
        return to_fraction(entry.value, self._chosen[kind, written_as])

    def quote_unit(self, entry: Entry, kind: str) -> str:
        """The unit that an unlabelled quote would have as that kind. Nothing is logged."""
        given: str | None = getattr(self.options, f"{kind}_unit")
        if kind in self.forced and not entry.unit_in_cell:
            return self.forced[kind]
        return (
            entry.unit or given or ("fraction" if self.sizes.get("quote", 1) < 1 else _USUAL[kind])
        )

    def _choose(self, entry: Entry, kind: str, written_as: str) -> str:
        option = f"{kind}_unit"
        given: str | None = getattr(self.options, option)
        if given:
            return given
        if written_as == "quote":
            units = [self.quote_unit(entry, kind)]
            # A spreadsheet's 31.48% can be saved as 0.3148, among spreads in basis points.
            if units == ["pct"] and self.sizes.get("equity", 1) < _SMALL["upfront"]:
                units = ["fraction", "pct"]
        else:
            units = self._plausible(kind, self.sizes.get(kind, abs(entry.value)))
        if len(units) == 1:
            self.log.assume(
                f"The {NOUNS[kind]} have no unit: read as {UNIT_WORDS[units[0]]}.", option
            )
        else:
            text = f"The {NOUNS[kind]} have no unit. What is {entry.value:g} in {entry.place}?"
            self.log.ask(Question(text, option, tuple((unit, UNIT_WORDS[unit]) for unit in units)))
        return units[0]

    def _plausible(self, kind: str, size: float) -> list[str]:
        if kind == "upfront" and size > 100:
            return ["bp", "pct"]
        if size >= _SMALL[kind]:
            return [_USUAL[kind]]
        if kind in _TINY:
            return ["fraction"] if size < _TINY[kind] else ["pct", "bp"]
        others_are_fractions = any(self.sizes.get(k, 1) < tiny for k, tiny in _TINY.items())
        return ["fraction"] if others_are_fractions else ["fraction", "pct"]


def _equity_quotes(facts: MarketFigures) -> list[float]:
    """The sizes of the most junior tranche's quotes that have neither a label nor a unit."""
    entries = facts.tranches[min(facts.tranches)] if facts.tranches else []
    bare = [entry for entry in entries if entry.field == "quote" and not entry.unit]
    return [abs(entry.value) for entry in bare if entry.value]


def typical(sizes: list[float]) -> float:
    """A high quantile, not the largest, so that one slip does not change every other figure."""
    return sorted(sizes)[int(0.8 * len(sizes))]


def coupon_of(entry: Entry) -> float:
    return coupon_from(entry.value, entry.unit)


def coupon_from(value: float, unit: str | None) -> float:
    """A coupon's size gives its unit away: 0.05, 5 and 500 are the same."""
    size = abs(value)
    return to_fraction(value, unit or ("fraction" if size < 0.2 else "pct" if size <= 10 else "bp"))


def recovery_of(value: float, unit: str | None) -> float:
    return to_fraction(value, unit or ("fraction" if value < 1 else "pct"))
