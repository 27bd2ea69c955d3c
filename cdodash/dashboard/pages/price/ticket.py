"""The top of the page: a tranche, its price and its hedge, with any warnings."""

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price import formatting, runtime_estimate
from cdodash.dashboard.pages.price.parts import Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.pages.price.terms import INTERPOLATION_LABELS, MAPPING_LABELS
from cdodash.dashboard.ui import components
from cdodash.instruments.schedule import Schedule
from cdodash.plotting import formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.risk.position import Position
from cdodash.risk.trade import Trade


def section() -> Component:
    body = html.Div(id="price-ticket")
    return html.Section(body, className="panel price-top", **components.aria(label="Price"))


def draw(state: Price) -> list[object]:
    deal = state.deal()
    position = deal.position()
    warnings = [*position.valuation.warnings, *_about_the_inputs(deal)]
    cards = [_tranche(state, deal), _price(position), _hedge(deal, position)]
    return [
        [
            html.Div(cards, className="price-cards"),
            *(components.notice(text, "warning") for text in warnings),
            components.footnote(_basis(state, deal)),
        ]
    ]


def _card(id: str, title: str, figure: str, *lines: str) -> Component:
    parts = [html.H2(title), html.P(figure, id=id, className="price-figure"), *map(html.P, lines)]
    return html.Div(parts)


def _tranche(state: Price, deal: Trade) -> Component:
    return _card(
        "price-tranche",
        "Tranche",
        deal.tranche.label,
        f"{state.pool_label()}, {_years(deal.tranche.schedule)}",
        f"{deal.side.capitalize()} {state.notional:,g}m of protection",
    )


def _price(position: Position) -> Component:
    value = position.valuation
    spread = formats.basis_points(value.fair_spread)
    if position.coupon == value.fair_spread:
        annuity = f"Risky annuity {formats.number(value.annuity, 3)} years"
        return _card("price-level", "Price", spread, "Fair spread, with no upfront", annuity)
    verb = "pay" if position.value > 0 else "receive"
    return _card(
        "price-level",
        "Price",
        formats.percent(value.upfront(position.coupon), 2),
        f"Upfront, with {1e4 * position.coupon:,g} bp running",
        f"You {verb} {formats.number(abs(position.value), 0)}; fair spread {spread}",
    )


def _hedge(deal: Trade, position: Position) -> Component:
    return _card(
        "price-hedge",
        "Hedge",
        formatting.hedge(position.index_hedge),
        f"of protection on {deal.market.index} {deal.market.tenor:g}Y",
        f"Delta {formats.number(position.delta)}, DV01 {formatting.money(position.spread_dv01)}",
    )


def _about_the_inputs(deal: Trade) -> list[str]:
    found = []
    if twice := deal.listed and deal.listed.duplicates:
        more = f" and {len(twice) - 5:,} more" if len(twice) > 5 else ""
        found.append(f"Listed more than once, and counted each time: {', '.join(twice[:5])}{more}.")
    if deal.market.origin == "rebuilt":
        found.append("This date's quotes are rebuilt from published correlations, not quoted.")
    return found


def _basis(state: Price, deal: Trade) -> str:
    market = deal.market
    terms = [
        f"Off the {MODEL_LABELS[state.curve]} skew of {market.label} ({market.origin}), index "
        f"{formats.basis_points(market.index_spread)}",
        "calibrated on its constituents" if deal.constituents else "",
        f"{INTERPOLATION_LABELS[deal.interpolation].lower()} interpolation",
        f"mapping: {MAPPING_LABELS[deal.mapping]}" if deal.names else "",
        f"{deal.lgd.key.replace('_', ' ')} LGD" if deal.lgd else "",
        f"{deal.tranche.schedule.kind} schedule",
    ]
    return "; ".join(filter(None, terms)) + "."


def _years(schedule: Schedule) -> str:
    return f"{schedule.maturity:.3g} year{'s' * (schedule.maturity != 1)}"


PARTS = [
    Part(
        "ticket",
        {"price-ticket": "children"},
        draw,
        lambda state: runtime_estimate.prices(state.deal(), 5),
        ignore=("models",),
    )
]
