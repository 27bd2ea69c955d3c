"""Laws for the loss given default (LGD). With none of them, it is fixed at 1 − recovery.

Two are beta laws (Botha et al. 2007), set by their mean m and standard deviation v: the shapes are
a = m·c and b = (1 − m)·c, with c = m·(1 − m)/v² − 1. The other two, the markdown (Amraoui and
Hitier 2008) and the discrete law (Krekel 2008), make recoveries low when defaults are many, and
leave each name's expected loss as it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import ClassVar, TypeAlias

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.models.laws import LOG_TINY, Coordinate, Law, Normal, Tabulated, sinh_grid

# Past this shape the incomplete beta function is noisy, and the law is normal to rounding.
_NORMAL_SHAPE = 1e6
_NO_VOL = 1e-100  # Dividing by less would overflow.
_TAIL_EXPONENT = 45.0
_USUAL_PROBABILITIES = (0.35, 0.3, 0.35)


@dataclass(frozen=True)
class Beta:
    """A beta law by its mean and standard deviation."""

    mean: float = 0.6
    vol: float = 0.2

    def __post_init__(self) -> None:
        mean = checks.number("mean", self.mean, 0, 1, open_low=True, open_high=True)
        vol = checks.number("vol", self.vol, 0, vol_limit(mean), open_high=True)
        checks.settle(self, mean=mean, vol=vol)

    @property
    def shapes(self) -> tuple[float, float]:
        concentration = max((vol_limit(self.mean) / max(self.vol, _NO_VOL)) ** 2 - 1, 1e-9)
        return self.mean * concentration, (1 - self.mean) * concentration

    @property
    def is_narrow(self) -> bool:
        return min(self.shapes) > _NORMAL_SHAPE

    @property
    def is_abrupt(self) -> bool:
        """Whether its density is infinite at either end."""
        return min(self.shapes) < 1

    @property
    def law(self) -> Law:
        if self.is_narrow:
            return Normal(max(self.vol, _NO_VOL), self.mean)
        return _beta_law(*self.shapes)

    def on_lattice(self, points: Array) -> Array:
        """Masses on rising points that span the law, split between neighbours to keep the mean."""
        a, b = self.shapes
        x = np.clip(points, 0.0, 1.0)
        shortfall = points * special.betainc(a, b, x) - self.mean * special.betainc(a + 1, b, x)
        mean_cdf = np.diff(shortfall) / np.diff(points)
        masses = np.maximum(np.diff(mean_cdf, prepend=0.0, append=1.0), 0.0)
        return floats(masses / masses.sum())


@dataclass(frozen=True)
class BetaLGD(Beta):
    """An LGD that each name draws from a beta law (Botha et al. 2007, section 9.5).

    Args:
        mean: The mean LGD, as a fraction of notional. It takes the place of 1 − recovery.
        vol: Its standard deviation, below √(mean·(1 − mean)). At 0 the LGD is fixed.

    Example:
        >>> import cdodash as cdo
        >>> pool = cdo.Pool(0.01, lgd=cdo.BetaLGD(mean=0.6, vol=0.2))
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), pool, cdo.Gaussian(), 0.3, rate=0.04)
        >>> round(1e4 * value.fair_spread)
        475
    """

    key: ClassVar[str] = "beta"
    name: ClassVar[str] = "Independent beta"


@dataclass(frozen=True)
class FactorBetaLGD(Beta):
    """One beta LGD for all names, highest when the common factor is lowest.

    The LGD is the beta law's quantile at 1 − F(W), where F(W) is the factor's rank (Botha et al.
    2007, section 4.4). It raises the pool's expected loss at a given hazard rate.

    Args:
        mean: The mean LGD, as a fraction of notional. It takes the place of 1 − recovery.
        vol: Its standard deviation, below √(mean·(1 − mean)). At 0 the LGD is fixed.

    Example:
        >>> import cdodash as cdo
        >>> pool = cdo.Pool(0.01, lgd=cdo.FactorBetaLGD(mean=0.6, vol=0.2))
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), pool, cdo.Gaussian(), 0.3, rate=0.04)
        >>> round(1e4 * value.fair_spread)
        610
    """

    key: ClassVar[str] = "factor_beta"
    name: ClassVar[str] = "Factor-driven beta"

    def at_score(self, score: Array) -> Array:
        """The LGD given the common factor's normal score."""
        return self.law.quantile(-score)


@dataclass(frozen=True)
class MarkdownLGD:
    """Amraoui and Hitier (2008): recovery falls towards `floor` as the common factor falls.

    Given the factor, LGD = (1 − floor)·p(q̃)/p(q), where q̃ = q·(1 − recovery)/(1 − floor) and
    p is the conditional default probability. Each name's expected loss is unchanged.

    Args:
        floor: The lowest recovery, as a fraction of notional: at most each name's own recovery.

    Example:
        >>> import cdodash as cdo
        >>> pool = cdo.Pool(0.01, recovery=0.4, lgd=cdo.MarkdownLGD(floor=0.0))
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), pool, cdo.Gaussian(), 0.3, rate=0.04)
        >>> round(1e4 * value.fair_spread)
        444
    """

    floor: float = 0.0

    key: ClassVar[str] = "markdown"
    name: ClassVar[str] = "Markdown"

    def __post_init__(self) -> None:
        checks.settle(self, floor=checks.number("floor", self.floor, 0, 1, open_high=True))

    def marked_down(self, default_probability: Array, recovery: Array) -> Array:
        return default_probability * (1 - recovery) / (1 - self.floor)

    def given(self, default: Array, marked_down: Array) -> Array:
        """The LGD, from the two conditional probabilities p(q) and p(q̃)."""
        ratio = np.divide(marked_down, default, out=np.ones_like(default), where=default > 0)
        return floats((1 - self.floor) * ratio)


@dataclass(frozen=True)
class DiscreteLGD:
    """Krekel (2008): the deeper a name falls below its threshold, the less it recovers.

    A defaulted name recovers R₁ > R₂ > … with probabilities p₁, p₂, … It recovers Rⱼ or less when
    its variable is below the threshold for a probability of q·(pⱼ + pⱼ₊₁ + …).

    Args:
        recoveries: The grid, as falling fractions of notional. Its mean takes the place of the
            pool's recovery, as a beta law's does. By default it follows each name's recovery R:
            R + d, R and R − d, where d is the larger of min(0.3, R − 0.1, 1 − R) and
            min(R, 1 − R)/2. That is 70, 40 and 10% at R = 40%, and 50, 30 and 10% at R = 30%.
        probabilities: One for each recovery, adding up to 1. By default 0.35, 0.3 and 0.35.

    Example:
        >>> import cdodash as cdo
        >>> pool = cdo.Pool(0.01, recovery=0.4, lgd=cdo.DiscreteLGD())
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), pool, cdo.Gaussian(), 0.3, rate=0.04)
        >>> round(1e4 * value.fair_spread)
        456
    """

    recoveries: Sequence[float] | None = None
    probabilities: Sequence[float] | None = None

    key: ClassVar[str] = "discrete"
    name: ClassVar[str] = "Discrete"

    def __post_init__(self) -> None:
        given = _USUAL_PROBABILITIES if self.probabilities is None else self.probabilities
        probabilities = checks.numbers("probabilities", given, 0, 1)
        if abs(sum(probabilities) - 1) > 1e-9:
            checks.refuse("probabilities", probabilities, "fractions that add up to 1")
        count = len(_USUAL_PROBABILITIES)
        if self.recoveries is not None:
            recoveries = checks.numbers("recoveries", self.recoveries, 0, 1)
            if any(later >= earlier for earlier, later in pairwise(recoveries)):
                checks.refuse("recoveries", recoveries, "in falling order, with no repeats")
            checks.settle(self, recoveries=recoveries)
            count = len(recoveries)
        if len(probabilities) != count:
            checks.refuse(
                "probabilities", self.probabilities, f"one for each of {count} recoveries"
            )
        checks.settle(self, probabilities=probabilities)
        if self.recoveries and not self.mean_lgd(np.zeros(1))[0] > 0:
            checks.refuse("recoveries", self.recoveries, "below 1 on average")

    def grid(self, recovery: Array) -> tuple[Array, Array]:
        """The possible LGDs, rising, with a column for each `recovery`; and their chances."""
        if self.recoveries:
            recoveries = floats(self.recoveries)[:, None] + np.zeros_like(recovery)
        else:
            usual = np.minimum(np.minimum(recovery - 0.1, 1 - recovery), 0.3)
            step = np.maximum(usual, np.minimum(recovery, 1 - recovery) / 2)
            recoveries = np.array([recovery + step, recovery, recovery - step])
        chances = floats(self.probabilities or _USUAL_PROBABILITIES)
        return np.maximum(1 - recoveries[chances > 0], 0.0), chances[chances > 0] / chances.sum()

    def mean_lgd(self, recovery: Array) -> Array:
        """The mean LGD of names with each `recovery`."""
        lgds, chances = self.grid(recovery)
        mean = chances @ lgds
        # Rounding must not move a mean that is the name's own.
        return np.where(np.abs(mean + recovery - 1) < 1e-14, 1 - recovery, mean)


LGD: TypeAlias = BetaLGD | FactorBetaLGD | MarkdownLGD | DiscreteLGD


def sets_every_mean(lgd: LGD | None) -> bool:
    """Whether the law gives all names one mean LGD, whatever their recoveries are."""
    return isinstance(lgd, Beta) or (isinstance(lgd, DiscreteLGD) and lgd.recoveries is not None)


def mean_lgds(lgd: LGD | None, recoveries: Array) -> Array:
    """Each name's mean LGD under the law, given its quoted recovery."""
    if isinstance(lgd, DiscreteLGD):
        return lgd.mean_lgd(recoveries)
    return np.full_like(recoveries, lgd.mean) if isinstance(lgd, Beta) else 1 - recoveries


def with_recovery_raised(lgd: LGD | None, step: float) -> LGD | None:
    """The law for a pool whose recoveries all rise by `step`."""
    if isinstance(lgd, DiscreteLGD) and lgd.recoveries:
        return replace(lgd, recoveries=[recovery + step for recovery in lgd.recoveries])
    return replace(lgd, mean=lgd.mean - step) if isinstance(lgd, Beta) else lgd


def vol_limit(mean: float) -> float:
    """The volatility that a beta law with this mean must stay below."""
    return math.sqrt(mean * (1 - mean))


def checked_lgd(lgd: object) -> LGD | None:
    if not (lgd is None or isinstance(lgd, LGD)):
        checks.refuse(
            "lgd", lgd, "None, BetaLGD(…), FactorBetaLGD(…), MarkdownLGD(…) or DiscreteLGD(…)"
        )
    return lgd


@lru_cache(maxsize=16)
def _beta_law(a: float, b: float) -> Law:
    centre, width = math.log((a + 1) / (b + 1)), math.sqrt(1 / (a + 1) + 1 / (b + 1))
    low = max(LOG_TINY, centre - _TAIL_EXPONENT / a - 10 * width)
    high = min(-LOG_TINY, centre + _TAIL_EXPONENT / b + 10 * width)
    s = sinh_grid(centre, width, low, high, 400)
    # Work from whichever of x and 1 − x is small, since the other rounds to 1.
    left = s < 0
    shapes = np.where(left, a, b), np.where(left, b, a), special.expit(-np.abs(s))
    near, far = special.betainc(*shapes), special.betaincc(*shapes)
    return Tabulated(
        Coordinate(special.logit, special.expit),
        s,
        below=np.where(left, near, far),
        above=np.where(left, far, near),
        density=np.exp(a * special.log_expit(s) + b * special.log_expit(-s) - special.betaln(a, b)),
        mean=a / (a + b),
    )
