"""The skew over time, for a small panel."""

import datetime as dt

import numpy as np

from cdodash.plotting import base
from cdodash.plotting.skew_surface import surface_figure
from cdodash.plotting.surface_grid import SurfaceGrid
from cdodash.storage import catalog
from cdodash.storage.entries import SurfaceEntry

_FEW_DATES = 40
_GREY_LINE = {"mode": "lines", "line": {"color": base.MUTED, "width": 3}, "marker": {}}
_GREY = {"coloraxis": None, "colorscale": [[0, base.MUTED], [1, base.MUTED]], "showscale": False}


def surface_chart(entry: SurfaceEntry | None, date: dt.date) -> base.Figure:
    """A stored calibration, with `date` in bold."""
    if entry is None:
        return base.message("This history has no stored calibration. The History page makes one.")
    remark = "Some quotes have changed since it was calibrated." if entry.out_of_date else ""
    return small_surface(SurfaceGrid.from_surface(catalog.surface(entry.id)), date, remark)


def small_surface(grid: SurfaceGrid, date: dt.date, remark: str = "") -> base.Figure:
    figure = surface_figure([grid], date, compact=True)
    bold = f"The bold line is {date}." if date in grid.rows and len(grid.rows) > 1 else ""
    for drawn in (figure, figure.get("fallback", {})):
        if notes := drawn.get("notes"):
            notes[0] = " ".join(filter(None, [remark, notes[0], bold]))
    return figure


def with_ghost(
    figure: base.Figure, grid: SurfaceGrid, date: dt.date, before: SurfaceGrid, then: dt.date
) -> base.Figure:
    """Add in grey whatever differs in `before`: its dates' lines, or just that of its own date."""
    ghost = surface_figure([before], then, compact=True)
    if not all("scene" in each["layout"] for each in (figure, ghost)):
        return figure
    has_moved = not np.array_equal(grid.levels, before.levels, equal_nan=True)
    pinned: base.Trace = {"name": f"{base.escape(before.label)}, pinned", "hoverinfo": "skip"}
    pinned |= {"hovertemplate": "", "opacity": 0.5}
    rows = [trace for trace in ghost["data"] if trace.get("mode") == "lines+markers"]
    bold = [trace for trace in rows if trace["line"]["color"] == base.TEXT]
    lines = [t | _GREY_LINE | pinned for t in (rows if has_moved else bold * (then != date))]
    # A long history has no line for each date, so its ghost is a sheet.
    sheets = [trace | _GREY | pinned for trace in ghost["data"] if trace["type"] == "surface"]
    sheets = sheets if has_moved and len(before.rows) > _FEW_DATES else []
    axis, other = (each["layout"]["scene"]["zaxis"] for each in (figure, ghost))
    ends = [*axis["range"], *other["range"]]
    axis["range"] = [min(ends), max(ends)]
    return figure | {"data": [*figure["data"], *sheets, *lines]}
