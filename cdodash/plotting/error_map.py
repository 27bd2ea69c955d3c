"""A fit's error over correlation and shape, as a heat map with the best point marked."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from cdodash.calibration.fitting.error_map import RHOS
from cdodash.models.catalog import PARAMETERS
from cdodash.plotting import base
from cdodash.plotting.parts import Style

_ALL = "All"
_SHAPE_TICKS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000]
# For relative and for absolute errors: the scale and the unit.
_UNITS = {False: (100, "%"), True: (1e4, " bp")}
_ROUND_ERRORS = [step * 10**power for power in range(7) for step in (1, 2, 5)]


class ErrorMap(TypedDict):
    """Errors as fractions, with a column for each of `RHOS` and None where there is none.

    Attributes:
        shapes: Each row's shape parameters. A model with no shape has none.
        tranches: For a model with no shape, each row's tranche; a last row is for all together.
        errors: The rows.
        absolute: Whether they are absolute errors and their sum, or relative ones and their RMS.
    """

    shapes: list[dict[str, float]]
    tranches: list[str]
    errors: list[list[float | None]]
    absolute: bool


def error_map_figure(
    found: ErrorMap, best: Mapping[str, float], style: Style, beside: Sequence[ErrorMap] = ()
) -> base.Figure:
    """`best` has the fit's parameters. Each point's `customdata` is its own, as a query.

    Maps that are drawn `beside` one another share a colour scale.
    """
    scale, unit = _UNITS[found["absolute"]]
    marks = _marks([scale * _least(each) for each in (found, *beside)])
    sizes = scale * np.array(found["errors"], dtype=float)
    rhos = base.values(RHOS, 100)
    at: float | str
    if found["shapes"]:
        name = next(iter(found["shapes"][0]))
        rows: Sequence[Any] = base.values([shape[name] for shape in found["shapes"]])
        shapes, at, y = found["shapes"], best[name], _shape_axis(name, rows)
    else:
        rows, shapes, at = [*found["tranches"], _ALL], [{}] * len(sizes), _ALL
        y = base.axis("Tranche", type="category")
    hover = f"ρ = %{{x:.3~g}}%, {y['title']['text']} %{{y}}"
    cells = {
        "type": "heatmap",
        "x": rhos,
        "y": rows,
        "z": base.values(np.log10(np.clip(sizes, marks[0], marks[-1])).round(3)),
        "text": [[f"{x:,.1f}{unit}" if math.isfinite(x) else "" for x in row] for row in sizes],
        "customdata": [[_query({**shape, "rho": rho}) for rho in RHOS] for shape in shapes],
        "hovertemplate": f"<b>%{{text}}</b> at {hover}<extra></extra>",
        "hoverongaps": False,
        "ygap": 0 if found["shapes"] else 2,
        **_colours(marks, f"Error ({unit.strip()})"),
    }
    outline = {"color": base.TEXT, "width": 2}
    mark = base.line(
        "Best fit",
        [100 * best["rho"]],
        [at],
        mode="markers",
        marker={"color": style["color"], "size": 12, "line": outline},
        customdata=[_query(best)],
        hovertemplate=f"<b>Best fit</b> at {hover}<extra></extra>",
        cliponaxis=False,
    )
    x = base.axis(
        "Correlation (%)", range=[0, 100], dtick=20, tickangle=0, showgrid=False, fixedrange=True
    )
    figure = base.figure([cells, mark], x, y | {"showgrid": False, "fixedrange": True})
    table = [
        [rho, row, size]
        for row, each in zip(rows, base.values(sizes), strict=True)
        for rho, size in zip(rhos, each, strict=True)
    ]
    header = ["Correlation (%)", y["title"]["text"], f"Error ({unit.strip()})"]
    return figure | {"csv": [header, *table]}


def _shape_axis(name: str, rows: Sequence[float]) -> dict[str, Any]:
    parameter = PARAMETERS[name]
    if not parameter.log:
        return base.axis(parameter.label, hoverformat=".3~g")
    half_row = math.log10(rows[1] / rows[0]) / 2
    span = [math.log10(rows[0]) - half_row, math.log10(rows[-1]) + half_row]
    return base.axis(
        parameter.label, type="log", range=span, tickvals=_SHAPE_TICKS, hoverformat=".3~g"
    )


def _least(found: ErrorMap) -> float:
    overall = found["errors"] if found["shapes"] else found["errors"][-1:]
    return min((error for row in overall for error in row if error is not None), default=0.0)


def _marks(least: Sequence[float]) -> list[int]:
    """Round errors, from under the best model's least to over the worst model's."""
    first = min(max(bisect_right(_ROUND_ERRORS, min(least)) - 1, 0), len(_ROUND_ERRORS) - 3)
    return _ROUND_ERRORS[first : max(bisect_right(_ROUND_ERRORS, max(least)) + 1, first + 3)]


def _colours(marks: Sequence[int], title: str) -> dict[str, Any]:
    """One logarithmic scale for every model, brightest where the error is least."""
    places = [math.log10(mark) for mark in marks]
    labels = [f"≤{marks[0]}", *(f"{mark:,}" for mark in marks[1:-1]), f"≥{marks[-1]:,}"]
    return {
        "zmin": places[0],
        "zmax": places[-1],
        "colorscale": base.SEQUENTIAL,
        "reversescale": True,
        "colorbar": {"title": {"text": title}, "tickvals": places, "ticktext": labels},
    }


def _query(parameters: Mapping[str, float]) -> str:
    shown = {**parameters, "rho": 100 * parameters["rho"]}
    return "".join(f"&{name}={value:.6g}" for name, value in shown.items()).replace("e+", "e")
