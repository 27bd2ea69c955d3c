import math

import pytest

import cdodash as cdo
from tests.reference import BETA, GAMMA, GAUSSIAN, MARKDOWN

TRANCHE, POOL = cdo.Tranche(0.03, 0.06), cdo.Pool(0.01, size=3)


def simulate(rho, model=GAUSSIAN, pool=POOL, **options):
    return cdo.simulate(TRANCHE, pool, model, rho, **options)


CASES = {
    "hazard must be a number at least 0, not -0.01": lambda: cdo.Pool(-0.01),
    "hazard must be .* not 'high'": lambda: cdo.Pool("high"),
    r"hazard\[1\] must be .* not nan": lambda: cdo.Pool([0.01, math.nan]),
    "hazard must be a list with at least one item": lambda: cdo.Pool([]),
    "recovery must be .* below 1, not 40": lambda: cdo.Pool(0.01, 40),
    "size must be a whole number from 1 to 2,000, not 2001": lambda: cdo.Pool(0.01, size=2001),
    "size must be .* not 2.5": lambda: cdo.Pool(0.01, size=2.5),
    "size must be 2, the number of names listed": lambda: cdo.Pool([0.01, 0.02], size=125),
    "hazard has 2 and recovery has 1": lambda: cdo.Pool([0.01, 0.02], [0.4]),
    r"weights\[1\] must be .* not -1": lambda: cdo.Pool(0.01, weights=[2, -1]),
    "the sum of weights": lambda: cdo.Pool(0.01, weights=[0, 0]),
    "recovery must be the same for all": lambda: cdo.Pool(0.01, [0.4, 0.2], lgd=BETA),
    "floor must be at most the lowest recovery": lambda: cdo.Pool(0.01, lgd=cdo.MarkdownLGD(0.5)),
    "lgd must be None": lambda: cdo.Pool(0.01, lgd=0.6),
    "vol must be .* below 0.489898, not 0.5": lambda: cdo.BetaLGD(0.6, 0.5),
    "beta must be a number above -1 and below 1": lambda: cdo.NIG(1, 1),
    "a must be": lambda: cdo.ShiftedGamma(0),
    "nu must be a number above 2": lambda: cdo.DoubleT(2),
    r"detach must be above attach \(0.06\)": lambda: cdo.Tranche(0.06, 0.03),
    "attach must be .* not 3": lambda: cdo.Tranche(3, 6),
    "maturity must be .* at most 30, not 31": lambda: cdo.Tranche(0, 1, 31),
    "trade_date must be a date": lambda: cdo.Tranche(0, 1, "2013-03-20"),
    "maturity must be after the trade date": lambda: cdo.Tranche(0, 1, "2007-03-20", "2008-03-20"),
    "rho must be .* not 30": lambda: cdo.price(TRANCHE, POOL, GAUSSIAN, 30),
    "rate must be .* not 4": lambda: cdo.price(TRANCHE, POOL, GAUSSIAN, 0.3, 4),
    "model must be a model": lambda: cdo.price(TRANCHE, POOL, cdo.Gaussian, 0.3),
    "horizon must be": lambda: cdo.loss_distribution(POOL, GAUSSIAN, 0.3, 1e9),
    "confidence must be": lambda: cdo.loss_distribution(POOL, GAUSSIAN, 0.3, 5).value_at_risk(99),
    "n must be at most the number of names, 3": lambda: cdo.price(
        cdo.NthToDefault(4), POOL, GAUSSIAN, 0.3
    ),
    "lgd must not be a MarkdownLGD": lambda: cdo.price(
        cdo.NthToDefault(1), cdo.Pool(0.01, lgd=MARKDOWN), GAUSSIAN, 0.3
    ),
    "survival must never rise": lambda: cdo.HazardCurve.from_survival([1, 2], [0.9, 0.95]),
    "times must be in rising order": lambda: cdo.DiscountCurve([2, 1], [0.03, 0.03]),
    "not symmetric: row 1, column 2": lambda: simulate([[1, 0.5, 0], [0, 1, 0], [0, 0, 1]]),
    "diagonal is not 1": lambda: simulate([[1, 0, 0], [0, 2, 0], [0, 0, 1]]),
    "not positive semi-definite": lambda: simulate([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]),
    "a row for each of the 3 names": lambda: simulate([[1, 0], [0, 1]]),
    "squares sum to 1 or less": lambda: cdo.FactorLoadings([[0.8, 0.8]]),
    r"model must be Gaussian\(\) or StudentT": lambda: simulate([[1]], GAMMA),
    "unless one factor drives": lambda: simulate(0.3, cdo.StudentT(), cdo.Pool(0.01, lgd=MARKDOWN)),
    "paths must be": lambda: simulate(0.3, paths=0),
}


@pytest.mark.parametrize("message", CASES)
def test_the_error_names_the_cause(message):
    with pytest.raises(ValueError, match=message):
        CASES[message]()
