"""Dates on a true time axis, where a long silence is a gap and not a straight line."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low
from typing import Any, TypeVar

from cdodash.plotting.base import MUTED, axis

T = TypeVar("T")

# Weekends and holidays are not gaps, and nor is an uneven month.
_USUAL_STEPS = 5
_SHORTEST_GAP = dt.timedelta(days=10)


@dataclass(frozen=True)
class Timeline:
    """The dates, with a blank just inside each end of a gap. `rows` is None at a blank."""

    dates: tuple[str, ...]
    rows: tuple[int | None, ...]

    def spread(self, per_date: Sequence[T], blank: Any = None) -> list[Any]:
        return [blank if row is None else per_date[row] for row in self.rows]


def timeline(dates: Sequence[dt.date]) -> Timeline:
    step = median_low([later - earlier for earlier, later in pairwise(dates)] or [_SHORTEST_GAP])
    points: list[tuple[dt.date, int | None]] = [(dates[0], 0)]
    for row, (earlier, later) in enumerate(pairwise(dates), start=1):
        if later - earlier > max(_USUAL_STEPS * step, _SHORTEST_GAP):
            points += [(earlier + step, None), (later - step, None)]
        points.append((later, row))
    return Timeline(tuple(str(date) for date, _ in points), tuple(row for _, row in points))


def date_axis(dates: Sequence[dt.date], **props: Any) -> dict[str, Any]:
    days = (dates[-1] - dates[0]).days
    ticks: dict[str, Any] = {"tickformat": "%b %Y" if days > 200 else "%-d %b %y"}
    if days > 3000:
        ticks["tickformat"] = "%Y"
    elif days < 12:
        # Left alone, Plotly would tick the hours.
        ticks["tickvals"] = [
            str(dates[0] + dt.timedelta(day)) for day in range(0, days + 1, days // 4 + 1)
        ]
    return axis("Date", type="date", hoverformat="%Y-%m-%d", **ticks | props)


def date_rule(date: dt.date, xref: str = "x", colour: str = MUTED) -> dict[str, Any]:
    """A vertical line through a chart, at the chosen date."""
    span = {"x0": str(date), "x1": str(date), "y0": 0, "y1": 1, "xref": xref, "yref": "paper"}
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": "dot"}} | span
