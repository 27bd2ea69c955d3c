"""A dashboard figure as a Plotly figure that stands on its own.

In the dashboard the page supplies a chart's colours, legend, title and notes. Here they go into
the figure. The colours are those of the light theme in assets/base.css.
"""

import re
import textwrap
from functools import cache
from typing import TYPE_CHECKING, Any

from cdodash.plotting import base
from cdodash.resources import ASSETS

if TYPE_CHECKING:
    import plotly.graph_objects as go

_VARIABLE = re.compile(r"var\((--[\w-]+)\)")
_FONT_SIZE, _LINE_HEIGHT = 13, 17
_CHART_HEIGHT, _SCENE_HEIGHT = 360, 460
_TITLE_ROOM, _AXIS_ROOM = 76, 56
_NOTE_WIDTH, _MOST_NOTES = 110, 4


def standalone(figure: base.Figure, title: str) -> "go.Figure":
    """Raises ValueError for a figure that only says why it cannot be drawn."""
    # Plotly's classes are slow to import, and the dashboard never needs them.
    import plotly.graph_objects as go

    if "message" in figure:
        raise ValueError(figure["message"])
    layout = dict(figure["layout"])
    scenes = sum(key.startswith("scene") for key in layout)
    is_3d = scenes > 0
    if scenes > 1:
        # A notebook's cell is too narrow for surfaces side by side, so they are stacked.
        layout |= figure["narrow"]
        for key in filter(lambda key: key.startswith("scene"), layout):
            layout[key]["domain"]["x"] = [0, 1]
        layout["coloraxis"]["colorbar"]["len"] /= scenes
    notes = [*figure.get("notes", ()), *map(_readout, figure.get("readout", ()))]
    lines = [line for note in notes[:_MOST_NOTES] for line in textwrap.wrap(note, _NOTE_WIDTH)]
    below = 8 if is_3d else _AXIS_ROOM
    bottom = below + _LINE_HEIGHT * len(lines) + 8
    height = _TITLE_ROOM + (scenes * _SCENE_HEIGHT or _CHART_HEIGHT) + bottom
    layout |= {
        "template": _template(),
        "title": {"text": base.escape(title), "y": 1 - _FONT_SIZE / height, "yanchor": "top"},
        "height": height,
        "margin": {"l": 16 if is_3d else 72, "r": 24, "t": _TITLE_ROOM, "b": bottom},
        "annotations": [
            *layout.get("annotations", ()),
            *([_caption(lines, below)] if lines else []),
        ],
        "showlegend": not is_3d,
    }
    return go.Figure(_coloured({"data": _named_once(figure["data"]), "layout": layout}))


def _readout(row: tuple[str, dict[str, str]]) -> str:
    heading, figures = row
    return f"{heading}: {', '.join(f'{name} {text}' for name, text in figures.items())}."


def _caption(lines: list[str], below: int) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "yshift": -below}
    anchor = {"xanchor": "left", "yanchor": "top", "align": "left"}
    text = "<br>".join(map(base.escape, lines))
    return {"text": text, "font": {"color": base.MUTED}, **place, **anchor}


def _named_once(traces: list[base.Trace]) -> list[base.Trace]:
    """Traces that share a name share one entry in the legend, which hides them together."""
    result, named = [], set()
    for trace in traces:
        name = trace.get("name", "")
        is_listed = bool(name) and name not in named and trace.get("showlegend", True)
        if is_listed:
            named.add(name)
        is_map = trace["type"] in ("surface", "heatmap", "contour")
        result.append(trace if is_map else trace | {"showlegend": is_listed, "legendgroup": name})
    return result


def _template() -> dict[str, Any]:
    """The counterpart of assets/js/chart-theme.js."""
    small = {"size": _FONT_SIZE - 1, "color": base.MUTED}
    rule = "var(--rule)"
    axis = {"linecolor": rule, "zeroline": False, "tickfont": small, "title": {"font": small}}
    flat = axis | {"gridcolor": "var(--grid)", "exponentformat": "none", "separatethousands": True}
    deep = axis | {"gridcolor": rule, "showbackground": False, "showspikes": False}
    layout = {
        "font": {"family": "var(--font)", "size": _FONT_SIZE, "color": base.TEXT},
        "title": {"x": 0, "xref": "paper", "font": {"size": 15}},
        "paper_bgcolor": base.PANEL,
        "plot_bgcolor": base.PANEL,
        "legend": {"orientation": "h", "x": 0, "y": 1.05, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": base.PANEL, "bordercolor": rule, "namelength": -1},
        "annotationdefaults": {"showarrow": False, "font": {"size": _FONT_SIZE - 1}},
        "xaxis": flat | {"showline": True},
        "yaxis": flat,
        "scene": {"xaxis": deep, "yaxis": deep, "zaxis": deep},
        "coloraxis": {"colorbar": {"outlinewidth": 0, "thickness": 12, "tickfont": small}},
    }
    return {"layout": layout}


def _coloured(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _coloured(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_coloured(each) for each in item]
    match = _VARIABLE.fullmatch(item) if isinstance(item, str) else None
    return _palette().get(match[1], item) if match else item


@cache
def _palette() -> dict[str, str]:
    sheet = (ASSETS / "base.css").read_text(encoding="utf-8")
    light = sheet[sheet.index(":root {") :].partition("}")[0]
    return dict(re.findall(r"(--[\w-]+):\s*([^;]+);", light)) | base.model_colours()
