"""Dates on a true time axis, where a long stretch without quotes is a gap, not a straight line."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low
from typing import Any, TypeVar

from cdodash.plotting.base import MUTED, PANEL, WARNING, Trace, axis, escape, line, wrapped

T = TypeVar("T")

# A gap is this many usual steps, so that weekends, holidays and uneven months are not gaps.
_USUAL_STEPS = 5
_SHORTEST_GAP = dt.timedelta(days=10)
# However sparse a history is, more than half a year without quotes is a gap.
_LONGEST_STEP = dt.timedelta(days=186)
_MOST_ROLL_LABELS = 5


@dataclass(frozen=True)
class Timeline:
    """A history's dates, with a blank point just inside each end of a gap.

    Attributes:
        dates: The x values to draw, as ISO text.
        rows: For each of them, its position in the history, or None for a blank.
    """

    dates: tuple[str, ...]
    rows: tuple[int | None, ...]

    def spread(self, per_date: Sequence[T], blank: Any = None) -> list[Any]:
        """One value for each date of the history, with `blank` put in at the gaps."""
        return [blank if row is None else per_date[row] for row in self.rows]


def gaps_in(dates: Sequence[dt.date]) -> list[int]:
    """The position of each date that follows a long stretch without quotes."""
    longest = min(max(_USUAL_STEPS * _usual_step(dates), _SHORTEST_GAP), _LONGEST_STEP)
    return [row for row in range(1, len(dates)) if dates[row] - dates[row - 1] > longest]


def timeline(dates: Sequence[dt.date]) -> Timeline:
    """The points at which to draw a series on `dates`, so that its line breaks at each gap."""
    after_gap = set(gaps_in(dates))
    # A heat map's cell reaches half way to the next point, so a near blank keeps it narrow.
    margin = min(_usual_step(dates), _LONGEST_STEP / 6)
    points: list[tuple[dt.date, int | None]] = []
    for row, date in enumerate(dates):
        if row in after_gap:
            points += [(dates[row - 1] + margin, None), (date - margin, None)]
        points.append((date, row))
    return Timeline(tuple(str(date) for date, _ in points), tuple(row for _, row in points))


def date_axis(dates: Sequence[dt.date], **props: Any) -> dict[str, Any]:
    """A time axis whose ticks suit the span of `dates`."""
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


def event_rules(events: Mapping[dt.date, str], colour: str = MUTED) -> list[dict[str, Any]]:
    """A dashed line at each roll or default, labelled while there is room for the labels."""
    rules = []
    for date, text in events.items():
        rule = date_rule(date) | {"line": {"color": colour, "width": 1, "dash": "6px,3px"}}
        if len(events) <= _MOST_ROLL_LABELS:
            place = {"textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
            rule["label"] = place | {"text": escape(text), "font": {"color": colour, "size": 11}}
        rules.append(rule)
    return rules


def flag_trace(flags: Mapping[Any, str], levels: Sequence[Any]) -> Trace:
    """A diamond at each flagged date, with the importer's reason on hover."""
    outline = {"color": PANEL, "width": 1}
    return line(
        "Flagged",
        map(str, flags),
        levels,
        mode="markers",
        marker={"symbol": "diamond", "size": 10, "color": WARNING, "line": outline},
        text=[wrapped(f"{date} is flagged: {text}") for date, text in flags.items()],
        hovertemplate="%{text}<extra></extra>",
        meta={"csv": False},
        cliponaxis=False,
    )


def _usual_step(dates: Sequence[dt.date]) -> dt.timedelta:
    return median_low([later - earlier for earlier, later in pairwise(dates)] or [_SHORTEST_GAP])
