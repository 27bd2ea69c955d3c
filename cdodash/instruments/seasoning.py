"""What past defaults do to an index and to the strikes of its tranches.

Of N original names, some have defaulted with auction recoveries Rᵢ. The index factor is
F = survivors / N, and the loss so far is L = Σ(1 − Rᵢ) / N. An original strike K stands at

    K′ = (K − L) / F, clipped to [0, 1],

on the pool of survivors: losses have eaten the tranches from the bottom, and recoveries have
retired them from the top. This is the treatment in the Open Source Risk Engine (ORE).
"""

from collections.abc import Sequence
from dataclasses import dataclass

from cdodash.instruments.contracts import SAME_STRIKE, strikes_label


@dataclass(frozen=True)
class Seasoning:
    """The index `factor` and the `loss` so far, as fractions of the original pool."""

    factor: float = 1.0
    loss: float = 0.0

    @classmethod
    def after(cls, recoveries: Sequence[float], names: int) -> "Seasoning":
        return cls(1 - len(recoveries) / names, sum(1 - each for each in recoveries) / names)

    def strike(self, original: float) -> float:
        """Where an original strike stands on the survivors."""
        if self.factor == 1:
            return original
        current = (original - self.loss) / self.factor
        return 0.0 if current < SAME_STRIKE else 1.0 if current > 1 - SAME_STRIKE else current

    def original(self, current: float) -> float:
        """The original strike that stands at `current`."""
        return current if self.factor == 1 else round(self.loss + self.factor * current, 14)

    def is_gone(self, attach: float, detach: float) -> bool:
        return self.strike(detach) <= self.strike(attach)

    def strikes(self, attach: float, detach: float) -> tuple[float, float]:
        """A tranche's current strikes. One that is gone is refused."""
        if self.is_gone(attach, detach):
            cause = (
                f"defaults have already lost {100 * self.loss:.4g}% of the index"
                if self.strike(detach) == 0
                else f"recoveries have retired the index above {100 * self.original(1):.4g}%"
            )
            raise ValueError(f"the {strikes_label(attach, detach)} tranche is gone: {cause}")
        return self.strike(attach), self.strike(detach)

    def tranche_factor(self, attach: float, detach: float) -> float:
        """The share of a tranche's original notional that is left."""
        return self.factor * (self.strike(detach) - self.strike(attach)) / (detach - attach)
