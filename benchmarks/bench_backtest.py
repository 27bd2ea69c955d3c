"""Every method of the backtest, on the bundled history."""

from collections.abc import Iterator

from benchmarks.harness import Result, timings
from cdodash.risk.backtesting.backtest import backtest
from cdodash.storage import catalog


def run() -> Iterator[Result]:
    crisis = catalog.markets(catalog.DEFAULT_HISTORY)
    [usual] = timings(lambda _: backtest(crisis), 1)
    yield Result("Backtest of the bundled history", usual, "s", 20)
    [longest] = timings(lambda _: backtest(crisis, crisis[2].date), 1)
    yield Result("The same from its third date", longest, "s", 20)
