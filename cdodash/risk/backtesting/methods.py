"""The ways to predict tranche quotes from the index, after Ding and Sherris (2009), section 3.1.

A method is prepared on the known dates, the last of which is the calibration date. It then gets
an outlook: a later market whose quotes only name the tranches to price, and how they are quoted.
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
from cdodash.pricing.pricer import price
from cdodash.risk.backtesting.trends import Trend, power_law, straight_line

# An upfront or a spread, or the reason that there is none.
Guess = float | str
Predictor = Callable[[Market], Sequence[Guess]]


@dataclass(frozen=True)
class Method:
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
    return lambda outlook: [
        level_on(start, quote) * outlook.index_spread / start.index_spread
        for quote in outlook.quotes
    ]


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

    return lambda outlook: _each(outlook, lambda quote: fitted(quote)(outlook.index_spread))


def _compound(known: Sequence[Market]) -> Predictor:
    start = known[-1]
    found = compound_correlation(start, Gaussian())
    roots = dict(zip(start.quotes, zip(found, found.notes, strict=True), strict=True))

    def level(outlook: Market, quote: Quote) -> float:
        rhos, note = roots[quote]
        if not rhos:
            raise ValueError(note)
        value = price(outlook.tranche(quote), outlook.pool(), Gaussian(), min(rhos), outlook.rate)
        return quote.level_of(value)

    return lambda outlook: _each(outlook, partial(level, outlook))


def _copula(fitted: Callable[[Market], ImpliedCopula], known: Sequence[Market]) -> Predictor:
    copula = fitted(known[-1])
    return lambda outlook: copula.reprice(outlook).levels.tolist()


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

    def predict(outlook: Market) -> Sequence[Guess]:
        points = [_point(law, _default_probability(outlook)) for law in laws]
        correlations, notes = floats([rho for rho, _ in points]), tuple(n for _, n in points)
        return _off_curve(replace(start, correlations=correlations, notes=notes), "none", outlook)

    return predict


def _point(law: Trend | str, chance: float) -> tuple[float, str]:
    if isinstance(law, str):
        return math.nan, law
    rho = law(chance)
    return (rho, "") if rho <= 1 else (math.nan, f"The power law gives {rho:.1%}, above 100%.")


def _off_curve(curve: BaseCorrelationCurve, mapping: str, outlook: Market) -> Sequence[Guess]:
    """The later index is a bespoke pool to the old curve, discounted at the later rate."""
    pricer = SkewPricer(replace(curve, market=outlook), outlook.schedule, outlook.pool(), mapping)
    return _each(outlook, lambda quote: quote.level_of(pricer.value(quote.attach, quote.detach)))


def _each(outlook: Market, level: Callable[[Quote], float]) -> list[Guess]:
    """One tranche's failure leaves the others standing."""
    guesses: list[Guess] = []
    for quote in outlook.quotes:
        try:
            guesses.append(level(quote))
        except ValueError as error:
            guesses.append(str(error))
    return guesses


def _correlation_on(curve: BaseCorrelationCurve, strike: float) -> float:
    found = curve.correlations[np.abs(curve.detachments - strike) < SAME_STRIKE]
    return float(found[0]) if len(found) else math.nan


def _default_probability(day: Market) -> float:
    return -math.expm1(-day.hazard * day.tenor)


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
