"""Nth-to-default baskets, and how their spreads move with correlation."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price import formatting, pools, runtime_estimate
from cdodash.dashboard.pages.price.parts import POSITION, STRIKES, Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.state.shared import model_label
from cdodash.dashboard.ui import components, controls
from cdodash.instruments.contracts import NthToDefault
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.plotting import base, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.pricing.pricer import price
from cdodash.risk.trade import USUAL_BASKET, Trade

# Closer together near the ends, where spreads bend most.
_CORRELATIONS = (0, 0.03, 0.07, *(step / 20 for step in range(3, 20, 2)), 0.9, 0.98, 0.995, 1)
_SHOWN = 4
_SKEW_ONLY = ("mapping", "interpolation", "constituents", "dispersed", *STRIKES, *POSITION)


def section() -> list[Component]:
    chart = components.chart_panel(
        "price-baskets",
        "Basket spreads against correlation",
        help="Correlation makes it likelier that no name defaults, and that many do. So the first "
        "default gets cheaper to insure and late ones dearer.",
        term="nth-to-default",
        tools=[
            controls.slider("size", compact=True),
            controls.slider("nth", compact=True),
            controls.switch("weighted"),
        ],
    )
    table = components.panel(
        "At one correlation",
        html.Div(id="price-basket-spreads"),
        help="Fair spreads in each model. Baskets take one correlation, not the index's skew.",
        tools=[controls.slider("rho", compact=True)],
    )
    return [html.Div([chart, table], className="grid price-split reversed")]


def draw_chart(state: Price) -> list[object]:
    trade = _trade(state)
    pool, rhos = state.basket(trade), sorted(_CORRELATIONS)
    traces = [
        base.line(
            f"{formatting.ordinal(n)} to default",
            base.values(rhos, 100),
            base.values([_spread(trade, pool, trade.model, n, rho) for rho in rhos], 1e4),
            line={"color": base.series_colour(position), "width": 3.6 if n == state.nth else 1.8},
            hovertemplate="%{x}%: %{y:,.1f} bp",
        )
        for position, n in enumerate(_defaults(state, pool))
    ]
    x, y = (
        base.axis("Correlation (%)", range=[0, 100]),
        base.axis("Fair spread (bp)", rangemode="tozero"),
    )
    return [
        base.figure(
            traces, x, y, notes=[f"{MODEL_LABELS[state.curve]} model. {_names(state, trade, pool)}"]
        )
    ]


def draw_table(state: Price) -> list[object]:
    trade = _trade(state)
    pool, models = state.basket(trade), [state.model(key) for key in state.compared()]
    rows = []
    for n in _defaults(state, pool, 10):
        spreads = (_spread(trade, pool, model, n, state.rho) for model in models)
        cells = [formatting.ordinal(n), *(formats.number(1e4 * spread) for spread in spreads)]
        rows.append([html.B(cell) for cell in cells] if n == state.nth else cells)
    header = ["Default", *map(model_label, state.compared())]
    table = components.table(header, rows, label="Basket spreads in bp")
    return [
        [
            table,
            components.footnote(f"Fair spreads in bp, for {trade.schedule.maturity:.3g}Y."),
        ]
    ]


def _trade(state: Price) -> Trade:
    """A basket has no strikes, so crossed ones need not stop it."""
    return replace(state, attach=0.0, detach=1.0, dispersed=False).trade()


def _defaults(state: Price, pool: Pool, shown: int = _SHOWN) -> list[int]:
    size = pool.size or 0
    if state.nth > size:
        raise ValueError(
            f"A basket of {size} has no {formatting.ordinal(state.nth)} default to pay on"
        )
    return sorted({*range(1, min(shown, size) + 1), state.nth})


def _spread(trade: Trade, pool: Pool, model: Model, n: int, rho: float) -> float:
    basket = NthToDefault(n, trade.schedule)
    return price(basket, pool, model, rho, trade.market.rate).fair_spread


def _names(state: Price, trade: Trade, pool: Pool) -> str:
    if trade.listed and state.pool != pools.IDENTICAL:
        first = [name.name for name in trade.listed.names[: pool.size]]
        more = f" and {len(first) - USUAL_BASKET} more" if len(first) > USUAL_BASKET else ""
        weights = "The list's notionals" if state.weighted else "Equal weights"
        return f"{weights} on {', '.join(first[:USUAL_BASKET])}{more}."
    spread = state.spread if trade.names else trade.market.index_spread
    return f"{pool.size} identical names at {formats.basis_points(spread)}."


def _seconds(state: Price, count: int) -> float:
    return runtime_estimate.baskets(_trade(state), state.size or USUAL_BASKET, count)


PARTS = [
    Part(
        "baskets",
        {"price-baskets": "figure"},
        draw_chart,
        lambda state: _seconds(state, (_SHOWN + 1) * len(_CORRELATIONS)),
        view="baskets",
        own=("size", "weighted", "nth"),
        ignore=("models", *_SKEW_ONLY),
    ),
    Part(
        "basket-spreads",
        {"price-basket-spreads": "children"},
        draw_table,
        lambda state: _seconds(state, 10 * len(state.compared())),
        view="baskets",
        own=("size", "weighted", "nth", "rho"),
        ignore=_SKEW_ONLY,
    ),
]
