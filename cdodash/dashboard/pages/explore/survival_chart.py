"""Tranche survival: a small chart for each tranche."""

import math
from collections.abc import Mapping
from typing import Any

from cdodash.calibration.market import Market
from cdodash.plotting import base
from cdodash.plotting.chart_data import Prices
from cdodash.plotting.labels import MODEL_LABELS

_DROPS = (0.02, 0.1, 0.2, 1, 2, 4, 10, 20, 40, 60, 80, 100)
_PLAIN = {"fixedrange": True, "automargin": False, "tickangle": 0}
_TIME, _SURVIVAL = "Time (years)", "Survival (% of notional)"


def survival_chart(found: Mapping[str, Prices], market: Market) -> base.Figure:
    labels = [quote.label for quote in market.quotes]
    columns = 3 if len(labels) != 4 else 2
    if len(labels) % columns:
        labels.append("Whole pool")
    rows = math.ceil(len(labels) / columns)
    times = base.values([0, *market.schedule.times])
    traces, titles = [], []
    axes: dict[str, Any] = {}
    for place, label in enumerate(labels):
        number = str(place + 1) if place else ""
        curves = {key: each["survival"][place] for key, each in found.items()}
        traces += [_curve(key, label, number, times, curve) for key, curve in curves.items()]
        axes[f"xaxis{number}"] = _time_axis(times[-1], labelled=place + columns >= len(labels))
        axes[f"yaxis{number}"] = _survival_axis(min(curve[-1] for curve in curves.values()))
        titles.append(_title(label, number))
    figure = base.figure(
        traces,
        **axes,
        grid={
            "rows": rows,
            "columns": columns,
            "pattern": "independent",
            "xgap": 0.28,
            "ygap": 0.26,
        },
        annotations=[*titles, *_shared_titles()],
        margin={"l": 56, "r": 8, "t": 20, "b": 38},
    )
    return figure | {"columns": ["Model and tranche", _TIME, _SURVIVAL]}


def _curve(key: str, label: str, number: str, times: list[float], curve: list[float]) -> base.Trace:
    name = MODEL_LABELS[key]
    return base.model_trace(
        key,
        name,
        times,
        curve,
        xaxis=f"x{number}",
        yaxis=f"y{number}",
        meta={"series": f"{name} {label}"},
        hovertemplate="%{meta.series}<br>%{y:.2f}% at %{x:.2f}Y<extra></extra>",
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
    return where | {"text": f"<b>{label}</b>", "yanchor": "bottom"}


def _shared_titles() -> list[dict[str, Any]]:
    style = {"xref": "paper", "yref": "paper", "font": {"color": base.MUTED}}
    return [
        style | {"text": _TIME, "x": 0.5, "y": 0, "yanchor": "top", "yshift": -20},
        style
        | {
            "text": _SURVIVAL,
            "x": 0,
            "y": 0.5,
            "xanchor": "right",
            "xshift": -38,
            "textangle": -90,
        },
    ]
