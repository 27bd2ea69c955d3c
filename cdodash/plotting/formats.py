"""Numbers with the digits that a desk would quote. A missing number is a dash."""

import math
from collections.abc import Callable, Sequence

from cdodash.calibration.market import Quote

MISSING = "–"


def number(value: float | None, digits: int = 2, *, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z,.{digits}f}".replace("-", "−")


def percent(value: float | None, digits: int = 1, *, signed: bool = False) -> str:
    return _with_unit(value, 100, "%", digits, signed)


def basis_points(value: float | None, digits: int | None = None, *, signed: bool = False) -> str:
    if digits is None:
        digits = 2 if value is not None and round(10_000 * abs(value), 2) < 10 else 1
    return _with_unit(value, 10_000, " bp", digits, signed)


def chance(probability: float) -> str:
    """Three significant digits, so that a rare event does not read as an impossible one."""
    if probability <= 0 or probability >= 1:
        return percent(probability, 0)
    if probability < 1e-6:
        return "<0.0001%"
    return ">99.9%" if probability > 0.9995 else f"{100 * probability:#.3g}%"


def level(quote: Quote, value: float | None, *, signed: bool = False) -> str:
    """A price in the units that the tranche is quoted in."""
    if quote.is_upfront:
        return percent(value, 2, signed=signed)
    return basis_points(value, signed=signed)


def span(values: Sequence[float], written: Callable[[float], str]) -> str:
    """The lowest to the highest, or one figure if they are all but equal."""
    known = [value for value in values if math.isfinite(value)] or [math.nan]
    low, high = written(min(known)), written(max(known))
    is_one = low == high or math.isclose(min(known), max(known), rel_tol=1e-4)
    return low if is_one else f"{low.removesuffix(' bp')} to {high}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _with_unit(value: float | None, scale: int, unit: str, digits: int, signed: bool) -> str:
    text = number(None if value is None else scale * value, digits, signed=signed)
    return text if text == MISSING else text + unit
