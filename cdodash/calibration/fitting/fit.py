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
    least_error,
    unbroken_quotes,
)
from cdodash.calibration.fitting.search import FitError
from cdodash.calibration.fitting.space import Space, shape_of
from cdodash.calibration.market import Market
from cdodash.calibration.repricing import QuotedTranches, Repricing
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.models.base import Model
from cdodash.models.lgd import LGD

OBJECTIVES = {
    "rms": "Smallest errors",
    "equity": "Equity exact, the rest fitted",
    "flatness": "Flattest base correlation",
}
SYMBOLS = {"rho": "ρ", "alpha": "α", "beta": "β", "nu": "ν", "sigma": "σ", "mu": "μ"}

_SEARCHES = {"rms": least_error, "equity": equity_matched, "flatness": flattest_shape}
_UNMOVED = 1e-7
_WELL_BELOW_ONE = 0.9


@dataclass(frozen=True, eq=False)
class Fit(Repricing):
    """The best `model` and `rho`, with a price and an error for each of the market's quotes.

    `at_bound` names the parameters that ended on the edge of the search, and `notes` say so in
    words, with anything else to be wary of.
    """

    model: Model
    rho: float
    lgd: LGD | None
    objective: str
    at_bound: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def parameters(self) -> dict[str, float]:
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
    def score(self) -> float:
        """What the objective made as small as it could."""
        return self.flatness if self.objective == "flatness" else self.rms_error

    def reprice(self, market: Market) -> Repricing:
        """Another market's tranches at these parameters and its own index spread (Liu 2007)."""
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

    `objective` is "rms", the least root mean square error; "equity", which matches the equity
    tranche exactly and fits the rest; or "flatness", the shape with the flattest base correlation
    and then its best correlation. `fixed` holds parameters, as in {"beta": 0}, and a model in
    place of its class holds its whole shape. Too few quotes, or a search that does not converge,
    raise a ValueError.
    """
    tranches = QuotedTranches(market, lgd)
    space = _space(model, fixed)
    search = _SEARCHES[checks.one_of("objective", objective, OBJECTIVES)]
    check_enough_quotes(tranches, [axis.name for axis in space.axes], space.kind.name)
    best, rho, at_bound = search(tranches, space)
    prices = tranches.priced(best, rho)
    if not math.isfinite(prices.rms_error):
        raise FitError(
            "There is no fit: at these parameters a negative upfront outweighs its coupons."
        )
    found = Fit(market, prices.levels, prices.errors, best, rho, lgd, objective, at_bound, ())
    _check_determined(tranches, space, found)
    notes = [*tranches.left_out.values(), *bound_notes(found.parameters, at_bound)]
    if rho == 1 and "rho" in at_bound:
        notes.append(_lockstep_note(tranches, best))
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


def _lockstep_note(tranches: QuotedTranches, model: Model) -> str:
    """ρ = 1 can win by making every price alike, so name the ordinary fit that it beat."""
    note = "At ρ = 100% all names default together, which is the least bad answer, not a good one."
    space = Space(type(model), shape_of(model), _WELL_BELOW_ONE)
    with suppress(FitError):
        _, rho, at_bound = least_error(tranches, space)
        if not at_bound:
            error = tranches.priced(model, rho).rms_error
            note += f" Away from it the best is ρ = {rho:.1%}, with an error of {error:.1%}."
    return note
