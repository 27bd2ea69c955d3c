"""What each class receives, averaged over paths, and the figures that follow from it.

    value          the mean of Σ Zₜ·(interest + principal)
    loss           the principal never repaid ÷ size
    average life   Σ t·principal ÷ Σ principal, of the expected payments
    yield          the y at which Σ e^(−yt)·(expected payments) = size

Only running sums are kept, so memory does not grow with the number of paths.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from cdodash.arrays import Array, floats, frozen
from cdodash.frames import Tabular, frame
from cdodash.instruments.deal import DealTerms
from cdodash.pricing.cash.rates import RatePaths
from cdodash.pricing.cash.waterfalls import ROUNDING, waterfall

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class CashFlows(Tabular):
    """A deal's payments in one scenario, or their means over many paths.

    Classes are the notes, senior first, and then the equity. Money is in the deal's units. A
    figure that does not exist, such as the yield of a class that is paid nothing, is NaN.

    Attributes:
        deal: The deal that was run.
        paths: The number of paths averaged.
        times: The end of each period, in years.
        interest: Periods × classes. The equity's is all that it gets apart from principal.
        principal: Periods × classes.
        values: Each class's discounted payments.
        standard_errors: Of the values; 0 where nothing was sampled.
        expected_losses: The principal never repaid, as a fraction of each class's size.
        loss_probabilities: The chance that some of a class's principal is never repaid.
        average_lives: The mean time of each class's expected principal, in years.
        yields: The continuously compounded rate at which a class's expected payments are worth
            its size.
        ledger: The deal's other accounts by name, with a row for each period: balances, fees,
            coverage ratios and diverted cash.

    Example:
        >>> import cdodash as cdo
        >>> flows = cdo.read_deal("example-clo").run(rate=0.04, cadr=0.02)
        >>> flows.interest.shape, flows.expected_losses[:-1].tolist()
        ((40, 6), [0.0, 0.0, 0.0, 0.0, 0.0])
    """

    deal: DealTerms
    paths: int
    interest: Array
    principal: Array
    values: Array
    standard_errors: Array
    expected_losses: Array
    loss_probabilities: Array
    ledger: dict[str, Array]

    @property
    def times(self) -> Array:
        """The end of each period, in years."""
        return self.deal.times

    @property
    def average_lives(self) -> Array:
        """The mean time of each class's expected principal, in years."""
        repaid = self.principal.sum(axis=0)
        return ratio(self.times @ self.principal, repaid, ROUNDING * self.deal.pool.par)

    @cached_property
    def yields(self) -> Array:
        """The rate at which each class's expected payments are worth its size."""
        classes = zip((self.interest + self.principal).T, self.deal.sizes, strict=True)
        return frozen([_yield(self.times, payments, size) for payments, size in classes])

    def to_frame(self) -> "pd.DataFrame":
        """Each class's figures as a table.

        Returns:
            A row for each class.

        Example:
            >>> import cdodash as cdo
            >>> cdo.read_deal("example-paper").run(cadr=0.02).to_frame()["class"].tolist()
            ['A', 'B', 'C', 'D', 'Equity']
        """
        columns = {
            "class": self.deal.classes,
            "size": self.deal.sizes,
            "value": self.values,
            "standard_error": self.standard_errors,
            "expected_loss": self.expected_losses,
            "loss_probability": self.loss_probabilities,
            "average_life": self.average_lives,
            "yield": self.yields,
        }
        return frame(**columns)

    def payments_frame(self) -> "pd.DataFrame":
        """The payments as a table.

        Returns:
            A row for each period and class: its `time`, `class`, `interest` and `principal`.

        Example:
            >>> import cdodash as cdo
            >>> cdo.read_deal("example-clo").run(cadr=0.02).payments_frame().shape
            (240, 4)
        """
        classes = self.deal.classes
        where = {"time": self.times.repeat(len(classes)), "class": classes * self.deal.periods}
        return frame(**where, interest=self.interest.ravel(), principal=self.principal.ravel())


class Totals:
    """Runs batches of paths through the waterfall, and keeps their sums.

    `sampling` says how the paths were chosen, which decides the standard error: "independent",
    "exhaustive" (no error), "mirrored" (antithetic pairs) or "stratified" (neighbours are alike).
    """

    def __init__(self, deal: DealTerms, sampling: str, *, with_ledger: bool = True) -> None:
        self._deal, self._sampling, self._with_ledger = deal, sampling, with_ledger
        self._sums: dict[str, Array] = {}
        self._ledger: dict[str, Array] = {}
        self._centre: Array | None = None
        self.paths = 0

    def add(self, default_fractions: Array, rates: RatePaths) -> None:
        deal, paths = self._deal, default_fractions.shape[1]
        values, repaid = np.zeros((2, len(deal.classes), paths))
        periods = waterfall(
            deal, default_fractions, rates.base_rates, with_ledger=self._with_ledger
        )
        for t, (period, factor) in enumerate(zip(periods, rates.discount_factors, strict=True)):
            values += (period.interest + period.principal) * factor
            repaid += period.principal
            self._post(self._sums, t, {"interest": period.interest, "principal": period.principal})
            if self._with_ledger:
                base_rates = np.broadcast_to(rates.base_rates[t], paths)
                inputs = {"base_rates": base_rates, "default_fractions": default_fractions[t]}
                self._post(self._ledger, t, inputs | period.ledger)
        lost = principal_lost(deal, repaid)
        by_path = {"values": values, "lost": lost, "losing": lost > 0}
        for name, amounts in (by_path | self._deviations(values)).items():
            self._sums[name] = self._sums.get(name, 0.0) + amounts.sum(axis=1)
        self.paths += paths

    def result(self) -> CashFlows:
        deal = self._deal
        mean = {name: total / self.paths for name, total in self._sums.items()}
        ledger = {name: total / self.paths for name, total in self._ledger.items()}
        if "collateral" in ledger:
            covers = {
                "oc": (ledger["collateral"], ledger.pop("owed")),
                "ic": (ledger["pool_interest"] - ledger["senior_fee"], ledger.pop("accruing")),
            }
            for test, (cover, claims) in covers.items():
                ledger[test] = ratio(cover[:, None], claims.cumsum(axis=1), 1e-9 * deal.pool.par)
        variance = np.maximum(mean["squares"] - mean["deviations"] ** 2, 0.0)
        return CashFlows(
            deal,
            self.paths,
            frozen(mean["interest"]),
            frozen(mean["principal"]),
            frozen(mean["values"]),
            frozen(np.sqrt(variance / max(self.paths - 1, 1))),
            frozen(ratio(mean["lost"], deal.sizes)),
            frozen(np.where(deal.sizes > 0, mean["losing"], np.nan)),
            {name: frozen(account) for name, account in ledger.items()},
        )

    def _post(self, accounts: dict[str, Array], t: int, entries: Mapping[str, Array]) -> None:
        for name, amounts in entries.items():
            if name not in accounts:
                accounts[name] = np.zeros((self._deal.periods, *amounts.shape[:-1]))
            accounts[name][t] += np.add.reduce(amounts, axis=-1)

    def _deviations(self, values: Array) -> dict[str, Array]:
        """Terms whose means give the variance of one path, as squares − deviations²."""
        if self._centre is None:
            # Measured from near the mean, a safe note's tiny variance is not lost to rounding.
            self._centre = values.mean(axis=1, keepdims=True)
        deviations, none = values - self._centre, np.zeros((len(values), 1))
        if self._sampling == "exhaustive":
            return {"deviations": none, "squares": none}
        if self._sampling == "stratified":
            return {"deviations": none, "squares": np.diff(values) ** 2 / 2}
        if self._sampling == "mirrored":
            pairs = deviations[:, ::2] + deviations[:, 1::2]
            return {"deviations": none, "squares": pairs**2}
        return {"deviations": deviations, "squares": deviations**2}


def principal_lost(deal: DealTerms, repaid: Array) -> Array:
    """Classes × paths."""
    lost = deal.sizes[:, None] - repaid
    return np.where(lost > ROUNDING * deal.pool.par, lost, 0.0)


def ratio(top: Array, bottom: Array, smallest: float = 0.0) -> Array:
    """NaN where there is nothing to divide by."""
    return floats(top / np.where(bottom > smallest, bottom, np.nan))


def _yield(times: Array, payments: Array, size: float) -> float:
    is_paid = payments > ROUNDING * size
    if not (size and is_paid.any()):
        return math.nan
    logs, when = np.log(payments[is_paid] / size), times[is_paid]
    # The yield lies between those that the whole sum would have at the first and last dates.
    bounds = np.log(payments[is_paid].sum() / size) / when[[0, -1]]

    def log_value(rate: float) -> float:
        exponents = logs - rate * when
        return float(exponents.max() + math.log(np.exp(exponents - exponents.max()).sum()))

    return float(brentq(log_value, bounds.min() - 0.01, bounds.max() + 0.01, xtol=1e-13))
