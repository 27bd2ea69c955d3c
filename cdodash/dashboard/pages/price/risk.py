"""The position's risk: its table, its profit and loss, and its delta in each model."""

import math
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price import formatting, runtime_estimate
from cdodash.dashboard.pages.price.gains_chart import gains_figure
from cdodash.dashboard.pages.price.parts import Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.ui import components, controls
from cdodash.plotting import base, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.parts import model_bars
from cdodash.risk.position import Progress, Risk
from cdodash.risk.trade import CORRELATION_SHIFTS, SPREAD_MULTIPLES, Trade


def section() -> list[Component]:
    table = components.panel(
        "Value and risk",
        html.Div(id="price-risk"),
        help="Money is in the notional's currency, and positive is a gain to you. Base "
        "correlations are held fixed unless they are what moves.",
        term="delta",
    )
    scenarios = components.chart_panel(
        "price-scenarios",
        "Profit and loss",
        help="Today's gain if the index moves to each spread, with every name in proportion, and "
        "all base correlations move by so many points.",
        tools=[controls.switch("hedged")],
    )
    deltas = components.chart_panel(
        "price-deltas",
        "Delta in each model",
        help="The models agree on every quoted price, but not on how much index hedges it.",
        term="delta",
        height=240,
    )
    return [html.Div([table, scenarios], className="grid price-split"), deltas]


def draw_table(state: Price, progress: Progress | None = None) -> list[object]:
    risk = state.trade().position().risk(progress)
    rows = [[formatting.explained(label, help), text] for label, text, help in _figures(risk)]
    return [components.table(["Figure", "Value"], rows, label="Value and risk")]


def _figures(risk: Risk) -> list[tuple[str, str, str]]:
    money, bp = formatting.money, formats.basis_points
    return [
        ("Value", money(risk.value), "Both legs together, before any upfront is paid."),
        ("Protection leg", money(risk.protection_leg), "The tranche's expected losses, today."),
        ("Premium leg", money(risk.premium_leg), f"The {bp(risk.coupon)} coupon on what survives."),
        ("Fair spread", bp(risk.fair_spread), "The coupon that makes the legs equal."),
        ("Upfront", formats.percent(risk.upfront, 2), "What the buyer pays, at this coupon."),
        ("Spread DV01", money(risk.spread_dv01), "The gain if spreads widen by 1 bp."),
        ("Delta", formats.number(risk.delta), "DV01 over the index's, for the same notional."),
        (
            "Index hedge",
            formatting.hedge(risk.index_hedge),
            "The index protection that cancels DV01.",
        ),
        ("Spread convexity", money(risk.convexity), "The change in DV01 for 1 bp wider."),
        ("Correlation +1 point", money(risk.correlation_01), "Every base correlation moves."),
        ("Correlation gamma", money(risk.correlation_gamma), "The change in that for each point."),
        ("Recovery +1 point", money(risk.recovery_01), "Spreads are held, so hazard rates rise."),
        ("Rate +1 bp", money(risk.rate_01), "The whole curve moves, with spreads held."),
        ("Jump to default", money(risk.jump_to_default), "The largest move from one default now."),
    ]


def draw_scenarios(state: Price) -> list[object]:
    trade = state.trade()
    spreads = [multiple * trade.market.index_spread for multiple in SPREAD_MULTIPLES]
    gains = trade.position().profit_and_loss(spreads, CORRELATION_SHIFTS, state.hedged)
    notes = []
    if state.hedged and (trade.names or trade.market.index_curve):
        notes.append("The hedge is for equal moves in bp, and here spreads move in proportion.")
    return [gains_figure(spreads, CORRELATION_SHIFTS, gains, state.hedged, notes)]


def draw_deltas(state: Price) -> list[object]:
    trade = state.trade()
    market = trade.market
    trades = {f"Your {trade.tranche.label}": trade} | {
        quote.label: replace(trade, tranche=market.tranche(quote), names=None, coupon=None)
        for quote in market.quotes
    }
    traces, notes = [], []
    for key in state.compared():
        found = [_delta(replace(each, model=state.model(key))) for each in trades.values()]
        deltas = [delta for delta, _ in found]
        notes += [f"{MODEL_LABELS[key]}: {reason}" for _, reason in found if reason][:1]
        traces.append(
            model_bars(key, trades, base.values(deltas))
            | {
                "text": [formats.number(delta) for delta in deltas],
                "textposition": "outside",
                "cliponaxis": False,
                "hovertemplate": "%{x}: %{y:.3f}",
            }
        )
    x = base.axis("Your tranche, then the index's quoted ones", type="category")
    figure = base.figure(traces, x, base.axis("Delta (× notional)"), notes=notes, bargap=0.25)
    return [figure | {"narrow": {"uniformtext": {"minsize": 9, "mode": "hide"}}}]


def _delta(trade: Trade) -> tuple[float, str]:
    try:
        return trade.position().delta, ""
    except ValueError as error:
        return math.nan, message_for(error)


def _deltas_seconds(state: Price) -> float:
    trade = state.trade()
    quoted = runtime_estimate.prices(replace(trade, names=None), 2 * len(trade.market.quotes))
    return len(state.compared()) * (runtime_estimate.prices(trade, 5) + quoted)


PARTS = [
    Part(
        "risk",
        {"price-risk": "children"},
        draw_table,
        lambda state: (
            runtime_estimate.prices(state.trade(), 10) + runtime_estimate.by_name(state.trade()) / 2
        ),
        view="risk",
        ignore=("models",),
        draw_with_progress=draw_table,
    ),
    Part(
        "scenarios",
        {"price-scenarios": "figure"},
        draw_scenarios,
        lambda state: runtime_estimate.prices(
            state.trade(), len(SPREAD_MULTIPLES) * len(CORRELATION_SHIFTS)
        ),
        view="risk",
        own=("hedged",),
        ignore=("models",),
    ),
    Part(
        "deltas",
        {"price-deltas": "figure"},
        draw_deltas,
        _deltas_seconds,
        view="risk",
        ignore=("side", "notional"),
    ),
]
