"""A cash CDO that can be run: in one scenario, to its break-evens, or by simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.frames import Tabular, frame
from cdodash.instruments.curves import Rate, checked_rate
from cdodash.instruments.deal import DealTerms
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.models.copulas import Correlation, StudentT
from cdodash.models.rate_tree import ShortRateTree
from cdodash.pricing.cash import defaults, rates
from cdodash.pricing.cash.break_even import break_even_rates
from cdodash.pricing.cash.flows import CashFlows, Totals
from cdodash.pricing.simulation import checked_run

if TYPE_CHECKING:
    import pandas as pd

_TREE_PATHS = 8192


@dataclass(frozen=True)
class Deal(DealTerms, Tabular):
    """A cash CDO, from `read_deal`.

    Attributes:
        kind: "paper" or "clo".
        periods, frequency: The number of payment periods in all, and in a year.
        pool: The loans' `par`, `recovery`, and `spread` or `fixed` rate, as fractions.
        notes: Each note's `name`, `size`, `spread` or `fixed` rate, and `oc` and `ic` triggers.
        reinvestment_periods: The number of periods in which principal buys new loans.
        alpha: The paper's: the fraction of excess interest held back a period to heal losses.
        amortise: The paper's: whether the pool runs off after reinvestment, or is a bullet.
        repayment: A CLO's: the fraction of the loans that repays in each period.
        recovery_lag: A CLO's: the periods from a default to its recovery.
        senior_fee, junior_fee: A CLO's: fractions of the pool's par a year.
        diversion: A CLO's: the `oc` below which a `share` of excess interest buys loans.
        name, source: Text that says what the deal is, and where it comes from.
        classes: The names of the notes, senior first, and then "Equity".
        sizes: Each class's size, in the deal's units of money.
        strikes: Each class's attachment and detachment points, as fractions of the pool.
        times: The end of each period, in years.

    Example:
        >>> import cdodash as cdo
        >>> cdo.read_deal("example-clo").classes
        ('A', 'B', 'C', 'D', 'E', 'Equity')
    """

    def run(
        self,
        rate: Rate | ShortRateTree = 0.03,
        *,
        cadr: float | None = None,
        default_times: Sequence[float | None] | Array | None = None,
        weights: Sequence[float] | Array | None = None,
    ) -> CashFlows:
        """Run one scenario of defaults through the waterfall.

        Args:
            rate: A flat, continuously compounded rate, a `DiscountCurve`, or a `ShortRateTree`
                with a step for each period. On a tree the result is the mean over every path,
                or beyond 14 periods over a fixed sample of 8,192, with its standard errors.
            cadr: A constant annual default rate, as a fraction. Give this or `default_times`.
            default_times: Each name's default time in years, with `inf` for none.
            weights: Each name's share of the pool, in any unit, if they are not equal.

        Returns:
            The `CashFlows`.

        Example:
            >>> import cdodash as cdo
            >>> cdo.read_deal("example-clo").run(rate=0.04, cadr=0.02).values.round(1).tolist()
            [66.3, 13.7, 7.1, 7.7, 6.0, 12.2]
        """
        if (cadr is None) == (default_times is None):
            raise ValueError("give either cadr or default_times, and not both")
        if cadr is None:
            fractions = defaults.at_times(self, default_times, weights)
        elif weights is None:
            fractions = defaults.at_constant_rates(
                self, floats([checks.number("cadr", cadr, 0, 1)])
            )
        else:
            raise ValueError("weights go with default_times, not with cadr")
        return run_scenario(self, fractions, rates.checked_rates(self, rate))

    def break_even(self, rate: Rate = 0.03) -> Array:
        """The lowest constant annual default rate at which each note loses principal.

        Args:
            rate: A flat, continuously compounded rate, or a `DiscountCurve`.

        Returns:
            A fraction for each note, senior first. It is NaN for a note that is repaid even if
            the whole pool defaults at once.

        Example:
            >>> import cdodash as cdo
            >>> cdo.read_deal("example-paper").break_even(rate=0.04).round(3).tolist()
            [0.237, 0.149, 0.096, 0.063]
        """
        if isinstance(rate, ShortRateTree):
            raise ValueError(
                "rate must be a number or a DiscountCurve: on a tree, each path of rates has "
                "break-even default rates of its own"
            )
        return frozen(break_even_rates(self, checked_rate(rate)))

    def simulate(
        self,
        pool: Pool,
        model: Model | StudentT,
        rho: Correlation,
        rate: Rate | ShortRateTree = 0.03,
        *,
        paths: int = 50_000,
        seed: int = 0,
        progress: Callable[[int, int], object] | None = None,
    ) -> CashFlows:
        """Average the waterfall over simulated defaults.

        Args:
            pool: The names' hazard rates and weights. The recovery is the deal's, so the pool's
                is not used, and a pool with an LGD law is refused.
            model: Any model, or `StudentT(nu)`.
            rho: The correlation, as a fraction, or whatever else `simulate` takes for it.
            rate: A flat, continuously compounded rate, a `DiscountCurve`, or a `ShortRateTree`
                with a step for each period, whose paths are independent of the defaults.
            paths: The number of paths.
            seed: In the one-factor models, a seed gives the same random numbers whatever the
                model and the correlation.
            progress: Called with the paths done and the total. It may raise an error to cancel.

        Returns:
            The mean `CashFlows`.

        Example:
            >>> import cdodash as cdo
            >>> deal, pool = cdo.read_deal("example-clo"), cdo.Pool(0.03, size=100)
            >>> flows = deal.simulate(pool, cdo.Gaussian(), 0.3, rate=0.04, paths=2000, seed=1)
            >>> flows.loss_probabilities.round(2).tolist()
            [0.0, 0.0, 0.0, 0.04, 0.18, 0.99]
        """
        paths, rng = checked_run(paths, seed)
        rate = rates.checked_rates(self, rate)
        # A stream of their own for rates, so that adding a tree leaves the defaults as they were.
        (rate_rng,) = rng.spawn(1)
        totals = Totals(self, "independent")
        for fractions in defaults.simulated(self, pool, model, rho, paths, rng):
            totals.add(fractions, rates.random_paths(self, rate, fractions.shape[1], rate_rng))
            if progress:
                progress(totals.paths, paths)
        return totals.result()

    def to_frame(self) -> "pd.DataFrame":
        """The capital structure as a table.

        Returns:
            A row for each class: its size, strikes, coupon and triggers.

        Example:
            >>> import cdodash as cdo
            >>> cdo.read_deal("example-clo").to_frame()["attach"].round(2).tolist()
            [0.38, 0.26, 0.2, 0.14, 0.1, 0.0]
        """
        columns = {"class": self.classes, "size": self.sizes}
        terms = {
            key: floats([*(getattr(note, key) for note in self.notes), np.nan])
            for key in ("spread", "fixed", "oc", "ic")
        }
        return frame(**columns, attach=self.strikes[:, 0], detach=self.strikes[:, 1], **terms)

    def _caption(self) -> str:
        return ": ".join(filter(None, [self.name, self.source]))


def run_scenario(
    deal: DealTerms, fractions: Array, rate: rates.Rates, tree_paths: int = _TREE_PATHS
) -> CashFlows:
    """One column of default fractions, on one path of rates or on many of a tree's."""
    if not isinstance(rate, ShortRateTree):
        sampling, paths = "exhaustive", rates.forward_path(deal, rate)
    elif 2 ** (deal.periods - 1) <= tree_paths:
        sampling, paths = "exhaustive", rates.every_path(deal, rate)
    else:
        sampling, paths = "mirrored", rates.mirrored_paths(deal, rate, tree_paths)
    totals = Totals(deal, sampling)
    totals.add(np.broadcast_to(fractions, paths.base_rates.shape), paths)
    return totals.result()
