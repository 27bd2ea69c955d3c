"""The reader's questions and assumptions, each beside the control that changes it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from cdodash import checks
from cdodash.readers import Findings, Options, Question
from cdodash.readers.dates import find_date
from cdodash.readers.findings import Answer
from cdodash.readers.numbers import PER_UNIT, parse_number, rounded
from cdodash.readers.options import MARKET_UNITS, SIDES, from_market_units
from cdodash.text import tidy


class _Setting(NamedTuple):
    """It is typed, with `unit` after it, unless it has `choices`."""

    label: str
    unit: str = ""
    choices: tuple[tuple[Answer, str], ...] = ()
    hint: str = ""


_UNITS = (("bp", "Basis points"), ("pct", "Percent"), ("fraction", "Fractions"))
_SETTINGS = {
    "date": _Setting("Date"),
    "index": _Setting("Index name"),
    "tenor": _Setting("Tenor", "years"),
    "contract": _Setting("Contract", choices=(("standard", "Standard"), ("textbook", "Textbook"))),
    "series": _Setting("Series"),
    "index_spread": _Setting("Index spread", "bp"),
    "index_price": _Setting("Index price"),
    "index_coupon": _Setting("Index coupon", "bp"),
    "default_recoveries": _Setting("Default recoveries", "%", hint=": one for each name, as 10 35"),
    "upfronts": _Setting(
        "Upfronts",
        choices=(
            (0, "No upfronts"),
            (1, "The first"),
            *((n, f"The first {n}") for n in range(2, 7)),
        ),
    ),
    "prices": _Setting("Quotes are prices", choices=((True, "Prices"), (False, "Not prices"))),
    "par_spreads": _Setting("Quote to use", choices=((False, "Upfront"), (True, "Par spread"))),
    "quote_side": _Setting("Side", choices=tuple((side, side.capitalize()) for side in SIDES)),
    "coupon": _Setting("Coupon", "bp"),
    "rate": _Setting("Interest rate", "%"),
    "recovery": _Setting("Recovery", "%"),
    "names": _Setting("Number of names", "names"),
    "on_the_run": _Setting("Schedule", choices=((False, "Textbook"), (True, "On the run"))),
    "upfront_unit": _Setting("Unit of upfronts", choices=_UNITS),
    "spread_unit": _Setting("Unit of spreads", choices=_UNITS),
    "index_unit": _Setting("Unit of the index", choices=_UNITS),
    "rate_unit": _Setting("Unit of rates", choices=_UNITS),
    "day_first": _Setting("Order of dates", choices=((True, "Day first"), (False, "Month first"))),
    "decimal": _Setting("Decimal mark", choices=((".", "Point"), (",", "Comma"))),
}
_WORDS = ("index", "default_recoveries")
# The preview has the controls for these. The browser also keeps its `memory` among the answers.
_IN_PREVIEW = ("columns", "sheet", "table", "encoding")
QUOTE_OPTIONS = tuple(_SETTINGS)
NAME_OPTIONS = ("tenor", "recovery", "quote_side", "spread_unit", "day_first", "decimal")
_FIELDS = {
    option: MARKET_UNITS[option].name if option in MARKET_UNITS else option for option in _SETTINGS
} | {"default_recoveries": "default_recoveries_pct"}


def options_of(answers: object) -> Options:
    """From the controls' values, which are in the market's units."""
    given = checks.instance("options", answers or {}, dict, "a table of options")
    values = {
        _FIELDS[checks.one_of("option", name, _SETTINGS)]: _parsed(name, value)
        for name, value in given.items()
        if name not in (*_IN_PREVIEW, "memory")
    }
    values |= {name: given[name] for name in _IN_PREVIEW if name in given}
    labels = {
        _FIELDS[option]: f"{s.label} ({s.unit})" if s.unit else s.label
        for option, s in _SETTINGS.items()
    }
    return from_market_units(values, lambda name: labels.get(name, name))


def _parsed(option: str, value: object) -> object:
    """Text that is not what it should be passes through, for the check to name."""
    if not isinstance(value, str) or _SETTINGS[option].choices or option in _WORDS:
        return value
    if option == "date":
        day, rest = find_date(tidy(value))
        return day.date if day and not day.rival and not rest.strip() else value
    setting, prefix = _SETTINGS[option], "s" if option == "series" else ""
    number = parse_number(
        value.lower().removesuffix("y").removeprefix(prefix), "." if "." in value else None
    )
    if number and number.doubt:
        checks.refuse(setting.label, value, "written with no comma, which could be read two ways")
    if number and number.unit:
        own = {"bp": "bp", "%": "pct"}.get(setting.unit)
        return rounded(number.value * PER_UNIT[own] / PER_UNIT[number.unit]) if own else value
    return number.value if number else value


def questions(findings: Findings) -> list[dict[str, object]]:
    """Each open question, with its possible answers or a box to type one in."""
    return [_asked(question) for question in findings.questions]


def assumptions(findings: Findings, answers: Mapping[str, object]) -> list[dict[str, object]]:
    """A row for each option that was assumed or set, and then what no option changes."""
    texts: dict[str, list[str]] = {}
    for each in findings.assumptions:
        texts.setdefault(each.option, []).append(each.text)
    rows = [
        _control(option)
        | {"text": " ".join(texts.get(option, [f"{setting.label}, as you set it."]))}
        for option, setting in _SETTINGS.items()
        if option in texts or option in answers
    ]
    rest = (text for option, each in texts.items() if option not in _SETTINGS for text in each)
    return rows + [{"text": text} for text in rest]


def controls(options: Iterable[str]) -> list[dict[str, object]]:
    """A row for each of these options, which were neither assumed nor set."""
    chosen = {option: _SETTINGS[option] for option in options}
    return [_control(option) | {"text": each.label + each.hint} for option, each in chosen.items()]


def _asked(question: Question) -> dict[str, object]:
    choices = [(v if isinstance(v, int | str) else str(v), text) for v, text in question.choices]
    return _control(question.option) | {
        "text": question.text,
        "choices": choices,
        "blocking": question.blocking,
    }


def _control(option: str) -> dict[str, object]:
    return {"name": option, **_SETTINGS.get(option, _Setting(option.capitalize()))._asdict()}
