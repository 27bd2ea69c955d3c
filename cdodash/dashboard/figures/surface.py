"""Base correlation by strike and date, in 3D or as a heat map."""

import datetime as dt
from typing import Any

import numpy as np

from cdodash.arrays import Array
from cdodash.dashboard.figures import base
from cdodash.dashboard.figures.base import Figure, Trace
from cdodash.storage.entries import Surface

STRIKE = "Detachment (%)"
CORRELATION = "Base correlation (%)"
_MOST_DOTTED_DATES = 60
_CAMERA = {"eye": {"x": -1.55, "y": -1.5, "z": 0.62}, "center": {"x": 0, "y": 0, "z": -0.2}}


def surface_figure(
    surface: Surface,
    marked: dt.date | None = None,
    *,
    title: str = CORRELATION,
    z_range: tuple[float, float] | None = None,
    colours: list[Any] = base.SEQUENTIAL,
) -> Figure:
    """The 3D view, with the heat map for a browser without WebGL. A click's `y` is the date."""
    low, high = z_range or shared_range(surface)
    strikes, dates = base.values(surface.detachments, 100), _dates(surface)
    scale = {"colorscale": colours, "cmin": 100 * low, "cmax": 100 * high, "showscale": False}
    sheet = {
        "type": "surface",
        "name": base.escape(surface.entry.label),
        "x": strikes,
        "y": dates,
        "z": base.values(surface.correlations, 100),
        "text": [[_origin(surface, row)] * len(strikes) for row in range(len(dates))],
        "hovertemplate": "%{y|%Y-%m-%d}, %{text}<br>0-%{x}%: %{z:.2f}%<extra></extra>",
        "contours": {axis: {"highlight": False} for axis in "xyz"},
        "lighting": {"ambient": 0.85, "diffuse": 0.3, "specular": 0.02},
    }
    traces = [sheet | scale, *_dots(surface), *_crosses(surface, 100 * low)]
    if marked in surface.dates:
        traces.append(_marked_line(surface, marked))
    scene = {
        "xaxis": base.axis(STRIKE, tickvals=strikes),
        "yaxis": base.axis("Date", type="date", nticks=5),
        "zaxis": base.axis(title, range=[100 * low - 1, 100 * high + 1], nticks=6),
        "aspectmode": "manual",
        "aspectratio": {"x": 1.1, "y": 1.6, "z": 0.85},
        "camera": _CAMERA,
    }
    flat = heat_map(surface, marked, title=title, z_range=(low, high), colours=colours)
    flat["notes"].append("This browser has no WebGL, so the surface is drawn as a heat map.")
    figure = base.figure(traces, scene=scene, margin=dict.fromkeys("lrtb", 0), uirevision="scene")
    return figure | {"fallback": flat, "columns": ["Model", STRIKE, "Date", title]}


def heat_map(
    surface: Surface,
    marked: dt.date | None = None,
    *,
    title: str = CORRELATION,
    z_range: tuple[float, float] | None = None,
    colours: list[Any] = base.SEQUENTIAL,
) -> Figure:
    """The view from above. A click's `x` is the date."""
    low, high = z_range or shared_range(surface)
    strikes, dates = base.values(surface.detachments, 100), _dates(surface)
    cells = {
        "type": "heatmap",
        "name": base.escape(surface.entry.label),
        "x": dates,
        "y": strikes,
        "z": base.values(surface.correlations.T, 100),
        "text": [[_origin(surface, row) for row in range(len(dates))]] * len(strikes),
        "hovertemplate": "%{x|%Y-%m-%d}, %{text}<br>0-%{y}%: %{z:.2f}%<extra></extra>",
        "hoverongaps": False,
        "colorscale": colours,
        "zmin": 100 * low,
        "zmax": 100 * high,
        "colorbar": {"title": {"text": base.escape(title)}},
    }
    x, y, reasons = _gaps(surface)
    traces = [cells, *([base.gap_trace(y, x, reasons)] if reasons else [])]
    rule = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": base.TEXT}}
    return base.figure(
        traces,
        base.axis("Date", type="date", showgrid=False),
        base.axis(STRIKE, tickvals=strikes, showgrid=False),
        shapes=[rule | {"x0": str(marked), "x1": str(marked)}] if marked in surface.dates else [],
    )


def shared_range(*surfaces: Surface) -> tuple[float, float]:
    """A scale that holds them all, in whole tens of points."""
    every = np.concatenate([surface.correlations.ravel() for surface in surfaces])
    solved = every[np.isfinite(every)]
    if not solved.size:
        return 0.0, 1.0
    low = float(np.floor(10 * solved.min()) / 10)
    return low, max(float(np.ceil(10 * solved.max()) / 10), low + 0.1)


def _dates(surface: Surface) -> list[str]:
    return [date.isoformat() for date in surface.dates]


def _origin(surface: Surface, row: int) -> str:
    return surface.origins[row] + (", out of date" if surface.out_of_date[row] else "")


def _gaps(surface: Surface) -> tuple[list[float], list[str], list[str]]:
    """The strike, date and reason of each gap."""
    rows, columns = np.nonzero(np.isnan(surface.correlations))
    dates = _dates(surface)
    reasons = [f"{dates[i]}: {surface.notes[i][j]}" for i, j in zip(rows, columns, strict=True)]
    return base.values(surface.detachments[columns], 100), [dates[i] for i in rows], reasons


def _dots(surface: Surface) -> list[Trace]:
    """The points that the sheet is drawn through; in a long history, those it cannot reach."""
    shown = np.isfinite(surface.correlations)
    if len(surface.dates) > _MOST_DOTTED_DATES:
        shown &= ~_in_a_whole_cell(surface.correlations)
    rows, columns = np.nonzero(shown)
    dates = _dates(surface)
    trace = _points(
        base.values(surface.detachments[columns], 100),
        [dates[row] for row in rows],
        base.values(surface.correlations[shown], 100),
        marker={"size": 2, "color": base.TEXT, "opacity": 0.6},
        text=[_origin(surface, row) for row in rows.tolist()],
    )
    return [trace] if rows.size else []


def _in_a_whole_cell(correlations: Array) -> Any:
    solved = np.pad(np.isfinite(correlations), 1)
    whole = solved[:-1, :-1] & solved[1:, :-1] & solved[:-1, 1:] & solved[1:, 1:]
    return whole[:-1, :-1] | whole[1:, :-1] | whole[:-1, 1:] | whole[1:, 1:]


def _crosses(surface: Surface, floor: float) -> list[Trace]:
    x, y, reasons = _gaps(surface)
    trace = _points(
        x,
        y,
        [floor] * len(x),
        name="No solution",
        showlegend=True,
        marker={"symbol": "x", "size": 2, "color": base.WARNING},
        text=[base.wrapped(reason) for reason in reasons],
        hovertemplate="%{text}<extra></extra>",
    )
    return [trace] if reasons else []


def _marked_line(surface: Surface, marked: dt.date) -> Trace:
    row, count = surface.dates.index(marked), len(surface.detachments)
    return _points(
        base.values(surface.detachments, 100),
        [marked.isoformat()] * count,
        base.values(surface.correlations[row], 100),
        name=f"{marked}, {_origin(surface, row)}",
        showlegend=True,
        mode="lines+markers",
        line={"color": base.TEXT, "width": 6},
        marker={"size": 4, "color": base.TEXT},
        text=[_origin(surface, row)] * count,
    )


def _points(x: list[Any], y: list[Any], z: list[Any], **props: Any) -> Trace:
    return {
        "type": "scatter3d",
        "mode": "markers",
        "x": x,
        "y": y,
        "z": z,
        "showlegend": False,
        "meta": {"csv": False},
        "hovertemplate": "%{y|%Y-%m-%d}, %{text}<br>0-%{x}%: %{z:.2f}%<extra></extra>",
    } | props
