"""Base correlation by strike and date, in 3D or as a heat map, alone or side by side."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cdodash.arrays import Array
from cdodash.plotting import base
from cdodash.plotting.base import Figure, Trace, axis, escape, values, wrapped
from cdodash.plotting.labels import surface_label
from cdodash.plotting.surface_grid import Sheet, caption
from cdodash.plotting.timeline import date_axis, date_rule, timeline
from cdodash.storage.entries import Surface

# With more dates than this, a line for each would hide the surface.
_MOST_RIBS = 40
_TITLE_ROOM = 0.06
_EYE = {"x": -1.8, "y": -1.3, "z": 0.6}
# The width that a scene needs: this many times its height, and these pixels for its labels.
_ROOM = {"aspect": 1.1, "labels": 70}


def sheet_of(surface: Surface) -> Sheet:
    return Sheet(
        surface_label(surface.entry),
        surface.dates,
        surface.origins,
        surface.detachments,
        surface.correlations,
        surface.notes,
    )


def surface_figure(
    sheets: Sequence[Sheet], marked: dt.date | None = None, flat: bool = False
) -> Figure:
    """The sheets share one scale. Without WebGL, or with too little for a surface, it is flat."""
    solved = np.concatenate([sheet.levels[np.isfinite(sheet.levels)] for sheet in sheets])
    if not len(solved):
        reason = next((note for row in sheets[0].notes for note in row if note), "")
        return base.message(f"No date has a base correlation here. {reason}")
    scale = _scale(solved, sheets[0].is_difference)
    maps = _heat_maps(sheets, marked, scale)
    if flat:
        return maps
    if any(min(sheet.levels.shape) < 2 for sheet in sheets):
        maps["notes"][0] += " A 3D surface needs two dates and two strikes."
        return maps
    maps["notes"].append("This browser has no WebGL, so the surface is drawn as a heat map.")
    return _scenes(sheets, marked, scale) | {"fallback": maps}


def _scale(solved: Array, centred: bool) -> tuple[float, float]:
    if centred:
        reach = max(math.ceil(100 * np.abs(solved).max()), 1)
        return -reach, reach
    low = 5 * math.floor(20 * solved.min())
    return low, max(5 * math.ceil(20 * solved.max()), low + 5)


def _scenes(sheets: Sequence[Sheet], marked: dt.date | None, scale: tuple[float, float]) -> Figure:
    traces: list[Trace] = []
    layout = _common(sheets, scale) | {"margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
    layout["coloraxis"]["showscale"] = False
    narrow: dict[str, Any] = {}
    for position, sheet in enumerate(sheets):
        name = f"scene{position + 1 if position else ''}"
        parts = [*_surfaces(sheet), *_ribs(sheet, marked), *_crosses_3d(sheet, scale[1])]
        traces += [part | {"scene": name} for part in parts]
        share = _share(position, len(sheets))
        layout[name] = _scene(sheet, scale, is_small=len(sheets) > 1) | {"domain": {"x": share}}
        stacked = _share(len(sheets) - 1 - position, len(sheets))
        narrow[name] = _scene(sheet, scale, is_small=True) | {"domain": {"y": stacked}}
    if len(sheets) > 1:
        layout["annotations"] = _titles(sheets, across=True)
        narrow["annotations"] = _titles(sheets, across=False)
    # A camera is kept only while this stays the same: a wide one would clip a narrow scene.
    layout["uirevision"] = f"{len(sheets)} scenes"
    narrow["uirevision"] = f"{len(sheets)} narrow scenes"
    figure = base.figure(traces, notes=caption(sheets), **layout)
    columns = ["Model", "Detachment (%)", "Date", sheets[0].title]
    return figure | {"narrow": narrow, "sceneRoom": _ROOM, "columns": columns}


def _surfaces(sheet: Sheet) -> list[Trace]:
    bridges = [_grid(strip, "surface") | {"meta": {"csv": False}} for strip in sheet.bridges()]
    return [_grid(sheet, "surface"), *bridges]


def _scene(sheet: Sheet, scale: tuple[float, float], is_small: bool) -> dict[str, Any]:
    """Labels keep their size, so a small scene is seen from further off to leave them room."""
    eye = {name: (1.22 if is_small else 1) * place for name, place in _EYE.items()}
    title = "Correlation (%)" if is_small and not sheet.is_difference else sheet.title
    return {
        "xaxis": axis("Detachment (%)", tickvals=values(sheet.strikes, 100)),
        # Seen from the equity side, time runs from left to right.
        "yaxis": date_axis(sheet.dates, nticks=5, autorange="reversed"),
        "zaxis": axis(title, range=list(scale), nticks=6),
        "aspectmode": "manual",
        "aspectratio": {"x": 1, "y": 1.35, "z": 1.15 if is_small else 0.8},
        "camera": {"eye": eye, "center": {"x": 0, "y": 0, "z": -0.17}},
    }


def _heat_maps(
    sheets: Sequence[Sheet], marked: dt.date | None, scale: tuple[float, float]
) -> Figure:
    """One above another, so that a date is one vertical line through them all."""
    traces: list[Trace] = []
    several = len(sheets) > 1
    layout = _common(sheets, scale)
    for position, sheet in enumerate(sheets):
        number = position + 1 if position else ""
        parts = [_grid(sheet, "heatmap"), *_crosses_2d(sheet)]
        traces += [part | {"yaxis": f"y{number}"} for part in parts]
        low, high = _share(len(sheets) - 1 - position, len(sheets))
        layout[f"yaxis{number}"] = axis(
            "Detachment (%)",
            type="category",
            showgrid=False,
            domain=[low, high - _TITLE_ROOM * several],
        )
    lowest = f"y{len(sheets) if several else ''}"
    layout["xaxis"] = date_axis(sheets[0].dates, anchor=lowest, showgrid=False)
    # On a tall chart the gaps are wide, and a title must stay with the map below it.
    titles = _titles(sheets, across=False) if several else []
    layout["annotations"] = [t | {"y": t["y"] - _TITLE_ROOM, "yanchor": "bottom"} for t in titles]
    layout["shapes"] = [date_rule(marked, colour=base.TEXT)] if marked in sheets[0].dates else []
    return base.figure(traces, notes=caption(sheets), **layout)


def _common(sheets: Sequence[Sheet], scale: tuple[float, float]) -> dict[str, Any]:
    colours = base.DIVERGING if sheets[0].is_difference else base.SEQUENTIAL
    bar = {"title": {"text": sheets[0].title}, "len": 0.7}
    return {
        "coloraxis": {"cmin": scale[0], "cmax": scale[1], "colorscale": colours, "colorbar": bar}
    }


def _grid(sheet: Sheet, kind: str) -> Trace:
    line, blank = timeline(sheet.dates), [None] * len(sheet.strikes)
    levels = line.spread(values(sheet.levels, 100), blank)
    remarks = line.spread(
        [
            [f"{origin}<br>{wrapped(note)}" if note else origin for note in notes]
            for origin, notes in zip(sheet.origins, sheet.notes, strict=True)
        ],
        [""] * len(blank),
    )
    trace = {"type": kind, "name": escape(sheet.label), "coloraxis": "coloraxis"}
    if kind == "surface":
        unlit = {"highlight": False}
        return trace | {
            "x": values(sheet.strikes, 100),
            "y": line.dates,
            "z": levels,
            "text": remarks,
            "hovertemplate": _hover(sheet, date="y", strike="x"),
            "contours": {"x": unlit, "y": unlit, "z": unlit},
            "lighting": {"ambient": 0.9, "diffuse": 0.35, "specular": 0, "fresnel": 0},
        }
    return trace | {
        "x": line.dates,
        "y": [_category(strike) for strike in sheet.strikes],
        "z": list(zip(*levels, strict=True)),
        "text": list(zip(*remarks, strict=True)),
        "hovertemplate": _hover(sheet, date="x", strike="y"),
        "hoverongaps": False,
        "xgap": int(len(sheet.dates) <= _MOST_RIBS),
        "ygap": 1,
    }


def _hover(sheet: Sheet, date: str, strike: str) -> str:
    level = "%{z:+.2f} points" if sheet.is_difference else "%{z:.2f}%"
    return f"<b>{level}</b> at %{{{strike}}}%<br>%{{{date}|%Y-%m-%d}}, %{{text}}<extra></extra>"


def _ribs(sheet: Sheet, marked: dt.date | None) -> list[Trace]:
    """A line along each date shows where the data is, even between two gaps."""
    few = range(len(sheet.dates)) if len(sheet.dates) <= _MOST_RIBS else ()
    chosen = [sheet.dates.index(marked)] if marked in sheet.dates else []
    styles = ((few, base.MUTED, 2, 1.5), (chosen, base.TEXT, 7, 4))
    return [
        _along(sheet, rows)
        | {"line": {"color": colour, "width": width}, "marker": {"color": colour, "size": size}}
        for rows, colour, width, size in styles
        if rows
    ]


def _along(sheet: Sheet, rows: Sequence[int]) -> Trace:
    """A blank ends each date's line."""
    points = [(row, column) for row in rows for column in (*sheet.columns_on(row), None)]
    return _points_3d("lines+markers") | {
        "x": values([math.nan if at is None else sheet.strikes[at] for _, at in points], 100),
        "y": [str(sheet.dates[row]) for row, _ in points],
        "z": values([math.nan if at is None else sheet.levels[row, at] for row, at in points], 100),
        "text": [sheet.origins[row] for row, _ in points],
        "hovertemplate": _hover(sheet, date="y", strike="x"),
    }


def _crosses_3d(sheet: Sheet, ceiling: float) -> list[Trace]:
    """On the floor they would lie behind the surface, as most gaps are at senior strikes."""
    dates, strikes, reasons = sheet.gaps()
    crosses = _points_3d("markers") | {
        "x": values(strikes, 100),
        "y": dates,
        "z": [ceiling] * len(dates),
        "text": [wrapped(reason) for reason in reasons],
        # In 3D, Plotly's "x" is an emoji, which is an empty box where no font has it.
        "marker": {"symbol": "cross", "size": 9, "color": base.WARNING},
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [crosses] if dates else []


def _points_3d(mode: str) -> Trace:
    return {"type": "scatter3d", "mode": mode, "showlegend": False, "meta": {"csv": False}}


def _crosses_2d(sheet: Sheet) -> list[Trace]:
    dates, strikes, reasons = sheet.gaps()
    crosses = base.gap_trace(dates, map(_category, strikes), reasons, showlegend=False)
    return [crosses] if dates else []


def _category(strike: float) -> str:
    return f"{100 * strike:g}"


def _share(position: int, count: int) -> list[float]:
    return [position / count, (position + 1) / count]


def _titles(sheets: Sequence[Sheet], across: bool) -> list[dict[str, Any]]:
    count = len(sheets)
    return [
        {"text": f"<b>{wrapped(sheet.label, 44 if across else 90)}</b>", "yanchor": "top"}
        | {"xref": "paper", "yref": "paper"}
        | (
            {"x": (position + 0.5) / count, "y": 1, "xanchor": "center"}
            if across
            else {"x": 0, "y": 1 - position / count, "xanchor": "left"}
        )
        for position, sheet in enumerate(sheets)
    ]
