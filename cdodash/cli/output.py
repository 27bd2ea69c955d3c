"""Results go to standard output; progress, assumptions and errors go to standard error."""

import datetime as dt
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated

import typer

from cdodash.storage.export import Table, Value, plain, to_csv


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatFlag = Annotated[Format, typer.Option("--format", help="How to print the results.")]


def printable(line: str) -> str:
    """A line may quote a file, whose control characters must not reach a terminal."""
    return "".join(each if each.isprintable() else " " for each in line)


def tell(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def emit(table: Table, form: Format) -> None:
    """As CSV, or as JSON: a list with an object for each row."""
    if form is Format.CSV:
        sys.stdout.write(to_csv(table))
    else:
        rows = (
            json.dumps(dict(zip(table.columns, map(_json, row), strict=True))) for row in table.rows
        )
        print("[\n" + ",\n".join(rows) + "\n]")


def aligned(table: Table, digits: Mapping[str, int] | None = None) -> str:
    """Plain columns that never wrap or cut a figure, with numbers to the right."""
    columns = []
    for position, name in enumerate(table.columns):
        values = [plain(row[position]) for row in table.rows]
        numeric = not any(isinstance(value, str | dt.date) for value in values)
        cells = [name, *(_text(value, (digits or {}).get(name)) for value in values)]
        width = max(map(len, cells))
        cells.insert(1, "-" * width)
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yields `advance(done, total)`. The bar shows only on a terminal, and is then erased."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _json(value: Value) -> object:
    return value.isoformat() if isinstance(value, dt.date) else plain(value)


def _text(value: Value, digits: int | None) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if digits is None else f"{value:.{digits}f}"
    return "–" if value is None else printable(" ".join(str(value).split()))
