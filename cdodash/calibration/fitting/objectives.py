"""What a fit can aim for.

- Least squares: the least Σ eᵢ² of relative errors, eᵢ = protection / all that is paid − 1.
- Absolute: the least Σ |modelᵢ − quoteᵢ| (Liu 2007), with 1% of upfront counted as 100 bp.
- Equity: least squares over the shape, with ρ solved to reprice the equity tranche.
- Flatness: the least max ρ(K) − min ρ(K) of base correlations (Botha et al. 2007, section 8.4).
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.bootstrap import with_holes_filled
from cdodash.calibration.fitting.search import (
    FitError,
    Point,
    narrowest_range,
    smallest_errors,
    smallest_sum,
)
from cdodash.calibration.fitting.space import Space, on_bounds, shape_of
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.repricing import QuotedTranches, Repricing
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.models.base import Model

# The model, its correlation, and the names of the parameters that ended on a bound.
Best = tuple[Model, float, tuple[str, ...]]

# Stands in for a gap while the search runs, so that any whole curve is flatter.
_GAP = 3.0


def least_error(tranches: QuotedTranches, space: Space) -> Best:
    def errors(point: Point) -> Array:
        return tranches.priced(space.model(point), space.rho(point)).errors[tranches.usable]

    point = smallest_errors(errors, space.axes, interior=space.interior)
    return space.model(point), space.rho(point), on_bounds(space.axes, point)


def least_absolute_error(tranches: QuotedTranches, space: Space) -> Best:
    def errors(point: Point) -> Array:
        return 100 * price_errors(tranches.priced(space.model(point), space.rho(point)))

    point = smallest_sum(errors, space.axes, interior=space.interior)
    return space.model(point), space.rho(point), on_bounds(space.axes, point)


def price_errors(prices: Repricing) -> Array:
    """Model less quote, for each quote that has a relative error; infinite where that is."""
    quoted = floats([quote.level or 0.0 for quote in prices.market.quotes])
    differences = np.where(np.isinf(prices.errors), np.inf, prices.levels - quoted)
    return floats(differences[~np.isnan(prices.errors)])


def equity_matched(tranches: QuotedTranches, space: Space) -> Best:
    equity = tranches.market.quotes[0]
    if not space.rho_axes:
        raise ValueError("fixed must not hold rho under the equity objective, which sets it")
    if equity.attach > SAME_STRIKE or 0 in tranches.left_out:
        raise FitError("The equity tranche cannot be matched, because it has no usable quote.")
    alone = replace(tranches.market, quotes=[equity])

    def matched(point: Sequence[float]) -> BaseCorrelationCurve:
        return base_correlation(alone, space.model(point), tranches.pool.lgd)

    def errors(point: Point) -> Array:
        curve = matched(point)
        if curve.notes[0]:
            return np.full(len(tranches.usable), np.inf)
        return tranches.priced(curve.model, curve.correlations[0]).errors[tranches.usable]

    # At ρ = 0 and 1 every shape gives the same price, so one shape shows whether any can match.
    _check_no_gap(matched([axis.grid[-1] for axis in space.shape_axes]))
    point = smallest_errors(errors, space.shape_axes)
    best = matched(point)
    return best.model, float(best.correlations[0]), on_bounds(space.shape_axes, point)


def flattest_shape(tranches: QuotedTranches, space: Space) -> Best:
    quotes, need = unbroken_quotes(tranches.market), max(len(space.shape_axes) + 1, 2)
    if len(quotes) < need:
        raise FitError(
            f"Too few quotes: {space.kind.name} needs {need} base correlations to be flattened, "
            f"from the equity tranche up, and the market gives {len(quotes)}."
        )
    market = replace(tranches.market, quotes=quotes)

    def curve(point: Point) -> BaseCorrelationCurve:
        return base_correlation(market, space.model(point), tranches.pool.lgd)

    def correlations(point: Point) -> Array:
        found = curve(point).correlations
        return np.where(np.isnan(found), _GAP * np.arange(1, len(found) + 1), found)

    point = narrowest_range(correlations, space.shape_axes)
    flattest = curve(point)
    _check_no_gap(flattest)
    shape = Space(space.kind, {**space.held, **shape_of(flattest.model)}, space.interior)
    model, rho, at_bound = least_error(tranches, shape)
    return model, rho, on_bounds(space.shape_axes, point) + at_bound


def unbroken_quotes(market: Market) -> list[Quote]:
    """The quotes that give a base correlation, from the equity tranche to the first missing one."""
    quoted = takewhile(lambda quote: quote.running is not None, with_holes_filled(market.quotes))
    return [quote for quote in quoted if quote.detach < 1 - SAME_STRIKE]


def _check_no_gap(curve: BaseCorrelationCurve) -> None:
    if note := next(filter(None, curve.notes), ""):
        raise FitError(f"There is no fit under this objective. {note}")
