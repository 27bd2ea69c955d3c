"""The charts of the models that have been fitted."""

from collections.abc import Mapping

import numpy as np

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.fit.results import Copula, Fitted
from cdodash.dashboard.pages.fit.tables import COPULA_LABELS
from cdodash.plotting import base, fit_charts, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.loss_chart import loss_chart
from cdodash.plotting.parts import by_model
from cdodash.plotting.skew_curves import models_figure

Fits = Mapping[str, Fitted]


def errors_chart(market: Market, fits: Fits) -> base.Figure:
    errors = {key: np.array(best["errors"], float) for key, best in fits.items()}
    return fit_charts.errors_chart(market, by_model(errors))


def base_correlation_chart(market: Market, fits: Fits) -> base.Figure:
    return models_figure({key: best["curve"] for key, best in fits.items()})


def losses_chart(market: Market, fits: Fits) -> base.Figure:
    losses = {key: best["losses"] for key, best in fits.items()}
    horizon = market.schedule.maturity
    return loss_chart(losses, market.quotes, "loss", horizon, True, bool(market.defaults))


def factor_chart(market: Market, fits: Fits) -> base.Figure:
    figure = fit_charts.factor_chart(by_model({key: best["factor"] for key, best in fits.items()}))
    driven = {MODEL_LABELS[key]: best["lgd_correlation"] for key, best in fits.items()}
    if any(value is not None for value in driven.values()):
        shown = {name: formats.percent(value) for name, value in driven.items()}
        figure["readout"] = [["Correlation with the LGD", shown]]
    return figure


def hazard_chart(market: Market, answers: Mapping[str, Copula | str]) -> base.Figure:
    copulas = {
        COPULA_LABELS[key]: (found["hazards"], found["probabilities"])
        for key, found in answers.items()
        if isinstance(found, dict)
    }
    if not copulas:
        return base.message("Neither implied copula could be fitted to this market.")
    return fit_charts.hazard_chart(market, copulas)
