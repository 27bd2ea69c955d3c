"""A model's shape parameters: each one's slider, and the range in which a fit looks for it."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

Values = Mapping[str, float]


@dataclass(frozen=True)
class Parameter:
    """How pages and commands offer a parameter. Its name is also its key in an address.

    Attributes:
        label: The slider's label.
        low, high: The values that may be typed, or given in an address.
        help: One sentence on what it does.
        slider: The slider's ends, if narrower than `low` to `high`.
        search: The values that a fit tries first, rising. The first and last are its bounds.
        log: Whether the slider and the search are logarithmic.
        digits: Decimal places shown.
        heading: Its row in a table of fits, if not the label.
        flag: Its flag, if not `--<model's key>-<name>`.
        term: Its entry in the glossary.
    """

    label: str
    low: float
    high: float
    _: KW_ONLY
    help: str = ""
    slider: tuple[float, float] | None = None
    search: tuple[float, ...] = ()
    log: bool = False
    digits: int = 2
    heading: str = ""
    flag: str = ""
    term: str = ""

    def field(self, default: float) -> Any:
        """The field of a model's dataclass that this describes."""
        return dataclasses.field(default=default, metadata={"parameter": self})

    def axis(self, name: str) -> "Axis":
        """The search's coordinate. With no `search` given, it covers the slider evenly."""
        forward, back = (math.log, math.exp) if self.log else (float, float)
        low, *tries, high = self.search or self.slider or (self.low, self.high)
        start, end = forward(low), forward(high)
        tries = tries or [back(start + (end - start) * (at + 0.5) / 6) for at in range(6)]
        if self.log:
            return log_axis(name, low, high, tries)
        return Axis(name, (low, high), tuple(tries), lambda x, _: x)


@dataclass(frozen=True)
class Axis:
    """A parameter's coordinate in a search: its `bounds`, the `grid` of first tries, and `value`.

    `value` turns the coordinate back into the parameter. It also gets the parameters that are
    held, or that come earlier in the model.
    """

    name: str
    bounds: tuple[float, float]
    grid: tuple[float, ...]
    value: Callable[[float, Values], float]


def log_axis(
    name: str, low: float, high: float, grid: Sequence[float], origin: float = 0.0
) -> Axis:
    """The logarithm of the distance above `origin`."""
    start, end, *tries = (math.log(value - origin) for value in (low, high, *grid))
    exact = {start: low, end: high}
    return Axis(name, (start, end), tuple(tries), lambda x, _: exact.get(x, origin + math.exp(x)))
