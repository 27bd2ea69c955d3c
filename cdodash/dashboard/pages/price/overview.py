"""Where the price comes from, and how it sits beside the quotes and the other models."""

import math
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from cdodash.calibration.offmarket import SkewPricer
from cdodash.dashboard.pages.price import formatting, runtime_estimate, skew_chart
from cdodash.dashboard.pages.price.parts import POSITION, Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.state.shared import model_label
from cdodash.dashboard.ui import components
from cdodash.plotting import formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.parts import band
from cdodash.risk.trade import Trade

_RING = skew_chart.Ring("var(--accent)", 13)


def section() -> list[Component]:
    skew = components.chart_panel(
        "price-skew",
        "Where the price comes from",
        help="The tranche is the difference of two base tranches. Each is priced at the "
        "correlation that the index's skew has at its strike.",
        term="base-correlation",
    )
    models = components.panel(
        "In each model",
        html.Div(id="price-models"),
        help="Every model's skew reprices the quotes, so they differ only between and beyond them.",
    )
    quotes = components.panel(
        "The quotes behind it",
        html.Div(id="price-quotes"),
        help="The index's tranches, with the running spread that each quote is worth.",
        term="tranche",
    )
    return [components.grid(skew, html.Div([models, quotes], className="content"))]


def draw_skew(state: Price) -> list[object]:
    trade = state.trade()
    try:
        values = [trade.price()]
    except ValueError:  # The price says why it has none, and the curve shows where its gap is.
        values = []
    reach = skew_chart.reach_of(trade.curve, values)
    traces, shapes, notes = skew_chart.curve_traces(trade.curve, reach), [], []
    for value in values:
        labels = [formats.percent(rho) for rho in value.correlations]
        traces.append(skew_chart.strike_trace(f"Your {trade.tranche.label}", value, _RING, labels))
        shapes.append(band(*value.index_strikes))
    if trade.curve.tenors:
        tenors = " and ".join(f"{tenor:g}Y" for tenor in trade.curve.tenors)
        notes.append(f"This is the skew at the tranche's maturity, read off {tenors}.")
    if trade.interpolation == "expected_loss":
        notes.append("This price interpolates expected loss, so it leaves the line between quotes.")
    return [skew_chart.skew_figure(traces, reach, shapes=shapes, notes=notes), _quotes(trade)]


def draw_models(state: Price) -> list[object]:
    trade, rows, notes = state.trade(), [], []
    for key in state.compared():
        label = model_label(key)
        try:
            value = replace(trade, model=state.model(key)).price()
        except ValueError as error:
            rows.append([label, *[formats.MISSING] * 3])
            notes.append(f"{MODEL_LABELS[key]}: {message_for(error)}")
            continue
        arbitrage = [text for text in value.warnings if text.startswith("Arbitrage")]
        notes += [f"{MODEL_LABELS[key]}: {text}" for text in arbitrage[:1]]
        correlations = map(formats.percent, value.correlations)
        rows.append([label, formats.basis_points(value.fair_spread), *correlations])
    strikes = (f"ρ at {100 * strike:g}%" for strike in (state.attach, state.detach))
    table = components.table(["Model", "Fair spread", *strikes], rows, label="Price in each model")
    return [[table, *formatting.footnotes(notes)]]


def _quotes(trade: Trade) -> list[Component]:
    market, curve = trade.market, trade.quoted_curve
    pricer = SkewPricer(curve, market.schedule)
    correlations = dict(zip(curve.detachments.tolist(), curve.correlations, strict=True))
    rows = [
        [
            quote.label,
            formats.level(quote, quote.level)
            + (f" + {1e4 * quote.running:g} bp" if quote.is_upfront and quote.running else ""),
            formats.basis_points(_spread(pricer, quote.attach, quote.detach)),
            formats.percent(correlations.get(quote.detach)),
            *([formatting.strikes(market.current(quote))] if market.defaults else []),
        ]
        for quote in market.quotes
    ]
    header = ["Tranche", "Quote", "Fair spread", "Base ρ", *(["Now"] if market.defaults else [])]
    notes = [*filter(None, curve.notes)][:1]
    if market.defaults:
        notes.append("“Now” gives each tranche's strikes on the names that survive.")
    if curve.top_quote_error is not None:
        notes.append("The top tranche has no correlation: the index and the rest set its spread.")
    notes.append(market.source and f"Source: {market.source.rstrip('.')}.")
    return [components.table(header, rows, label="Quotes"), *formatting.footnotes(notes)]


def _spread(pricer: SkewPricer, attach: float, detach: float) -> float:
    try:
        return pricer.value(attach, detach).fair_spread
    except ValueError:  # The curve's note, under the table, gives the cause.
        return math.nan


PARTS = [
    Part(
        "skew",
        {"price-skew": "figure", "price-quotes": "children"},
        draw_skew,
        lambda state: runtime_estimate.prices(state.trade(), 4),
        view="overview",
        ignore=("models", *POSITION),
    ),
    Part(
        "models",
        {"price-models": "children"},
        draw_models,
        lambda state: len(state.compared()) * runtime_estimate.prices(state.trade(), 4),
        view="overview",
        ignore=POSITION,
    ),
]
