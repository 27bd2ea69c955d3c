"""Implied copulas: a distribution of the pool's hazard rate, fitted to its tranches.

The models are Hull and White's (2006, 2008), as Ding and Sherris (2009) give them in sections
3.1.5 and 3.1.6 and Appendix B. In each scenario names default independently at one flat hazard
rate, and recovery falls as that rate rises (Hamilton et al. 2005). That rule does not suit every
market, so `fixed_recovery` puts the market's own recovery in its place.

A leg is Σ Pᵢ × its value at the hazard rate λᵢ. The free probabilities Pᵢ are found by
non-negative least squares, with a penalty on their second differences.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.optimize import brentq, nnls

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.calibration.fitting.fit import bound_notes, check_enough_quotes
from cdodash.calibration.fitting.search import FitError, Point, smallest_errors
from cdodash.calibration.fitting.space import on_bounds
from cdodash.calibration.market import Market
from cdodash.calibration.repricing import QuotedTranches, Repricing, TrancheLegs
from cdodash.frames import Tabular
from cdodash.loss import binomial
from cdodash.loss.base_tranches import ExpectedTrancheLoss
from cdodash.models.parameters import log_axis

_SCENARIOS = 100
_LEAST_SHARE_OF_INDEX_HAZARD = 0.005
_ALL_DEFAULT = 7.0  # Hazard rate × years at which 99.9% of names are gone.
# Weights of the rows of the least squares, against a tranche's relative error.
_SMOOTHING = 3e-3
_EXACT = 1e3
_REWEIGHTINGS = 8
_LOG_HAZARDS = frozen(np.arange(-14.0, 4.0, 0.04))
_LOG_T_AXES = (
    log_axis("sigma", 0.08, 6, (0.15, 0.3, 0.6, 1.2, 2.5)),
    log_axis("nu", 0.5, 100, (0.8, 1.5, 2.5, 5, 20)),
)
_WIDEST_SHIFT = 30.0
_FLAT_AND_IDENTICAL = (
    "An implied copula has identical names and flat hazard rates, so it does not use the "
    "constituents or the index's other tenors."
)


class _Scenarios(QuotedTranches):
    """A market's tranches and its index, priced with a row for each flat hazard rate."""

    def __init__(self, market: Market, fixed_recovery: bool) -> None:
        super().__init__(market)
        self.fixed_recovery = checks.instance("fixed_recovery", fixed_recovery, bool)

    def index_gains(self, hazards: Array) -> Array:
        """What a buyer of protection on the index gains, at its quoted spread."""
        default = self._defaults(hazards)
        protection = self._lgds(hazards) * self.legs.protection(default)
        return self.market.index_gain(protection, self.legs.annuity(1 - default))

    def legs_given(self, hazards: Array) -> TrancheLegs:
        size, strikes = self.market.survivors, floats(self.strikes)
        default, lgd = self._defaults(hazards), self._lgds(hazards)[:, None]

        def beyond(severity: Array, strike: float) -> Array:
            if size is None or strike == 0:
                return np.maximum(severity * default - strike, 0.0)
            return binomial.stop_loss(size, default, severity, np.ones(1), strike)

        loss = np.stack([lgd * default - beyond(lgd, strike) for strike in strikes], axis=1)
        retired = np.stack([beyond(1 - lgd, 1 - strike) for strike in strikes], axis=1)
        return self.legs_of(ExpectedTrancheLoss(loss, strikes[:, None] - loss - retired))

    def _defaults(self, hazards: Array) -> Array:
        return floats(-np.expm1(-np.outer(hazards, self.legs.times)))

    def _lgds(self, hazards: Array) -> Array:
        if self.fixed_recovery:
            return np.full_like(hazards, 1 - self.market.recovery)
        within_a_year = -np.expm1(-hazards)
        return 1 - np.maximum(0.52 - 6.9 * within_a_year, 0.0)


@dataclass(frozen=True, eq=False)
class ImpliedCopula(Repricing, Tabular):
    """A distribution of the pool's hazard rate, with a price and an error for each quote.

    Attributes:
        market: The market that was fitted.
        levels: The price of each quote, as it is quoted: an upfront or a spread, as a fraction.
        errors: Each quote's relative error, as a fraction; NaN for one that was left out.
        hazards: The scenarios' flat hazard rates, rising, as fractions a year.
        probabilities: The probability of each.
        fixed_recovery: Whether every scenario has the market's recovery.
        parameters: For the log-t version, where (ln λ − mu) / sigma is Student t with nu degrees
            of freedom. Otherwise it is empty.
        at_bound: The names of the parameters that ended on the edge of the search.
        notes: Anything to be wary of, in words.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.05, 0.3148), cdo.Quote(0.03, 0.06, 0.0356)]
        >>> market = cdo.Market("2008-07-31", "Mine", 5, 0.0093, quotes)
        >>> copula = cdo.implied_copula(market, fixed_recovery=True)
        >>> print(len(copula.hazards), f"{copula.levels[0]:.3f}")
        100 0.315
    """

    hazards: Array
    probabilities: Array
    fixed_recovery: bool
    parameters: dict[str, float]
    at_bound: tuple[str, ...]
    notes: tuple[str, ...]

    def reprice(self, market: Market) -> Repricing:
        """Another market's tranches, with every hazard rate scaled alike to match its index.

        Args:
            market: The other market, usually a later date.

        Returns:
            Its `levels`, `errors` and `rms_error`.
        """
        tranches = _Scenarios(market, self.fixed_recovery)

        def index_error(shift: float) -> float:
            hazards = self.hazards * math.exp(shift)
            return float(self.probabilities @ tranches.index_gains(hazards))

        hazards = self.hazards * math.exp(_matching_shift(market, index_error))
        return tranches.repricing(_mixed(self.probabilities, tranches.legs_given(hazards)))


def implied_copula(market: Market, *, fixed_recovery: bool = False) -> ImpliedCopula:
    """The smoothest distribution that reprices the index and, if any can, every quote.

    Args:
        market: The quotes to fit. Its names count as identical, and its hazard rate as flat.
        fixed_recovery: Use the market's recovery, in place of one that falls as defaults rise.

    Returns:
        The distribution of the hazard rate, with its prices and errors.

    Raises:
        FitError: There are too few quotes, or the search did not converge. It is a ValueError.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.05, 0.3148), cdo.Quote(0.03, 0.06, 0.0356)]
        >>> market = cdo.Market("2008-07-31", "Mine", 5, 0.0093, quotes)
        >>> copula = cdo.implied_copula(market)
        >>> print(f"{copula.rms_error:.3f} {copula.probabilities.sum():.3f}")
        0.000 1.000
    """
    tranches = _Scenarios(market, fixed_recovery)
    check_enough_quotes(tranches, (), "the implied copula")
    highest = max(_ALL_DEFAULT / market.schedule.maturity, 10 * market.hazard)
    hazards = np.geomspace(_LEAST_SHARE_OF_INDEX_HAZARD * market.hazard, highest, _SCENARIOS)
    legs = tranches.legs_given(hazards)
    premiums = tranches.premiums(legs)[:, tranches.usable]
    gains = legs.protection[:, tranches.usable] - premiums
    index = tranches.index_gains(hazards) / (market.index_spread * market.tenor)
    always = np.vstack(
        [_SMOOTHING * _roughness(hazards), _EXACT * index, np.full_like(index, _EXACT)]
    )

    # An error is a gain over a premium. Both are linear in the probabilities, but their ratio is
    # not, so each pass divides by the last one's premiums; or by less, where one was not positive.
    scales, passes = premiums.max(axis=0), []
    for _ in range(_REWEIGHTINGS):
        passes.append(_adding_to_one(np.vstack([(gains / scales).T, always])))
        paid = passes[-1] @ premiums
        scales = np.where(paid > 0, paid, scales / 10)
    best = min(passes, key=lambda each: tranches.repricing(_mixed(each, legs)).rms_error)
    return _copula(tranches, legs, hazards, best, {}, ())


def log_t_copula(market: Market, *, fixed_recovery: bool = False) -> ImpliedCopula:
    """The hazard rate's logarithm is Student t: its centre matches the index, and the rest fit.

    Args:
        market: The quotes to fit. Its names count as identical, and its hazard rate as flat.
        fixed_recovery: Use the market's recovery, in place of one that falls as defaults rise.

    Returns:
        The distribution of the hazard rate, with its prices and errors.

    Raises:
        FitError: There are too few quotes, or the search did not converge. It is a ValueError.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.05, 0.3148), cdo.Quote(0.03, 0.06, 0.0356)]
        >>> market = cdo.Market("2008-07-31", "Mine", 5, 0.0093, quotes)
        >>> print({name: round(x, 1) for name, x in cdo.log_t_copula(market).parameters.items()})
        {'mu': -5.2, 'sigma': 0.8, 'nu': 2.5}
    """
    tranches = _Scenarios(market, fixed_recovery)
    check_enough_quotes(tranches, [axis.name for axis in _LOG_T_AXES], "the log-t copula")
    hazards = np.exp(_LOG_HAZARDS)
    legs = tranches.legs_given(hazards)
    index = tranches.index_gains(hazards)

    def parameters(point: Point) -> dict[str, float]:
        shape = {axis.name: axis.value(x, {}) for axis, x in zip(_LOG_T_AXES, point, strict=True)}
        mu = _matching_shift(market, lambda mu: float(_log_t(mu, **shape) @ index))
        return {"mu": mu, **shape}

    def errors(point: Point) -> Array:
        try:
            probabilities = _log_t(**parameters(point))
        except FitError:
            # Tails this heavy pay more than the index wherever they are centred.
            return np.full(len(tranches.usable), math.inf)
        return tranches.errors(_mixed(probabilities, legs))[tranches.usable]

    point = smallest_errors(errors, _LOG_T_AXES)
    best = parameters(point)
    at_bound = on_bounds(_LOG_T_AXES, point)
    return _copula(tranches, legs, hazards, _log_t(**best), best, at_bound)


def _copula(
    tranches: _Scenarios,
    legs: TrancheLegs,
    hazards: Array,
    probabilities: Array,
    parameters: dict[str, float],
    at_bound: tuple[str, ...],
) -> ImpliedCopula:
    prices = tranches.repricing(_mixed(probabilities, legs))
    if not math.isfinite(prices.rms_error):
        raise FitError("There is no fit: a negative upfront outweighs its coupons.")
    notes = (*tranches.left_out.values(), *bound_notes(parameters, at_bound))
    if tranches.market.constituents or tranches.market.index_curve:
        notes += (_FLAT_AND_IDENTICAL,)
    return ImpliedCopula(
        market=tranches.market,
        levels=prices.levels,
        errors=prices.errors,
        hazards=frozen(hazards),
        probabilities=frozen(probabilities),
        fixed_recovery=tranches.fixed_recovery,
        parameters=parameters,
        at_bound=at_bound,
        notes=notes,
    )


def _mixed(probabilities: Array, legs: TrancheLegs) -> TrancheLegs:
    return TrancheLegs(probabilities @ legs.protection, probabilities @ legs.annuity)


def _roughness(hazards: Array) -> Array:
    """Rows whose squares add up to Σ (Pᵢ₋₁ + Pᵢ₊₁ − 2Pᵢ)² / (λᵢ₊₁ − λᵢ₋₁)."""
    bends = np.diff(np.eye(len(hazards)), 2, axis=0)
    return floats(bends / np.sqrt(hazards[2:] - hazards[:-2])[:, None])


def _adding_to_one(rows: Array) -> Array:
    """The probabilities that bring each row nearest to zero. The last row is their sum."""
    wanted = np.append(np.zeros(len(rows) - 1), rows[-1, 0])
    try:
        probabilities, _ = nnls(rows, wanted, maxiter=100 * _SCENARIOS)
    except RuntimeError:
        raise FitError("The implied copula did not converge.") from None
    return floats(probabilities / probabilities.sum())


def _log_t(mu: float, sigma: float, nu: float) -> Array:
    """The mass nearest to each of `_LOG_HAZARDS`. Past their ends no price changes any more."""
    edges = (_LOG_HAZARDS[1:] + _LOG_HAZARDS[:-1]) / 2
    return floats(np.diff(special.stdtr(nu, (edges - mu) / sigma), prepend=0.0, append=1.0))


def _matching_shift(market: Market, index_gain: Callable[[float], float]) -> float:
    """The shift in the hazard rate's logarithm at which the index is fairly priced."""
    if not index_gain(-_WIDEST_SHIFT) < 0 < index_gain(_WIDEST_SHIFT):
        spread = f"{1e4 * market.index_spread:,.1f} bp"
        raise FitError(f"No scaling of the implied hazard rates gives an index spread of {spread}.")
    return float(brentq(index_gain, -_WIDEST_SHIFT, _WIDEST_SHIFT, xtol=1e-12))
