"""Argument checks. Each failure names the argument, its value and what is allowed."""

import datetime as dt
import math
import reprlib
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from numbers import Real
from typing import NoReturn, TypeVar

import numpy as np

MAX_NAMES = 2000
MAX_YEARS = 30.0

T = TypeVar("T")


def refuse(name: str, value: object, allowed: str) -> NoReturn:
    shown = reprlib.repr(value.item() if isinstance(value, np.generic) else value)
    raise ValueError(f"{name} must be {allowed}, not {shown}")


def _as_float(value: object) -> float:
    """The value as a float, or NaN, which fails every range, if it is not a number."""
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    open_low: bool = False,
    open_high: bool = False,
) -> float:
    """A finite number from `low` to `high`; an open end is excluded."""
    x = _as_float(value)
    above = x > low if open_low else x >= low
    below = x < high if open_high else x <= high
    if math.isfinite(x) and above and below:
        return x
    limits = []
    if low > -math.inf:
        limits.append(f"{'above' if open_low else 'at least'} {low:g}")
    if high < math.inf:
        limits.append(f"{'below' if open_high else 'at most'} {high:g}")
    refuse(name, value, f"a number {' and '.join(limits)}" if limits else "a finite number")


def whole(name: str, value: object, low: int, high: int) -> int:
    x = _as_float(value)
    if not (low <= x <= high and x.is_integer()):
        refuse(name, value, f"a whole number from {low:,} to {high:,}")
    return int(x)


def is_sequence(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)


def items(name: str, values: object) -> tuple[object, ...]:
    """The members of a list, tuple, array or series that is not empty."""
    members = tuple(values) if isinstance(values, Iterable) and is_sequence(values) else ()
    if not members:
        refuse(name, values, "a list with at least one item")
    return members


def numbers(
    name: str,
    values: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    open_low: bool = False,
    open_high: bool = False,
) -> tuple[float, ...]:
    return tuple(
        value
        if type(value) is float and low < value < high
        else number(f"{name}[{i}]", value, low, high, open_low=open_low, open_high=open_high)
        for i, value in enumerate(items(name, values))
    )


def rising_times(name: str, values: object, latest: float = math.inf) -> tuple[float, ...]:
    times = numbers(name, values, 0, latest, open_low=True)
    if any(later <= earlier for earlier, later in pairwise(times)):
        refuse(name, values, "in rising order, with no repeats")
    return times


def years(name: str, value: object) -> float:
    return number(name, value, 0, MAX_YEARS, open_low=True)


def day(name: str, value: object) -> dt.date:
    if isinstance(value, dt.date):
        return dt.date(value.year, value.month, value.day)
    try:
        return dt.date.fromisoformat(value if isinstance(value, str) else "")
    except ValueError:
        refuse(name, value, "a date, or text like '2008-07-31'")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        refuse(name, value, "one of " + ", ".join(map(repr, choices)))
    return value


def instance(name: str, value: object, kind: type[T], allowed: str = "") -> T:
    if not isinstance(value, kind):
        refuse(name, value, allowed or f"a {kind.__name__}")
    return value


def settle(frozen_dataclass: object, **fields: object) -> None:
    """Replace fields by their checked forms, from `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(frozen_dataclass, name, value)


def recovery(value: object) -> float:
    return number("recovery", value, 0, 1, open_high=True)
