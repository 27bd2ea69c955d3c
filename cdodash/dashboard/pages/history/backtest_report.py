"""A backtest's verdict, its tables of errors, and charts of what was predicted."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from cdodash.calibration.history_notes import basis_note
from cdodash.calibration.market import Market, Quote
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting import formats
from cdodash.plotting.backtest_chart import best_methods, method_line, prediction_figure
from cdodash.risk.backtesting.backtest import Backtest
from cdodash.risk.backtesting.methods import METHODS
from cdodash.risk.backtesting.scores import AVERAGE, RANKED_COVERAGE, Score
from cdodash.risk.backtesting.unhedgeable import unhedgeable_note, unhedgeable_scores


def report(result: Backtest) -> list[Component]:
    """Both tables are sent, and the style sheet shows the one that is chosen."""
    best = best_methods(result)
    charts = [
        components.panel(
            tranche.label,
            components.chart(
                f"history-predicted-{i}",
                f"{tranche.label} predicted",
                prediction_figure(result, tranche),
                200,
            ),
        )
        for i, tranche in enumerate(result.tranches)
    ]
    omissions = [components.footnote(text) for text in result.omissions]
    key = [
        Widget("Keyed", line=method_line(i), text=METHODS[each].name) for i, each in enumerate(best)
    ]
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


def unhedgeable_report(
    markets: Sequence[Market], tranches: Sequence[Quote], step: float
) -> list[Component]:
    """It needs no method, so it is shown before a backtest has been run."""
    scores = unhedgeable_scores(markets, tranches, step)
    note = unhedgeable_note(scores, step)
    if not scores[-1].dates:
        return [components.footnote(f"{note} Rounding the index groups nearby spreads.")]
    fullest = max(scores, key=lambda score: score.dates)
    cells = [
        _cell(each, lambda s: formats.percent(s.relative_error), fullest.dates) for each in scores
    ]
    header = ["Error", *(score.tranche for score in scores)]
    row = ["Unhedgeable", *cells]
    return [
        components.table(header, [row], label="Unhedgeable error"),
        components.footnote(f"{note} {basis_note(markets)}"),
    ]
