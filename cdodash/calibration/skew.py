"""Base correlation by strike."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cdodash.arrays import Array, frozen
from cdodash.calibration.market import Market
from cdodash.frames import frame
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.models.lgd import LGD

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Skew:
    """A correlation and a note for each detachment point. A gap is NaN, and its note says why."""

    detachments: Array
    correlations: Array
    notes: tuple[str, ...]

    @property
    def flatness(self) -> float:
        """The highest correlation minus the lowest; NaN if the curve has a gap."""
        return float(np.ptp(self.correlations)) if len(self.correlations) else math.nan

    def correlation_at(self, strike: float) -> float:
        """Linear between the points and flat outside them. It refuses to bridge a gap."""
        if not len(self.detachments):
            raise ValueError("The curve has no base correlations: its only quote is on 0-100%.")
        above = int(np.searchsorted(self.detachments, strike - SAME_STRIKE))
        above = min(above, len(self.detachments) - 1)
        between = strike < self.detachments[above] - SAME_STRIKE
        used = slice(max(above - between, 0), above + 1)
        for correlation, note in zip(self.correlations[used], self.notes[used], strict=True):
            if math.isnan(correlation):
                raise ValueError(f"The {100 * strike:.4g}% strike has no base correlation. {note}")
        return float(np.interp(strike, self.detachments[used], self.correlations[used]))

    def to_frame(self) -> "pd.DataFrame":
        return frame(detach=self.detachments, base_correlation=self.correlations, note=self.notes)


@dataclass(frozen=True, eq=False)
class MarketSkew(Skew):
    """With what it was calibrated to and in. `pool` is the index."""

    market: Market
    model: Model
    pool: Pool

    @cached_property
    def on_survivors(self) -> Skew:
        """The same correlations by current strike, which is what a pricer interpolates in."""
        strikes = frozen([self.market.seasoning.strike(k) for k in self.detachments.tolist()])
        return Skew(strikes, self.correlations, self.notes)

    @property
    def lgd(self) -> LGD | None:
        return self.pool.lgd
