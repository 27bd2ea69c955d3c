"""Monte Carlo prices, with their standard errors.

Each path's default times go through the same legs as the formula's expected losses. The fair spread
s is the ratio of the mean protection leg P to the mean annuity A. By the delta method, its standard
error over n paths is sd(P − s·A)/(mean(A)·√n).
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.frames import Tabular, frame
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.curves import Rate
from cdodash.instruments.pool import Pool
from cdodash.loss.default_times import Defaults, DefaultTimes
from cdodash.models.base import Model
from cdodash.models.copulas import Correlation, StudentT
from cdodash.pricing.baskets import check_basket, relative_notionals
from cdodash.pricing.legs import Legs, buyer_gain

if TYPE_CHECKING:
    import pandas as pd

MAX_PATHS = 100_000_000
_CHECKPOINTS = 60


@dataclass(frozen=True, eq=False)
class Simulation(Tabular):
    """Estimates of both legs, and the fair spread after each of a rising number of paths.

    If no path has a loss the spread and its error are both 0, and more paths are needed.

    Attributes:
        protection: The value of the losses paid, per unit of notional.
        annuity: The value of a spread of 1, in years.
        path_counts: Rising numbers of paths, up to all of them.
        spreads: The fair spread after each of those, as a fraction a year.
        standard_errors: The standard error of each of those spreads.

    Example:
        >>> import cdodash as cdo
        >>> found = cdo.simulate(cdo.Tranche(0, 1), cdo.Pool(0.01), cdo.Gaussian(), 0.3, paths=2000)
        >>> int(found.path_counts[-1]), bool(found.standard_error < found.standard_errors[0])
        (2000, True)
    """

    protection: float
    annuity: float
    path_counts: Array
    spreads: Array
    standard_errors: Array

    @property
    def fair_spread(self) -> float:
        """The estimate from all the paths, as a fraction a year."""
        return float(self.spreads[-1])

    @property
    def standard_error(self) -> float:
        """The standard error of the fair spread."""
        return float(self.standard_errors[-1])

    def upfront(self, coupon: float) -> float:
        """What the protection buyer pays today, on top of a running `coupon` (a fraction)."""
        return buyer_gain(self.protection, self.annuity, checks.number("coupon", coupon, 0))

    def to_frame(self) -> "pd.DataFrame":
        """The fair spread and its standard error, a row for each number of paths."""
        paths = self.path_counts.astype(int)
        return frame(paths=paths, fair_spread=self.spreads, standard_error=self.standard_errors)


def simulate(
    contract: Tranche | NthToDefault,
    pool: Pool,
    model: Model | StudentT,
    rho: Correlation,
    rate: Rate = 0.03,
    *,
    paths: int = 50_000,
    seed: int = 0,
) -> Simulation:
    """Estimate what `price` computes. The same seed gives the same answer.

    Args:
        contract: A `Tranche` or an `NthToDefault`.
        pool: The names. It cannot be the large-pool limit.
        model: A default model, or the `StudentT` copula.
        rho: The correlation, from 0 to 1. With `Gaussian()` or `StudentT(nu)` it may be a
            correlation matrix or `FactorLoadings`. With `Gaussian()`, `ShiftedGamma` or `NIG` it
            may be a `SectorCorrelation`.
        rate: A continuously compounded rate, as a fraction, or a `DiscountCurve`.
        paths: How many paths to draw.
        seed: The seed of the random numbers.

    Returns:
        A `Simulation`, with both legs, the fair spread and its standard error.

    Example:
        >>> import cdodash as cdo
        >>> terms = cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), cdo.Gaussian(), 0.3
        >>> found = cdo.simulate(*terms, paths=5000)
        >>> abs(found.fair_spread - cdo.price(*terms).fair_spread) < 3 * found.standard_error
        True
    """
    if not isinstance(contract, Tranche | NthToDefault):
        checks.refuse("contract", contract, "a Tranche or an NthToDefault")
    checks.instance("pool", pool, Pool)
    paths, rng = checked_run(paths, seed)
    legs = Legs.of(contract, rate)
    defaults = DefaultTimes(pool, model, rho, legs.times, hold_loss=False).batches(paths, rng)
    return summarise(path_legs(contract, pool, legs, defaults), paths)


def checked_run(paths: int, seed: int) -> tuple[int, np.random.Generator]:
    rng = np.random.default_rng(checks.whole("seed", seed, 0, 2**53))
    return checks.whole("paths", paths, 2, MAX_PATHS), rng


def path_legs(
    contract: Tranche | NthToDefault, pool: Pool, legs: Legs, batches: Iterable[Defaults]
) -> Iterator[Array]:
    """For each batch, every path's protection leg and annuity, as two rows."""
    if isinstance(contract, NthToDefault):
        check_basket(contract, pool)
    for defaults in batches:
        if isinstance(contract, NthToDefault):
            loss, outstanding = _basket_amounts(contract.n, pool, defaults, len(legs.times))
        else:
            loss, outstanding = _tranche_amounts(contract, pool, defaults, len(legs.times))
        yield np.array([legs.protection(loss), legs.annuity(outstanding)])


def summarise(batches: Iterable[Array], paths: int) -> Simulation:
    """Keep running sums only, so that memory does not grow with the paths."""
    counts = np.unique(np.geomspace(min(100, paths), paths, _CHECKPOINTS).round().astype(np.intp))
    sums, total, done = np.empty((5, len(counts))), np.zeros((5, 1)), 0
    for protection, annuity in batches:
        terms = [protection, annuity, protection**2, protection * annuity, annuity**2]
        running = total + np.cumsum(terms, axis=1)
        inside = (done < counts) & (counts <= done + len(protection))
        sums[:, inside] = running[:, counts[inside] - done - 1]
        total, done = running[:, -1:], done + len(protection)
    protection, annuity, square, cross, annuity_square = sums / counts
    spreads = protection / annuity
    # The spread is a ratio, whose error is that of protection − spread × annuity.
    variance = np.maximum(square - 2 * spreads * cross + spreads**2 * annuity_square, 0.0)
    errors = np.sqrt(variance / (counts - 1)) / np.abs(annuity)
    return Simulation(
        float(protection[-1]), float(annuity[-1]), *map(frozen, (counts, spreads, errors))
    )


def _tranche_amounts(
    tranche: Tranche, pool: Pool, defaults: Defaults, dates: int
) -> tuple[Array, Array]:
    weights = pool.name_weights[defaults.name, None]
    lost = _to_date(defaults, weights * defaults.lgd, dates)
    recovered = _to_date(defaults, weights, dates) - lost
    loss = np.clip((lost - tranche.attach) / tranche.width, 0.0, 1.0)
    retired = np.clip((recovered - (1 - tranche.detach)) / tranche.width, 0.0, 1.0)
    return loss, 1 - loss - retired


def _to_date(defaults: Defaults, amounts: Array, dates: int) -> Array:
    """The sum over the defaults so far, as paths × dates."""
    cells = defaults.paths * dates
    if amounts.shape[1] == 1:
        by_period = np.bincount(defaults.path * dates + defaults.period, amounts[:, 0], cells)
        return floats(by_period.reshape(-1, dates).cumsum(axis=1))
    date = np.arange(dates)
    counted = np.where(date >= defaults.period[:, None], amounts, 0.0)
    cell = defaults.path[:, None] * dates + date
    return floats(np.bincount(cell.ravel(), counted.ravel(), cells).reshape(-1, dates))


def _basket_amounts(n: int, pool: Pool, defaults: Defaults, dates: int) -> tuple[Array, Array]:
    order = np.lexsort((defaults.time, defaults.path))
    first_of_path = np.searchsorted(defaults.path, defaults.path)
    is_nth = np.zeros((len(order), 1))
    is_nth[order[np.arange(len(order)) - first_of_path == n - 1]] = 1.0
    paid = is_nth * relative_notionals(pool)[defaults.name, None] * defaults.lgd
    return _to_date(defaults, paid, dates), 1 - _to_date(defaults, is_nth, dates)
