import datetime as dt

import numpy as np
import pytest

import cdodash as cdo
from cdodash.instruments.schedule import on_the_run_maturity, schedule_for
from tests.reference import GAMMA


def test_dated_schedule_rolls_weekends_except_at_maturity():
    schedule = schedule_for("2009-06-20", "2008-07-31")
    days = [dt.date(2008, 7, 31) + dt.timedelta(round(365 * t)) for t in schedule.times]
    assert list(map(str, days)) == ["2008-09-22", "2008-12-22", "2009-03-20", "2009-06-20"]
    assert schedule.accruals[0] == 53 / 360
    assert schedule.kind == "dated"


@pytest.mark.parametrize("terms", [(0.1,), ("2008-08-02", "2008-07-31")])
def test_a_maturity_within_three_months_is_priced(terms):
    value = cdo.price(cdo.Tranche(0, 1, *terms), cdo.Pool(0.01), GAMMA, 0.3)
    assert len(value.times) == 1
    assert value.fair_spread == pytest.approx(0.006, rel=0.02)


@pytest.mark.parametrize(
    ("date", "maturity"),
    [("2025-03-19", "2029-12-20"), ("2025-03-20", "2030-06-20"), ("2008-09-21", "2013-06-20")],
)
def test_on_the_run_maturity(date, maturity):
    assert str(on_the_run_maturity(dt.date.fromisoformat(date), 5)) == maturity


def test_flat_curves_price_as_flat_numbers():
    rate = cdo.DiscountCurve.from_discount_factors([1, 3], np.exp(-0.04 * np.array([1, 3])))
    hazard = cdo.HazardCurve.from_survival([2, 4], np.exp(-0.01 * np.array([2, 4])))
    tranche = cdo.Tranche(0.03, 0.06)
    curved = cdo.price(tranche, cdo.Pool(hazard), GAMMA, 0.3, rate)
    flat = cdo.price(tranche, cdo.Pool(0.01), GAMMA, 0.3, 0.04)
    assert (curved.protection, curved.annuity) == pytest.approx((flat.protection, flat.annuity))


def test_distressed_spreads_have_no_cap_on_the_hazard_rate():
    tenors, spreads = [0.5, 1, 2, 3], [0.1214, 0.1769, 0.2471, 0.2816]
    curve = cdo.bootstrap_hazard_curve(tenors, spreads, recovery=0.6)
    assert max(curve.hazards) > 1
    assert [cdo.index_spread(curve, 0.6, tenor) for tenor in tenors] == pytest.approx(spreads)


@pytest.mark.parametrize("spreads", [[0.1214, 0.1769, 0.2471, 0.2816], [0.05, 0.05, 0.01, 0.05]])
def test_where_no_hazard_curve_exists_the_tenor_is_named(spreads):
    with pytest.raises(ValueError, match="the 5Y spread must be from"):
        cdo.bootstrap_hazard_curve([1, 3, 5, 7], spreads, recovery=0.6)


def test_curves_hold_the_forward_rate_flat_between_and_beyond_their_points():
    """Zero rates of 2% and 5% at one and two years leave a forward rate of 8%."""
    times, integrals = [0.5, 1.5, 2, 10], np.array([0.01, 0.06, 0.10, 0.74])
    assert cdo.DiscountCurve([1, 2], [0.02, 0.05]).discount(times) == pytest.approx(
        np.exp(-integrals)
    )
    hazard = cdo.HazardCurve([1, 2], [0.02, 0.08])
    assert hazard.survival(times) == pytest.approx(np.exp(-integrals))
    assert hazard.default_probability(times) == pytest.approx(1 - np.exp(-integrals))


def test_a_spread_converts_at_a_maturity_date():
    dates = {"maturity": "2013-06-20", "trade_date": "2008-07-31"}
    hazard = cdo.hazard_from_spread(0.0093, **dates)
    assert cdo.index_spread(hazard, **dates) == pytest.approx(0.0093)
    # The credit triangle, with the coupon accrued on years of 360 days.
    assert hazard == pytest.approx(0.0093 / 0.6 * 365 / 360, rel=0.005)


def test_hazard_rates_from_survival_are_forward_rates():
    curve = cdo.HazardCurve.from_survival([1, 3], np.exp([-0.02, -0.18]))
    assert curve.hazards == pytest.approx((0.02, 0.08))
