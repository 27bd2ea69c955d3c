"""The results of `cdodash price`, as one flat table or as blocks to read."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from cdodash.cli.output import aligned, printable
from cdodash.cli.price_reports import Report, Rows
from cdodash.storage.export import Table, Value

_SIDE_BY_SIDE = 6
_MARKET = ("date", "index", "tenor")


class Result(NamedTuple):
    """`about` says which deal the `rows` are for. One that `failed` has a row with just a note."""

    about: dict[str, Value]
    rows: Rows
    failed: bool = False


def flat(results: Sequence[Result], report: Report) -> Table:
    rows = [[*each.about.values(), *row] for each in results for row in each.rows]
    return Table([*results[0].about, *report.columns, "note"], rows)


def readable(results: Sequence[Result], report: Report) -> str:
    """A block for each market. Deals of one row stand side by side, and others follow on."""
    blocks = []
    for _, group in groupby(results, lambda each: [each.about[key] for key in _MARKET]):
        deals = list(group)
        if all(len(each.rows) == 1 for each in deals):
            starts = range(0, len(deals), _SIDE_BY_SIDE)
            blocks += [_side_by_side(deals[i : i + _SIDE_BY_SIDE], report) for i in starts]
        else:
            blocks += [_listed(each, report) for each in deals]
    return "\n\n".join(blocks)


def _side_by_side(deals: Sequence[Result], report: Report) -> str:
    words = [_in_words(each.about) for each in deals]
    common = [word for word in words[0] if all(word in each for each in words)]
    heads = [" ".join(word for word in each if word not in common) or "value" for each in words]
    figures = [
        [name, *(_text(each.rows[0][position]) for each in deals)]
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
        f"{head}: {note}" if len(deals) > 1 else str(note)
        for head, each in zip(heads, deals, strict=True)
        if (note := each.rows[0][-1])
    ]
    return _block(", ".join(common), "\n".join(lines), notes)


def _listed(deal: Result, report: Report) -> str:
    table = Table(report.columns, [row[:-1] for row in deal.rows])
    notes = dict.fromkeys(str(row[-1]) for row in deal.rows if row[-1])
    body = "" if deal.failed else aligned(table, dict.fromkeys(report.columns, 2))
    return _block(", ".join(_in_words(deal.about)), body, list(notes))


def _block(title: str, body: str, notes: Sequence[str]) -> str:
    lines = [printable(title), body, "\n".join(map(printable, notes))]
    return "\n\n".join(filter(None, lines))


def _in_words(about: dict[str, Value]) -> list[str]:
    forms = {
        "date": "{index} {tenor:g}Y {date}",
        "model": "{model}",
        "attach_pct": "{attach_pct:g}-{detach_pct:g}%",
        "maturity_years": "{maturity_years:.3g} years",
        "pool": "on {pool}",
        "mapping": "mapping={mapping}",
        "interpolation": "{interpolation}",
        "side": "{side} {notional:,.0f}",
    }
    return [form.format(**about) for key, form in forms.items() if about.get(key) is not None]


def _text(value: Value) -> str:
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:z,.2f}"
    return "–" if value is None else str(value)
