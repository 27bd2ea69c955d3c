"""The one-factor model: name i defaults by time t when W + Yᵢ is below its threshold Cᵢ(t).

The common factor W has variance ρ, and each idiosyncratic factor Yᵢ has 1 − ρ. The threshold is the
quantile of W + Yᵢ at the name's default probability. Given W, names default independently, each
with probability F_Y(Cᵢ − W). In a Lévy model W and Y are X(ρ) and X(1 − ρ) for one process X, so
their sum is X(1) at every correlation (Botha et al. 2007).
"""

import dataclasses
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from cdodash import checks
from cdodash.arrays import Array
from cdodash.models.laws import Law, Zero, normal_score
from cdodash.models.parameters import Axis, Parameter, Values

# A factor with less variance than this moves no price, and its table would be all rounding.
_NO_VARIANCE = 1e-13


@dataclass(frozen=True)
class Factors:
    """The laws of the common factor W, of an idiosyncratic factor Y, and of their sum."""

    common: Law
    idiosyncratic: Law
    total: Law

    def threshold(self, default_probability: Array) -> Array:
        return self.total.quantile(normal_score(default_probability))

    def conditional_default(self, threshold: Array, score: Array) -> Array:
        """The default probability given the common factor's normal score."""
        return self.idiosyncratic.cdf(threshold - self.common.quantile(score))

    def score_at(self, threshold: Array, default_score: Array) -> Array:
        """The factor's score at which a name defaults with probability Φ(`default_score`)."""
        return self.common.score(threshold - self.idiosyncratic.quantile(default_score))


@dataclass(frozen=True)
class Style:
    """How a model is drawn on every page. All but the colours are in Plotly's words.

    Attributes:
        colour: In the light theme. It should stay apart from the others under colour blindness.
        dark_colour: In the dark theme, if another.
        dash: The dashes of its lines.
        marker: The symbol of its points.
        pattern: The hatching of its bars.
    """

    colour: str = "#8a6d00"
    dark_colour: str = ""
    dash: str = "longdash"
    marker: str = "star"
    pattern: str = "-"


class Model(ABC):
    """A family of laws, one for each variance. Subclasses are frozen dataclasses."""

    key: ClassVar[str]  # In files, flags and addresses.
    name: ClassVar[str]  # In sentences.
    label: ClassVar[str] = ""  # On switches and in legends, if the name is too long there.
    style: ClassVar[Style] = Style()
    # For laws with a spike at zero: shares of the threshold at which panels over W should end.
    threshold_shares: ClassVar[tuple[float, ...]] = ()

    @abstractmethod
    def law(self, variance: float) -> Law:
        """The law of a factor with this variance."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        """Samples of `law(variance)`, made without its tables so that they can check them."""

    def total_law(self, common: Law, own: Law) -> Law:
        """The law of W + Y, from the `common` and idiosyncratic (`own`) laws.

        For a Lévy process that is X(1), whatever ρ is.
        """
        return _unit_law(self)

    @property
    def is_levy(self) -> bool:
        """Whether factors add up to `law` of the sum of their variances."""
        return type(self).total_law is Model.total_law

    @classmethod
    def sliders(cls) -> dict[str, Parameter]:
        """The fields that were declared with a `Parameter`, by name."""
        fields = dataclasses.fields(cls)  # type: ignore[arg-type]
        return {
            each.name: each.metadata["parameter"] for each in fields if "parameter" in each.metadata
        }

    @classmethod
    def search_axes(cls, held: Values) -> tuple[Axis, ...]:
        """Where a fit looks for each parameter, given those that are `held`."""
        return tuple(parameter.axis(name) for name, parameter in cls.sliders().items())

    def factors(self, rho: float) -> Factors:
        """The laws of both factors and of their sum, at this correlation."""
        return _factors(self, rho)


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        checks.refuse("model", model, "a model such as Gaussian() or ShiftedGamma(a=1.0)")
    return model


def checked_rho(rho: object) -> float:
    return checks.number("rho", rho, 0, 1)


@lru_cache(maxsize=32)
def _unit_law(model: Model) -> Law:
    return model.law(1.0)


@lru_cache(maxsize=64)
def _factors(model: Model, rho: float) -> Factors:
    if rho < _NO_VARIANCE:
        return Factors(Zero(), _unit_law(model), _unit_law(model))
    if rho > 1 - _NO_VARIANCE:
        return Factors(_unit_law(model), Zero(), _unit_law(model))
    common, idiosyncratic = model.law(rho), model.law(1 - rho)
    return Factors(common, idiosyncratic, model.total_law(common, idiosyncratic))
