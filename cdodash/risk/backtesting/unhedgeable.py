"""The error that no method can avoid if it knows only the index (Ding and Sherris 2009, §4.1).

Two dates with the same index spread get the same prediction from any such method, and yet their
tranche quotes differ. So dates are grouped by index spread, each group's mean quote stands for
the best prediction, and the error is the mean of |quote − group mean| / |quote|.

A date that is alone in its group would count as a perfect prediction, so it is left out.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from cdodash import checks
from cdodash.calibration.market import Market, Quote
from cdodash.risk.backtesting.methods import level_on
from cdodash.risk.backtesting.scores import Prediction, Score, average_of, score_of

UNHEDGEABLE = "unhedgeable"
_EXACTLY = 1e-10


def unhedgeable_scores(
    markets: Sequence[Market], tranches: Sequence[Quote], step: float = 0.0
) -> tuple[Score, ...]:
    """A score for each tranche and then their average, with index spreads rounded to `step`."""
    step = checks.number("step", step, 0, 1) or _EXACTLY
    groups = defaultdict(list)
    for market in markets:
        groups[math.floor(market.index_spread / step + 0.5 + 1e-6)].append(market)
    scores = [_score(list(groups.values()), tranche) for tranche in tranches]
    return (*scores, average_of([score for score in scores if score.dates] or scores))


def unhedgeable_note(scores: Sequence[Score], step: float = 0.0) -> str:
    """What the scores mean and rest on, or why there are none."""
    alike = f"the same index spread{f', to the nearest {1e4 * step:g} bp' if step else ''}"
    if not (dates := max(score.dates for score in scores)):
        return f"The unhedgeable error needs two dates with {alike}, and there are none."
    rebuilt = max(score.rebuilt_dates for score in scores)
    return (
        f"On {dates:,} dates{f' ({rebuilt:,} rebuilt)' * bool(rebuilt)} that share {alike}, quotes "
        f"are {scores[-1].relative_error:.1%} from their mean on average. This error is "
        "unhedgeable: the index cannot explain it."
    )


def _score(groups: Sequence[Sequence[Market]], tranche: Quote) -> Score:
    predictions: list[Prediction] = []
    for group in groups:
        levels = [(market, level_on(market, tranche)) for market in group]
        quoted = [(market, level) for market, level in levels if math.isfinite(level)]
        if len(quoted) > 1:
            mean = fmean(level for _, level in quoted)
            predictions += [
                Prediction(UNHEDGEABLE, market.date, market.origin, tranche.label, mean, level, "")
                for market, level in quoted
            ]
    if not predictions:
        why = "No two dates with the same index spread quote it."
        return Score(UNHEDGEABLE, tranche.label, math.nan, math.nan, 0, 0, note=why)
    return score_of(predictions)
