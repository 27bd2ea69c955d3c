"""The distribution of a pool's loss or recoveries: its density and atoms, or its tail."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from cdodash.arrays import Array
from cdodash.calibration.market import Quote
from cdodash.loss.distribution import Distribution
from cdodash.plotting import base, formats
from cdodash.plotting.parts import Style, band, by_model, log_scale, marker_for

_FEW_POINTS = 30
_TAIL_POINTS = 130
_LOWEST_POWER = -4
_LOWEST_TAIL_POWER = -2
_LEAST_SHOWN = 10.0**_LOWEST_POWER


class Outcomes(TypedDict):
    """A distribution as it is drawn, as plain data.

    Attributes:
        x: Outcomes, in percent of the pool.
        y: The density in percent for each percent of the pool, or the percent chance of more.
        ends: The least and the greatest outcome, in percent of the pool.
        atoms: The percent chance of exactly each of `ends`.
        bulk: The outcome that is not passed 95 times in 100, in percent of the pool.
        no_default, all_default: The probabilities that no name, or every name, defaults.
    """

    x: list[float]
    y: list[float]
    ends: list[float]
    atoms: list[float]
    bulk: float
    no_default: float
    all_default: float


def outcomes_of(
    found: Distribution, *, tail: bool = False, realised: float = 0.0, factor: float = 1.0
) -> Outcomes:
    """The density of a distribution, or with `tail` the chance of passing each outcome.

    A seasoned index is drawn on its original notional, so that its tranches keep their strikes:
    `realised` is what past defaults have come to, and `factor` the share of names that is left.
    """
    x, y = _tail(found) if tail else found.density()
    top = found.all_default if found._ends_in_atom else found.probabilities[-1]
    return {
        "x": base.values(realised + factor * x, 100),
        "y": base.values(y, 100 if tail else 1 / factor),
        "ends": [round(100 * (realised + factor * float(end)), 6) for end in (0, found.levels[-1])],
        "atoms": [float(f"{100 * chance:.6g}") for chance in (found.no_default, top)],
        "bulk": 100 * (realised + factor * found.value_at_risk(0.95)),
        "no_default": found.no_default,
        "all_default": found.all_default,
    }


def loss_chart(
    found: Mapping[str, Outcomes],
    quotes: Sequence[Quote],
    show: str,
    horizon: float,
    log: bool,
    realised: bool = False,
) -> base.Figure:
    """`distribution_figure` for each model, by the model's key."""
    return distribution_figure(by_model(found), quotes, show, horizon, log, realised)


def distribution_figure(
    curves: Mapping[str, tuple[Outcomes, Style]],
    quotes: Sequence[Quote] = (),
    show: str = "loss",
    horizon: float | None = None,
    log: bool = True,
    realised: bool = False,
) -> base.Figure:
    """Named distributions with their line styles, over the tranches of `quotes`.

    `show` is "loss", "recovery" or "tail", as the outcomes were made. `realised` says that they
    include past defaults.
    """
    found = {name: each for name, (each, _) in curves.items()}
    is_tail = show == "tail"
    traces = [_curve(name, each, style, is_tail) for name, (each, style) in curves.items()]
    if is_tail:
        y = base.axis("Chance of more (%)", **_scale(100, log, _LOWEST_TAIL_POWER))
    else:
        traces += [_stems(found), *(_atoms(name, *curve) for name, curve in curves.items())]
        peak = max(max(*each["y"], *each["atoms"]) for each in found.values())
        y = base.axis("Chance (% per 1%)", **_scale(peak, log))
    widest = _widest(found, log)
    by = "" if horizon is None else f" by {horizon:.3g}Y"
    x = base.axis(
        f"Pool {'recovery' if show == 'recovery' else 'loss'}{by} "
        f"(% of {'original ' if realised else ''}notional)",
        range=[-0.02 * widest, 1.02 * widest],
        showgrid=show == "recovery" or not quotes,
        hoverformat=".2f",
    )
    bands = {} if show == "recovery" else _bands(quotes, widest)
    figure = base.figure(traces, x, y, hovermode="x unified", margin={"l": 60, "t": 16}, **bands)
    figure["notes"] = [] if is_tail else _without_curves(found)
    none = {name: formats.chance(each["no_default"]) for name, each in found.items()}
    every = {name: formats.chance(each["all_default"]) for name, each in found.items()}
    first = "Chance of no more loss" if realised else "Chance of no loss"
    return figure | {"readout": [[first, none], ["Chance all default", every]]}


def _tail(found: Distribution) -> tuple[Array, Array]:
    """P(L > x), up to just short of the greatest loss, where it drops to nothing."""
    levels = found.levels
    at_least = np.minimum(np.cumsum(found.probabilities[::-1])[::-1], 1.0)
    beyond = np.append(at_least[1:], at_least[-1])
    beyond[0] = min(beyond[0], 1 - found.no_default)
    shown = np.unique(np.linspace(0, len(levels) - 1, _TAIL_POINTS).round().astype(int))
    return levels[shown], beyond[shown]


def _curve(name: str, found: Outcomes, style: Style, is_tail: bool) -> base.Trace:
    trace = base.line(name, found["x"], found["y"], line=style, hovertemplate="%{y:.3~g}%")
    if len(found["x"]) >= _FEW_POINTS:
        return trace
    if is_tail:
        return trace | {"line": {**style, "shape": "hv"}}
    return trace | {"mode": "lines+markers", "marker": {"color": style["color"], "size": 5}}


def _atoms(name: str, found: Outcomes, style: Style) -> base.Trace:
    """An atom is drawn as high as the density would be if it were spread over 1% of the pool."""
    return base.line(
        name,
        found["ends"],
        [chance if chance >= _LEAST_SHOWN else None for chance in found["atoms"]],
        mode="markers",
        marker=marker_for(style, 9) | {"line": {"color": base.PANEL, "width": 1}},
        cliponaxis=False,
        meta={"series": f"{name}, exactly"},
        hovertemplate="%{y:.3~g}% at exactly this point",
    )


def _stems(found: Mapping[str, Outcomes]) -> base.Trace:
    x: list[float | None] = []
    y: list[float | None] = []
    for end in (0, 1):
        highest = max(found.values(), key=lambda each: each["atoms"][end])
        x += [highest["ends"][end]] * 2 + [None]
        y += [_LEAST_SHOWN, max(highest["atoms"][end], _LEAST_SHOWN), None]
    looks = {"line": {"color": base.MUTED, "width": 1.5}, "showlegend": False, "hoverinfo": "skip"}
    return base.line("Atoms", x, y, meta={"csv": False}, **looks)


def _without_curves(found: Mapping[str, Outcomes]) -> list[str]:
    """With one name, or at 100% correlation, the two atoms are all that there is."""
    names = [
        name
        for name, each in found.items()
        if max(1 - each["no_default"] - each["all_default"], *each["y"]) < _LEAST_SHOWN
    ]
    reason = "either no name defaults or all do"
    return [f"There is no curve for {', '.join(names)}: {reason}."] if names else []


def _widest(found: Mapping[str, Outcomes], log: bool) -> float:
    widest = max(each["ends"][1] for each in found.values())
    if not log:
        # On a linear scale the far tail is a flat line, which would squeeze the rest.
        widest = min(widest, max(20, *(1.5 * each["bulk"] for each in found.values())))
    return min(100, 10 * max(math.ceil(widest / 10), 1))


def _scale(peak: float, log: bool, lowest_power: int = _LOWEST_POWER) -> dict[str, Any]:
    """Ranges move in steps, so that during a drag the curves move and the axes mostly do not."""
    if log:
        return log_scale(lowest_power, math.ceil(math.log10(max(peak, 100))))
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
