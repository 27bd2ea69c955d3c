"""What correlation and the model do to each class, beside its synthetic tranche."""

from functools import lru_cache
from itertools import product
from typing import Any

import dash
import numpy as np
from dash import html
from dash.development.base_component import Component

from cdodash.arrays import Array, floats
from cdodash.dashboard.jobs.slices import in_slices
from cdodash.dashboard.pages.cash import formatting
from cdodash.dashboard.pages.cash.state import Cash, rates_for
from cdodash.dashboard.state import shared
from cdodash.dashboard.ui import components
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.plotting import base, formats
from cdodash.plotting.cash_value_chart import in_percent, value_chart
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.pricing.cash.comparison import CORRELATIONS, PATHS, Comparisons
from cdodash.pricing.cash.deal import Deal

_LARGEST_AT_ONCE = 500  # Periods × classes.


def chart(state: Cash) -> base.Figure:
    comparisons, models = _comparisons(state), state.chosen_models()
    curves, classes = _curves(state, comparisons), state.chosen_classes()
    figure = value_chart(comparisons, models, curves, state.rho, classes, state.measure)
    notes = [f"{PATHS:,} paths, with the same random numbers at every point."]
    if state.chosen_lgd():
        notes.append("A deal has a fixed recovery, so the LGD law of the other pages is not used.")
    return figure | {"notes": [" ".join(notes)]}


def summary(state: Cash) -> tuple[list[Any], Component]:
    comparisons = _comparisons(state)
    deal = comparisons.deal
    found = [comparisons.at(model, state.rho) for model in state.chosen_models()]
    cash, synthetic = np.stack([in_percent(each, state.measure) for each in found], axis=2)
    rows: list[list[Any]] = []
    for j in map(int, np.flatnonzero(deal.sizes)):
        rows += [
            [formatting.class_label(deal, j), "Cash", *map(formats.number, cash[j])],
            ["", "Synthetic", *map(formats.number, synthetic[j])],
            ["", "Gap", *(formats.number(gap, signed=True) for gap in cash[j] - synthetic[j])],
        ]
    header = ["Class", "% of size", *map(shared.model_label, state.models)]
    table = components.table(header, rows, label="Cash and synthetic", text_columns=(0, 1))

    classes = state.chosen_classes()
    j = classes[0] if len(classes) == 1 else len(deal.notes) - 1
    sentence = [
        *("At ", html.B(formats.percent(state.rho, 0)), " correlation in the "),
        f"{MODEL_LABELS[state.models[0]]} model, {formatting.called(deal, j)} ",
        "is worth " if state.measure == "value" else "expects to lose ",
        *(html.B(f"{formats.number(cash[j, 0], 1)}%"), " of its size, against "),
        html.B(f"{formats.number(synthetic[j, 0], 1)}%"),
        " for a synthetic tranche with its strikes and coupon. The gap is what the waterfall does.",
    ]
    return sentence, table


def _curves(state: Cash, comparisons: Comparisons) -> Array:
    """A large deal's are worked out in slices, which stop when the settings change."""
    deal, models = comparisons.deal, state.chosen_models()
    points = list(product(models, CORRELATIONS))

    def at(point: tuple[Model, float]) -> object:
        return np.nan_to_num(in_percent(comparisons.at(*point), state.measure)).tolist()

    def report(done: int, total: int) -> None:
        waiting = base.message(f"Working out the curves: {done} of {total} points.")
        dash.set_props("cash-values", {"figure": waiting})

    found: list[Any]
    if deal.periods * len(deal.classes) <= _LARGEST_AT_ONCE:
        found = [at(point) for point in points]
    else:
        inputs = (deal, state.chosen_pool(), state.rate, state.rate_vol, models, state.measure)
        found = in_slices(("cash", *inputs), points, at, report)
    return floats(found).reshape(len(models), len(CORRELATIONS), 2, -1)


def _comparisons(state: Cash) -> Comparisons:
    return _kept(state.chosen_deal(), state.chosen_pool(), state.rate, state.rate_vol)


@lru_cache(maxsize=6)
def _kept(deal: Deal, pool: Pool, rate: float, vol: float) -> Comparisons:
    return Comparisons(deal, pool, rates_for(deal, rate, vol))
