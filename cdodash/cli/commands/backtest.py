"""`cdodash backtest`: which method predicts later tranche quotes from the index alone."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cdodash import checks
from cdodash.calibration.history_notes import basis_note
from cdodash.calibration.market import Market
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.output import Format, FormatFlag, aligned, emit, printable, progress_bar, tell
from cdodash.cli.quote_flags import MarketFlags
from cdodash.risk.backtesting.backtest import Backtest, backtest
from cdodash.risk.backtesting.methods import METHODS
from cdodash.risk.backtesting.scores import RANKED_COVERAGE, Score
from cdodash.risk.backtesting.unhedgeable import unhedgeable_note
from cdodash.storage import catalog
from cdodash.storage.export import Table, Value

if TYPE_CHECKING:
    MethodKey = StrEnum
else:
    MethodKey = StrEnum("MethodKey", list(METHODS))

COLUMNS = (
    *("index", "tenor", "start", "method", "tranche", "relative_error_pct", "upfront_error_pct"),
    *("spread_error_bp", "rank", "dates", "rebuilt_dates", "note"),
    *("contract", "series", "basis"),
)


@with_flag_groups
def command(
    quotes: MarketFlags,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Quotes on several dates; - for standard input."),
    ] = None,
    history: Annotated[
        str | None, typer.Option(help="A saved data set's name, or a history's id, not a file.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The date to calibrate on, if not the middle one."),
    ] = None,
    method: Annotated[
        list[MethodKey] | None, typer.Option(help="A method, if not all; repeat it for several.")
    ] = None,
    unhedgeable: Annotated[
        bool,
        typer.Option("--unhedgeable", help="Add the unhedgeable error's rows to CSV or JSON."),
    ] = False,
    group_bp: Annotated[
        float,
        typer.Option(help="For the unhedgeable error, round index spreads to this many bp."),
    ] = 0.0,
    form: FormatFlag = Format.TABLE,
) -> None:
    """Rank ways to predict tranche quotes from the index: on the 2007 to 2009 crisis, or yours."""
    if start is not None:
        checks.day("--start", start)
    step = checks.number("--group-bp", group_bp, 0, 10_000) / 10_000
    if file is not None and history is not None:
        raise ValueError("Give a FILE or --history, not both")
    if file is None and quotes != MarketFlags():
        raise ValueError("The flags for reading quotes need a FILE")
    markets = _saved(history or catalog.DEFAULT_HISTORY) if file is None else quotes.read(file)
    results = _backtests(markets, start, [str(key) for key in method or METHODS])
    if form is Format.TABLE:
        print("\n\n".join(_readable(result, step) for result in results))
        return
    rows: list[list[Value]] = []
    for result in results:
        floor = result.unhedgeable(step)
        rows += _rows(result, (*result.scores, *(floor if unhedgeable or step else ())))
        notes = [*result.notes, unhedgeable_note(floor, step)]
        tell("\n  ".join([f"{_history_name(result.known[-1])}:", *notes]))
    emit(Table(COLUMNS, rows), form)


def _saved(name: str) -> Sequence[Market]:
    quoted = [each for each in catalog.histories() if each.has_quotes]
    ids = {each.id: each.id for each in quoted}
    for each in quoted:
        ids |= dict.fromkeys((each.data_set, catalog.data_set(each.data_set).name), each.data_set)
    if name not in ids and (problem := catalog.problem()):
        raise ValueError(problem)
    if name not in ids:
        names = dict.fromkeys(repr(catalog.data_set(each.data_set).name) for each in quoted)
        example = f"a history's id, such as {catalog.DEFAULT_HISTORY!r}"
        checks.refuse("--history", name, f"one of {', '.join(names)}, or {example}")
    return catalog.markets(ids[name])


def _backtests(markets: Sequence[Market], start: str | None, keys: list[str]) -> list[Backtest]:
    """One for each index and tenor. One that cannot be run does not lose the others."""
    results, failures = [], []
    ordered = sorted(markets, key=lambda market: (market.index, market.tenor))
    for name, days in groupby(ordered, _history_name):
        try:
            with progress_bar("Predicting") as advance:
                results.append(backtest(list(days), start, keys, progress=advance))
        except ValueError as error:
            failures.append(f"{name}: {error}")
    if not results:
        raise ValueError("\n".join(failures))
    for failure in failures:
        tell(f"Skipped {failure}")
    return results


def _history_name(market: Market) -> str:
    return f"{market.index} {market.tenor:g}Y"


def _rows(result: Backtest, scores: Sequence[Score]) -> Iterator[list[Value]]:
    market = result.known[-1]
    upfronts = {quote.label for quote in result.tranches if quote.is_upfront}
    basis = basis_note((*result.known, *result.later))
    for score in scores:
        is_upfront = score.tranche in upfronts
        yield [
            *(market.index, market.tenor, result.start, score.method, score.tranche),
            100 * score.relative_error,
            100 * score.absolute_error if is_upfront else None,
            None if is_upfront else 10_000 * score.absolute_error,
            *(score.rank, score.dates, score.rebuilt_dates, score.note),
            *(market.contract, market.series, basis),
        ]


def _readable(result: Backtest, step: float) -> str:
    header = ["method", *(score.tranche for score in result.rows[0]), "dates", "rebuilt"]
    rows: list[list[Value]] = []
    floor = result.unhedgeable(step)
    for row in (*result.rows, *([floor] if floor[-1].dates else [])):
        name = METHODS[row[0].method].name if row is not floor else "Unhedgeable error"
        fullest = max(row, key=lambda score: score.dates)
        cells = [_cell(score, fullest.dates) for score in row]
        rows.append([name, *cells, fullest.dates, fullest.rebuilt_dates])
    series = printable(_history_name(result.known[-1]))
    title = (
        f"{series}: mean absolute error in percent of the quote, and rank "
        f"(which needs {RANKED_COVERAGE:.0%} of the dates)"
    )
    remarks = "\n".join(
        [result.verdict, unhedgeable_note(floor, step), *result.notes, *result.omissions]
    )
    return "\n\n".join([title, aligned(Table(header, rows)), remarks])


def _cell(score: Score, dates: int) -> str | None:
    if not score.dates:
        return None
    fewer = f", {score.dates} of {dates} dates" if score.dates < dates else ""
    return f"{100 * score.relative_error:5.1f} ({score.rank or '–'}{fewer})"
