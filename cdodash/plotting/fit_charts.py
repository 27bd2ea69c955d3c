"""What fitted models get wrong, and what they believe. Each chart takes named, styled series."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cdodash.arrays import Array
from cdodash.calibration.fitting.common_factor import factor_density
from cdodash.calibration.fitting.implied_copula import ImpliedCopula
from cdodash.calibration.market import Market
from cdodash.models.base import Model
from cdodash.plotting import base
from cdodash.plotting.parts import Style, bars, log_scale, tranche_axis

_FACTOR_EDGES = np.linspace(-8.025, 4.025, 242)


def errors_chart(market: Market, errors: Mapping[str, tuple[ArrayLike, Style]]) -> base.Figure:
    """Each fit's relative error on each of the market's quotes."""
    labels = [quote.label for quote in market.quotes]
    traces = [
        bars(name, style, labels, base.values(each, 100), hovertemplate="%{y:+.1f}%")
        for name, (each, style) in errors.items()
    ]
    y = base.axis("Model above market (%)", zeroline=True, zerolinecolor=base.TEXT)
    return base.figure(traces, tranche_axis(), y, hovermode="x unified", bargap=0.25)


def factor_curve(model: Model, rho: float) -> list[float | None]:
    """The common factor's density, at the points that `factor_chart` draws."""
    return base.values(factor_density(model, rho, _FACTOR_EDGES))


def factor_chart(curves: Mapping[str, tuple[Sequence[float | None], Style]]) -> base.Figure:
    """Each fit's `factor_curve`."""
    middles = base.values(np.round((_FACTOR_EDGES[1:] + _FACTOR_EDGES[:-1]) / 2, 6))
    traces = [
        base.line(name, middles, density, line=style, hovertemplate="%{y:.3~g}")
        for name, (density, style) in curves.items()
    ]
    y = base.axis("Density (per standard deviation)", **log_scale(-5, 1.3))
    x = base.axis("Common factor (standard deviations; bad times on the left)", range=[-8, 4])
    notes = [
        f"{name} has no common factor at ρ = 0."
        for name, (density, _) in curves.items()
        if all(value is None for value in density)
    ]
    figure = base.figure(traces, x, y, notes=notes, hovermode="x unified", margin={"l": 68})
    return figure | {"narrow": {"xaxis": x | base.axis("Common factor (standard deviations)")}}


def hazard_points(copula: ImpliedCopula) -> tuple[list[float], list[float]]:
    """The hazard rates to draw, and their probabilities. The log-t's two ends hold whole tails."""
    inner = slice(1, -1) if copula.parameters else slice(None)
    return base.values(copula.hazards[inner]), base.values(copula.probabilities[inner])


def hazard_chart(market: Market, copulas: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> base.Figure:
    """Each implied copula's `hazard_points`."""
    traces = [
        _hazard_curve(name, np.asarray(hazards), np.asarray(probabilities), place)
        for place, (name, (hazards, probabilities)) in enumerate(copulas.items())
    ]
    lowest = math.floor(math.log10(100 * market.hazard)) - 2
    rates = base.axis("Hazard rate (% a year)", type="log", range=[lowest, 2.3], dtick=1)
    return base.figure(traces, rates, base.axis("Chance (% per tenfold)", rangemode="tozero"))


def _hazard_curve(name: str, hazards: Array, probabilities: Array, place: int) -> base.Trace:
    """Each grid is even in the logarithm, so dividing by its step makes them comparable."""
    decades = math.log10(hazards[1] / hazards[0])
    line = {"color": base.series_colour(place + 4), "width": 2.2}
    return base.line(
        name,
        base.values(hazards, 100),
        base.values(probabilities, 100 / decades),
        line=line | {"dash": "7px,3px" if place else "solid"},
        hovertemplate="%{x:.3~g}% a year: %{y:.3~g}%",
    )
