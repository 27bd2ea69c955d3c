import math

import numpy as np
import pytest

from cdodash import HazardCurve
from cdodash.pricing import bonds
from tests.pricing.cash_figures import each, rate_of, refusal


@each("par_spreads")
def test_par_spreads_give_the_reference_hazards(case):
    terms = (case["recovery"], rate_of(case), case["frequency"], case["case"])
    curve = bonds.hazards_from_par_spreads(case["maturities"], case["spreads"], *terms)
    assert curve.hazards == pytest.approx(case["expected"]["hazards"], abs=1e-9)
    defaulted = curve.default_probability(case["maturities"])
    assert defaulted == pytest.approx(case["expected"]["default_probabilities"], abs=1e-9)
    swaps = [spread - 0.001 for spread in case["spreads"]]
    assert bonds.cds_basis(case["maturities"], swaps, curve, *terms).basis == pytest.approx(-0.001)


@each("bond_prices")
def test_prices_give_the_reference_hazards(case):
    quotes = (case["maturities"], case["coupons"], case["prices"])
    curve = bonds.hazards_from_bonds(*quotes, case["recovery"], rate_of(case), case["frequency"])
    assert curve.hazards == pytest.approx(case["expected"]["hazards"], abs=1e-9)
    if "published" in case:
        assert np.round(curve.hazards, 4).tolist() == case["published"]


@each("zero_spreads")
def test_zero_spreads_give_the_reference_probability(case):
    curve = bonds.hazards_from_zero_spreads([case["maturity"]], [case["spread"]], case["recovery"])
    assert curve.default_probability(case["maturity"]) == pytest.approx(case["expected"], abs=1e-12)


@pytest.mark.parametrize("name", ["negative-hazard", "above-riskless", "below-recovery"])
def test_a_quote_that_nothing_fits_is_named(name):
    case = refusal(name)
    with pytest.raises(ValueError, match=case["expected"]):
        getattr(bonds, case["function"])(**case["inputs"])


def test_zero_spreads_that_nothing_fits_are_named():
    case = refusal("certain-default")
    given = case["inputs"]
    with pytest.raises(ValueError, match=f"5Y quote: {case['expected']}"):
        bonds.hazards_from_zero_spreads([given["maturity"]], [given["spread"]], given["recovery"])
    with pytest.raises(ValueError, match="3Y quote: its spread is too low"):
        bonds.hazards_from_zero_spreads([1, 3], [0.06, 0.01])


def test_a_price_per_hundred_is_recognised():
    with pytest.raises(ValueError, match=r"99\.5 may mean 0\.995"):
        bonds.hazards_from_bonds([2], [0.04], [99.5])


def test_a_riskless_bond_has_no_hazard():
    price = 0.05 * math.exp(-0.03) + 1.05 * math.exp(-0.06)
    assert bonds.hazards_from_bonds([2], [0.05], [price], frequency=1).hazards == (0,)
    assert bonds.hazards_from_par_spreads([1, 2], [0, 0]).hazards == (0, 0)


def test_between_coupon_dates_the_price_is_clean():
    dirty = 0.06 * math.exp(-0.05 * 0.25) + 1.06 * math.exp(-0.05 * 1.25)
    curve = bonds.hazards_from_bonds([1.25], [0.06], [dirty - 0.045], 0, 0.03, frequency=1)
    assert curve.hazards == pytest.approx([0.02])


def test_a_long_bond_worth_less_than_its_recovery_is_still_fitted():
    dates = np.arange(1, 31)
    survival = np.exp(-0.004 * np.arange(31))
    price = survival[-1] * math.exp(-1.5) - 0.4 * np.diff(survival) @ np.exp(-0.05 * (dates - 0.5))
    assert price < 0.4
    curve = bonds.hazards_from_bonds([30], [0], [price], 0.4, 0.05, frequency=1)
    assert curve.hazards == pytest.approx([0.004])


def test_case_three_prices_the_floating_bond_at_par():
    curve = HazardCurve([1, 4], [0.02, 0.05])
    coupon = math.expm1(0.03) + bonds.par_spread(curve, 4, 0.4, 0.03, frequency=1, case=3)
    survival, factors = curve.survival(np.arange(5)), np.exp(-0.03 * np.arange(1, 5))
    paid = coupon * survival[:-1] - 0.4 * (1 + coupon) * np.diff(survival)
    assert paid @ factors + survival[-1] * factors[-1] == pytest.approx(1)
