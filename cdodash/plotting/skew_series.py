"""A stored surface as time series: each strike's base correlation, and each model's flatness."""

import datetime as dt
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from cdodash.arrays import Array
from cdodash.plotting import base
from cdodash.plotting.base import Figure, Trace, axis, values
from cdodash.plotting.labels import surface_label
from cdodash.plotting.surface_grid import SurfaceGrid
from cdodash.plotting.timeline import date_axis, date_rule, event_rules, flag_trace, timeline
from cdodash.storage.entries import Surface

_MOST_MARKERS = 60
_NAMED = "<extra>%{fullData.name}</extra>"


def strikes_through_time(surface: Surface, marked: dt.date) -> Figure:
    """The index spread has a strip of its own below, on the same dates."""
    traces = [
        _series(surface, f"{100 * strike:g}%", levels, 100, "%", {"color": base.series_colour(i)})
        for i, (strike, levels) in enumerate(
            zip(surface.detachments, surface.correlations.T, strict=True)
        )
    ]
    grid = SurfaceGrid.from_surface(surface)
    traces += _flags(grid, surface.correlations[:, :1])
    y, shapes = axis("Base correlation (%)"), [date_rule(marked), *event_rules(grid.events)]
    if not surface.history.has_quotes:
        notes = ["The paper gives no index spreads."]
        return base.figure(traces, date_axis(surface.dates), y, shapes=shapes, notes=notes)
    style = {"color": base.TEXT, "width": 1}
    index = _series(surface, "Index spread", surface.index_spreads, 10_000, " bp", style)
    figure = base.figure(
        [*traces, index | {"yaxis": "y2"}],
        date_axis(surface.dates, anchor="y2"),
        y | {"domain": [0.34, 1]},
        yaxis2=axis("Index (bp)", domain=[0, 0.27], nticks=4),
        shapes=shapes,
        notes=[_note(grid)],
    )
    return figure | {"columns": ["Series", "Date", "Base correlation (%) or index spread (bp)"]}


def flatness_through_time(surfaces: Sequence[Surface], marked: dt.date) -> Figure:
    traces = [
        _series(
            each,
            surface_label(each.entry),
            each.flatness,
            100,
            " points",
            base.model_line(each.entry.model),
        )
        for each in surfaces
    ]
    grid = SurfaceGrid.from_surface(surfaces[0])
    traces += _flags(grid, surfaces[0].flatness)
    notes = [_note(grid)]
    if any(np.isnan(each.flatness).any() for each in surfaces):
        notes.append("A date whose curve has a gap has no flatness.")
    return base.figure(
        traces,
        date_axis(surfaces[0].dates),
        axis("Highest minus lowest (points)", rangemode="tozero"),
        shapes=[date_rule(marked), *event_rules(grid.events)],
        notes=notes,
    )


def _series(
    surface: Surface, name: str, levels: Array, scale: float, unit: str, style: dict[str, Any]
) -> Trace:
    line = timeline(surface.dates)
    colour = style["color"]
    fills = [base.PANEL if origin == "rebuilt" else colour for origin in surface.origins]
    fill = line.spread(fills, colour) if base.PANEL in fills else colour
    points, is_short = line.spread(values(levels, scale)), len(surface.dates) <= _MOST_MARKERS
    size = 6 if is_short else 2
    return base.line(
        name,
        line.dates,
        points,
        mode="lines+markers" if is_short or _has_lone_point(points) else "lines",
        line={"width": 1.8} | style,
        marker={"color": fill, "size": size, "line": {"color": colour, "width": size / 5}},
        text=line.spread(surface.origins, ""),
        hovertemplate="<b>%{y:.2f}" + unit + "</b><br>%{x}, %{text}" + _NAMED,
    )


def _has_lone_point(points: Sequence[float | None]) -> bool:
    """A line alone would not show a date that lies between two gaps."""
    return any(
        is_drawn and len(list(run)) == 1
        for is_drawn, run in groupby(points, lambda p: p is not None)
    )


def _flags(grid: SurfaceGrid, levels: Array) -> list[Trace]:
    """Each flagged date is marked on this series. In a gap, a mark would read as a value."""
    if not grid.flags or not levels.size:
        return []
    heights = levels.ravel()[[grid.rows.index(date) for date in grid.flags]]
    return [flag_trace(grid.flags, values(heights, 100))]


def _note(grid: SurfaceGrid) -> str:
    rebuilt = "Hollow points are rebuilt, not quoted." if "rebuilt" in grid.origins else ""
    events = "Dashed lines mark rolls and defaults." if grid.events else ""
    return " ".join(filter(None, (grid.basis, rebuilt, events)))
