"""What a backtest's methods predicted for one tranche, against its quotes."""

from typing import Any

from cdodash.calibration.history_notes import events_in
from cdodash.calibration.market import Quote
from cdodash.plotting import base
from cdodash.plotting.base import Figure, Trace
from cdodash.plotting.timeline import date_axis, event_rules, timeline
from cdodash.risk.backtesting.backtest import Backtest
from cdodash.risk.backtesting.methods import METHODS

_CHARTED_METHODS = 3


def best_methods(result: Backtest) -> list[str]:
    """The keys of the methods that are drawn."""
    return [row[0].method for row in result.rows[:_CHARTED_METHODS]]


def method_line(position: int) -> dict[str, Any]:
    return {"color": base.series_colour(2 * position), "width": 2}


def prediction_figure(result: Backtest, tranche: Quote) -> Figure:
    """The best methods as lines, and the market as dots, which are hollow where rebuilt."""
    scale, unit = (100, "Upfront (%)") if tranche.is_upfront else (10_000, "Spread (bp)")
    dates = [day.date for day in result.later]
    line = timeline(dates)
    shown = [each for each in result.predictions if each.tranche == tranche.label]
    traces: list[Trace] = []
    for position, key in enumerate(best_methods(result)):
        levels = base.values([each.predicted for each in shown if each.method == key], scale)
        style = method_line(position)
        looks = {
            "mode": "lines+markers",
            "line": style,
            "marker": {"color": style["color"], "size": 3},
        }
        traces.append(base.line(METHODS[key].name, line.dates, line.spread(levels), **looks))
    actual = base.values([each.actual for each in shown[: len(dates)]], scale)
    for origin in dict.fromkeys(day.origin for day in result.later):
        rows = [row for row, day in enumerate(result.later) if day.origin == origin]
        symbol = "circle-open" if origin == "rebuilt" else "circle"
        marker = {"color": base.TEXT, "size": 7 if len(dates) < 60 else 3, "symbol": symbol}
        x, levels = [str(dates[row]) for row in rows], [actual[row] for row in rows]
        traces.append(base.market_trace(x, levels, f"Market, {origin}", marker=marker))
    y = base.axis(unit, hoverformat=",.2f")
    return base.figure(
        traces, date_axis(dates, nticks=3), y, shapes=event_rules(events_in(result.later))
    )
