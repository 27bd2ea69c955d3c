"""What the user can tell the reader: values that a file omits, and how to read what it has."""

import codecs
import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cdodash import checks
from cdodash.instruments.curves import HIGHEST_RATE, LOWEST_RATE, Rate, checked_rate
from cdodash.instruments.families import CONTRACTS, MAX_SERIES
from cdodash.readers.numbers import rounded

SIDES = ("mid", "bid", "ask", "last")
UNITS = ("bp", "pct", "fraction")
MOST_UPFRONTS = 100


@dataclass(frozen=True, kw_only=True)
class Options:
    """In fractions and years. None leaves the matter to the file, then to market convention."""

    date: dt.date | None = None
    index: str | None = None
    tenor: float | None = None
    index_spread: float | None = None
    coupon: float | None = None
    rate: Rate | None = None
    recovery: float | None = None
    names: int | None = None
    contract: str | None = None
    series: int | None = None
    index_price: float | None = None  # per 100
    index_coupon: float | None = None
    default_recoveries: Sequence[float] | None = None
    on_the_run: bool = False
    upfronts: int | None = None
    prices: bool | None = None
    par_spreads: bool = False
    quote_side: str | None = None
    day_first: bool | None = None
    decimal: str | None = None
    upfront_unit: str | None = None
    spread_unit: str | None = None
    index_unit: str | None = None
    rate_unit: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    table: int | None = None
    columns: Any = ()  # roles by heading: a mapping or "HEADING=role" texts, kept as pairs

    def __post_init__(self) -> None:
        given = {name: value for name, value in vars(self).items() if value is not None}
        checks.settle(self, **{name: _checked(name, value, name) for name, value in given.items()})
        if self.index_spread and self.index_price:
            raise ValueError("Give the index's spread or its price, not both")


def in_words(option: str) -> str:
    return "number of names" if option == "names" else option.replace("_", " ")


class MarketUnit(NamedTuple):
    """An option as a screen or a command takes it: its name there, its scale and its range."""

    name: str
    per_one: float
    low: float
    high: float
    open_low: bool = False
    open_high: bool = False


MARKET_UNITS = {
    "index_spread": MarketUnit("index_bp", 1e4, 0, 1e4, open_low=True),
    "coupon": MarketUnit("coupon_bp", 1e4, 0, 1e4),
    "index_coupon": MarketUnit("index_coupon_bp", 1e4, 0, 1e4),
    "rate": MarketUnit("rate_pct", 100, 100 * LOWEST_RATE, 100 * HIGHEST_RATE),
    "recovery": MarketUnit("recovery_pct", 100, 0, 100, open_high=True),
}


def from_market_units(values: Mapping[str, object], spell: Callable[[str], str]) -> Options:
    """Options from values such as `rate_pct`. A refusal names a value as `spell` does."""
    given: dict[str, Any] = {}
    scaled = {unit.name: option for option, unit in MARKET_UNITS.items()}
    for name, value in values.items():
        if value is not None and name == "default_recoveries_pct":
            percents = _recoveries(spell(name), value, 100)
            given["default_recoveries"] = [rounded(each / 100) for each in percents]
        elif value is not None and name in scaled:
            _, per_one, low, high, open_low, open_high = MARKET_UNITS[scaled[name]]
            number = checks.number(
                spell(name), value, low, high, open_low=open_low, open_high=open_high
            )
            given[scaled[name]] = rounded(number / per_one)
        elif value is not None:
            given[name] = _checked(name, value, spell(name))
    return Options(**given)


def _checked(option: str, value: object, name: str) -> object:
    match option:
        case "date":
            return checks.day(name, value)
        case "columns":
            return _columns(name, value)
        case "table":
            return checks.whole(name, value, 1, 10**6)
        case "index" | "sheet":
            return checks.instance(name, value, str, "text")
        case "tenor":
            return checks.years(name, value)
        case "index_spread":
            return checks.number(name, value, 0, 1, open_low=True)
        case "contract":
            return checks.one_of(name, value, CONTRACTS)
        case "series":
            return checks.whole(name, value, 1, MAX_SERIES)
        case "index_price":
            return checks.number(name, value, 2, 200)
        case "default_recoveries":
            return _recoveries(name, value, 1)
        case "coupon" | "index_coupon":
            return checks.number(name, value, 0, 1)
        case "rate":
            return checked_rate(value, name)
        case "recovery":
            return checks.number(name, value, 0, 1, open_high=True)
        case "names":
            return checks.whole(name, value, 1, checks.MAX_NAMES)
        case "upfronts":
            return checks.whole(name, value, 0, MOST_UPFRONTS)
        case "on_the_run" | "par_spreads" | "prices" | "day_first":
            return checks.instance(name, value, bool, "True or False")
        case "quote_side":
            return checks.one_of(name, value, SIDES)
        case "decimal":
            return checks.one_of(name, value, (".", ","))
        case "encoding":
            return _encoding(name, value)
        case _:
            return checks.one_of(name, value, UNITS)


def _recoveries(name: str, value: Any, most: float) -> tuple[float, ...]:
    """Numbers, or text with spaces or commas between them."""
    if isinstance(value, str):
        try:
            value = [float(word.rstrip("%")) for word in re.split(r"[\s,;]+", value) if word]
        except ValueError:
            checks.refuse(name, value, "numbers with spaces between them")
    listed = list(value) if checks.is_sequence(value) else [value]
    return checks.numbers(name, listed, 0, most) if listed else ()


def _columns(name: str, value: Any) -> tuple[tuple[str, str], ...]:
    listed = list(value.items()) if isinstance(value, Mapping) else value
    pairs = []
    for each in listed if isinstance(listed, list | tuple) else [listed]:
        pair = each.rsplit("=", 1) if isinstance(each, str) else each
        if not isinstance(pair, list | tuple) or [type(part) for part in pair] != [str, str]:
            checks.refuse(name, each, "a heading and its role, such as 'Swap=index_spread'")
        pairs.append((pair[0].strip(), pair[1].strip()))
    return tuple(pairs)


def _encoding(name: str, value: object) -> str:
    try:
        "".encode(str(value))
        return codecs.lookup(str(value)).name
    except (LookupError, ValueError):
        checks.refuse(name, value, "the name of a text encoding, such as 'cp1252'")
