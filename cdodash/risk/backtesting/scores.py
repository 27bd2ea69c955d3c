"""Mean absolute errors of a backtest's predictions, and the ranking that they give."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

AVERAGE = "Average"
# A method that skips the hard dates would look better than it is, so it gets no rank.
RANKED_COVERAGE = 0.9
_TIE = 1e-7


@dataclass(frozen=True)
class Prediction:
    """An upfront or a spread, as the tranche is quoted. NaN is none, and `note` says why."""

    method: str
    date: dt.date
    origin: str
    tranche: str
    predicted: float
    actual: float
    note: str

    @property
    def is_scorable(self) -> bool:
        return math.isfinite(self.actual) and self.actual != 0


@dataclass(frozen=True)
class Score:
    """The mean miss, as a share of the quote and in the quote's own units, over `dates` dates.

    The "Average" tranche has the mean of the tranches' relative errors, and the fewest dates
    that any of them rests on.
    """

    method: str
    tranche: str
    relative_error: float
    absolute_error: float
    dates: int
    rebuilt_dates: int
    rank: int | None = None
    note: str = ""


def scores_of(predictions: Sequence[Prediction]) -> tuple[Score, ...]:
    """Each method's score on each tranche and on average, ranked, with the best method first."""
    groups: dict[str, dict[str, list[Prediction]]] = defaultdict(lambda: defaultdict(list))
    for each in predictions:
        groups[each.tranche][each.method].append(each)
    columns = [_ranked_column(list(by_method.values())) for by_method in groups.values()]
    # A tranche that no later date quotes says nothing about any method.
    scored = [column for column in columns if any(score.dates for score in column)] or columns
    rows = list(zip(*scored, strict=True))
    averages = _ranked(
        [average_of(row) for row in rows], [all(s.rank for s in row) for row in rows]
    )
    table = sorted(zip(*columns, averages, strict=True), key=lambda row: row[-1].rank or math.inf)
    return tuple(score for row in table for score in row)


def _ranked_column(by_method: Sequence[Sequence[Prediction]]) -> list[Score]:
    possible = sum(each.is_scorable for each in by_method[0])
    scores = [score_of(predictions) for predictions in by_method]
    return _ranked(scores, [s.dates > 0 and s.dates >= RANKED_COVERAGE * possible for s in scores])


def score_of(predictions: Sequence[Prediction]) -> Score:
    """The unranked score of one method on one tranche."""
    scorable = [each for each in predictions if each.is_scorable]
    made = [each for each in scorable if math.isfinite(each.predicted)]
    missed = [each for each in scorable if not math.isfinite(each.predicted)]
    return Score(
        predictions[0].method,
        predictions[0].tranche,
        relative_error=_mean([abs(each.predicted / each.actual - 1) for each in made]),
        absolute_error=_mean([abs(each.predicted - each.actual) for each in made]),
        dates=len(made),
        rebuilt_dates=sum(each.origin == "rebuilt" for each in made),
        note=_why(missed, len(scorable)),
    )


def _why(missed: Sequence[Prediction], scorable: int) -> str:
    if not scorable:
        return "No later date has a quote to compare with."
    if not missed:
        return ""
    if len(missed) == scorable:
        return f"No prediction: {missed[0].note}"
    return (
        f"No prediction on {len(missed)} of {scorable} dates. On {missed[0].date}: {missed[0].note}"
    )


def average_of(row: Sequence[Score]) -> Score:
    """One method's average over its tranches."""
    thinnest = min(row, key=lambda score: score.dates)
    error = fmean(score.relative_error for score in row)
    return Score(row[0].method, AVERAGE, error, math.nan, thinnest.dates, thinnest.rebuilt_dates)


def _ranked(scores: Sequence[Score], eligible: Sequence[bool]) -> list[Score]:
    errors = [score.relative_error for score, ok in zip(scores, eligible, strict=True) if ok]
    return [
        replace(s, rank=1 + sum(error < s.relative_error - _TIE for error in errors)) if ok else s
        for s, ok in zip(scores, eligible, strict=True)
    ]


def _mean(values: Sequence[float]) -> float:
    return fmean(values) if values else math.nan
