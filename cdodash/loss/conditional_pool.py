"""The pool given the common factor W: at each of its nodes, names default independently.

Name i defaults with probability pᵢ(W) = F_Y(Cᵢ − W), where Cᵢ is its threshold and F_Y the law of
its idiosyncratic factor (Hull and White 2004). This is the one place where a model, an LGD law and
a pool meet. What comes after sees only each node's weight, and what each name can lose there.
"""

import copy
import math
from dataclasses import dataclass

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss import factor_quadrature, loadings
from cdodash.loss.conditional_default import chances_of_each_level, defaults_given
from cdodash.loss.factor_quadrature import Resolution
from cdodash.loss.grouping import pool_rows
from cdodash.loss.held_loss import HeldLoss
from cdodash.models.base import Factors, Model
from cdodash.models.copulas import FactorLoadings
from cdodash.models.laws import Law
from cdodash.models.lgd import Beta, DiscreteLGD, MarkdownLGD, mean_lgds

_NAME_DATES_PER_PART = 4000


class LGDTooLowError(ValueError):
    """No default probability gives the pool its expected loss under this LGD law."""


@dataclass(frozen=True, eq=False)
class FactorNodes:
    """Quadrature nodes over the common factor, and each name's fate at them.

    Attributes:
        score, weight: The factor's normal score and the node's probability, as dates × nodes.
        chances: The probability of each way to default, as outcomes × rows × dates × nodes. Only a
            discrete LGD has more than one outcome. A row is a name, or a group of equal names.
        lgds: The mean LGD of each outcome. It broadcasts to the shape of `chances`.
    """

    score: Array
    weight: Array
    chances: Array
    lgds: Array

    @property
    def default(self) -> Array:
        """The default probability, as rows × dates × nodes."""
        if len(self.chances) == 1:
            return floats(self.chances[0])
        return floats(np.minimum(self.chances.sum(axis=0), 1.0))

    def severities(self, recoveries: bool) -> Array:
        """The share of a defaulted name that is lost, or with `recoveries`, recovered."""
        return 1 - self.lgds if recoveries else self.lgds

    def mean(self, shares: Array, recoveries: bool = False) -> Array:
        """The expected loss or recoveries of a pool with these `shares`, as dates × nodes."""
        amounts = self.severities(recoveries) * shares[:, None, None]
        if amounts.shape[2:] == (1, 1):
            by_outcome = self.chances.reshape(amounts.size, -1)
            return floats(amounts.ravel() @ by_outcome).reshape(self.weight.shape)
        return floats(np.einsum("ords,ords->ds", self.chances, amounts))


class ConditionalPool:
    """A pool in a model at some dates, ready to give its factor nodes at any correlation.

    With `hold_loss`, default probabilities are solved again so that each name's expected loss is
    (1 − recovery)·q(t) under any LGD law, as calibration needs.

    Attributes:
        copies: How many names each row stands for. A homogeneous pool has one row for them all,
            and a big pool one for each group, unless `by_name` asks for a row for each name.
        shares: Each row's share of the pool's notional.
        lgd: Each row's mean LGD.
        default_probability: As rows × dates.
    """

    def __init__(
        self, pool: Pool, model: Model, times: Array, hold_loss: bool = False, by_name: bool = False
    ) -> None:
        self.pool, self.model = pool, model
        rows = pool_rows(pool, model, times, by_name)
        self.copies, self.shares, self._recovery, self.default_probability = rows
        self.lgd = mean_lgds(pool.lgd, self._recovery)
        self._hold_loss = hold_loss
        self._grid = pool.lgd.grid(self._recovery) if isinstance(pool.lgd, DiscreteLGD) else None
        self._held: HeldLoss | None = None
        self._last_thresholds: tuple[Law, Array] | None = None
        if hold_loss and isinstance(pool.lgd, Beta | DiscreteLGD):
            self.default_probability *= ((1 - self._recovery) / self.lgd)[:, None]
            _check_attainable(self.default_probability, self.lgd)

    @property
    def lgd_follows_factor(self) -> bool:
        """Whether the size of each name's loss is a function of the common factor."""
        return isinstance(self.pool.lgd, MarkdownLGD) or self.pool.driven_lgd is not None

    @property
    def discrete_lgd(self) -> DiscreteLGD | None:
        return self.pool.lgd if isinstance(self.pool.lgd, DiscreteLGD) else None

    def severity_law(self, recoveries: bool) -> Beta | None:
        """The law of one name's loss, or recovery, if each name draws its own."""
        law = self.pool.independent_lgd
        return law and Beta(1 - law.mean if recoveries else law.mean, law.vol)

    def in_parts(self, name_dates: int = _NAME_DATES_PER_PART) -> list["ConditionalPool"]:
        """The same pool a few dates at a time, so that many names fit in bounded memory."""
        every = self.default_probability
        count = min(math.ceil(every.size / name_dates), every.shape[1])
        parts = []
        for dates in np.array_split(every, count, axis=1):
            part = copy.copy(self)
            part.default_probability, part._held, part._last_thresholds = dates, None, None
            parts.append(part)
        return parts

    def nested_probabilities(self) -> Array:
        """The default probability, and the smaller ones that set the LGD: levels × rows × dates."""
        law, q = self.pool.lgd, self.default_probability
        if isinstance(law, MarkdownLGD):
            return np.array([q, law.marked_down(q, self._recovery[:, None])])
        if self._grid:
            or_worse = self._grid[1][::-1].cumsum()[::-1]
            return floats(or_worse[:, None, None] / or_worse[0] * q)
        return q[None]

    def thresholds(self, factors: Factors) -> Array:
        """The threshold for each of the `nested_probabilities`."""
        if self.pool.driven_lgd and self._hold_loss:
            self._held = self._held or HeldLoss(self.pool.driven_lgd, self.default_probability)
            return self._held.thresholds(factors)[None]
        # In a Lévy model they are the same at every correlation.
        if not self._last_thresholds or self._last_thresholds[0] is not factors.total:
            self._last_thresholds = factors.total, factors.threshold(self.nested_probabilities())
        return self._last_thresholds[1]

    def nodes(
        self,
        rho: float | FactorLoadings,
        *,
        strikes: tuple[float, ...] = (),
        resolution: Resolution | None = None,
    ) -> FactorNodes:
        """The factor nodes at this correlation. For a large pool, panels end at the `strikes`."""
        if isinstance(rho, FactorLoadings):
            return self._loaded(rho, [self])[0]
        factors = self.model.factors(rho)
        thresholds = self.thresholds(factors)
        score, weight = factor_quadrature.pool_nodes(
            self.pool,
            self.shares,
            self.model,
            factors,
            thresholds,
            strikes,
            resolution or Resolution(),
        )
        return self._at(factors, thresholds, score, weight)

    def shared_nodes(
        self, other: "ConditionalPool", rho: float | FactorLoadings, resolution: Resolution
    ) -> tuple[FactorNodes, FactorNodes]:
        """This pool and `other` on one set of nodes, to compare them node by node."""
        if isinstance(rho, FactorLoadings):
            first, second = self._loaded(rho, [self, other])
            return first, second
        factors = self.model.factors(rho)
        ours, theirs = self.thresholds(factors), other.thresholds(factors)
        # With cusps given, the caller has put them where the two pools differ.
        at_cusps = resolution.cusps is not None
        both = ours if at_cusps else np.concatenate([ours, theirs])
        rule = factor_quadrature.pool_nodes(
            self.pool, self.shares, self.model, factors, both, (), resolution
        )
        return self._at(factors, ours, *rule, at_cusps), other._at(factors, theirs, *rule, at_cusps)

    def with_lgds(self, score: Array, weight: Array, nested: Array) -> FactorNodes:
        """Nodes from each of the `nested_probabilities` given the factor, which are overwritten."""
        law = self.pool.lgd
        if isinstance(law, MarkdownLGD):
            rest, marked_down = chances_of_each_level(nested, weight)
            default = np.minimum(rest + marked_down, 1.0)
            return FactorNodes(score, weight, default[None], law.given(default, marked_down)[None])
        if self._grid:
            chances = chances_of_each_level(nested, weight)
            return FactorNodes(score, weight, chances, self._grid[0][..., None, None])
        if self.pool.driven_lgd:
            lgd = self.pool.driven_lgd.at_score(score)
            return FactorNodes(score, weight, nested, lgd[None, None])
        return FactorNodes(score, weight, nested, self.lgd[None, :, None, None])

    def _loaded(self, rho: FactorLoadings, pools: list["ConditionalPool"]) -> list[FactorNodes]:
        """Nodes for pools that were built `by_name`, when each name has its own loading."""
        if self.pool.driven_lgd and self._hold_loss:
            raise ValueError(
                "hold_loss must be False for a FactorBetaLGD when rho gives a loading for each name"
            )
        betas = loadings.name_loadings(rho, self.pool, self.model)
        nested = [each.nested_probabilities() for each in pools]
        rule = loadings.loaded_nodes(self.pool, betas, np.concatenate(nested))
        return [self.with_lgds(*rule, loadings.loaded_defaults(betas, q, *rule)) for q in nested]

    def _at(
        self,
        factors: Factors,
        thresholds: Array,
        score: Array,
        weight: Array,
        at_cusps: bool = False,
    ) -> FactorNodes:
        common, means = factors.common.quantile(score), self.nested_probabilities()
        if driven := self.pool.driven_lgd:
            lgd = driven.at_score(score)
            measure = weight * lgd / driven.mean if self._hold_loss else weight
            default = defaults_given(
                common, factors.idiosyncratic, thresholds, measure, means, at_cusps
            )
            return FactorNodes(score, weight, default, lgd[None, None])
        nested = defaults_given(common, factors.idiosyncratic, thresholds, weight, means, at_cusps)
        return self.with_lgds(score, weight, nested)


def mean_recovery_given_factor(
    pool: Pool, model: Model, rho: float, horizon: float, scores: Array
) -> Array:
    """The mean recovery of the notional that defaults, at each normal score of the common factor.

    It is NaN where no name can default.
    """
    conditional_pool = ConditionalPool(pool, model, floats([horizon]))
    factors, score = model.factors(rho), floats(scores)[None]
    nested = factors.conditional_default(conditional_pool.thresholds(factors)[..., None], score)
    nodes = conditional_pool.with_lgds(score, np.ones_like(score), nested)
    defaulted = conditional_pool.shares @ nodes.default[:, 0]
    recovered = nodes.mean(conditional_pool.shares, recoveries=True)[0]
    # The tables of the laws end near 1e-19, so a ratio of smaller probabilities means nothing.
    return floats(recovered / np.where(defaulted > 1e-15, defaulted, np.nan))


def _check_attainable(default_probability: Array, lgd: Array) -> None:
    worst = int(default_probability.max(axis=1).argmax())
    needed, mean = default_probability[worst].max() * lgd[worst], lgd[worst]
    if needed > mean:
        raise LGDTooLowError(
            f"The LGD is too low: the spread implies an expected loss of {needed:.2%}, "
            f"and a mean LGD of {mean:.2%} cannot give that even if every name defaults."
        )
