"""The ways to predict tranche quotes from the index, after Ding and Sherris (2009), section 3.1.

A method is prepared on the known dates, the last of which is the calibration date. It then gets
each later market, whose quotes only name the tranches to price and how they are quoted.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from cdodash.arrays import floats
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.compound import compound_correlation
from cdodash.calibration.fitting.implied_copula import ImpliedCopula, implied_copula, log_t_copula
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.offmarket import SkewPricer
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.models.base import Model
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.nig import NIG
from cdodash.pricing.cds import hazard_from_upfront, swap_value
from cdodash.pricing.legs import buyer_gain
from cdodash.pricing.pricer import price
from cdodash.risk.backtesting.trends import Trend, power_law, straight_line

# An upfront or a spread, or the reason that there is none.
Forecast = float | str
Predictor = Callable[[Market], Sequence[Forecast]]


@dataclass(frozen=True)
class Method:
    """`prepare` takes the known markets, and gives the function that predicts a later one."""

    name: str
    description: str
    prepare: Callable[[Sequence[Market]], Predictor]


def level_on(day: Market, tranche: Quote) -> float:
    """The day's quote for the same strikes, quoted in the same way; NaN if it has none."""
    for quote in day.quotes:
        offset = abs(quote.attach - tranche.attach) + abs(quote.detach - tranche.detach)
        if offset < SAME_STRIKE and quote.running is not None:
            if tranche.is_upfront and math.isclose(quote.running, tranche.running or 0.0):
                return quote.upfront
            if not tranche.is_upfront and not quote.is_upfront:
                return quote.running
    return math.nan


def _proportional(known: Sequence[Market]) -> Predictor:
    start = known[-1]

    def level(later: Market, quote: Quote) -> float:
        ratio = later.index_spread / start.index_spread
        if not (start.is_standard and quote.is_upfront):
            return level_on(start, quote) * ratio
        # An upfront at a fixed coupon can be negative, and scaling that would move it the wrong
        # way. So the tranche is read as one name with no recovery, whose hazard rate is scaled.
        coupon = quote.running or 0.0
        hazard = hazard_from_upfront(
            quote.upfront, coupon, 0.0, start.schedule, start.rate, "upfront"
        )
        return buyer_gain(*swap_value(ratio * hazard, 0.0, later.schedule, later.rate), coupon)

    return lambda later: _each(later, partial(level, later))


def _regression(known: Sequence[Market]) -> Predictor:
    spreads = [day.index_spread for day in known]

    @cache
    def fitted(quote: Quote) -> Trend:
        levels = floats([level_on(day, quote) for day in known])
        if quote.attach == 0 and quote.is_upfront:
            # An upfront cannot pass 100%, so the power law is fitted to what is left of that.
            rest = power_law(spreads, 1 - levels)
            return lambda spread: 1 - rest(spread)
        return straight_line(spreads, levels)

    return lambda later: _each(later, lambda quote: fitted(quote)(later.index_spread))


def _compound(known: Sequence[Market]) -> Predictor:
    start = known[-1]
    found = compound_correlation(start, Gaussian())
    roots = dict(zip(start.quotes, zip(found, found.notes, strict=True), strict=True))

    def level(later: Market, quote: Quote) -> float:
        rhos, note = roots[quote]
        if not rhos:
            raise ValueError(note)
        value = price(later.current(quote), later.pool(), Gaussian(), min(rhos), later.rate)
        return quote.level_of(value)

    return lambda later: _each(later, partial(level, later))


def _copula(fitted: Callable[[Market], ImpliedCopula], known: Sequence[Market]) -> Predictor:
    copula = fitted(known[-1])
    return lambda later: copula.reprice(later).levels.tolist()


def _base_correlation(model: Model, mapping: str, known: Sequence[Market]) -> Predictor:
    return partial(_off_curve, base_correlation(known[-1], model), mapping)


def _parametrised(known: Sequence[Market]) -> Predictor:
    curves = [base_correlation(day, Gaussian()) for day in known]
    chances = [_default_probability(day) for day in known]
    start = curves[-1]
    laws: list[Trend | str] = []
    for strike in start.detachments:
        try:
            laws.append(power_law(chances, [_correlation_on(curve, strike) for curve in curves]))
        except ValueError as error:
            laws.append(str(error))

    def predict(later: Market) -> Sequence[Forecast]:
        points = [_point(law, _default_probability(later)) for law in laws]
        correlations, notes = floats([rho for rho, _ in points]), tuple(n for _, n in points)
        return _off_curve(replace(start, correlations=correlations, notes=notes), "none", later)

    return predict


def _point(law: Trend | str, chance: float) -> tuple[float, str]:
    if isinstance(law, str):
        return math.nan, law
    rho = law(chance)
    return (rho, "") if rho <= 1 else (math.nan, f"The power law gives {rho:.1%}, above 100%.")


def _off_curve(curve: BaseCorrelationCurve, mapping: str, later: Market) -> Sequence[Forecast]:
    """The later index is a bespoke pool to the old curve, discounted at the later rate."""
    pricer = SkewPricer.on_market(curve, later, mapping)
    return _each(later, lambda quote: quote.level_of(pricer.value(quote.attach, quote.detach)))


def _each(later: Market, level: Callable[[Quote], float]) -> list[Forecast]:
    """One tranche's failure leaves the others standing."""
    forecasts: list[Forecast] = []
    for quote in later.quotes:
        try:
            forecasts.append(level(quote))
        except ValueError as error:
            forecasts.append(str(error))
    return forecasts


def _correlation_on(curve: BaseCorrelationCurve, strike: float) -> float:
    found = curve.correlations[np.abs(curve.detachments - strike) < SAME_STRIKE]
    return float(found[0]) if len(found) else math.nan


def _default_probability(day: Market) -> float:
    """By the tenor, as in the paper; or by the maturity, which a standard contract keeps fixed."""
    return -math.expm1(-day.hazard * (day.schedule.maturity if day.is_standard else day.tenor))


METHODS = {
    "proportional": Method(
        "Proportional to the index",
        "Each quote keeps its ratio to the index spread (Reg1).",
        _proportional,
    ),
    "regression": Method(
        "Regression on past dates",
        "A line in the index spread, and a power law for the equity upfront (Reg2).",
        _regression,
    ),
    "compound": Method(
        "Constant compound correlation",
        "Each tranche keeps its own Gaussian correlation, the lower if it has two (Ccc).",
        _compound,
    ),
    "base": Method(
        "Constant base correlation",
        "The Gaussian curve stays where it is (Cbc).",
        partial(_base_correlation, Gaussian(), "none"),
    ),
    "atm": Method(
        "ATM mapping",
        "Strikes keep their correlation at the same multiple of the expected loss (ATM).",
        partial(_base_correlation, Gaussian(), "atm"),
    ),
    "tlp": Method(
        "TLP mapping",
        "Strikes keep their correlation at the same share of the expected loss (TLP).",
        partial(_base_correlation, Gaussian(), "tlp"),
    ),
    "parametrised": Method(
        "Parametrised base correlation",
        "Each base correlation is a power of the default probability, fitted to past dates (Pbc).",
        _parametrised,
    ),
    "implied_copula": Method(
        "Implied copula",
        "A smooth distribution of hazard rates, all scaled alike to match the index (IC).",
        partial(_copula, implied_copula),
    ),
    "log_t_copula": Method(
        "Log-t implied copula",
        "The hazard rate's logarithm is Student t, and its centre follows the index (IIC).",
        partial(_copula, log_t_copula),
    ),
    "base_gamma": Method(
        "Constant gamma base correlation",
        "The curve under shifted gamma, a = 1, stays where it is.",
        partial(_base_correlation, ShiftedGamma(1.0), "none"),
    ),
    "base_nig": Method(
        "Constant NIG base correlation",
        "The curve under NIG, α = 1 and β = 0, stays where it is.",
        partial(_base_correlation, NIG(1.0, 0.0), "none"),
    ),
}
