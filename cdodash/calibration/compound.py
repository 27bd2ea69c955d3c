"""Compound correlation: every ρ at which a model reprices one tranche on its own.

It solves protection(ρ) = upfront + coupon × annuity(ρ) for each quote. A mezzanine tranche's value
is not monotonic in ρ (McGinty et al. 2004), so [0, 1] is scanned for crossings and turning points,
and Brent's method refines each root.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from cdodash.arrays import Array, floats, frozen
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.repricing import QuotedTranches, TrancheLegs
from cdodash.frames import Tabular, frame
from cdodash.loss.conditional_pool import LGDTooLowError
from cdodash.models.base import Model, checked_model
from cdodash.models.lgd import LGD

if TYPE_CHECKING:
    import pandas as pd

# Prices move like √ρ and √(1 − ρ) at the ends, and can turn there, so the grid crowds into both.
_NEAR_END = floats([1e-6, 1e-5, 1e-4, 4e-4])
_RHOS = frozen(np.unique([*np.sin(np.linspace(0, np.pi / 2, 45)) ** 2, *_NEAR_END, *1 - _NEAR_END]))
_ROUNDING = 1e-11
_SAME_ROOT = 1e-7
_WIDEST_ROOT = 0.01

_Curve = Callable[[float], float]
_Pricer = Callable[[float], TrancheLegs]
_Roots = tuple[tuple[float, ...], str]  # With a note, if there are none.


class CompoundCorrelations(tuple[tuple[float, ...], ...], Tabular):
    """For each quote, a tuple of the correlations that reprice it, in rising order.

    Args:
        iterable: The roots of each quote, as fractions. `compound_correlation` finds them.

    Attributes:
        market: The market whose quotes they are.
        model: The model that they are in.
        notes: For each quote, why it has no root, or else nothing.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> roots = cdo.compound_correlation(market, cdo.Gaussian())
        >>> len(roots), roots.notes[0]
        (2, '')
    """

    market: Market
    model: Model
    notes: tuple[str, ...]

    def to_frame(self) -> "pd.DataFrame":
        """The roots as a table.

        Returns:
            A row for each root, or one of NaN for a tranche that has none.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> list(cdo.compound_correlation(market, cdo.Gaussian()).to_frame())
            ['attach', 'detach', 'compound_correlation', 'note']
        """
        rows = [
            (quote.attach, quote.detach, root, note)
            for quote, roots, note in zip(self.market.quotes, self, self.notes, strict=True)
            for root in roots or (np.nan,)
        ]
        names = ("attach", "detach", "compound_correlation", "note")
        return frame(**dict(zip(names, zip(*rows, strict=True), strict=True)))


def compound_correlation(
    market: Market, model: Model, lgd: LGD | None = None
) -> CompoundCorrelations:
    """Find every correlation in [0, 1] that reprices each tranche on its own.

    Args:
        market: One day's quotes.
        model: The default model, such as `Gaussian()`.
        lgd: A law for the loss given default. Without one it is fixed at 1 − recovery.

    Returns:
        A tuple of roots for each quote. A mezzanine tranche can have none, one or two.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> round(cdo.compound_correlation(market, cdo.Gaussian())[0][0], 2)
        0.57
    """
    try:
        return roots_and_prices(market, model, lgd)[0]
    except LGDTooLowError as error:
        return _collected(market, model, [((), str(error))] * len(market.quotes))


def roots_and_prices(
    market: Market, model: Model, lgd: LGD | None = None
) -> tuple[CompoundCorrelations, Array, Array]:
    """The roots; correlations from 0 to 1; and a row at each of every price, as it is quoted."""
    tranches = QuotedTranches(market, lgd)
    bases = tranches.bases(checked_model(model))
    legs_at = cache(lambda rho: tranches.legs_at(bases, float(rho)))
    found = [_solved(tranches, legs_at, at) for at in range(len(market.quotes))]
    prices = floats([tranches.levels(legs_at(rho)) for rho in _RHOS.tolist()])
    return _collected(market, model, found), _RHOS, prices


def _collected(market: Market, model: Model, found: list[_Roots]) -> CompoundCorrelations:
    result = CompoundCorrelations(roots for roots, _ in found)
    result.market, result.model, result.notes = market, model, tuple(note for _, note in found)
    return result


def _solved(tranches: QuotedTranches, legs_at: _Pricer, at: int) -> _Roots:
    quote = tranches.market.quotes[at]
    if quote.running is None:
        return (), f"The {quote.label} quote is missing."

    def mispricing(rho: float) -> float:
        legs = legs_at(rho)
        return float(legs.protection[at] - tranches.premiums(legs)[at])

    rhos = sorted({*_RHOS.tolist(), *_turning_points(mispricing)})
    spans = list(_zero_spans(mispricing, rhos))
    if wide := [(low, high) for low, high in spans if high - low > _WIDEST_ROOT]:
        return (), (
            f"The {quote.label} price does not determine a correlation: every one from "
            f"{wide[0][0]:.0%} to {wide[0][1]:.0%} gives it."
        )
    roots = sorted(low if low == 0 else high for low, high in spans)
    distinct = tuple(root for last, root in pairwise([-1.0, *roots]) if root - last > _SAME_ROOT)
    reach = [float(tranches.levels(legs_at(rho))[at]) for rho in rhos]
    return distinct, "" if distinct else _out_of_reach(quote, min(reach), max(reach))


def _turning_points(curve: _Curve) -> Iterator[float]:
    """Where the curve turns back from zero. A close pair of roots lies on both sides of one."""
    values = floats([curve(rho) for rho in _RHOS.tolist()])
    for at in range(1, len(_RHOS) - 1):
        sign = float(np.sign(values[at]))
        before, here, after = sign * values[at - 1 : at + 2]
        if here <= min(before, after) and max(before, after) - here > _ROUNDING:
            turn = minimize_scalar(
                lambda rho, sign=sign: sign * curve(rho),
                bounds=(_RHOS[at - 1], _RHOS[at + 1]),
                options={"xatol": 1e-8},
            )
            yield float(turn.x)


def _zero_spans(curve: _Curve, rhos: list[float]) -> Iterator[tuple[float, float]]:
    """Each crossing, and each run of points at which the curve is zero to rounding."""
    signs = {rho: np.sign(curve(rho)) if abs(curve(rho)) > _ROUNDING else 0 for rho in rhos}
    for low, high in pairwise(rhos):
        if signs[low] * signs[high] < 0:
            root = float(brentq(curve, low, high, xtol=1e-11))
            yield root, root
    for sign, run in groupby(rhos, signs.get):
        if sign == 0:
            points = list(run)
            yield points[0], points[-1]


def _out_of_reach(quote: Quote, lowest: float, highest: float) -> str:
    return (
        f"No correlation fits the {quote.label} quote of {quote.in_words(quote.level or 0.0)}. "
        f"The model can reach {quote.in_words(lowest)} to {quote.in_words(highest)}."
    )
