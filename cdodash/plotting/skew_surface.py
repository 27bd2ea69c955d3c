"""Base correlation by strike and by date or maturity: in 3D or as a heat map, alone or in a row."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cdodash.arrays import Array
from cdodash.plotting import base
from cdodash.plotting.base import Figure, Trace, axis, escape, values, wrapped
from cdodash.plotting.surface_grid import SurfaceGrid, caption
from cdodash.plotting.timeline import date_axis, date_rule, event_rules, flag_trace

Scale = tuple[float, float]

# With more rows than this, a line along each would hide the surface.
_MOST_ROW_LINES = 40
_MOST_EVENT_LABELS = 4
_TITLE_ROOM = 0.06
# Without perspective, equal correlations are equally high at the front and at the back.
_PROJECTION = {"type": "orthographic"}
_EYE = {"x": -1.6, "y": -1.05, "z": 0.62}
# Between gaps a surface is a narrow band, which shows best with the dates spread across the view.
_EYE_FOR_GAPS = _EYE | {"y": -0.7}
# This suits a notebook. In the dashboard, assets/js/scenes.js stretches the box to fill its panel.
_BOX = {"x": 1.4, "y": 1.7, "z": 0.9}


def surface_figure(
    grids: Sequence[SurfaceGrid], marked: object = None, flat: bool = False, compact: bool = False
) -> Figure:
    """Draw surfaces with the same rows, on one colour scale.

    Args:
        grids: One surface, or several to set side by side.
        marked: The date or tenor to draw in bold.
        flat: Draw heat maps. So does a browser without WebGL, and a grid too small for 3D.
        compact: Short titles and no colour bar in 3D, for a small panel.
    """
    solved = np.concatenate([grid.levels[np.isfinite(grid.levels)] for grid in grids])
    if not len(solved):
        reason = next((note for row in grids[0].notes for note in row if note), "")
        return base.message(f"There is no base correlation to draw here. {reason}")
    scale = _scale(solved, grids[0].is_difference)
    note = caption(grids, compact)
    maps = _heat_maps(grids, marked, scale) | {"notes": [note]}
    if flat:
        return maps
    if any(min(grid.levels.shape) < 2 for grid in grids):
        rows = "dates" if grids[0].is_by_date else "tenors"
        maps["notes"][0] += f" A 3D surface needs two {rows} and two strikes."
        return maps
    maps["notes"].append("This browser has no WebGL, so the surface is drawn as a heat map.")
    return _scenes(grids, marked, scale, compact) | {"notes": [note], "fallback": maps}


def _scale(solved: Array, centred: bool) -> Scale:
    if centred:
        reach = max(math.ceil(100 * np.abs(solved).max()), 1)
        return -reach, reach
    low = 5 * math.floor(20 * solved.min())
    return low, max(5 * math.ceil(20 * solved.max()), low + 5)


def _scenes(grids: Sequence[SurfaceGrid], marked: object, scale: Scale, compact: bool) -> Figure:
    traces: list[Trace] = []
    layout: dict[str, Any] = _colours(grids, scale) | {"margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
    layout["coloraxis"]["showscale"] = not compact
    narrow: dict[str, Any] = {}
    for position, grid in enumerate(grids):
        name = f"scene{position + 1 if position else ''}"
        parts = [
            *_surfaces(grid),
            *_row_lines(grid, marked),
            *_events_3d(grid, scale),
            *_flags_3d(grid, scale[1]),
            *_crosses_3d(grid, scale[1]),
        ]
        traces += [part | {"scene": name} for part in parts]
        beside = {"x": _share(position, len(grids)), "y": [0, 1]}
        stacked = {"x": [0, 1], "y": _share(len(grids) - 1 - position, len(grids))}
        layout[name] = _scene(grid, scale, compact or len(grids) > 1) | {"domain": beside}
        narrow[name] = _scene(grid, scale, is_small=True) | {"domain": stacked}
    if len(grids) > 1:
        layout["annotations"] = _titles(grids, across=True)
        narrow["annotations"] = _titles(grids, across=False)
    # The user's turn of the camera lasts for as long as this stays the same.
    layout["uirevision"] = f"{len(grids)} scenes"
    figure = base.figure(traces, **layout)
    row_title = "Date" if grids[0].is_by_date else "Maturity (years)"
    columns = ["Model", "Detachment (%)", row_title, grids[0].title]
    return figure | {"narrow": narrow, "columns": columns}


def _surfaces(grid: SurfaceGrid) -> list[Trace]:
    """Plotly stops a surface short of a blank row, so where that shows, each run is drawn again."""
    runs = grid.runs() if len(grid.rows) <= _MOST_ROW_LINES else []
    patches = [*grid.bridges(), *(run for run in runs if 1 < len(run.rows) < len(grid.rows))]
    unlisted = {"meta": {"csv": False}}
    return [_cells(grid, "surface"), *(_cells(patch, "surface") | unlisted for patch in patches)]


def _scene(grid: SurfaceGrid, scale: Scale, is_small: bool) -> dict[str, Any]:
    title = "Correlation (%)" if is_small and not grid.is_difference else grid.title
    strikes = "Strike (%)" if is_small else "Detachment (%)"
    # Seen from the equity side, time runs from left to right.
    rows = _row_axis(grid, autorange="reversed", nticks=6, tickangle=0)
    years = (grid.rows[-1] - grid.rows[0]).days // 365 if grid.is_by_date else 0
    if years >= 3:
        rows |= {"tickformat": "%Y", "dtick": f"M{12 * (1 + years // 6)}"}
    has_gaps = None in grid.timeline.rows
    return {
        "xaxis": axis(strikes, tickvals=values(grid.strikes, 100), tickangle=0),
        "yaxis": rows,
        "zaxis": axis(title, range=list(scale), nticks=6, tickangle=0),
        "aspectmode": "manual",
        "aspectratio": _BOX,
        "camera": {"eye": _EYE_FOR_GAPS if has_gaps else _EYE, "projection": _PROJECTION},
    }


def _row_axis(grid: SurfaceGrid, **props: Any) -> dict[str, Any]:
    if grid.is_by_date:
        return date_axis(grid.rows, **props)
    return axis("Maturity (years)", type="linear", tickvals=list(grid.rows), **props)


def _heat_maps(grids: Sequence[SurfaceGrid], marked: object, scale: Scale) -> Figure:
    """One above another, so that a date is one vertical line through them all."""
    traces: list[Trace] = []
    first, several = grids[0], len(grids) > 1
    layout = _colours(grids, scale)
    for position, grid in enumerate(grids):
        number = position + 1 if position else ""
        parts = [_cells(grid, "heatmap"), *_flags_2d(grid), *_crosses_2d(grid)]
        traces += [part | {"yaxis": f"y{number}"} for part in parts]
        low, high = _share(len(grids) - 1 - position, len(grids))
        layout[f"yaxis{number}"] = axis(
            "Detachment (%)",
            type="category",
            showgrid=False,
            domain=[low, high - _TITLE_ROOM * several],
        )
    layout["xaxis"] = _row_axis(first, anchor=f"y{len(grids) if several else ''}", showgrid=False)
    # On a tall chart the gaps are wide, and a title must stay with the map below it.
    titles = _titles(grids, across=False) if several else []
    layout["annotations"] = [t | {"y": t["y"] - _TITLE_ROOM, "yanchor": "bottom"} for t in titles]
    chosen = [date_rule(row, colour=base.TEXT) for row in first.rows if row == marked]
    layout["shapes"] = [*chosen, *event_rules(first.events, base.TEXT)]
    return base.figure(traces, **layout)


def _colours(grids: Sequence[SurfaceGrid], scale: Scale) -> dict[str, Any]:
    colours = base.DIVERGING if grids[0].is_difference else base.SEQUENTIAL
    bar = {"title": {"text": grids[0].title, "side": "right"}, "len": 0.7}
    return {
        "coloraxis": {"cmin": scale[0], "cmax": scale[1], "colorscale": colours, "colorbar": bar}
    }


def _cells(grid: SurfaceGrid, kind: str) -> Trace:
    line, blank = grid.timeline, [None] * len(grid.strikes)
    levels = line.spread(values(grid.levels, 100), blank)
    remarks = line.spread(
        [
            [f"{origin}<br>{wrapped(note)}" if note else origin for note in notes]
            for origin, notes in zip(grid.origins, grid.notes, strict=True)
        ],
        [""] * len(blank),
    )
    trace = {"type": kind, "name": escape(grid.label), "coloraxis": "coloraxis"}
    if kind == "surface":
        unlit = {"highlight": False}
        return trace | {
            "x": values(grid.strikes, 100),
            "y": line.dates,
            "z": levels,
            "text": remarks,
            "hovertemplate": _hover(grid, row="y", strike="x"),
            "contours": {"x": unlit, "y": unlit, "z": unlit},
            "lighting": {"ambient": 0.9, "diffuse": 0.35, "specular": 0, "fresnel": 0},
        }
    return trace | {
        "x": line.dates,
        "y": [_category(strike) for strike in grid.strikes],
        "z": list(zip(*levels, strict=True)),
        "text": list(zip(*remarks, strict=True)),
        "hovertemplate": _hover(grid, row="x", strike="y"),
        "hoverongaps": False,
        "xgap": int(len(grid.rows) <= _MOST_ROW_LINES),
        "ygap": 1,
    }


def _hover(grid: SurfaceGrid, row: str, strike: str) -> str:
    level = "%{z:+.2f} points" if grid.is_difference else "%{z:.2f}%"
    where = f"%{{{row}|%Y-%m-%d}}" if grid.is_by_date else f"%{{{row}}}Y"
    return f"<b>{level}</b> at %{{{strike}}}%<br>{where}, %{{text}}<extra></extra>"


def _row_lines(grid: SurfaceGrid, marked: object) -> list[Trace]:
    """A line along each row shows where the data is. A lone row is coloured like the surface."""
    traces, others = [], [row for row, value in enumerate(grid.rows) if value != marked]
    lone = [row for row in grid.lone_rows() if row in others]
    joined = [row for row in others if row not in lone]
    if joined and len(grid.rows) <= _MOST_ROW_LINES:
        traces.append(_along(grid, joined, {"color": base.MUTED}, width=2, size=1.5))
    if lone:
        trace = _along(grid, lone, {"coloraxis": "coloraxis"}, width=8, size=4)
        colours = [0 if level is None else level for level in trace["z"]]
        traces.append(trace | {k: trace[k] | {"color": colours} for k in ("line", "marker")})
    if marked in grid.rows:
        traces.append(_along(grid, [grid.rows.index(marked)], {"color": base.TEXT}, 7, 4))
    return traces


def _along(
    grid: SurfaceGrid, rows: Sequence[int], colour: dict[str, str], width: float, size: float
) -> Trace:
    """A blank ends each row's line."""
    points = [(row, column) for row in rows for column in (*grid.columns_on(row), None)]
    names = grid.row_names
    return _points_3d("lines+markers") | {
        "x": values([math.nan if at is None else grid.strikes[at] for _, at in points], 100),
        "y": [names[row] for row, _ in points],
        "z": values([math.nan if at is None else grid.levels[row, at] for row, at in points], 100),
        "text": [grid.origins[row] for row, _ in points],
        "hovertemplate": _hover(grid, row="y", strike="x"),
        "line": colour | {"width": width},
        "marker": colour | {"size": size, "line": {"width": 0}},
    }


def _events_3d(grid: SurfaceGrid, scale: Scale) -> list[Trace]:
    """Each roll or default is a line across the floor and up the back wall."""
    front, back = values(grid.strikes[[0, -1]], 100)
    is_labelled = len(grid.events) <= _MOST_EVENT_LABELS
    lines = _points_3d("lines+text" if is_labelled else "lines") | {
        "name": "Rolls and defaults",
        "x": [front, back, back, None] * len(grid.events),
        "y": [str(date) for date in grid.events for _ in range(4)],
        "z": [scale[0], scale[0], scale[1], None] * len(grid.events),
        "text": [text for label in grid.events.values() for text in ("", "", escape(label), "")],
        "hovertext": [escape(label) for label in grid.events.values() for _ in range(4)],
        "hovertemplate": "%{y|%Y-%m-%d}: %{hovertext}<extra></extra>",
        "textposition": "middle right",
        "line": {"color": base.MUTED, "width": 3},
    }
    return [lines] if grid.events else []


def _flags_3d(grid: SurfaceGrid, ceiling: float) -> list[Trace]:
    """A diamond on the equity point of each flagged row."""
    rows = [grid.rows.index(row) for row in grid.flags]
    names, equity = grid.row_names, values(grid.levels[rows, 0], 100)
    diamonds = _points_3d("markers") | {
        "name": "Flagged",
        "x": values(grid.strikes[[0] * len(rows)], 100),
        "y": [names[row] for row in rows],
        "z": [ceiling if level is None else level for level in equity],
        "text": [wrapped(f"{row} is flagged: {text}") for row, text in grid.flags.items()],
        "marker": {"symbol": "diamond", "size": 6, "color": base.WARNING},
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [diamonds] if rows else []


def _crosses_3d(grid: SurfaceGrid, ceiling: float) -> list[Trace]:
    """On the floor they would lie behind the surface, as most gaps are at senior strikes."""
    rows, strikes, reasons = grid.unsolved()
    crosses = _points_3d("markers") | {
        "x": values(strikes, 100),
        "y": rows,
        "z": [ceiling] * len(rows),
        "text": [wrapped(reason) for reason in reasons],
        # In 3D, Plotly's "x" is an emoji, which is an empty box where no font has it.
        "marker": {"symbol": "cross", "size": 7, "color": base.WARNING},
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [crosses] if rows else []


def _points_3d(mode: str) -> Trace:
    return {"type": "scatter3d", "mode": mode, "showlegend": False, "meta": {"csv": False}}


def _flags_2d(grid: SurfaceGrid) -> list[Trace]:
    lowest = [_category(grid.strikes[0])] * len(grid.flags)
    return [flag_trace(grid.flags, lowest) | {"showlegend": False}] if grid.flags else []


def _crosses_2d(grid: SurfaceGrid) -> list[Trace]:
    rows, strikes, reasons = grid.unsolved()
    crosses = base.gap_trace(rows, map(_category, strikes), reasons, showlegend=False)
    return [crosses] if rows else []


def _category(strike: float) -> str:
    return f"{100 * strike:g}"


def _share(position: int, count: int) -> list[float]:
    return [position / count, (position + 1) / count]


def _titles(grids: Sequence[SurfaceGrid], across: bool) -> list[dict[str, Any]]:
    count = len(grids)
    return [
        {"text": f"<b>{wrapped(grid.label, 36 if across else 90)}</b>", "yanchor": "top"}
        | {"xref": "paper", "yref": "paper", "showarrow": False}
        | (
            {"x": (position + 0.5) / count, "y": 1, "xanchor": "center"}
            if across
            else {"x": 0, "y": 1 - position / count, "xanchor": "left"}
        )
        for position, grid in enumerate(grids)
    ]
