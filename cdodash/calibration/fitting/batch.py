"""Many fits, where one that fails is a reason and the others stand."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from cdodash.calibration.batch import executor_for
from cdodash.calibration.fitting.fit import Fit, fit
from cdodash.calibration.market import Market
from cdodash.models.catalog import MODELS
from cdodash.models.lgd import LGD, BetaLGD

_CALIBRATIONS_PER_FIT = 20
_QUICK_NAMES = 250
_QUICK_YEARS = 11


@dataclass(frozen=True)
class Recipe:
    """How to fit any market. `key` names the class of models."""

    key: str
    lgd: LGD | None
    objective: str
    fixed: Mapping[str, float]

    def attempt(self, market: Market) -> Fit | str:
        """The fit, or why there is none."""
        try:
            return fit(
                market, MODELS[self.key], self.lgd, objective=self.objective, fixed=self.fixed
            )
        except ValueError as error:
            return str(error)


def is_slow(market: Market, lgd: LGD | None) -> bool:
    """Whether a fit takes too long to keep a server's thread for."""
    return (
        not (lgd is None or isinstance(lgd, BetaLGD))
        or market.constituents is not None
        or not (market.names and market.names <= _QUICK_NAMES)
        or market.schedule.maturity > _QUICK_YEARS
    )


def attempts(markets: Sequence[Market], recipes: Sequence[Recipe]) -> Iterator[list[Fit | str]]:
    """Each market's attempts as they finish, in order. Long work uses every core."""
    work = partial(_attempt_each, recipes)
    cost = len(markets) * len(recipes) * _CALIBRATIONS_PER_FIT if len(markets) > 1 else 0
    with executor_for(cost, recipes[0].lgd) as executor:
        yield from executor.map(work, markets) if executor else map(work, markets)


def next_date_error(earlier: Fit | str | None, market: Market) -> float:
    """The error of an earlier date's fit on this market, or NaN if it has none."""
    try:
        return earlier.reprice(market).rms_error if isinstance(earlier, Fit) else math.nan
    except ValueError:
        return math.nan


def _attempt_each(recipes: Sequence[Recipe], market: Market) -> list[Fit | str]:
    return [recipe.attempt(market) for recipe in recipes]
