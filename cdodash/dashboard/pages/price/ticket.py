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
from cdodash.risk.position import SIDES, Position
from cdodash.risk.trade import Trade


def section() -> Component:
    body = html.Div(id="price-ticket")
    return html.Section(body, className="panel price-top", **components.aria(label="Price"))


def draw(state: Price) -> list[object]:
    trade = state.trade()
    position = trade.position()
    warnings = [*position.valuation.warnings, *_about_the_inputs(trade)]
    cards = [
        _tranche(state, trade, position),
        _price(trade, position),
        *_cash(trade, position),
        _hedge(trade, position),
    ]
    return [
        [
            html.Div(cards, className="price-cards"),
            *(components.notice(text, "warning") for text in warnings),
            components.footnote(" ".join([_basis(state, trade), *trade.notes])),
        ]
    ]


def _card(id: str, title: str, figure: str, *lines: str) -> Component:
    parts = [html.H2(title), html.P(figure, id=id, className="price-figure"), *map(html.P, lines)]
    return html.Div(parts)


def _tranche(state: Price, trade: Trade, position: Position) -> Component:
    lines = [
        f"{state.pool_label()}, {_maturity(trade.schedule)}",
        f"{trade.side.capitalize()} {state.notional:,g}m of protection",
    ]
    if trade.market.defaults and not trade.names:
        left = formatting.millions(position.current_notional)
        lines += [
            f"Now {formatting.strikes(trade.current)} on {left}",
            f"Tranche factor {position.tranche_factor:.4f}",
        ]
    return _card("price-tranche", "Tranche", trade.tranche.label, *lines)


def _price(trade: Trade, position: Position) -> Component:
    value = position.valuation
    spread = formats.basis_points(value.fair_spread)
    if position.coupon == value.fair_spread:
        annuity = f"Risky annuity {formats.number(value.annuity, 3)} years"
        return _card("price-level", "Price", spread, "Fair spread, with no upfront", annuity)
    upfront, running = (
        formats.percent(position.upfront, 2),
        f"{1e4 * position.coupon:,g} bp running",
    )
    if trade.schedule.settlement:
        lines = f"Clean upfront, with {running}", f"Fair spread {spread}"
    else:
        paid = f"You {'pay' if position.value > 0 else 'receive'} {_amount(position.value)}"
        lines = f"Upfront, with {running}", f"{paid}; fair spread {spread}"
    return _card("price-level", "Price", upfront, *lines)


def _cash(trade: Trade, position: Position) -> list[Component]:
    """Only the standard contract has cash to settle that is not simply its upfront."""
    if not (settlement := trade.schedule.settlement):
        return []
    pays = position.cash * SIDES[trade.side] > 0
    days = formats.counted(settlement.accrued_days, "day")
    upfront = formats.number(position.cash + position.accrued, 0)
    return [
        _card(
            "price-cash",
            "Cash you pay" if pays else "Cash you receive",
            _amount(position.cash),
            f"Settles on {settlement.date}",
            f"Buyer's upfront {upfront}",
            f"less accrued {_amount(position.accrued)} ({days})",
        )
    ]


def _hedge(trade: Trade, position: Position) -> Component:
    market = trade.market
    coupon = f" at {1e4 * market.index_quote.coupon:g} bp" if market.is_standard else ""
    lines = [
        f"of protection on {market.index} {market.tenor:g}Y{coupon}",
        f"Delta {formats.number(position.delta)}, DV01 {formatting.money(position.spread_dv01)}",
    ]
    if market.defaults:
        original = formatting.millions(position.index_hedge / market.index_factor)
        lines.append(f"{original} original: index factor {market.index_factor:.4f}")
    return _card("price-hedge", "Hedge", formatting.hedge(position.index_hedge), *lines)


def _amount(money: float) -> str:
    return formats.number(abs(money), 0)


def _about_the_inputs(trade: Trade) -> list[str]:
    found = []
    if twice := trade.listed and trade.listed.duplicates:
        more = f" and {len(twice) - 5:,} more" if len(twice) > 5 else ""
        found.append(f"Listed more than once, and counted each time: {', '.join(twice[:5])}{more}.")
    if trade.market.origin == "rebuilt":
        found.append("This date's quotes are rebuilt from published correlations, not quoted.")
    return found


def _basis(state: Price, trade: Trade) -> str:
    market = trade.calibrated_market
    price = f", price {market.index_price:.3f}" if market.is_standard else ""
    terms = [
        f"Off the {MODEL_LABELS[state.curve]} skew of {market.label} ({market.origin}), index "
        f"{formats.basis_points(market.index_spread)}{price}",
        market.contract_summary,
        f"{INTERPOLATION_LABELS[trade.interpolation].lower()} interpolation",
        f"mapping: {MAPPING_LABELS[trade.mapping]}" if trade.names else "",
        f"{trade.lgd.key.replace('_', ' ')} LGD" if trade.lgd else "",
        "" if market.is_standard else f"{trade.schedule.kind} schedule",
    ]
    return "; ".join(filter(None, terms)) + "."


def _maturity(schedule: Schedule) -> str:
    if schedule.settlement:
        return f"to {schedule.end}"
    return f"{schedule.maturity:.3g} year{'s' * (schedule.maturity != 1)}"


PARTS = [
    Part(
        "ticket",
        {"price-ticket": "children"},
        draw,
        lambda state: runtime_estimate.prices(state.trade(), 5),
        ignore=("models",),
    )
]
