"""Base correlation by strike: linear between the quoted detachments, and flat outside them."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cdodash.arrays import Array, frozen
from cdodash.calibration.market import Market
from cdodash.frames import Tabular, frame
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.models.lgd import LGD

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Skew(Tabular):
    """A base correlation for each detachment point.

    Attributes:
        detachments: The original strikes, as fractions of the pool.
        correlations: The correlation at each, as a fraction. A gap is NaN.
        notes: For each point, why it is a gap, or else nothing.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> skew = cdo.implied_skew(market, market.pool(), cdo.Gaussian(), 0.3)
        >>> skew.correlations.round(4).tolist()
        [0.3, 0.3]
    """

    detachments: Array
    correlations: Array
    notes: tuple[str, ...]

    @property
    def flatness(self) -> float:
        """The highest correlation minus the lowest; NaN if the curve has a gap."""
        return float(np.ptp(self.correlations)) if len(self.correlations) else math.nan

    def correlation_at(self, strike: float) -> float:
        """Interpolate linearly between the points, and flat outside them. A gap is refused.

        Args:
            strike: An original strike, as a fraction of the pool.

        Returns:
            The base correlation there, as a fraction.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> round(curve.correlation_at(0.045), 2)
            0.62
        """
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
        """The points as a table.

        Returns:
            A row for each point, with `detach`, `base_correlation` and `note`.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> curve.to_frame().shape
            (2, 3)
        """
        return frame(detach=self.detachments, base_correlation=self.correlations, note=self.notes)


@dataclass(frozen=True, eq=False)
class MarketSkew(Skew):
    """With what it was calibrated to and in. `pool` is the index.

    A skew that is read off other tenors names them in `tenors`, and holds at `maturity` in years.
    """

    market: Market
    model: Model
    pool: Pool
    tenors: tuple[float, ...] = field(default=(), kw_only=True)
    maturity: float | None = field(default=None, kw_only=True)

    @cached_property
    def on_survivors(self) -> Skew:
        """The same correlations by current strike, which is what a pricer interpolates in."""
        strikes = frozen([self.market.seasoning.strike(k) for k in self.detachments.tolist()])
        return Skew(strikes, self.correlations, self.notes)

    @property
    def lgd(self) -> LGD | None:
        return self.pool.lgd
