"""The distribution of the pool's loss or recoveries."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cdodash.calibration.market import Quote
from cdodash.plotting import base, formats
from cdodash.plotting.chart_data import Outcomes
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.parts import band, log_scale

_FEW_POINTS = 30
_LOWEST_POWER = -4


def loss_chart(
    found: Mapping[str, Outcomes], quotes: Sequence[Quote], show: str, horizon: float, log: bool
) -> base.Figure:
    traces = [
        base.model_trace(
            key,
            MODEL_LABELS[key],
            each["x"],
            each["density"],
            mode="lines+markers" if len(each["x"]) < _FEW_POINTS else "lines",
            hovertemplate="%{y:.3~g}%",
        )
        for key, each in found.items()
    ]
    widest = max(each["x"][-1] for each in found.values())
    if not log:
        # On a linear scale the far tail is a flat line, which would squeeze the rest.
        widest = min(widest, max(20, *(150 * each["value_at_risk"][0] for each in found.values())))
    x = base.axis(
        f"Pool {show} by {horizon:.3g}Y (% of notional)",
        range=[0, min(100, 10 * math.ceil(widest / 10))],
        showgrid=show != "loss",
        hoverformat=".2f",
    )
    peak = max(max(each["density"]) for each in found.values())
    y = base.axis("Chance (% per 1%)", **_scale(peak, log))
    bands = _bands(quotes, x["range"][1]) if show == "loss" else {}
    figure = base.figure(traces, x, y, hovermode="x unified", margin={"l": 60, "t": 16}, **bands)
    named = {MODEL_LABELS[key]: each for key, each in found.items()}
    figure["notes"] = _without_curves(named)
    none = {name: formats.chance(each["no_default"]) for name, each in named.items()}
    every = {name: formats.chance(each["all_default"]) for name, each in named.items()}
    return figure | {"readout": [["Chance of no loss", none], ["Chance all default", every]]}


def _without_curves(named: Mapping[str, Outcomes]) -> list[str]:
    """With one name, or at 100% correlation, the two single points are all that there is."""
    names = [
        name
        for name, each in named.items()
        if max(1 - each["no_default"] - each["all_default"], *each["density"]) < 10**_LOWEST_POWER
    ]
    reason = "either no name defaults or all do"
    return [f"There is no curve for {', '.join(names)}: {reason}."] if names else []


def _scale(peak: float, log: bool) -> dict[str, Any]:
    """Ranges move in steps, so that during a drag the curves move and the axes mostly do not."""
    if log:
        return log_scale(_LOWEST_POWER, math.ceil(math.log10(max(peak, 100))))
    decade = 10.0 ** math.floor(math.log10(max(peak, 0.01)))
    top_step = next(step for step in (1.5, 2, 3, 5, 7.5, 10) if step * decade >= peak)
    return {"type": "linear", "range": [0, top_step * decade]}


def _bands(quotes: Sequence[Quote], widest: float) -> dict[str, Any]:
    """Every other tranche shaded, and each boundary named along the top."""
    shapes = [band(quote.attach, quote.detach) for quote in quotes[::2]]
    label = {"yref": "paper", "y": 1, "yanchor": "bottom", "font": {"color": base.MUTED}}
    labels, last = [], 0.0
    for strike in (100 * quote.detach for quote in quotes):
        if last + widest / 25 <= strike < widest:
            labels.append(label | {"x": strike, "text": f"{strike:.3g}"})
            last = strike
    return {"shapes": shapes, "annotations": labels}
