"""The kinds of field in a page's state, and how each is checked.

A field is declared and read in Python's units (0.45). The browser and the address hold it in the
screen's (45), and that is the form that `read` checks.
"""

import dataclasses
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NoReturn

_SCALES = {"%": 100, "bp": 10_000}


@dataclass(frozen=True)
class Field(ABC):
    """A default of None means "follow something else", and `auto` is the word shown for that.

    The field goes back to its default when any field named in `resets` changes.
    """

    label: str
    default: Any
    _: KW_ONLY
    help: str = ""
    term: str = ""
    auto: str = "auto"
    resets: tuple[str, ...] = ()

    @property
    @abstractmethod
    def allowed(self) -> str:
        """The values that it takes, in words that follow "must be"."""

    @abstractmethod
    def read(self, name: str, sent: object) -> object:
        """The Python value for what the browser sent, or a ValueError."""

    def write(self, value: Any) -> object:
        """A Python value as the browser holds it."""
        return value

    def parse(self, text: str) -> object:
        """What the browser would send for this text in an address."""
        return text

    def describe(self) -> dict[str, object]:
        """What the browser needs to draw the field's control."""
        shared = {key: getattr(self, key) for key in ("label", "help", "term", "auto", "resets")}
        return {**shared, "default": None if self.default is None else self.write(self.default)}

    def refuse(self, name: str, sent: object) -> NoReturn:
        """Raise the ValueError that names the field, what it takes and what it was sent."""
        raise ValueError(f"{self.label} ({name}) must be {self.allowed}, not {shortened(sent)}")


@dataclass(frozen=True)
class Number(Field):
    """`reach` narrows the slider; the box and the address still take `low` to `high`."""

    low: float
    high: float
    _: KW_ONLY
    unit: str = ""
    step: float | None = None
    digits: int = 0
    log: bool = False
    whole: bool = False
    reach: tuple[float, float] | None = None

    @property
    def allowed(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        span = f"from {self.write(self.low):,.12g} to {self.write(self.high):,.12g}"
        return f"{kind} {span}{self.unit if self.unit == '%' else ' ' + self.unit}".strip()

    def read(self, name: str, sent: object) -> float:
        if isinstance(sent, bool) or not isinstance(sent, int | float):
            self.refuse(name, sent)
        if not self.write(self.low) <= sent <= self.write(self.high) or (self.whole and sent % 1):
            self.refuse(name, sent)
        return int(sent) if self.whole else _tidy(sent / _SCALES.get(self.unit, 1))

    def write(self, value: float) -> float:
        return _tidy(value * _SCALES.get(self.unit, 1))

    def parse(self, text: str) -> object:
        try:
            value = float(text)
        except ValueError:
            return text
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    def describe(self) -> dict[str, object]:
        return super().describe() | {
            "range": [self.write(self.low), self.write(self.high)],
            "reach": [self.write(end) for end in self.reach or (self.low, self.high)],
            "step": self.write(self.step) if self.step else 10**-self.digits,
            **{key: getattr(self, key) for key in ("unit", "digits", "log", "whole", "allowed")},
        }


@dataclass(frozen=True)
class Choice(Field):
    """One of `options`, which maps each value to its label."""

    options: Mapping[str, str]

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.options)

    def read(self, name: str, sent: object) -> object:
        if not isinstance(sent, str) or sent not in self.options:
            self.refuse(name, sent)
        return sent

    def describe(self) -> dict[str, object]:
        options = [{"value": value, "label": label} for value, label in self.options.items()]
        return super().describe() | {"options": options}


@dataclass(frozen=True)
class Several(Choice):
    """At least one of `options`, as a tuple in their order."""

    @property
    def allowed(self) -> str:
        return "one or more of " + ", ".join(self.options)

    def read(self, name: str, sent: object) -> tuple[str, ...]:
        known = list(self.options)
        if not isinstance(sent, list) or not sent or any(item not in known for item in sent):
            self.refuse(name, sent)
        return tuple(value for value in known if value in sent)

    def write(self, value: tuple[str, ...]) -> list[str]:
        return list(value)

    def parse(self, text: str) -> list[str]:
        return text.split(",")


@dataclass(frozen=True)
class Flag(Field):
    @property
    def allowed(self) -> str:
        return "true or false"

    def read(self, name: str, sent: object) -> bool:
        if not isinstance(sent, bool):
            self.refuse(name, sent)
        return sent

    def parse(self, text: str) -> object:
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)


class DeletedError(ValueError):
    """A reference names something that is not in the store, or is there no longer."""


@dataclass(frozen=True)
class Reference(Field):
    """An id from a list that can change. `find` raises ValueError for one that is not in it.

    An unknown id is taken to have been deleted, unless the field is not `deletable`, as a date.
    """

    find: Callable[[str], object]
    _: KW_ONLY
    deletable: bool = True

    @property
    def allowed(self) -> str:
        return "one of those in its list"

    def read(self, name: str, sent: object) -> str:
        if not isinstance(sent, str):
            self.refuse(name, sent)
        try:
            self.find(sent)
        except ValueError:
            if not self.deletable:
                self.refuse(name, sent)
            raise DeletedError(
                f"{self.label} ({name}) {shortened(sent)} was deleted, or was never saved here"
            ) from None
        return sent


def shortened(sent: object) -> str:
    """A repr that is short enough for a message, yet long enough to hold a whole id."""
    brief = reprlib.Repr()
    brief.maxstring = 70
    return brief.repr(sent)


def field(kind: Field, **changes: Any) -> Any:
    """Declare a field in a state dataclass. `changes` suit a common kind to one page."""
    kind = dataclasses.replace(kind, **changes)
    return dataclasses.field(default=kind.default, metadata={"kind": kind})


def _tidy(value: float) -> float:
    """Drop the noise that changing units leaves, so that 45% is not 45.00000000000001."""
    return float(f"{value:.14g}")
