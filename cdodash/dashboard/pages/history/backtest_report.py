"""A backtest's verdict, its tables of errors, and charts of what was predicted."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from cdodash.calibration.market import Quote
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure, Trace
from cdodash.plotting.timeline import date_axis, timeline
from cdodash.risk.backtesting.backtest import Backtest
from cdodash.risk.backtesting.methods import METHODS
from cdodash.risk.backtesting.scores import AVERAGE, RANKED_COVERAGE, Score

_CHARTED_METHODS = 3


def report(result: Backtest) -> list[Component]:
    best = [row[0].method for row in result.rows[:_CHARTED_METHODS]]
    charts = [
        components.panel(
            tranche.label,
            components.chart(
                f"history-predicted-{i}",
                f"{tranche.label} predicted",
                _predicted(result, tranche, best),
                200,
            ),
        )
        for i, tranche in enumerate(result.tranches)
    ]
    omissions = [components.footnote(text) for text in result.omissions]
    key = [Widget("Keyed", line=_line(i), text=METHODS[each].name) for i, each in enumerate(best)]
    return [
        html.P(result.verdict, className="verdict"),
        html.Div(_relative_errors(result), className="errors-relative"),
        html.Div(_absolute_errors(result), className="errors-absolute"),
        *map(components.footnote, result.notes),
        *([components.more("Why some figures are missing", *omissions)] if omissions else []),
        html.H3("What the best methods predicted, against the market's dots (hollow if rebuilt)"),
        components.row(*key),
        html.Div(charts, className="predictions"),
    ]


def _relative_errors(result: Backtest) -> list[Component]:
    def ranked(score: Score) -> Component:
        # The style sheet draws the rank, so that a copied table holds plain numbers.
        rank: dict[str, Any] = {"data-rank": score.rank or "–"}
        return html.Span(formats.percent(score.relative_error), **rank)

    legend = (
        "Mean absolute errors as a share of the quote, with ranks in brackets. "
        f"A rank needs predictions for {RANKED_COVERAGE:.0%} of the dates."
    )
    return [_table(result.rows, ranked), components.footnote(legend)]


def _absolute_errors(result: Backtest) -> list[Component]:
    quotes = {quote.label: quote for quote in result.tranches}
    rows = [[score for score in row if score.tranche != AVERAGE] for row in result.rows]
    table = _table(rows, lambda score: formats.level(quotes[score.tranche], score.absolute_error))
    return [table, components.footnote("Mean absolute errors in upfront or in spread.")]


def _table(rows: Sequence[Sequence[Score]], figure: Callable[[Score], Any]) -> Component:
    header = ["Method", *(score.tranche for score in rows[0]), "Dates", "Rebuilt"]
    body = []
    for row in rows:
        method, fullest = METHODS[row[0].method], max(row, key=lambda score: score.dates)
        name = html.Span([method.name, components.help_tip(method.description)], className="method")
        cells = [_cell(score, figure, fullest.dates) for score in row]
        body.append([name, *cells, f"{fullest.dates:,}", f"{fullest.rebuilt_dates:,}"])
    return components.table(header, body, label="Backtest errors")


def _cell(score: Score, figure: Callable[[Score], Any], dates: int) -> Any:
    if not score.dates:
        return formats.MISSING
    fewer = html.Div(f"{score.dates:,} of {dates:,} dates", className="footnote")
    return [figure(score), fewer] if score.dates < dates else figure(score)


def _line(position: int) -> dict[str, Any]:
    return {"color": base.series_colour(2 * position), "width": 2}


def _predicted(result: Backtest, tranche: Quote, methods: Sequence[str]) -> Figure:
    scale, unit = (100, "Upfront (%)") if tranche.is_upfront else (10_000, "Spread (bp)")
    dates = [day.date for day in result.later]
    line = timeline(dates)
    shown = [each for each in result.predictions if each.tranche == tranche.label]
    traces: list[Trace] = []
    for position, key in enumerate(methods):
        levels = base.values([each.predicted for each in shown if each.method == key], scale)
        style = _line(position)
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
    return base.figure(traces, date_axis(dates, nticks=3), y)
