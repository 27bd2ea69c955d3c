"""Explore's loss and survival charts, and the ghost that a pin leaves of any flat chart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from cdodash.calibration.market import Quote
from cdodash.dashboard.pages.explore.answers import Priced
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state.shared import LGD_LABELS
from cdodash.instruments.seasoning import Seasoning
from cdodash.plotting import base, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.loss_chart import Outcomes, loss_chart, outcomes_of
from cdodash.plotting.parts import by_model
from cdodash.plotting.recovery_chart import recovery_curve, recovery_figure
from cdodash.plotting.survival_chart import Survival, columns_for, survival_figure
from cdodash.pricing.legs import Valuation

Found = Mapping[str, Priced]

_WHOLE_POOL = "Whole pool"
_GHOST_OPACITY = 0.4
_LAW_DASHES = ("solid", "dash", "solid", "dashdot", "dot")


def losses(state: Explore, found: Found) -> base.Figure:
    if state.show == "factor":
        return _recoveries(state, found)
    market, horizon = state.priced_market(), state.chosen_horizon()
    outcomes = {key: _outcomes(each, horizon, state.show) for key, each in found.items()}
    quotes = state.quoted_market().quotes
    return loss_chart(outcomes, quotes, state.show, horizon, state.log, bool(market.defaults))


@lru_cache(64)
def _outcomes(found: Priced, horizon: float, show: str) -> Outcomes:
    factor, lost = found.market.index_factor, found.market.seasoning.loss
    distribution = found.distribution(horizon, recoveries=show == "recovery")
    realised = 1 - factor - lost if show == "recovery" else lost
    return outcomes_of(distribution, tail=show == "tail", realised=realised, factor=factor)


def _recoveries(state: Explore, found: Found) -> base.Figure:
    """Every LGD law at the sliders, in the first of the chosen models."""
    key, curves, refused = state.models[0], {}, []
    for place, (law, label) in enumerate(LGD_LABELS.items()):
        try:
            pool = found[key].pool if law == state.lgd else replace(state, lgd=law).pool()
        except ValueError:  # A beta law takes no constituents whose recoveries differ.
            refused.append(label)
            continue
        line = {"color": base.series_colour(place), "dash": _LAW_DASHES[place % len(_LAW_DASHES)]}
        curve = recovery_curve(pool, found[key].model, state.rho, state.chosen_horizon())
        curves[label] = curve, line | {"width": 3.2 if law == state.lgd else 1.6}
    note = f"In the {MODEL_LABELS[key]} model, with the chosen law in bold."
    if refused:
        note += f" These names' recoveries rule out: {'; '.join(refused)}."
    return recovery_figure(curves) | {"notes": [note]}


def survival(state: Explore, found: Found, like: Explore | None = None) -> base.Figure:
    """With `like`, the small charts are laid out for that state's tranches instead."""
    market = state.priced_market()
    times, named = base.values([0, *market.schedule.times]), by_model(found)
    quotes = {quote.label: quote for quote in state.quoted_market().quotes}
    quotes[_WHOLE_POOL] = Quote(0, 1, None)
    labels = [quote.label for quote in (like or state).quoted_market().quotes]
    if len(labels) < 3 or len(labels) % columns_for(len(labels)):
        labels.append(_WHOLE_POOL)

    def lines(label: str) -> list[Survival]:
        quote = quotes[label]
        values = [
            each.prices.whole if label == _WHOLE_POOL else each.value(quote)
            for each in found.values()
        ]
        rows = _surviving(market.seasoning, quote, values, len(times))
        return [
            Survival(name, style, times, row)
            for (name, (_, style)), row in zip(named.items(), rows, strict=True)
        ]

    tranches = {label: lines(label) if label in quotes else [] for label in labels}
    return survival_figure(tranches, "original size" if market.defaults else "notional")


def _surviving(
    seasoning: Seasoning, quote: Quote, values: Sequence[Valuation | None], points: int
) -> list[list[float]]:
    """The percent of the original tranche that has escaped past losses and will escape new ones."""
    eaten = min(max(seasoning.loss - quote.attach, 0) / (quote.detach - quote.attach), 1)
    to_come = np.zeros((len(values), points))
    for row, value in zip(to_come, values, strict=True):
        row[1:] = 1 - value.survival if value else 0
    left = seasoning.tranche_factor(quote.attach, quote.detach)
    rows: list[list[float]] = (100 * (1 - eaten - left * to_come)).round(5).tolist()
    return rows


def spread_note(found: Found) -> str:
    """The index spread that the models really give, to go under the hazard rate."""
    spreads = [each.spread for each in found.values()]
    held = ", held" if any(each.holds_spread for each in found.values()) else ""
    return f"Index spread {formats.span(spreads, formats.basis_points)}{held}"


def ghost(*layers: base.Figure) -> dict[str, Any]:
    """The faint traces that assets/js/layers.js adds to a chart, and the axes that they need."""
    layout = layers[0].get("layout", {})
    scales = {"x": ("type", "range"), "y": ("type", "range", "tickvals", "ticktext")}
    return {
        "data": [
            _faint(trace)
            for layer in layers
            for trace in layer["data"]
            if trace.get("meta", {}).get("csv", True)
        ],
        "axes": {
            name: {key: axis[key] for key in scales[name[0]] if key in axis}
            for name, axis in layout.items()
            if name[1:5] == "axis"
        },
    }


def _faint(trace: base.Trace) -> base.Trace:
    series = trace.get("meta", {}).get("series", trace["name"])
    return trace | {
        "name": f"{trace['name']}, pinned",
        "meta": {"series": f"{series}, pinned", "pinned": True},
        "opacity": _GHOST_OPACITY,
        "showlegend": False,
    }
