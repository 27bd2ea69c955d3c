"""The heat map of profit and loss over the index spread and correlation."""

import math
from collections.abc import Sequence

import numpy as np

from cdodash.arrays import Array
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure, Trace

# A gain is blue and a loss red, the reverse of a difference's colours.
_LOSS_TO_GAIN = [[0, "var(--above)"], [0.5, "var(--level)"], [1, "var(--below)"]]
# The scale runs past the largest cell, so that every colour is pale enough to write on.
_HEADROOM = 1.7
_UNITS = {"billions": 1e9, "millions": 1e6, "thousands": 1e3}
_BARE = {"showgrid": False, "showline": False, "ticks": ""}


def gains_figure(
    spreads: Sequence[float],
    shifts: Sequence[float],
    gains: Array,
    hedged: bool,
    notes: Sequence[str],
) -> Figure:
    largest = np.nanmax(np.abs(gains))
    unit = next((name for name, size in _UNITS.items() if largest >= 10 * size), "units")
    position = "hedged" if hedged else "unhedged"
    x, y = base.values(spreads, 1e4), base.values(shifts, 100)
    cells = _cells(gains / _UNITS.get(unit, 1), unit) | {"name": position, "x": x, "y": y}
    notes = [f"Your gain in {unit}, {position}. Today is in the middle.", *notes]
    if np.isnan(gains).any():
        notes.append("A cell is empty where its move takes a correlation outside 0 to 100%.")
    figure = base.figure(
        [cells],
        base.axis("Index spread (bp)", tickvals=x, tickformat=",.0f", **_BARE),
        base.axis(
            "Base correlation move (points)",
            tickvals=y,
            ticktext=[_signed(move, 0) for move in y],
            **_BARE,
        ),
        notes=notes,
    )
    return figure | {
        "columns": ["Position", "Index spread (bp)", "Correlation move (points)", f"Gain ({unit})"]
    }


def _cells(gains: Array, unit: str) -> Trace:
    largest = float(np.nanmax(np.abs(gains))) or 1.0
    return {
        "type": "heatmap",
        "z": base.values(gains),
        "text": [[_signed(gain, 0 if largest >= 100 else 1) for gain in row] for row in gains],
        "texttemplate": "%{text}",
        "textfont": {"color": base.TEXT},
        "hovertemplate": f"%{{x:.1f}} bp, %{{y}} points: %{{z:,.2f}} {unit}<extra></extra>",
        "hoverongaps": False,
        "colorscale": _LOSS_TO_GAIN,
        "showscale": False,
        "zmin": -_HEADROOM * largest,
        "zmax": _HEADROOM * largest,
        "xgap": 2,
        "ygap": 2,
    }


def _signed(value: float, digits: int) -> str:
    return (
        ""
        if math.isnan(value)
        else formats.number(value, digits, signed=bool(round(value, digits)))
    )
