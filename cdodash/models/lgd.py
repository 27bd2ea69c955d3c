"""Laws for the loss given default. With none of them, it is fixed at 1 − recovery."""

import math
from dataclasses import dataclass
from functools import lru_cache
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
    """Beta distributed, independently for each name (Botha et al. 2007, section 9.5)."""

    key: ClassVar[str] = "beta"
    name: ClassVar[str] = "Independent beta"


@dataclass(frozen=True)
class FactorBetaLGD(Beta):
    """One beta quantile for all names: the worse the state, the higher (Botha et al., 4.4)."""

    key: ClassVar[str] = "factor_beta"
    name: ClassVar[str] = "Factor-driven beta"

    def in_state(self, state: Array) -> Array:
        """The LGD given the common factor's normal score."""
        return self.law.quantile(-state)


@dataclass(frozen=True)
class MarkdownLGD:
    """Amraoui and Hitier (2008): recovery falls towards `floor` in bad states.

    Given the factor, LGD = (1 − floor)·p(q̃)/p(q), where q̃ = q·(1 − recovery)/(1 − floor) and
    p is the conditional default probability. Each name's expected loss is unchanged.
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


LGD: TypeAlias = BetaLGD | FactorBetaLGD | MarkdownLGD


def vol_limit(mean: float) -> float:
    """The volatility that a beta law with this mean must stay below."""
    return math.sqrt(mean * (1 - mean))


def checked_lgd(lgd: object) -> LGD | None:
    if not (lgd is None or isinstance(lgd, BetaLGD | FactorBetaLGD | MarkdownLGD)):
        checks.refuse("lgd", lgd, "None, BetaLGD(…), FactorBetaLGD(…) or MarkdownLGD(…)")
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
