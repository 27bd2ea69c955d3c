"""The sentence above the charts, and the two tables below them."""

from collections.abc import Mapping

from dash.development.base_component import Component

from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state.shared import model_label
from cdodash.dashboard.ui import components
from cdodash.loss.distribution import default_correlation, loss_distribution
from cdodash.plotting import formats
from cdodash.plotting.chart_data import CONFIDENCES, Prices, top_quote_error
from cdodash.plotting.labels import MODEL_LABELS


def sentence(state: Explore, found: Mapping[str, Prices]) -> str:
    """What the settings mean, with the numbers between asterisks."""
    market = state.priced_market()
    losses = [1 - each["survival"][-1][-1] / 100 for each in found.values()]
    loss = " to ".join(dict.fromkeys(formats.percent(x, 2) for x in (min(losses), max(losses))))
    place = max(i for i, quote in enumerate(market.quotes) if quote.detach < 1 or i == 0)
    senior = market.quotes[place]
    levels = ", ".join(
        f"*{formats.level(senior, each['levels'][place])}* ({MODEL_LABELS[key]})"
        for key, each in found.items()
    )
    hazard = formats.percent(state.chosen_hazard(), 2)
    quoted = senior.level is not None and state.maturity is None
    versus = f", where the market pays *{formats.level(senior, senior.level)}*" if quoted else ""
    return (
        f"{state.what_if()} With names defaulting at *{hazard}* a year, the pool expects to lose "
        f"*{loss}* by {market.schedule.maturity:.3g}Y. At *{100 * state.rho:.4g}%* "
        f"correlation its {senior.label} tranche is worth {levels}"
        f"{' upfront' if senior.is_upfront else ''}{versus}."
    ).lstrip()


def price_table(state: Explore, found: Mapping[str, Prices]) -> list[Component]:
    market, quoted = state.priced_market(), state.chosen_market()
    rows = [
        [
            quote.label + (" †" if quote.note else ""),
            formats.basis_points(quote.running if quote.is_upfront else None, 0),
            formats.level(quote, quote.level),
            *(formats.level(quote, each["levels"][place]) for each in found.values()),
        ]
        for place, quote in enumerate(market.quotes)
    ]
    spreads = [quoted.index_spread, *(each["pool_spread"] for each in found.values())]
    rows.append(["Index", formats.MISSING, *map(formats.basis_points, spreads)])
    header = ["Tranche", "Coupon", "Market", *map(model_label, found)]
    table = components.table(header, rows, label="Tranche prices")
    return [table, *map(components.footnote, _price_notes(state))]


def _price_notes(state: Explore) -> list[str]:
    schedule, market = state.priced_market().schedule, state.quoted_market()
    source = f" Source: {market.source.rstrip('.')}." if market.source else ""
    top = market.quotes[-1]
    return [
        "A percentage is an upfront, paid on top of the coupon. The models use the sliders, and "
        f"the {schedule.kind} schedule to {schedule.maturity:.3g}Y.",
        f"Market: {market.label}, {market.origin}.{source} {state.what_if()}".rstrip(),
        *(
            f"The index and the other quotes imply a {top.label} price "
            f"{formats.level(top, error, signed=True)} from its quote, in the Gaussian model."
            for error in (top_quote_error(market) if top.detach == 1 else [])
        ),
        *dict.fromkeys(f"† {quote.note}" for quote in market.quotes if quote.note),
    ]


def risk_table(state: Explore) -> list[Component]:
    pool, horizon, found = state.pool(), state.chosen_horizon(), state.models
    every = [loss_distribution(pool, state.model(key), state.rho, horizon) for key in found]
    figures = {"Expected loss": [each.mean for each in every]}
    for confidence in CONFIDENCES:
        level = f"{100 * confidence:g}%"
        figures[f"Value at risk, {level}"] = [each.value_at_risk(confidence) for each in every]
        figures[f"Expected shortfall, {level}"] = [e.expected_shortfall(confidence) for e in every]
    figures["Default correlation"] = [
        default_correlation(pool, state.model(key), state.rho, horizon) for key in found
    ]
    rows = [[name, *(formats.percent(x, 2) for x in row)] for name, row in figures.items()]
    header = [f"At {horizon:.3g}Y", *map(model_label, found)]
    return [components.table(header, rows, label="Risk figures")]
