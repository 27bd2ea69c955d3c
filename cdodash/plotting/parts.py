"""Bars, bands and log axes that several pages' charts have in common."""

from collections.abc import Iterable
from typing import Any

from cdodash.plotting import base
from cdodash.plotting.labels import MODEL_LABELS

# Bars have no line style, so these tell the models apart without colour.
_PATTERNS = {"gaussian": "", "gamma": "/", "nig": ".", "double_t": "x"}
_HATCHING = {"fillmode": "overlay", "fgcolor": base.PANEL, "size": 7, "solidity": 0.2}


def model_bars(key: str, x: Iterable[str], y: Iterable[Any], **props: Any) -> base.Trace:
    pattern = _HATCHING | {"shape": _PATTERNS[key]}
    marker = {"color": base.model_line(key)["color"], "pattern": pattern}
    bars = {"type": "bar", "name": MODEL_LABELS[key], "x": list(x), "y": list(y), "marker": marker}
    return bars | props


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
