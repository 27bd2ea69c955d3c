"""A pool of names: their hazard rates, weights and losses given default."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.instruments.curves import Hazard, checked_hazard, default_probability
from cdodash.models.lgd import (
    LGD,
    BetaLGD,
    DiscreteLGD,
    FactorBetaLGD,
    MarkdownLGD,
    checked_lgd,
    mean_lgds,
    sets_every_mean,
)

_STANDARD_SIZE = 125


class _Size(enum.Enum):
    FROM_LISTS = "125, or the length of the lists"


@dataclass(frozen=True, init=False)
class Pool:
    """The names behind a tranche or a basket. Give one value for all, or a list with one for each.

    Args:
        hazard: A flat hazard rate, as a fraction a year, or a `HazardCurve`.
        recovery: The recovery rate, as a fraction.
        size: The number of names: 125, unless a list sets it. None is the large-pool limit, in
            which each listed name stands for very many identical ones.
        weights: The names' notionals, in any unit. They are scaled to add up to 1.
        lgd: A law for the loss given default. One with a mean of its own overrules `recovery`.

    Example:
        >>> import cdodash as cdo
        >>> pool = cdo.Pool([0.01, 0.02, 0.05], weights=[2, 1, 1])
        >>> pool.size, pool.name_weights.tolist()
        (3, [0.5, 0.25, 0.25])
    """

    hazard: Hazard | tuple[Hazard, ...]
    recovery: float | tuple[float, ...]
    size: int | None
    weights: tuple[float, ...] | None
    lgd: LGD | None

    def __init__(
        self,
        hazard: Hazard | Sequence[Hazard] | Array,
        recovery: float | Sequence[float] | Array = 0.4,
        size: int | _Size | None = _Size.FROM_LISTS,
        weights: Sequence[float] | Array | None = None,
        lgd: LGD | None = None,
    ) -> None:
        checks.settle(
            self,
            hazard=_checked_hazards(hazard),
            recovery=_checked_recoveries(recovery),
            weights=None if weights is None else _checked_weights(weights),
            lgd=checked_lgd(lgd),
        )
        checks.settle(self, size=self._checked_size(size))
        self._check_lgd_fits_recoveries()

    @cached_property
    def is_homogeneous(self) -> bool:
        return all(len(set(values)) == 1 for values in self._lists.values())

    @cached_property
    def name_hazards(self) -> tuple[Hazard, ...]:
        return self.hazard if isinstance(self.hazard, tuple) else (self.hazard,) * self._count

    @cached_property
    def name_recoveries(self) -> Array:
        return frozen(np.broadcast_to(self.recovery, self._count))

    @cached_property
    def name_weights(self) -> Array:
        weights = np.broadcast_to(self.weights or 1.0, self._count)
        return frozen(weights / weights.sum())

    @cached_property
    def name_lgds(self) -> Array:
        """Each name's mean loss given default."""
        return frozen(mean_lgds(self.lgd, self.name_recoveries))

    @property
    def greatest_loss(self) -> float:
        if isinstance(self.lgd, DiscreteLGD):
            return float(self.name_weights @ self.lgd.grid(self.name_recoveries)[0][-1])
        if isinstance(self.lgd, MarkdownLGD):
            return 1 - self.lgd.floor
        if self.driven_lgd or self.independent_lgd:
            return 1.0
        return float(self.name_weights @ self.name_lgds)

    @property
    def driven_lgd(self) -> FactorBetaLGD | None:
        """The law, if it is a beta that really moves with the factor."""
        return self.lgd if isinstance(self.lgd, FactorBetaLGD) and self.lgd.vol > 0 else None

    @property
    def independent_lgd(self) -> BetaLGD | None:
        """The law, if each name draws its own LGD and the draws differ enough to move a price."""
        if isinstance(self.lgd, BetaLGD) and self.size and not self.lgd.is_narrow:
            return self.lgd
        return None

    def default_probabilities(self, times: Array, names: slice = slice(None)) -> Array:
        """Each name's chance of having defaulted by each time.

        Args:
            times: An array of times, in years.
            names: A slice of the names, if not all.

        Returns:
            A row for each name and a column for each time.

        Example:
            >>> import cdodash as cdo
            >>> cdo.Pool([0.01, 0.02]).default_probabilities([5.0]).round(4).tolist()
            [[0.0488], [0.0952]]
        """
        times = floats(times)
        return np.array([default_probability(hazard, times) for hazard in self.name_hazards[names]])

    @property
    def _lists(self) -> dict[str, tuple[object, ...]]:
        given = {"hazard": self.hazard, "recovery": self.recovery, "weights": self.weights}
        return {name: values for name, values in given.items() if isinstance(values, tuple)}

    @property
    def _count(self) -> int:
        return self.size or max(map(len, self._lists.values()), default=1)

    def _checked_size(self, size: object) -> int | None:
        lengths = {name: len(values) for name, values in self._lists.items()}
        if len(set(lengths.values())) > 1:
            counts = " and ".join(f"{name} has {length}" for name, length in lengths.items())
            raise ValueError(f"the lists must each have one value for every name, but {counts}")
        for name, length in lengths.items():
            checks.whole(f"the number of names in {name}", length, 1, checks.MAX_NAMES)
        listed = max(lengths.values(), default=None)
        if size is None:
            return None
        if size is _Size.FROM_LISTS:
            return listed or _STANDARD_SIZE
        if listed and size != listed:
            checks.refuse("size", size, f"{listed}, the number of names listed")
        return checks.whole("size", size, 1, checks.MAX_NAMES)

    def _check_lgd_fits_recoveries(self) -> None:
        lowest, highest = self.name_recoveries.min(), self.name_recoveries.max()
        if sets_every_mean(self.lgd) and lowest != highest:
            raise ValueError(
                f"lgd={self.lgd} sets every name's mean LGD, so recovery must be the same for all "
                f"names, not from {lowest:g} to {highest:g}"
            )
        if isinstance(self.lgd, MarkdownLGD) and self.lgd.floor > lowest:
            checks.refuse("floor", self.lgd.floor, f"at most the lowest recovery, {lowest:g}")


def _checked_hazards(hazard: object) -> Hazard | tuple[Hazard, ...]:
    if not checks.is_sequence(hazard):
        return checked_hazard(hazard)
    members = enumerate(checks.items("hazard", hazard))
    return tuple(checked_hazard(member, f"hazard[{i}]") for i, member in members)


def _checked_recoveries(recovery: object) -> float | tuple[float, ...]:
    check = checks.numbers if checks.is_sequence(recovery) else checks.number
    return check("recovery", recovery, 0, 1, open_high=True)


def _checked_weights(weights: object) -> tuple[float, ...]:
    checked = checks.numbers("weights", weights, 0)
    checks.number("the sum of weights", sum(checked), 0, open_low=True)
    return checked
