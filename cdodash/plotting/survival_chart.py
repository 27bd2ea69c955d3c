"""Tranche survival: a small chart for each tranche."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cdodash.plotting import base
from cdodash.plotting.parts import Style

_DROPS = (0.02, 0.1, 0.2, 1, 2, 4, 10, 20, 40, 60, 80, 100)
_PLAIN = {"fixedrange": True, "automargin": False, "tickangle": 0}
_TIME = "Time (years)"
_HOVER = "%{meta.series}<br>%{y:.2f}% at %{x:.2f}Y<extra></extra>"


class Survival(NamedTuple):
    """One line: `times` in years, and the `percent` of notional expected to escape loss by each."""

    name: str
    style: Style
    times: Sequence[float]
    percent: Sequence[float]


def survival_figure(
    tranches: Mapping[str, Sequence[Survival]], notional: str = "notional"
) -> base.Figure:
    """A small chart for each tranche, under its label, each with its own scale."""
    count, title = len(tranches), f"Survival (% of {notional})"
    columns = columns_for(count)
    traces, titles = [], []
    axes: dict[str, Any] = {}
    for place, (label, lines) in enumerate(tranches.items()):
        number = str(place + 1) if place else ""
        traces += [_curve(line, label, number) for line in lines]
        maturity = max((line.times[-1] for line in lines), default=0)
        axes[f"xaxis{number}"] = _time_axis(maturity, labelled=place + columns >= count)
        axes[f"yaxis{number}"] = _survival_axis(
            min((line.percent[-1] for line in lines), default=100)
        )
        titles.append(_title(label, number))
    grid = {"rows": math.ceil(count / columns), "columns": columns, "xgap": 0.28, "ygap": 0.26}
    figure = base.figure(
        traces,
        **axes,
        grid=grid | {"pattern": "independent"},
        annotations=[*titles, *_shared_titles(title)],
        margin={"l": 56, "r": 8, "t": 20, "b": 38},
    )
    return figure | {"columns": ["Model and tranche", _TIME, title]}


def columns_for(count: int) -> int:
    """How many of that many small charts go side by side."""
    return 2 if count == 4 else min(count, 3)


def _curve(line: Survival, label: str, number: str) -> base.Trace:
    return base.line(
        line.name,
        line.times,
        line.percent,
        line=line.style,
        xaxis=f"x{number}",
        yaxis=f"y{number}",
        meta={"series": base.escape(f"{line.name} {label}")},
        hovertemplate=_HOVER,
    )


def _time_axis(maturity: float, labelled: bool) -> dict[str, Any]:
    shown = {"showticklabels": labelled, "showgrid": False, "nticks": 6}
    return {"range": [0, maturity], **shown, **_PLAIN}


def _survival_axis(lowest: float) -> dict[str, Any]:
    """Each tranche has its own scale, which moves in steps so that a drag moves the curves."""
    drop = next((drop for drop in _DROPS if 100 - drop <= lowest), 100)
    ticks = [round(100 - drop * share, 2) for share in (1, 0.5, 0)]
    return {"range": [100 - 1.02 * drop, 100 + 0.03 * drop], "tickvals": ticks, **_PLAIN}


def _title(label: str, number: str) -> dict[str, Any]:
    where = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0.5, "y": 1}
    return where | {"text": f"<b>{base.escape(label)}</b>", "yanchor": "bottom"}


def _shared_titles(survival: str) -> list[dict[str, Any]]:
    style = {"xref": "paper", "yref": "paper", "font": {"color": base.MUTED}}
    return [
        style | {"text": _TIME, "x": 0.5, "y": 0, "yanchor": "top", "yshift": -20},
        style
        | {
            "text": survival,
            "x": 0,
            "y": 0.5,
            "xanchor": "right",
            "xshift": -38,
            "textangle": -90,
        },
    ]
