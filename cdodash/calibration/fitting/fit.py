"""One correlation and one shape for all of a market's tranches."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdodash import checks
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.fitting.objectives import (
    equity_matched,
    flattest_shape,
    least_absolute_error,
    least_error,
    price_errors,
    unbroken_quotes,
)
from cdodash.calibration.fitting.search import FitError
from cdodash.calibration.fitting.space import Space, shape_of
from cdodash.calibration.fitting.verdict import score_in_words
from cdodash.calibration.market import Market
from cdodash.calibration.repricing import QuotedTranches, Repricing
from cdodash.frames import Tabular
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.models.base import Model
from cdodash.models.lgd import LGD
from cdodash.models.nig import NIG

OBJECTIVES = {
    "rms": "Smallest relative errors",
    "absolute": "Smallest absolute errors",
    "equity": "Equity exact, the rest fitted",
    "flatness": "Flattest base correlation",
}
SYMBOLS = {"rho": "ρ", "alpha": "α", "beta": "β", "nu": "ν", "sigma": "σ", "mu": "μ"}

_SEARCHES = {
    "rms": least_error,
    "absolute": least_absolute_error,
    "equity": equity_matched,
    "flatness": flattest_shape,
}
_UNMOVED = 1e-7
_DEGENERATE_RHO = 0.999
# Past this −β/α, NIG's good tail falls off 19 times as fast as its bad one.
_ONE_SIDED = 0.9


@dataclass(frozen=True, eq=False)
class Fit(Repricing, Tabular):
    """The best model and correlation, with a price and an error for each of the market's quotes.

    Attributes:
        market: The market that was fitted.
        levels: The model's price of each quote, as it is quoted: an upfront or a spread, as a
            fraction.
        errors: Each quote's relative error, as a fraction; NaN for one that was left out.
        model: The model, with its fitted shape.
        rho: The fitted correlation, from 0 to 1.
        lgd: The LGD law, or None for one fixed at 1 − recovery.
        objective: What the fit aimed for.
        at_bound: The names of the parameters that ended on the edge of the search.
        notes: Anything to be wary of, in words.
        interior: Where the best fit is degenerate, with all names defaulting together at
            ρ = 100%, the best one inside the range. Otherwise None.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.05, 0.3148), cdo.Quote(0.03, 0.06, 0.0356)]
        >>> best = cdo.fit(cdo.Market("2008-07-31", "Mine", 5, 0.0093, quotes), cdo.ShiftedGamma(1))
        >>> print(f"{best.rho:.2f} {best.rms_error:.2f} {best.at_bound}")
        0.64 0.06 ()
    """

    model: Model
    rho: float
    lgd: LGD | None
    objective: str
    at_bound: tuple[str, ...]
    notes: tuple[str, ...]
    interior: "Fit | None" = None

    @property
    def parameters(self) -> dict[str, float]:
        """The correlation, `rho`, and the model's shape, by name."""
        return {"rho": self.rho, **shape_of(self.model)}

    @cached_property
    def curve(self) -> BaseCorrelationCurve:
        """The market's base correlations under the fitted shape."""
        return base_correlation(self.market, self.model, self.lgd)

    @property
    def flatness(self) -> float:
        """The highest base correlation less the lowest, up to the first missing quote."""
        reached = self.curve.correlations[: len(unbroken_quotes(self.market))]
        return float(np.ptp(reached)) if len(reached) else math.nan

    @property
    def absolute_error(self) -> float:
        """Σ |model − quote|, with upfronts and spreads both as fractions: 0.01 is 100 bp."""
        return float(np.abs(price_errors(self)).sum())

    @property
    def score(self) -> float:
        """What the objective made as small as it could: an error, or the flatness."""
        if self.objective == "absolute":
            return self.absolute_error
        return self.flatness if self.objective == "flatness" else self.rms_error

    def reprice(self, market: Market) -> Repricing:
        """Price another market's tranches at these parameters and its own index spread (Liu 2007).

        Args:
            market: The other market, usually a later date.

        Returns:
            Its `levels`, `errors` and `rms_error`.
        """
        return QuotedTranches(market, self.lgd).priced(self.model, self.rho)


def fit(
    market: Market,
    model: type[Model] | Model,
    lgd: LGD | None = None,
    *,
    objective: str = "rms",
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Find the correlation and shape at which a class of models comes closest to a market.

    Args:
        market: The quotes to fit, on their own contract, curves and constituents.
        model: A class of models, such as `ShiftedGamma`. A model in its place holds its shape.
        lgd: The LGD law, or None for one fixed at 1 − recovery.
        objective: "rms", the least root mean square of relative errors; "absolute", the least sum
            of absolute price errors; "equity", which matches the equity tranche exactly and fits
            the rest; or "flatness", the shape with the flattest base correlation and then its
            best correlation.
        fixed: Parameters to hold, by name, as in {"beta": 0}. `rho` is from 0 to 1.

    Returns:
        The best fit, with its prices and errors.

    Raises:
        FitError: There are too few quotes, or the search did not converge. It is a ValueError.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.05, 0.3148), cdo.Quote(0.03, 0.06, 0.0356)]
        >>> market = cdo.Market("2008-07-31", "Mine", 5, 0.0093, quotes)
        >>> best = cdo.fit(market, cdo.Gaussian, objective="absolute")
        >>> print(f"{best.rho:.2f} {best.levels[0]:.4f}")
        0.48 0.3148
    """
    tranches = QuotedTranches(market, lgd)
    space = _space(model, fixed)
    checks.one_of("objective", objective, OBJECTIVES)
    check_enough_quotes(tranches, [axis.name for axis in space.axes], space.kind.name)
    best = _best_in(space, tranches, lgd, objective)
    if not (space.rho_axes and best.rho > _DEGENERATE_RHO):
        return best
    note = "At ρ = 100% all names default together, which is the least bad answer, not a good one."
    with suppress(FitError):
        inside = _best_in(Space(space.kind, space.held, interior=True), tranches, lgd, objective)
        best = replace(best, interior=inside if inside.rho <= _DEGENERATE_RHO else None)
    if best.interior and "rho" not in inside.at_bound:
        error = score_in_words(inside.score, objective)
        measure = "a flatness" if objective == "flatness" else "an error"
        note += f" Away from it the best is ρ = {inside.rho:.1%}, with {measure} of {error}."
    return replace(best, notes=(*best.notes, note))


def _best_in(space: Space, tranches: QuotedTranches, lgd: LGD | None, objective: str) -> Fit:
    model, rho, at_bound = _SEARCHES[objective](tranches, space)
    prices = tranches.priced(model, rho)
    if not math.isfinite(prices.rms_error):
        raise FitError(
            "There is no fit: at these parameters a negative upfront outweighs its coupons."
        )
    market = tranches.market
    found = Fit(market, prices.levels, prices.errors, model, rho, lgd, objective, at_bound, ())
    _check_determined(tranches, space, found)
    notes = [*tranches.left_out.values(), *bound_notes(found.parameters, at_bound)]
    if len(space.axes) == independent_quotes(tranches):
        notes.append("There are as many parameters as quotes, so a close fit says little.")
    return replace(found, notes=tuple(notes))


def independent_quotes(tranches: QuotedTranches) -> int:
    """Tranches that cover the whole pool add up to the index, so the last one adds nothing."""
    quotes = [tranches.market.quotes[at] for at in tranches.usable]
    return len(quotes) - (sum(quote.detach - quote.attach for quote in quotes) > 1 - SAME_STRIKE)


def check_enough_quotes(tranches: QuotedTranches, free: Sequence[str], model_name: str) -> None:
    have, need = independent_quotes(tranches), max(len(free), 1)
    if have < need:
        aim = " and ".join(SYMBOLS.get(name, name) for name in free) or "an error"
        reasons = list(tranches.left_out.values())
        if have < len(tranches.usable):
            reasons.append("The top tranche does not count: the index and the rest imply it.")
        shortfall = (
            f"Too few quotes: {model_name} needs {need} for {aim}, and the market has {have}."
        )
        raise FitError(" ".join([shortfall, *reasons]))


def bound_notes(parameters: Mapping[str, float], at_bound: Sequence[str]) -> list[str]:
    return [f"{in_words(name, parameters[name])} is on a bound of the search." for name in at_bound]


def in_words(name: str, value: float) -> str:
    shown = f"{value:.1%}" if name == "rho" else f"{value:.2f}".replace("-", "−")
    return f"{SYMBOLS.get(name, name)} = {shown}"


def interior_notes(best: Fit) -> tuple[str, ...]:
    """The notes to show with `best.interior or best`."""
    if best.interior is None:
        return (*best.notes, *limit_notes(best.model))
    error = score_in_words(best.score, best.objective)
    reason = (
        f"This is the best fit inside the range. The very best, {error}, is at ρ = 100%, where "
        "all names default together and there is no curve to draw."
    )
    return (reason, *interior_notes(best.interior))


def limit_notes(model: Model) -> tuple[str, ...]:
    """Says so if this is an NIG with only its tail of bad times left, as the gamma model has.

    Its exact limit is the shifted inverse Gaussian. Gamma's skewness is −2/√a.
    """
    if not (isinstance(model, NIG) and model.alpha > 5 and model.beta < -_ONE_SIDED * model.alpha):
        return ()
    skewness = 3 * model.beta / (model.alpha**2 - model.beta**2)
    return (
        "NIG has all but become gamma: with β this near −α it is one-sided, and as skewed as "
        f"gamma with a = {4 / skewness**2:,.2f}.",
    )


def _space(model: object, fixed: object) -> Space:
    if not (fixed is None or isinstance(fixed, Mapping)):
        checks.refuse("fixed", fixed, "a dictionary of parameters, such as {'beta': 0.0}")
    if isinstance(model, Model):
        return Space(type(model), {**shape_of(model), **(fixed or {})})
    if not (isinstance(model, type) and issubclass(model, Model) and hasattr(model, "key")):
        checks.refuse("model", model, "a class of models, such as Gaussian, ShiftedGamma or NIG")
    return Space(model, fixed or {})


def _check_determined(tranches: QuotedTranches, space: Space, found: Fit) -> None:
    """A search also stops on a plateau, where prices are too small for anything to move them."""
    nearby = [rho for rho in (found.rho - 0.01, found.rho + 0.01) if 0 <= rho <= 1]
    moves = [tranches.priced(found.model, rho).errors - found.errors for rho in nearby]
    if space.rho_axes and np.nanmax(np.abs(moves)) < _UNMOVED:
        raise FitError("The fit did not converge: correlation does not move these quotes' errors.")
