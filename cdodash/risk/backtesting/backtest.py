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
from cdodash.calibration.history_notes import basis_note, is_roll
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.rolls import newest_series
from cdodash.frames import Tabular, frame
from cdodash.risk.backtesting.methods import METHODS, Forecast, Predictor, level_on
from cdodash.risk.backtesting.scores import AVERAGE, Prediction, Score, scores_of
from cdodash.risk.backtesting.unhedgeable import unhedgeable_scores

if TYPE_CHECKING:
    import pandas as pd

# Below this, a small miss on an upfront is a large share of it.
_SMALL_UPFRONT = 0.01


@dataclass(frozen=True)
class Backtest(Tabular):
    """How well each method predicted a history's later quotes.

    Attributes:
        known: The markets up to and including the calibration date.
        later: The markets whose quotes were predicted.
        predictions: One for each method, later date and tranche, with the `predicted` and the
            `actual` upfront or spread as fractions.

    Example:
        >>> import cdodash as cdo
        >>> markets = [
        ...     cdo.Market(date, "iTraxx", 5, 0.005, [cdo.Quote(0, 0.03, spread)])
        ...     for date, spread in [("2008-01-02", 0.1), ("2008-01-03", 0.125)]
        ... ]
        >>> result = cdo.backtest(markets, methods=["proportional"])
        >>> result.verdict
        'Proportional to the index missed the quotes by 20.0% on average.'
    """

    known: tuple[Market, ...]
    later: tuple[Market, ...]
    predictions: tuple[Prediction, ...]

    @property
    def start(self) -> dt.date:
        """The calibration date."""
        return self.known[-1].date

    @property
    def tranches(self) -> tuple[Quote, ...]:
        """The calibration date's quotes, whose tranches are predicted."""
        return quoted_tranches(self.known[-1])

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
        """The best and the worst method, in a sentence or two."""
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
            f"{_counted(self.known)} up to it. {basis_note((*self.known, *self.later))}"
        )
        rebuilt = (
            "Rebuilt dates were priced from published Gaussian correlations, not quoted. Their "
            "spreads are up to 23% from the market's, and up to 29% where taken from base "
            "correlations: smaller differences between methods mean little."
        )
        is_rebuilt = any(day.origin == "rebuilt" for day in (*self.known, *self.later))
        rolled = sum(is_roll(self.known[-1], day) for day in self.later)
        rolls = (
            f"The index has rolled by {rolled:,} of the later dates, so the tranches predicted "
            "there are another series', with its own maturity and defaults."
        )
        warnings = [text for text, applies in ((rebuilt, is_rebuilt), (rolls, rolled)) if applies]
        return (basis, *warnings, *self._tranche_notes())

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

    def unhedgeable(self, step: float = 0.0) -> tuple[Score, ...]:
        """How far quotes differ between dates with the same index spread, which no method can see.

        Args:
            step: Round index spreads to a multiple of this before grouping them, as a fraction a
                year: 0.0001 is 1 bp. At 0 they must be equal.

        Returns:
            A score for each tranche and then their average, over all the history's dates that
            share an index spread. With no such dates the errors are NaN.

        Example:
            >>> import cdodash as cdo
            >>> markets = [
            ...     cdo.Market(date, "iTraxx", 5, 0.005, [cdo.Quote(0, 0.03, spread)])
            ...     for date, spread in [("2008-01-02", 0.1), ("2008-01-03", 0.125)]
            ... ]
            >>> round(cdo.backtest(markets, methods=["base"]).unhedgeable()[0].relative_error, 4)
            0.1125
        """
        return unhedgeable_scores((*self.known, *self.later), self.tranches, step)

    def to_frame(self) -> "pd.DataFrame":
        """The scores as a table.

        Returns:
            A row for each method and tranche, with errors as fractions.

        Example:
            >>> import cdodash as cdo
            >>> markets = [
            ...     cdo.Market(date, "iTraxx", 5, 0.005, [cdo.Quote(0, 0.03, spread)])
            ...     for date, spread in [("2008-01-02", 0.1), ("2008-01-03", 0.125)]
            ... ]
            >>> cdo.backtest(markets, methods=["base"]).to_frame()["tranche"].tolist()
            ['0-3%', 'Average']
        """
        columns = {f.name: [getattr(score, f.name) for score in self.scores] for f in fields(Score)}
        return frame(**columns).astype({"rank": "Int64"})

    def _caption(self) -> str:
        return f"{self.verdict} {self.notes[0]}"

    def _tranche_notes(self) -> Iterable[str]:
        others = [quote.label for day in self.later for quote in quoted_tranches(day)]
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
    """Fit each method on one date, and predict later tranche quotes from the index alone.

    Args:
        markets: One index and tenor on two dates or more. Of two series on a date, the newer
            is used.
        start: The date to calibrate on. By default it is the middle one.
        methods: Keys such as "base", "tlp" or "implied_copula". By default, all eleven.
        progress: Called with the work done and its total, in methods times dates.

    Returns:
        A `Backtest`, with each method's errors and rank on each tranche.

    Example:
        >>> import cdodash as cdo
        >>> markets = [
        ...     cdo.Market(date, "iTraxx", 5, 0.005, [cdo.Quote(0, 0.03, spread)])
        ...     for date, spread in [("2008-01-02", 0.1), ("2008-01-03", 0.125)]
        ... ]
        >>> round(cdo.backtest(markets, methods=["proportional"]).scores[0].relative_error, 3)
        0.2
    """
    days = _one_history(markets)
    keys = list(METHODS) if methods is None else checks.items("methods", methods)
    chosen = dict.fromkeys(checks.one_of("methods", key, METHODS) for key in keys)
    last_known = _position(
        default_start(days) if start is None else start, [day.date for day in days]
    )
    known, later = days[: last_known + 1], days[last_known + 1 :]
    tranches = quoted_tranches(known[-1])
    if not tranches:
        raise ValueError(f"start must be a date with tranche quotes, but {known[-1].date} has none")
    predictions: list[Prediction] = []
    for turn, key in enumerate(chosen):
        predictor = _prepared(key, known)
        for step, day in enumerate(later):
            progress(turn * len(later) + step, len(chosen) * len(later))
            forecasts = _forecasts(predictor, day, tranches)
            predictions += [
                _scored(key, day, *pair) for pair in zip(tranches, forecasts, strict=True)
            ]
    progress(len(chosen) * len(later), len(chosen) * len(later))
    return Backtest(known, later, tuple(predictions))


def default_start(days: Sequence[Market]) -> dt.date:
    """The middle date, or if that lacks a quote, the last fuller date before it."""
    first_half = days[: (len(days) + 1) // 2]
    return max(reversed(first_half), key=lambda day: len(quoted_tranches(day))).date


def _one_history(markets: Iterable[Market]) -> tuple[Market, ...]:
    members = [checks.instance("markets", m, Market) for m in checks.items("markets", markets)]
    newest = {(day.date, day.series) for day in newest_series(members)}
    days = tuple(sorted(members, key=lambda day: day.date))
    histories = sorted({f"{day.index} {day.tenor:g}Y" for day in days})
    if len(histories) > 1:
        raise ValueError(f"markets must be of one index and tenor, not {', '.join(histories)}")
    days = tuple(day for day in days if (day.date, day.series) in newest)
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


def quoted_tranches(market: Market) -> tuple[Quote, ...]:
    """The market's quotes, less any that are missing."""
    return tuple(quote for quote in market.quotes if quote.running is not None)


def _prepared(key: str, known: Sequence[Market]) -> Predictor:
    try:
        return METHODS[key].prepare(known)
    except ValueError as error:
        reason = str(error)
        return lambda later: [reason] * len(later.quotes)


def _forecasts(predictor: Predictor, day: Market, tranches: Sequence[Quote]) -> list[Forecast]:
    """A method only ever sees a later date with the calibration date's quotes as its own."""
    left = [quote for quote in tranches if not day.seasoning.is_gone(quote.attach, quote.detach)]
    try:
        found = dict(zip(left, predictor(replace(day, quotes=left)), strict=True)) if left else {}
    except ValueError as error:
        return [str(error)] * len(tranches)
    return [found.get(quote, "Defaults have used this tranche up.") for quote in tranches]


def _scored(method: str, day: Market, tranche: Quote, forecast: Forecast) -> Prediction:
    if not isinstance(forecast, str) and not math.isfinite(forecast):
        forecast = "The prediction is not a finite number."
    predicted, note = (math.nan, forecast) if isinstance(forecast, str) else (float(forecast), "")
    actual = level_on(day, tranche)
    return Prediction(method, day.date, day.origin, tranche.label, predicted, actual, note)


def _counted(days: Sequence[Market]) -> str:
    rebuilt = sum(day.origin == "rebuilt" for day in days)
    dates = f"{len(days):,} date{'' if len(days) == 1 else 's'}"
    return dates + (f" ({rebuilt:,} rebuilt, not quoted)" if rebuilt else "")
