"""The deal at a constant default rate: its sentence, charts and table, and its rate tree."""

from functools import lru_cache
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from cdodash.arrays import Array, floats
from cdodash.dashboard.pages.cash import formatting
from cdodash.dashboard.pages.cash.state import Cash, rates_for
from cdodash.dashboard.ui import components
from cdodash.instruments.curves import discount
from cdodash.models.rate_tree import ShortRateTree, short_rate_tree
from cdodash.plotting import base, formats
from cdodash.plotting import cash_flow_charts as charts
from cdodash.plotting.cash_value_chart import strikes_of
from cdodash.plotting.tree_chart import tree_chart
from cdodash.pricing.cash.deal import Deal, run_scenario
from cdodash.pricing.cash.defaults import at_constant_rates
from cdodash.pricing.cash.flows import CashFlows, ratio

_TREE_PATHS = 1024


def flows_view(state: Cash) -> tuple[Any, ...]:
    deal = state.chosen_deal()
    flows = _run(deal, state.cadr, state.rate, state.rate_vol)
    # The run with no defaults sets the axes, so that they hold still.
    clean = _run(state.written_deal(), 0.0, state.rate, state.rate_vol)
    most_paid = getattr(clean, state.payments).sum(axis=1).max()
    return (
        _sentence(state, flows),
        charts.payments_chart(flows, state.payments, most_paid),
        charts.balances_chart(flows),
        charts.cushions_chart(flows, state.test),
        charts.diversions_chart(flows, clean.interest[:, -1].max()),
    )


def classes_table(state: Cash) -> list[Component]:
    deal = state.chosen_deal()
    flows = _run(deal, state.cadr, state.rate, state.rate_vol)
    values, rates = ratio(flows.values, deal.sizes), break_evens(deal, state.rate)
    rows = [
        [
            formatting.class_label(deal, j),
            strikes_of(deal, j),
            formatting.amount(deal.sizes[j]),
            formats.percent(values[j], 2),
            formats.percent(flows.expected_losses[j], 1),
            formats.number(flows.average_lives[j], 1),
            formats.percent(flows.yields[j], 2),
            formatting.break_even(rates, j),
        ]
        for j in range(len(deal.classes))
    ]
    header = ["Class", "Strikes", "Size", "Value", "Loss", "Life (years)", "Yield", "Break-even"]
    table = components.table(header, rows, label="Classes", text_columns=(0, 1))
    note = f"At {formats.percent(state.cadr)} defaults a year. {formatting.CONVENTIONS}"
    note += " The break-even is a default rate."
    if state.rate_vol:
        note += f" Means over {flows.paths:,} paths of rates; break-evens are at a steady rate."
    return [table, components.footnote(note)]


def rates_view(state: Cash) -> tuple[Any, base.Figure, list[Component]]:
    deal = state.chosen_deal()
    steady, moving = (_run(deal, state.cadr, state.rate, vol) for vol in (0.0, state.rate_vol))
    before, after, errors = (
        ratio(each, deal.sizes) for each in (steady.values, moving.values, moving.standard_errors)
    )
    rows = [
        [
            formatting.class_label(deal, j),
            *(formats.number(100 * each[j]) for each in (before, after)),
            formats.number(100 * (after[j] - before[j]), signed=True),
            formats.number(100 * errors[j]),
        ]
        for j in range(len(deal.classes))
    ]
    header = ["Class", "Steady rate", "On the tree", "Change", "Standard error"]
    note = (
        "Values in percent of each class's size. A floating coupon offsets its own discounting, so "
        "volatility matters most where a fixed-rate pool backs floating notes."
    )
    table = [components.table(header, rows, label="Values on the tree"), components.footnote(note)]
    if not state.rate:
        reason = "A lognormal tree needs an interest rate above zero."
        return reason, base.message(reason), table
    tree = state.chosen_rates()
    if not isinstance(tree, ShortRateTree):
        tree = short_rate_tree(discount(state.rate, deal.times), 0, 1 / deal.frequency)
        text = ["With no volatility the tree is one line. Drag ", html.B("Rate volatility"), "."]
        return text, tree_chart(tree), table
    j = int(np.nanargmax(np.abs(after - before)))
    sentence = [
        *("A rate volatility of ", html.B(formats.percent(state.rate_vol, 0))),
        f" moves {formatting.called(deal, j)} most, by ",
        html.B(f"{formats.number(100 * (after[j] - before[j]), signed=True)} points"),
        f" (standard error {formats.number(100 * errors[j])}). The tree still reprices every zero.",
    ]
    return sentence, tree_chart(tree), table


@lru_cache(maxsize=64)
def break_evens(deal: Deal, rate: float) -> Array:
    return deal.break_even(rate)


@lru_cache(maxsize=256)
def _run(deal: Deal, cadr: float, rate: float, vol: float) -> CashFlows:
    fractions = at_constant_rates(deal, floats([cadr]))
    return run_scenario(deal, fractions, rates_for(deal, rate, vol), _TREE_PATHS)


def _sentence(state: Cash, flows: CashFlows) -> list[Any]:
    deal = flows.deal
    parts: list[Any] = ["At ", html.B(formats.percent(state.cadr)), " defaults a year, "]
    diverted = sum(float(amounts.sum()) for *_, amounts in charts.diversions(flows))
    if diverted > 1e-9 * deal.pool.par:
        share = html.B(formats.percent(diverted / flows.ledger["pool_interest"].sum()))
        parts += [share, " of the pool's interest is diverted to protect the notes. "]
    else:
        parts.append("no interest is diverted. ")
    losing = np.flatnonzero(flows.expected_losses[:-1])
    if len(losing):
        first, lost = int(losing[0]), flows.expected_losses[losing[0]]
        parts += [f"Losses reach {formatting.called(deal, first)}, which loses "]
        parts += [html.B(formats.percent(lost)), " of its principal"]
    else:
        parts.append("Every note is repaid")
    if not deal.sizes[-1]:
        return [*parts, "."]
    returned = (flows.interest + flows.principal)[:, -1].sum() / deal.sizes[-1]
    if returned < 1:
        return [
            *parts,
            ", and the equity gets back ",
            html.B(formats.percent(returned, 0)),
            " of its cost.",
        ]
    return [*parts, ", and the equity yields ", html.B(formats.percent(flows.yields[-1])), "."]
