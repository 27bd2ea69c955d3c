"""A list of names as a desk keeps it: spreads, not yet hazard rates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from cdodash import checks
from cdodash.instruments.curves import Hazard, Rate, checked_rate
from cdodash.instruments.pool import Pool
from cdodash.models.lgd import LGD
from cdodash.pricing.cds import bootstrap_hazard_curve, hazard_from_spread


@dataclass(frozen=True)
class Name:
    """One credit, with its default-swap `spreads` at rising `tenors` in years."""

    name: str
    tenors: Sequence[float]
    spreads: Sequence[float]
    recovery: float = 0.4
    weight: float = 1.0

    def __post_init__(self) -> None:
        name = checks.instance("name", self.name, str, "text")
        checks.settle(
            self,
            tenors=checks.rising_times(f"{name}'s tenors", self.tenors, checks.MAX_YEARS),
            spreads=checks.numbers(f"{name}'s spreads", self.spreads, 0),
            recovery=checks.number(f"{name}'s recovery", self.recovery, 0, 1, open_high=True),
            weight=checks.number(f"{name}'s weight", self.weight, 0),
        )
        if len(self.tenors) != len(self.spreads):
            checks.refuse(f"{name}'s spreads", self.spreads, "one for each tenor")

    def hazard(self, rate: Rate) -> Hazard:
        """Flat for one spread, and piecewise flat for several."""
        try:
            if len(self.tenors) == 1:
                return hazard_from_spread(self.spreads[0], self.recovery, self.tenors[0], rate)
            return bootstrap_hazard_curve(self.tenors, self.spreads, self.recovery, rate)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None


@dataclass(frozen=True)
class Constituents:
    """The names of an index or of a bespoke pool."""

    names: Sequence[Name]

    def __post_init__(self) -> None:
        names = tuple(checks.instance("names", n, Name) for n in checks.items("names", self.names))
        checks.whole("the number of names", len(names), 1, checks.MAX_NAMES)
        checks.number("the sum of weights", sum(name.weight for name in names), 0, open_low=True)
        checks.settle(self, names=names)

    @property
    def duplicates(self) -> tuple[str, ...]:
        """Names that are listed more than once. Each listing counts as a credit of its own."""
        keys = [" ".join(name.name.casefold().split()) for name in self.names]
        spelled = {key: name.name for key, name in zip(keys, self.names, strict=True)}
        return tuple(spelled[key] for key, count in Counter(keys).items() if count > 1)

    def pool(self, rate: Rate = 0.03, lgd: LGD | None = None) -> Pool:
        return Pool(
            hazard=_hazards(self, checked_rate(rate)),
            recovery=[name.recovery for name in self.names],
            weights=[name.weight for name in self.names],
            lgd=lgd,
        )


@lru_cache(maxsize=16)
def _hazards(constituents: Constituents, rate: Rate) -> tuple[Hazard, ...]:
    """Every tenor, model and scenario of one day starts from the same curves."""
    return tuple(name.hazard(rate) for name in constituents.names)
