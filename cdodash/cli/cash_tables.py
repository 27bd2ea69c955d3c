"""The tables that `cdodash cash` prints. Runs are keyed by model, or by "" for one scenario."""

from collections.abc import Mapping

import numpy as np

from cdodash.arrays import Array
from cdodash.cli.output import aligned
from cdodash.pricing.cash.flows import CashFlows, ratio
from cdodash.storage.export import Table, Value

_Runs = Mapping[str, CashFlows]
_CLASS_COLUMNS = (
    *("model", "class", "size", "value", "standard_error", "value_pct", "expected_loss_pct"),
    *("loss_probability_pct", "average_life_years", "yield_pct", "break_even_cadr_pct"),
)
_HEADINGS = {
    "standard_error": "error",
    "value_pct": "% of size",
    "expected_loss_pct": "loss %",
    "loss_probability_pct": "chance %",
    "average_life_years": "life",
    "yield_pct": "yield %",
    "break_even_cadr_pct": "break-even %",
}
_IN_PERCENT = {"base_rates": "base_rate_pct", "default_fractions": "defaulted_pct"}
_IN_PERCENT |= {"oc": "oc_pct", "ic": "ic_pct"}


def classes(runs: _Runs, break_evens: Array) -> Table:
    rows: list[list[Value]] = []
    for model, flows in runs.items():
        deal = flows.deal
        figures = [
            *(deal.sizes, flows.values, flows.standard_errors),
            100 * ratio(flows.values, deal.sizes),
            *(100 * flows.expected_losses, 100 * flows.loss_probabilities, flows.average_lives),
            *(100 * flows.yields, 100 * np.append(break_evens, np.nan)),
        ]
        by_class = zip(deal.classes, np.transpose(figures).tolist(), strict=True)
        rows += [[model or None, name, *own] for name, own in by_class]
    return Table(_CLASS_COLUMNS, rows)


def payments(runs: _Runs) -> Table:
    rows: list[list[Value]] = [
        [
            model or None,
            t + 1,
            time,
            name,
            flows.interest[t, j].item(),
            flows.principal[t, j].item(),
        ]
        for model, flows in runs.items()
        for t, time in enumerate(flows.times.tolist())
        for j, name in enumerate(flows.deal.classes)
    ]
    return Table(("model", "period", "time_years", "class", "interest", "principal"), rows)


def ledger(runs: _Runs) -> Table:
    """A row for each period. An account that is kept for each class has a column for each."""
    rows: list[list[Value]] = []
    for model, flows in runs.items():
        columns: dict[str, Array] = {"time_years": flows.times}
        for account, amounts in flows.ledger.items():
            name, scale = _IN_PERCENT.get(account, account), 100 if account in _IN_PERCENT else 1
            if amounts.ndim == 1:
                columns[name] = scale * amounts
                continue
            by_class = zip(flows.deal.classes, scale * amounts.T, strict=False)
            columns |= {f"{name}_{each}": own for each, own in by_class}
        by_period = np.transpose(list(columns.values())).tolist()
        rows += [[model or None, t, *own] for t, own in enumerate(by_period, 1)]
    return Table(("model", "period", *columns), rows)


def readable(table: Table) -> str:
    """With short headings, and without the columns that one scenario leaves empty."""
    blank = {"model", "standard_error"}
    kept = [
        i
        for i, name in enumerate(table.columns)
        if name not in blank or any(row[i] for row in table.rows)
    ]
    names = [table.columns[i] for i in kept]
    headings = [_HEADINGS.get(name, name) for name in names]
    digits = {
        heading: 2 if name.endswith(("_pct", "_years")) else 3
        for name, heading in zip(names, headings, strict=True)
    }
    return aligned(Table(headings, [[row[i] for i in kept] for row in table.rows]), digits)
