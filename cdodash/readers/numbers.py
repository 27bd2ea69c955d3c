"""Numbers as people write them: any decimal mark and grouping, with a unit or without."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from cdodash.text import tidy

PER_UNIT = {"bp": 1e4, "pct": 100.0, "fraction": 1.0}

_LONGEST = 60
_NUMBER = re.compile(
    r"(?P<open>\()? ?(?P<sign>[-+])? ?(?P<digits>\d[\d.,'’ ]*?|[.,]\d+)(?P<exponent>e[-+]?\d{1,3})?"
    r"(?P<trailing>-)? ?(?P<early_close>\))? ?"
    r"(?P<unit>%|pct|percent|per cent|pts?|points?|bps?|b\.p\.|basis points?)? ?(?P<close>\))?[*†]*"
)
_MISSING = re.compile(r"[-.?]*|#?n[/.]?a\b.*|nan|nat|null|none|nil|missing|no quote|<na>|\\n")
_32NDS = re.compile(r"(\d\d|1[0-4]\d)-([0-2]\d|3[01])(\+?)")
_MIXED_FRACTION = re.compile(r"(-?)(\d+)[ -](\d\d?)[/⁄](2|4|8|16|32)")
_VULGAR_FRACTION = re.compile("(?=[¼½¾⅛⅜⅝⅞])")
_GROUPED_OR_NOT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{group}'’ ]\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
        rf"([{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", r"\."))
}


class Number(NamedTuple):
    """A value as written. `doubt` holds its text if the mark in it could be either kind."""

    value: float
    unit: str | None = None
    doubt: str = ""


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(tidy(text)) is not None


def rounded(value: float) -> float:
    """To a spreadsheet's 15 digits, so that a change of unit can be undone exactly."""
    return float(f"{value:.15g}")


def to_fraction(value: float, unit: str) -> float:
    return rounded(value / PER_UNIT[unit])


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks used by those numbers that can be read only one way."""
    marks: set[str] = set()
    for text in texts:
        match = _match(text) if "," in text or ("." in text and "." not in marks) else None
        if match and not _GROUPED_OR_NOT.fullmatch(match["digits"]):
            possible = _possible_marks(match["digits"])
            if len(possible) == 1:
                marks.add(possible[0])
    return marks


def parse_number(text: str, decimal: str | None = None) -> Number | None:
    """`decimal` settles a spelling such as 1,036; without it, that number carries a doubt."""
    match = _match(text)
    marks = _possible_marks(match["digits"]) if match else []
    if not match or not marks:
        return None
    mark = decimal if decimal in marks else marks[0]
    digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(",", ".")
    value = float(digits + (match["exponent"] or ""))
    if not math.isfinite(value):
        return None
    negative = match["open"] or match["sign"] == "-" or match["trailing"]
    unit = match["unit"] and ("bp" if match["unit"].startswith("b") else "pct")
    unsure = decimal is None and _GROUPED_OR_NOT.fullmatch(match["digits"])
    return Number(-value if negative else value, unit, text if unsure else "")


def in_32nds(text: str) -> float | None:
    """A bond dealer's 94-16 is 94.5, and a plus adds a 64th. 25-27 could be a range, so is not."""
    match = _32NDS.fullmatch(tidy(text)) if len(text) <= _LONGEST else None
    if match and int(match[1]) > int(match[2]):
        return int(match[1]) + int(match[2]) / 32 + bool(match[3]) / 64
    return None


def _in_decimals(text: str) -> str:
    """94 1/2 and 94½ become 94.5. Other text is only tidied."""
    text = tidy(text if text.isascii() else _VULGAR_FRACTION.sub(" ", text))
    match = _MIXED_FRACTION.fullmatch(text)
    if match and int(match[3]) < int(match[4]):
        # Five places keep 94.125 from looking like thousands.
        return f"{match[1]}{int(match[2]) + int(match[3]) / int(match[4]):.5f}"
    return text


def _match(text: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(_in_decimals(text).lstrip("'")) if len(text) <= _LONGEST else None
    if match and bool(match["open"]) == bool(match["close"] or match["early_close"]):
        return match
    return None


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
