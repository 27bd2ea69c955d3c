"""Styles, bars, bands and axes that several charts have in common."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from cdodash.models.catalog import MODELS
from cdodash.plotting import base
from cdodash.plotting.labels import MODEL_LABELS

T = TypeVar("T")
# A line's colour, dashes and width, in Plotly's words.
Style = Mapping[str, Any]

_HATCHING = {"fillmode": "overlay", "fgcolor": base.PANEL, "size": 7, "solidity": 0.2}
_KINDS = {base.model_line(key)["color"]: kind for key, kind in MODELS.items()}


def by_model(found: Mapping[str, T]) -> dict[str, tuple[T, Style]]:
    """Results by a model's key, as results by its label, each with its line style."""
    return {MODEL_LABELS[key]: (each, base.model_line(key)) for key, each in found.items()}


def marker_for(style: Style, size: int) -> dict[str, Any]:
    """Markers have no dashes, so a model's own symbol tells it apart without colour."""
    kind = _KINDS.get(style["color"])
    return {
        "color": style["color"],
        "size": size,
        "symbol": kind.style.marker if kind else "circle",
    }


def bars(name: str, style: Style, x: Iterable[str], y: Iterable[Any], **props: Any) -> base.Trace:
    """Bars have no dashes, so a model's own hatching tells it apart without colour."""
    kind = _KINDS.get(style["color"])
    pattern = _HATCHING | {"shape": kind.style.pattern if kind else ""}
    marker = {"color": style["color"], "pattern": pattern}
    trace = {"type": "bar", "name": base.escape(name), "x": list(x), "y": list(y), "marker": marker}
    return trace | props


def model_bars(key: str, x: Iterable[str], y: Iterable[Any], **props: Any) -> base.Trace:
    return bars(MODEL_LABELS[key], base.model_line(key), x, y, **props)


def tranche_axis() -> dict[str, Any]:
    return base.axis("Tranche", type="category", showgrid=False)


def band(attach: float, detach: float) -> dict[str, Any]:
    """A tranche, shaded behind a chart whose x axis is in percent."""
    place = {"x0": 100 * attach, "x1": 100 * detach, "y0": 0, "y1": 1, "yref": "paper"}
    looks = {"layer": "below", "fillcolor": base.SHADE, "line": {"width": 0}}
    return {"type": "rect", **place, **looks}


def log_scale(low: int, high: float) -> dict[str, Any]:
    """From 10**low to 10**high, with each power of ten written out in full."""
    powers = range(low, int(high) + 1)
    return {
        "type": "log",
        "range": [low, high],
        "tickvals": [10.0**power for power in powers],
        "ticktext": [f"{10.0**power:,.{max(-power, 0)}f}" for power in powers],
    }
