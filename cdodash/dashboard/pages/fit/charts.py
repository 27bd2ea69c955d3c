"""What the fitted models get wrong, and what they believe."""

import math
from collections.abc import Mapping

import numpy as np

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.fit.results import FACTOR_EDGES, Copula, Fitted
from cdodash.dashboard.pages.fit.tables import COPULA_LABELS
from cdodash.plotting import base, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.loss_chart import loss_chart
from cdodash.plotting.parts import log_scale, model_bars
from cdodash.plotting.root_charts import tranche_axis
from cdodash.plotting.skew_curves import models_figure

Fits = Mapping[str, Fitted]


def errors_chart(market: Market, fits: Fits) -> base.Figure:
    labels = [quote.label for quote in market.quotes]
    bars = [
        model_bars(key, labels, base.values(np.array(best["errors"], float), 100))
        | {"hovertemplate": "%{y:+.1f}%"}
        for key, best in fits.items()
    ]
    y = base.axis("Model above market (%)", zeroline=True, zerolinecolor=base.TEXT)
    return base.figure(bars, tranche_axis(), y, hovermode="x unified", bargap=0.25)


def base_correlation_chart(market: Market, fits: Fits) -> base.Figure:
    return models_figure({key: best["curve"] for key, best in fits.items()})


def losses_chart(market: Market, fits: Fits) -> base.Figure:
    losses = {key: best["losses"] for key, best in fits.items()}
    return loss_chart(losses, market.quotes, "loss", market.schedule.maturity, log=True)


def factor_chart(market: Market, fits: Fits) -> base.Figure:
    middles = base.values(np.round((FACTOR_EDGES[1:] + FACTOR_EDGES[:-1]) / 2, 6))
    traces = [
        base.model_trace(key, MODEL_LABELS[key], middles, best["factor"], hovertemplate="%{y:.3~g}")
        for key, best in fits.items()
    ]
    y = base.axis("Density (per standard deviation)", **log_scale(-5, 1.3))
    x = base.axis("Common factor (standard deviations; bad times on the left)", range=[-8, 4])
    notes = [
        f"{MODEL_LABELS[key]} has no common factor at ρ = 0."
        for key, best in fits.items()
        if best["parameters"]["rho"] == 0
    ]
    figure = base.figure(traces, x, y, notes=notes, hovermode="x unified", margin={"l": 68})
    figure["narrow"] = {"xaxis": x | base.axis("Common factor (standard deviations)")}
    driven = {MODEL_LABELS[key]: best["lgd_correlation"] for key, best in fits.items()}
    if any(value is not None for value in driven.values()):
        shown = {name: formats.percent(value) for name, value in driven.items()}
        figure["readout"] = [["Correlation with the LGD", shown]]
    return figure


def hazard_chart(market: Market, answers: Mapping[str, Copula | str]) -> base.Figure:
    """Each grid is even in the logarithm, so dividing by its step makes them comparable."""
    traces = []
    for place, (key, found) in enumerate(answers.items()):
        if isinstance(found, dict):
            decades = math.log10(found["hazards"][1] / found["hazards"][0])
            inner = slice(1, -1) if key == "log_t" else slice(None)  # Its ends hold whole tails.
            x = base.values(found["hazards"][inner], 100)
            y = base.values(found["probabilities"][inner], 100 / decades)
            line = {"color": base.series_colour(place + 4), "width": 2.2}
            line["dash"] = "7px,3px" if place else "solid"
            hover = "%{x:.3~g}% a year: %{y:.3~g}%"
            traces.append(base.line(COPULA_LABELS[key], x, y, line=line, hovertemplate=hover))
    if not traces:
        return base.message("Neither implied copula could be fitted to this market.")
    lowest = math.floor(math.log10(100 * market.hazard)) - 2
    rates = base.axis("Hazard rate (% a year)", type="log", range=[lowest, 2.3], dtick=1)
    return base.figure(traces, rates, base.axis("Chance (% per tenfold)", rangemode="tozero"))
