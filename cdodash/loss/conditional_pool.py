"""The pool given the common factor: at each of its nodes, names default independently.

This is the one place where a model, an LGD law and a pool meet. What comes after sees only each
state's probability, and each name's default probability and mean LGD in it.
"""

import copy
import math
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from cdodash.arrays import Array
from cdodash.instruments.pool import Pool
from cdodash.loss import factor_quadrature
from cdodash.loss.conditional_default import defaults_given
from cdodash.loss.factor_quadrature import Resolution
from cdodash.models.base import Factors, Model
from cdodash.models.laws import normal_score
from cdodash.models.lgd import Beta, FactorBetaLGD, MarkdownLGD

# A bootstrap starts each strike from the last one's trials, so pricers keep the latest states.
STATES_KEPT = 12
_NAME_DATES_PER_PART = 4000


class LGDTooLowError(ValueError):
    """No default probability gives the pool its expected loss under this LGD law."""


@dataclass(frozen=True, eq=False)
class FactorNodes:
    """`score` and `weight` are dates × states; `default` and `lgd` broadcast to names × those.

    A homogeneous pool has one row, which stands for every name.
    """

    score: Array
    weight: Array
    default: Array
    lgd: Array

    def severity(self, recoveries: bool) -> Array:
        """The share of a defaulted name that is lost, or with `recoveries`, recovered."""
        return 1 - self.lgd if recoveries else self.lgd


class ConditionalPool:
    """The states of a pool in a model at some dates, for any correlation.

    With `hold_loss`, default probabilities are solved again so that each name's expected loss is
    (1 − recovery)·q(t) under any LGD law, as calibration needs.
    """

    def __init__(
        self, pool: Pool, model: Model, times: Array, hold_loss: bool = False, by_name: bool = False
    ) -> None:
        names = slice(1 if pool.is_homogeneous and not by_name else None)
        self.pool, self.model = pool, model
        self.lgd = pool.name_lgds[names, None, None]
        self.shares = pool.name_weights[names] / pool.name_weights[names].sum()
        self.default_probability = pool.default_probabilities(times, names)
        self._recovery = pool.name_recoveries[names, None]
        self._hold_loss = hold_loss
        if hold_loss and isinstance(pool.lgd, Beta):
            self.default_probability *= (1 - self._recovery) / pool.lgd.mean
            _check_attainable(self.default_probability, pool.lgd)

    @property
    def lgd_follows_factor(self) -> bool:
        return isinstance(self.pool.lgd, MarkdownLGD) or self.pool.driven_lgd is not None

    def severity_law(self, recoveries: bool) -> Beta | None:
        """The law of one name's loss, or recovery, if each name draws its own."""
        law = self.pool.independent_lgd
        return law and Beta(1 - law.mean if recoveries else law.mean, law.vol)

    def in_parts(self, name_dates: int = _NAME_DATES_PER_PART) -> list["ConditionalPool"]:
        """The same economy a few dates at a time, so that many names fit in bounded memory."""
        every = self.default_probability
        count = min(math.ceil(every.size / name_dates), every.shape[1])
        parts = []
        for dates in np.array_split(every, count, axis=1):
            parts.append(copy.copy(self))
            parts[-1].default_probability = dates
        return parts

    def thresholds(self, factors: Factors) -> Array:
        """A row for each name and a column for each date."""
        if self.pool.driven_lgd and self._hold_loss:
            return _thresholds_for_loss(factors, self.pool.driven_lgd, self.default_probability)
        return factors.threshold(self.default_probability)

    def every_threshold(self, factors: Factors) -> list[Array]:
        """The `thresholds`, and under a markdown those of the marked-down probabilities too."""
        law, found = self.pool.lgd, [self.thresholds(factors)]
        if isinstance(law, MarkdownLGD):
            found.append(
                factors.threshold(law.marked_down(self.default_probability, self._recovery))
            )
        return found

    def states(
        self,
        rho: float,
        *,
        strikes: tuple[float, ...] = (),
        resolution: Resolution | None = None,
        serving: "ConditionalPool | None" = None,
        like: FactorNodes | None = None,
    ) -> FactorNodes:
        """Panels end at a large pool's `strikes`.

        To compare two economies state by state, make the first `serving` the second, and the
        second `like` the first.
        """
        factors = self.model.factors(rho)
        law, q = self.pool.lgd, self.default_probability
        driven, thresholds = self.pool.driven_lgd, self.every_threshold(factors)

        if like:
            score, weight = like.score, like.weight
        else:
            edges_for = [*thresholds, serving.thresholds(factors)] if serving else thresholds
            score, weight = factor_quadrature.nodes(
                self.pool, self.model, factors, edges_for, strikes, resolution or Resolution()
            )
        common = factors.common.quantile(score)
        if driven:
            lgd = driven.in_state(score)
            measure = weight * lgd / driven.mean if self._hold_loss else weight
            default = defaults_given(common, factors.own, thresholds[0], measure, q)
            return FactorNodes(score, weight, default, lgd[None])
        default = defaults_given(common, factors.own, thresholds[0], weight, q)
        if isinstance(law, MarkdownLGD):
            marked_down = law.marked_down(q, self._recovery)
            marked = defaults_given(common, factors.own, thresholds[1], weight, marked_down)
            np.maximum(default, marked, out=default)
            return FactorNodes(score, weight, default, law.given(default, marked))
        return FactorNodes(score, weight, default, self.lgd)


def _check_attainable(default_probability: Array, law: Beta) -> None:
    needed = default_probability.max() * law.mean
    if needed > law.mean:
        raise LGDTooLowError(
            f"The LGD is too low: the spread implies an expected loss of {needed:.2%}, and a mean "
            f"LGD of {law.mean:.2%} cannot give that even if every name defaults."
        )


def _thresholds_for_loss(factors: Factors, law: FactorBetaLGD, share_of_mean: Array) -> Array:
    """Thresholds at which a name's expected loss is `share_of_mean` times the mean LGD."""
    # Defaults come with an LGD between the mean and 1, which brackets their probability.
    inside = np.clip(share_of_mean, 1e-12, 1 - 1e-12)
    low, high = special.ndtri([inside.min() * law.mean, inside.max()])
    trial = np.linspace(low - 0.05, high + 0.05, 8 + math.ceil(5 * (high - low)))
    thresholds = factors.total.quantile(trial)[:, None]
    score, weight = factor_quadrature.single_name_nodes(factors, law, thresholds)
    weight = weight * law.in_state(score)
    loss = (weight * factors.conditional_default(thresholds, score)).sum(axis=1)
    found = normal_score(np.minimum(loss / weight.sum(axis=1), 1.0))
    # A nearly all-or-nothing LGD leaves the loss flat once every bad state defaults.
    rising = found > np.maximum.accumulate(np.append(-np.inf, found[:-1])) + 1e-9
    wanted = np.clip(special.ndtri(inside), found[0], found[rising][-1])
    solved = CubicSpline(found[rising], trial[rising])(wanted) if rising.sum() > 1 else trial[0]
    return factors.total.quantile(np.clip(solved + np.zeros_like(inside), trial[0], trial[-1]))
