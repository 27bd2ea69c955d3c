"""The results of `cdodash price`, as one flat table or as blocks to read."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from cdodash.calibration.market import Market
from cdodash.cli.output import aligned, printable
from cdodash.cli.price_reports import Report, Rows
from cdodash.storage.export import Table, Value

_SIDE_BY_SIDE = 6
_CONTRACT = ("contract", "series", "basis")
_FOUR_DIGITS = ("index_factor", "tranche_factor", "hazard_pct")


class Result(NamedTuple):
    """`about` says which trade the `rows` are for. One that `failed` has a row with just a note."""

    about: dict[str, Value]
    market: Market
    rows: Rows
    failed: bool = False


def flat(results: Sequence[Result], report: Report) -> Table:
    """Newer columns follow the note, so that a spreadsheet finds the others where they were."""
    columns = [*results[0].about, *report.columns, "note", *_CONTRACT]
    last = (*report.appended, *_CONTRACT)
    order = sorted(range(len(columns)), key=lambda at: columns[at] in last)
    rows: Rows = []
    for about, market, own_rows, _ in results:
        contract: list[Value] = [market.contract, market.series, market.contract_summary]
        rows += [[*about.values(), *row, *contract] for row in own_rows]
    return Table([columns[at] for at in order], [[row[at] for at in order] for row in rows])


def readable(results: Sequence[Result], report: Report) -> str:
    """A block for each market. Trades of one row stand side by side, and others follow on."""
    blocks = []
    for market, group in groupby(results, lambda each: each.market):
        trades = list(group)
        if all(len(each.rows) == 1 for each in trades):
            starts = range(0, len(trades), _SIDE_BY_SIDE)
            blocks += [_side_by_side(trades[i : i + _SIDE_BY_SIDE], report) for i in starts]
        else:
            blocks += [_listed(each, report) for each in trades]
        blocks.append(f"Basis: {market.contract_summary}.")
    return "\n\n".join(blocks)


def _side_by_side(trades: Sequence[Result], report: Report) -> str:
    words = [_in_words(each) for each in trades]
    common = [word for word in words[0] if all(word in each for each in words)]
    heads = [" ".join(word for word in each if word not in common) or "value" for each in words]
    figures = [
        [name, *(_text(each.rows[0][position], _digits(name)) for each in trades)]
        for position, name in enumerate(report.columns)
    ]
    widths = [max(map(len, column)) for column in zip(["", *heads], *figures, strict=True)]
    padded = [
        [name, *(cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))]
        for name, *cells in [["figure", *heads], *figures]
        if any(cell != "–" for cell in cells)
    ]
    lines = [f"{name:<{widths[0]}}  " + "  ".join(cells) for name, *cells in padded]
    notes = [
        f"{head}: {note}" if len(trades) > 1 else str(note)
        for head, each in zip(heads, trades, strict=True)
        if (note := each.rows[0][-1])
    ]
    return _block(", ".join(common), "\n".join(lines), notes)


def _listed(trade: Result, report: Report) -> str:
    table = Table(report.columns, [row[:-1] for row in trade.rows])
    notes = dict.fromkeys(str(row[-1]) for row in trade.rows if row[-1])
    body = "" if trade.failed else aligned(table, {name: _digits(name) for name in report.columns})
    return _block(", ".join(_in_words(trade)), body, list(notes))


def _block(title: str, body: str, notes: Sequence[str]) -> str:
    lines = [printable(title), body, "\n".join(map(printable, notes))]
    return "\n\n".join(filter(None, lines))


def _in_words(result: Result) -> list[str]:
    about = result.about
    forms = {
        "model": "{model}",
        "attach_pct": "{attach_pct:g}-{detach_pct:g}%",
        "maturity_years": "{maturity_years:.3g} years",
        "pool": "on {pool}",
        "mapping": "mapping={mapping}",
        "interpolation": "{interpolation}",
        "side": "{side} {notional:,.0f}",
    }
    words = (form.format(**about) for key, form in forms.items() if about.get(key) is not None)
    return [result.market.label, *words]


def _digits(column: str) -> int:
    return 4 if column in _FOUR_DIGITS else 2


def _text(value: Value, digits: int) -> str:
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:z,.{digits}f}"
    return "–" if value is None else str(value)
