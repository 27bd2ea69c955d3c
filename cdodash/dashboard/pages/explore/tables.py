"""The sentence above the charts, and the two tables below them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from dash.development.base_component import Component

from cdodash.dashboard.pages.explore import answers
from cdodash.dashboard.pages.explore.answers import Priced
from cdodash.dashboard.pages.explore.state import VIEW, Explore
from cdodash.dashboard.state import codec
from cdodash.dashboard.state.shared import model_label
from cdodash.dashboard.ui import components
from cdodash.loss.distribution import default_correlation
from cdodash.plotting import formats
from cdodash.plotting.chart_data import top_quote_error
from cdodash.plotting.labels import MODEL_LABELS

_CONFIDENCES = (0.95, 0.99, 0.999)
_percent = partial(formats.percent, digits=2)


class _Row(NamedTuple):
    """Words, then numbers and their format. Two rows can be compared if their `key` is the same."""

    key: object
    words: Sequence[str]
    numbers: Sequence[float | None]
    written: Callable[..., str]


def sentence(state: Explore, found: Mapping[str, Priced]) -> str:
    """What the settings mean, with the numbers between asterisks."""
    market = state.priced_market()
    losses = [1 - each.prices.whole.survival[-1] for each in found.values()]
    below_top = [quote for quote in market.quotes if quote.detach < 1]
    senior = below_top[-1] if below_top else market.quotes[0]
    levels = ", ".join(
        f"*{formats.level(senior, each.level(senior))}* ({MODEL_LABELS[key]})"
        for key, each in found.items()
    )
    rates = [state.chosen_hazard() * each.hazard_scale for each in found.values()]
    is_quoted = senior.level is not None and market == state.quoted_market()
    versus = f", where the market pays *{formats.level(senior, senior.level)}*" if is_quoted else ""
    pool = "the rest of the pool" if market.defaults else "the pool"
    return (
        f"{state.what_if()} {_defaults_so_far(state)}With names defaulting at "
        f"*{formats.span(rates, _percent)}* a year, {pool} expects to lose "
        f"*{formats.span(losses, _percent)}* by {market.schedule.maturity:.3g}Y. "
        f"At *{100 * state.rho:.4g}%* correlation its {senior.label} tranche is worth {levels}"
        f"{' upfront' if senior.is_upfront else ''}{versus}."
    ).lstrip()


def _defaults_so_far(state: Explore) -> str:
    market = state.priced_market()
    if not market.defaults:
        return ""
    lowest = market.quotes[0]
    left = formats.percent(market.seasoning.tranche_factor(lowest.attach, lowest.detach), 0)
    count = formats.counted(len(market.defaults), "default")
    return f"After *{count}*, *{left}* of the {lowest.label} tranche is left. "


def price_table(state: Explore) -> list[Component]:
    header = ["Tranche", "Coupon", "Market", *map(model_label, state.models)]
    table = _table(state, header, _price_rows, "Tranche prices")
    return [table, *map(components.footnote, _price_notes(state))]


def _price_rows(state: Explore) -> Iterator[_Row]:
    market, found = state.quoted_market(), answers.priced(state).values()
    for quote in market.quotes:
        coupon = quote.running if quote.is_upfront else None
        levels = [each.level(quote) for each in found]
        mark = " (gone)" if None in levels else " †" if quote.note else ""
        words = [quote.label + mark, formats.basis_points(coupon, 0)]
        key = quote.label, quote.is_upfront, coupon
        yield _Row(key, words, [quote.level, *levels], partial(formats.level, quote))
    spreads = [market.index_spread, *(each.spread for each in found)]
    yield _Row("Index", ["Index", formats.MISSING], spreads, formats.basis_points)


def _price_notes(state: Explore) -> list[str]:
    priced, market = state.priced_market(), state.quoted_market()
    source = f" Source: {market.source.rstrip('.')}." if market.source else ""
    top, current = market.quotes[-1], " on the current notional" if priced.defaults else ""
    return [
        *_pin_note(state),
        f"A percentage is an upfront{current}, paid on top of the coupon. The models use the "
        f"sliders, to {priced.schedule.maturity:.3g}Y, on the {priced.contract_summary}.",
        f"Market: {market.label}, {market.origin}.{source} {state.what_if()}".rstrip(),
        *market.notes,
        *(
            f"The index and the other quotes imply a {top.label} price "
            f"{formats.level(top, error, signed=True)} from its quote, in the Gaussian model."
            for error in (top_quote_error(market) if top.detach == 1 else [])
        ),
        *dict.fromkeys(f"† {quote.note}" for quote in market.quotes if quote.note),
    ]


def _pin_note(state: Explore) -> list[str]:
    if not (pinned := state.pinned()):
        return []
    fields, was = codec.fields_of(Explore), codec.write(Explore, vars(pinned))
    moved = [
        f"{kind.label} was {_setting(kind.describe(), was[name])}"
        for name, kind in fields.items()
        if name not in VIEW and getattr(state, name) != getattr(pinned, name)
    ]
    if not moved:
        return ["Pinned. Move a slider to see what changes."]
    return [f"Changes are from the pin, where {'; '.join(moved)}."]


def _setting(field: Mapping[str, Any], value: object) -> str:
    if value is None:
        return "at its default"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float | int):
        return f"{value:g}{field['unit'].replace('bp', ' bp')}"
    return next((o["label"] for o in field.get("options", ()) if o["value"] == value), str(value))


def risk_table(state: Explore) -> list[Component]:
    header = [f"At {state.chosen_horizon():.3g}Y", *map(model_label, state.models)]
    market = state.priced_market()
    basis = f"On the {market.contract_summary}."
    if market.defaults:
        basis += (
            " Losses are shares of the original pool, and include the "
            f"{_percent(market.seasoning.loss)} already lost."
        )
    return [_table(state, header, _risk_rows, "Risk figures"), components.footnote(basis)]


def _risk_rows(state: Explore) -> Iterator[_Row]:
    horizon, found = state.chosen_horizon(), answers.priced(state).values()
    seasoning = state.priced_market().seasoning
    every = [each.distribution(horizon) for each in found]
    losses = {"Expected loss": [each.mean for each in every]}
    for confidence in _CONFIDENCES:
        level = f"{100 * confidence:g}%"
        losses[f"Value at risk, {level}"] = [each.value_at_risk(confidence) for each in every]
        losses[f"Expected shortfall, {level}"] = [e.expected_shortfall(confidence) for e in every]
    for name, row in losses.items():
        yield _Row(name, [name], [seasoning.original(loss) for loss in row], _percent)
    correlations = [default_correlation(e.pool, e.model, e.rho, horizon) for e in found]
    yield _Row("Default correlation", ["Default correlation"], correlations, _percent)


def _table(
    state: Explore, header: list[Any], rows_of: Callable[[Explore], Iterator[_Row]], label: str
) -> Component:
    """With a pin, each row that the pin has too is followed by its change."""
    pinned = state.pinned()
    before = {row.key: row.numbers for row in rows_of(pinned)} if pinned else {}
    rows: list[list[str]] = []
    changes = []
    for row in rows_of(state):
        rows.append([*row.words, *map(row.written, row.numbers)])
        if row.key in before:
            pairs = zip(row.numbers, before[row.key], strict=True)
            moves = [math.nan if now is None or was is None else now - was for now, was in pairs]
            words = ["change" if any(moves) else "no change", *[""] * (len(row.words) - 1)]
            changes.append(len(rows))
            rows.append(
                [*words, *(row.written(move, signed=True) if move else "" for move in moves)]
            )
    return components.table(header, rows, label=label, minor_rows=changes)
