import datetime as dt

import numpy as np
import pytest

import cdodash as cdo
from tests import reference
from tests.reference import FACTOR_BETA, GAMMA, GAUSSIAN, NIG, STANDARD_POOL, tranches

MODELS = [GAUSSIAN, GAMMA, NIG, cdo.DoubleT(5)]


@pytest.mark.parametrize("row", reference.SPREADS, ids=lambda row: f"{row.source} {row.spreads[0]}")
def test_fair_spreads(row):
    values = [cdo.price(c, row.pool, row.model, row.rho, row.rate) for c in row.contracts]
    spreads = [1e4 * value.fair_spread for value in values[: len(row.spreads)]]
    assert spreads == pytest.approx(row.spreads, rel=row.relative, abs=row.absolute)


def test_hull_example_25_2():
    pool = cdo.Pool(cdo.hazard_from_spread(0.005, rate=0.035))
    value = cdo.price(cdo.Tranche(0.03, 0.06), pool, GAUSSIAN, 0.15, 0.035)
    assert 1e4 * value.fair_spread == pytest.approx(348, abs=1)
    assert (value.protection, value.annuity) == pytest.approx((0.1496, 4.3033), abs=0.0005)


def test_liu_table_1_upfront():
    value = cdo.price(cdo.Tranche(0, 0.03), cdo.Pool(0.03), GAUSSIAN, 0.3, 0.05)
    assert value.upfront(0.05) == pytest.approx(0.6732, rel=0.015)


@pytest.mark.parametrize(("model", "none"), [(GAUSSIAN, 0.21872), (GAMMA, 0.02611), (NIG, 0.03458)])
def test_chance_of_no_default_and_expected_loss(model, none):
    losses = cdo.loss_distribution(STANDARD_POOL, model, 0.3, 5)
    assert (losses.no_default, losses.probabilities[0]) == pytest.approx((none, none), abs=5e-6)
    assert losses.mean == pytest.approx(0.029262, abs=5e-7)


def test_gamma_has_an_atom_where_all_default():
    losses = cdo.loss_distribution(STANDARD_POOL, GAMMA, 0.3, 5)
    assert losses.all_default == pytest.approx(0.00634, abs=5e-6)


@pytest.mark.parametrize(("model", "mean"), [(GAUSSIAN, 0.03940), (GAMMA, 0.03661)])
def test_a_factor_driven_lgd_raises_expected_loss(model, mean):
    losses = cdo.loss_distribution(cdo.Pool(0.01, lgd=FACTOR_BETA), model, 0.3, 5)
    assert losses.mean == pytest.approx(mean, abs=1e-5)


def test_basel_formula():
    pool = cdo.Pool(-np.log(0.99), recovery=0.55, size=None)
    losses = cdo.loss_distribution(pool, GAUSSIAN, 0.2, 1)
    assert losses.value_at_risk(0.999) == pytest.approx(0.06549, abs=5e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("size", [1, 125, None])
def test_at_full_correlation_the_pool_is_one_name(model, size):
    values = cdo.price_tranches(tranches()[:5], cdo.Pool(0.01, size=size), model, 1, 0.04)
    assert [1e4 * value.fair_spread for value in values] == pytest.approx([100.50] * 5, abs=0.005)


def test_altria_default_probabilities():
    dates, spreads, probabilities = zip(*reference.ALTRIA, strict=True)
    today = dt.date(2007, 12, 17)
    curve = cdo.bootstrap_hazard_curve(dates, np.array(spreads) / 1e4, 0.4, 0.045, today)
    assert curve.default_probability(curve.times) == pytest.approx(probabilities, abs=0.001)


def test_at_full_correlation_the_nth_default_is_the_nth_riskiest_name():
    hazards, recoveries = [0.03, 0.02, 0.01], [0.6, 0.4, 0.2]
    pool = cdo.Pool(hazards, recoveries)
    spreads = [cdo.price(cdo.NthToDefault(n), pool, GAMMA, 1).fair_spread for n in (1, 2, 3)]
    assert spreads == pytest.approx(list(map(cdo.index_spread, hazards, recoveries)), rel=1e-5)
