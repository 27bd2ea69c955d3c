"""Calibrate on one date, then predict later tranche quotes from the index alone.

This is the test of Ding and Sherris (2009), section 3, scored as in their Table 6.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.calibration.market import Market, Quote
from cdodash.frames import frame
from cdodash.risk.backtesting.methods import METHODS, Guess, Predictor, level_on
from cdodash.risk.backtesting.scores import AVERAGE, Prediction, Score, scores_of

if TYPE_CHECKING:
    import pandas as pd

# Below this, a small miss on an upfront is a large share of it.
_SMALL_UPFRONT = 0.01


@dataclass(frozen=True)
class Backtest:
    """`known` ends on the calibration date, and `later` holds the dates that were predicted."""

    known: tuple[Market, ...]
    later: tuple[Market, ...]
    predictions: tuple[Prediction, ...]

    @property
    def start(self) -> dt.date:
        return self.known[-1].date

    @property
    def tranches(self) -> tuple[Quote, ...]:
        return _tranches_of(self.known[-1])

    @cached_property
    def scores(self) -> tuple[Score, ...]:
        """Each method's score on each tranche and on average, the best method first."""
        return scores_of(self.predictions)

    @property
    def rows(self) -> list[list[Score]]:
        """The scores as a table, with a row for each method."""
        return [list(row) for _, row in groupby(self.scores, lambda score: score.method)]

    @property
    def verdict(self) -> str:
        ranked = [each for each in self.scores if each.tranche == AVERAGE and each.rank]
        if not ranked:
            return "No method could be scored on every tranche, so there is no overall ranking."
        best, worst = ranked[0], ranked[-1]
        first, last = METHODS[best.method].name, METHODS[worst.method].name
        unranked = len(self.rows) - len(ranked)
        rest = (
            f" Unranked for missing predictions: {unranked} of {len(self.rows)}."
            if unranked
            else ""
        )
        if worst.rank == 1:
            return f"{first} missed the quotes by {best.relative_error:.1%} on average.{rest}"
        return (
            f"{first} did best, missing the quotes by {best.relative_error:.1%} on average. "
            f"{last} did worst, at {worst.relative_error:.1%}.{rest}"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the figures rest on, and what to be wary of."""
        basis = (
            f"Calibrated on {self.start} ({self.known[-1].origin}), and scored on the "
            f"{_counted(self.later)} after it. The methods that learn from the past saw the "
            f"{_counted(self.known)} up to it."
        )
        rebuilt = (
            "Rebuilt dates were priced from published Gaussian correlations, not quoted. Their "
            "spreads are up to 23% from the market's, and up to 29% where taken from base "
            "correlations: smaller differences between methods mean little."
        )
        is_rebuilt = any(day.origin == "rebuilt" for day in (*self.known, *self.later))
        return (basis, *([rebuilt] if is_rebuilt else []), *self._tranche_notes())

    @property
    def omissions(self) -> tuple[str, ...]:
        """Why predictions are missing, once for each method and reason."""
        tranches = defaultdict(list)
        for score in self.scores:
            if score.note:
                tranches[score.method, score.note].append(score.tranche)
        return tuple(
            f"{METHODS[method].name}, {', '.join(labels)}. {note}"
            for (method, note), labels in tranches.items()
        )

    def to_frame(self) -> "pd.DataFrame":
        columns = {f.name: [getattr(score, f.name) for score in self.scores] for f in fields(Score)}
        return frame(**columns).astype({"rank": "Int64"})

    def _tranche_notes(self) -> Iterable[str]:
        others = [quote.label for day in self.later for quote in _tranches_of(day)]
        known = {quote.label for quote in self.tranches}
        if unknown := [label for label in dict.fromkeys(others) if label not in known]:
            yield f"Not predicted, for want of a quote on {self.start}: {', '.join(unknown)}."
        for tranche in self.tranches:
            if tranche.note:
                yield f"{tranche.label} on {self.start}: {tranche.note.rstrip('.')}."
            levels = np.array([level_on(day, tranche) for day in self.later])
            if missing := int(np.isnan(levels).sum()):
                yield (
                    f"{tranche.label} is not scored on {missing} of {len(levels)} dates: it is "
                    "missing there, or is not quoted as it was on the calibration date."
                )
            if tranche.is_upfront and np.any(np.abs(levels) < _SMALL_UPFRONT):
                yield (
                    f"The {tranche.label} upfront comes within a point of zero, where a small "
                    "miss is a large share of it. Read its absolute errors too."
                )


def backtest(
    markets: Iterable[Market],
    start: dt.date | str | None = None,
    methods: Iterable[str] | None = None,
    *,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Backtest:
    """Predict every date after `start`, which is the middle date unless it is given.

    `markets` are one index and tenor. `progress(done, total)` counts methods times dates.
    """
    days = _one_history(markets)
    keys = list(METHODS) if methods is None else checks.items("methods", methods)
    chosen = dict.fromkeys(checks.one_of("methods", key, METHODS) for key in keys)
    last_known = _position(
        default_start(days) if start is None else start, [day.date for day in days]
    )
    known, later = days[: last_known + 1], days[last_known + 1 :]
    tranches = _tranches_of(known[-1])
    if not tranches:
        raise ValueError(f"start must be a date with tranche quotes, but {known[-1].date} has none")
    # A method only ever sees a later date with the calibration date's quotes in place of its own.
    outlooks = [replace(day, quotes=tranches) for day in later]
    predictions: list[Prediction] = []
    for turn, key in enumerate(chosen):
        predictor = _prepared(key, known)
        for step, (day, outlook) in enumerate(zip(later, outlooks, strict=True)):
            progress(turn * len(later) + step, len(chosen) * len(later))
            guesses = _guesses(predictor, outlook)
            predictions += [
                _scored(key, day, *pair) for pair in zip(tranches, guesses, strict=True)
            ]
    progress(len(chosen) * len(later), len(chosen) * len(later))
    return Backtest(known, later, tuple(predictions))


def default_start(days: Sequence[Market]) -> dt.date:
    """The middle date, or if that lacks a quote, the last fuller date before it."""
    first_half = days[: (len(days) + 1) // 2]
    return max(reversed(first_half), key=lambda day: len(_tranches_of(day))).date


def _one_history(markets: Iterable[Market]) -> tuple[Market, ...]:
    members = (checks.instance("markets", m, Market) for m in checks.items("markets", markets))
    days = tuple(sorted(members, key=lambda day: day.date))
    series = sorted({f"{day.index} {day.tenor:g}Y" for day in days})
    if len(series) > 1:
        raise ValueError(f"markets must be of one index and tenor, not {', '.join(series)}")
    if len(days) < 2:
        raise ValueError("markets must cover at least two dates: one to calibrate, one to predict")
    for earlier, later in pairwise(days):
        if earlier.date == later.date:
            raise ValueError(
                f"markets must have one set of quotes a date, but {later.date} has two"
            )
    return days


def _position(start: dt.date | str, dates: Sequence[dt.date]) -> int:
    day = checks.day("start", start)
    if day not in dates[:-1]:
        nearest = min(dates[:-1], key=lambda date: abs(date - day))
        allowed = f"one of the history's dates before its last (the nearest is {nearest})"
        checks.refuse("start", str(day), allowed)
    return dates.index(day)


def _tranches_of(market: Market) -> tuple[Quote, ...]:
    return tuple(quote for quote in market.quotes if quote.running is not None)


def _prepared(key: str, known: Sequence[Market]) -> Predictor:
    try:
        return METHODS[key].prepare(known)
    except ValueError as error:
        reason = str(error)
        return lambda outlook: [reason] * len(outlook.quotes)


def _guesses(predictor: Predictor, outlook: Market) -> Sequence[Guess]:
    try:
        return predictor(outlook)
    except ValueError as error:
        return [str(error)] * len(outlook.quotes)


def _scored(method: str, day: Market, tranche: Quote, guess: Guess) -> Prediction:
    if not isinstance(guess, str) and not math.isfinite(guess):
        guess = "The prediction is not a finite number."
    predicted, note = (math.nan, guess) if isinstance(guess, str) else (float(guess), "")
    actual = level_on(day, tranche)
    return Prediction(method, day.date, day.origin, tranche.label, predicted, actual, note)


def _counted(days: Sequence[Market]) -> str:
    rebuilt = sum(day.origin == "rebuilt" for day in days)
    dates = f"{len(days):,} date{'' if len(days) == 1 else 's'}"
    return dates + (f" ({rebuilt:,} rebuilt, not quoted)" if rebuilt else "")
