"""Traces and figures in the one chart theme.

A colour is the name of a CSS variable, which the browser looks up as it draws. So assets/base.css
holds the theme, and switching to dark needs nothing from the server.
"""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cdodash.models.catalog import MODELS

Figure = dict[str, Any]
Trace = dict[str, Any]

TEXT = "var(--text)"
MUTED = "var(--muted)"
SHADE = "var(--shade)"
WARNING = "var(--warning)"
PANEL = "var(--panel)"
SEQUENTIAL = [[step / 4, f"var(--scale-{step})"] for step in range(5)]
DIVERGING = [[0, "var(--below)"], [0.5, "var(--level)"], [1, "var(--above)"]]

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


def model_line(key: str) -> dict[str, Any]:
    return {"color": f"var(--{key})", "dash": MODELS[key].style.dash, "width": 2.2}


def model_colours(*, dark: bool = False) -> dict[str, str]:
    """The CSS variables that hold the models' colours, which each model's own file gives."""
    styles = {f"--{key}": kind.style for key, kind in MODELS.items()}
    return {name: (dark and each.dark_colour) or each.colour for name, each in styles.items()}


def series_colour(position: int) -> str:
    """For series that are not models, such as strikes or methods."""
    return f"var(--series-{position % 8})"


def escape(text: str) -> str:
    """Plotly reads tags and %{fields} in labels, so users' text must pass through here."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def values(numbers: ArrayLike, scale: float = 1.0) -> list[Any]:
    """Scaled and cut to six significant digits, with None for each gap."""
    array = np.asarray(numbers, dtype=float) * scale
    # Scaling by an exact power of ten rounds as printing does, and far more quickly.
    size = np.abs(array)
    is_plain = (size > 1e-16) & (size < 1e5)
    powers = _POWERS_OF_TEN[np.ceil(5 - np.log10(np.where(is_plain, size, 1.0))).astype(np.intp)]
    cut = (np.rint(array * powers) / powers).astype(object)
    cut[~is_plain] = [float(f"{x:.6g}") if math.isfinite(x) else None for x in array[~is_plain]]
    rows: list[Any] = cut.tolist()
    return rows


def line(name: str, x: Iterable[Any], y: Iterable[Any], **props: Any) -> Trace:
    """Traces that share a name share an entry in the legend."""
    trace = {"type": "scatter", "mode": "lines", "name": escape(name), "x": list(x), "y": list(y)}
    return trace | props


def model_trace(key: str, name: str, x: Iterable[Any], y: Iterable[Any], **props: Any) -> Trace:
    style = model_line(key)
    defaults = {"line": style, "marker": {"color": style["color"], "size": 5}}
    return line(name, x, y, **defaults | props)


def market_trace(x: Iterable[Any], y: Iterable[Any], name: str = "Market", **props: Any) -> Trace:
    return line(name, x, y, **{"mode": "markers", "marker": {"color": TEXT, "size": 8}} | props)


def gap_trace(
    x: Iterable[Any], y: Iterable[Any], reasons: Sequence[str], colour: str = WARNING, **props: Any
) -> Trace:
    """Crosses where there is no solution, each with its reason on hover."""
    defaults = {
        "mode": "markers",
        "marker": {"symbol": "x-thin", "size": 8, "line": {"color": colour, "width": 2}},
        "text": [wrapped(reason) for reason in reasons],
        "hovertemplate": "%{text}<extra></extra>",
        "meta": {"csv": False},
        "cliponaxis": False,
    }
    return line("No solution", x, y, **defaults | props)


def wrapped(text: str, width: int = 44) -> str:
    """Escaped text, broken into lines for a hover label."""
    return "<br>".join(escape(part) for part in textwrap.wrap(text, width))


def axis(title: str, **props: Any) -> dict[str, Any]:
    """The title carries the unit: "Spread (bp)"."""
    return {"title": {"text": escape(title)}} | props


def figure(
    traces: Iterable[Trace],
    x: dict[str, Any] | None = None,
    y: dict[str, Any] | None = None,
    *,
    notes: Sequence[str] = (),
    **layout: Any,
) -> Figure:
    """`notes` are lines of plain text under the chart."""
    axes = {name: given for name, given in (("xaxis", x), ("yaxis", y)) if given}
    return {"data": list(traces), "layout": axes | layout, "notes": list(notes)}


def message(text: str) -> Figure:
    """Stands in for a chart that cannot be drawn, and says why."""
    return {"data": [], "layout": {}, "message": text}
