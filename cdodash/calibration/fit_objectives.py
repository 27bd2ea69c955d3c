"""The three things that a fit can aim for."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from cdodash.arrays import Array
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.bootstrap import with_holes_filled
from cdodash.calibration.fit_search import FitError, Point, narrowest_range, smallest_errors
from cdodash.calibration.fit_space import Space, on_bounds, shape_of
from cdodash.calibration.market import Quote
from cdodash.calibration.repricing import QuotedTranches
from cdodash.calibration.roots import falling_root
from cdodash.models.base import Model
from cdodash.pricing.contracts import SAME_STRIKE

# The model, its correlation, and the names of the parameters that ended on a bound.
Best = tuple[Model, float, tuple[str, ...]]

_FIRST_GUESS = 0.3
# Stands in for a gap while the search runs, so that any whole curve is flatter.
_GAP = 3.0


def least_error(tranches: QuotedTranches, space: Space) -> Best:
    def errors(point: Point) -> Array:
        return tranches.priced(space.model(point), space.rho(point)).errors[tranches.usable]

    point = smallest_errors(errors, space.axes)
    return space.model(point), space.rho(point), on_bounds(space.axes, point)


def equity_matched(tranches: QuotedTranches, space: Space) -> Best:
    equity = tranches.market.quotes[0]
    if not space.rho_axes:
        raise ValueError("fixed must not hold rho under the equity objective, which sets it")
    if equity.attach > SAME_STRIKE or 0 in tranches.left_out:
        raise FitError("The equity tranche cannot be matched, because it has no usable quote.")

    def matching_rho(model: Model) -> float:
        bases = tranches.bases(model)

        def mispricing(rho: float) -> float:
            legs = tranches.legs_at(bases, rho)
            return float(legs.protection[0] - tranches.premiums(legs)[0])

        return falling_root(mispricing, [_FIRST_GUESS])

    def errors(point: Point) -> Array:
        model = space.model(point)
        return tranches.priced(model, matching_rho(model)).errors[tranches.usable]

    def check_matched(model: Model) -> None:
        alone = replace(tranches.market, quotes=[equity])
        _check_no_gap(base_correlation(alone, model, tranches.pool.lgd))

    # At ρ = 0 and 1 every shape gives the same price, so one shape shows whether any can match.
    check_matched(space.model([axis.grid[-1] for axis in space.shape_axes]))
    point = smallest_errors(errors, space.shape_axes)
    best = space.model(point)
    check_matched(best)
    return best, matching_rho(best), on_bounds(space.shape_axes, point)


def flattest_shape(tranches: QuotedTranches, space: Space) -> Best:
    market = replace(tranches.market, quotes=_unbroken_quotes(tranches, len(space.shape_axes) + 1))

    def curve(point: Point) -> BaseCorrelationCurve:
        return base_correlation(market, space.model(point), tranches.pool.lgd)

    def correlations(point: Point) -> Array:
        found = curve(point).correlations
        return np.where(np.isnan(found), _GAP * np.arange(1, len(found) + 1), found)

    point = narrowest_range(correlations, space.shape_axes)
    flattest = curve(point)
    _check_no_gap(flattest)
    shape = Space(space.kind, {**space.held, **shape_of(flattest.model)})
    model, rho, at_bound = least_error(tranches, shape)
    return model, rho, on_bounds(space.shape_axes, point) + at_bound


def _unbroken_quotes(tranches: QuotedTranches, need: int) -> list[Quote]:
    """The quotes that a bootstrap can reach, from the equity tranche to the first missing one."""
    quotes = with_holes_filled(tranches.market.quotes)
    reached = list(
        takewhile(lambda q: q.running is not None and q.detach < 1 - SAME_STRIKE, quotes)
    )
    if len(reached) < need:
        raise FitError(
            f"Too few quotes: flatness needs {need} base correlations here, from the equity "
            f"tranche up, and the market gives {len(reached)}."
        )
    return reached


def _check_no_gap(curve: BaseCorrelationCurve) -> None:
    if note := next(filter(None, curve.notes), ""):
        raise FitError(f"There is no fit under this objective. {note}")
