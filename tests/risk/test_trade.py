import math
from dataclasses import replace

import numpy as np
import pytest

import cdodash as cdo
from cdodash.calibration.constituents import Constituents, Name
from cdodash.risk.simulation_checks import Dependence, check_basket, check_tranche
from cdodash.risk.thin_tranches import thin_tranches
from cdodash.risk.trade import Trade, identical_names
from cdodash.storage import catalog

MARKET = catalog.market("quoted.itraxx-5y.2008-07-31")
TRADE = Trade(MARKET, cdo.Gaussian(), cdo.Tranche(0.04, 0.08))
CALM = replace(TRADE, market=replace(catalog.market("quoted.itraxx-5y.2007-01-31"), rate=0.04))
FOUR = Constituents([Name(f"N{i}", [5], [0.01 * i], weight=i) for i in (1, 2, 3, 4)])


@pytest.mark.parametrize(("mapping", "spread"), [("none", 298.8), ("atm", 335.9), ("tlp", 302.5)])
def test_like_names_give_the_reference_bespoke_prices(mapping, spread):
    names = identical_names(MARKET, cdo.index_spread(0.025, 0.4, 5, MARKET.rate), 125)
    trade = replace(TRADE, tranche=cdo.Tranche(0.07, 0.12), names=names, mapping=mapping)
    assert 1e4 * trade.price().fair_spread == pytest.approx(spread, abs=0.06)


def test_an_index_on_its_constituents_has_another_skew_and_the_same_quotes():
    trade = replace(TRADE, tranche=cdo.Tranche(0.03, 0.06), constituents=catalog.pool("itraxx-s8"))
    assert np.abs(trade.curve.correlations - TRADE.curve.correlations).min() > 0.01
    assert trade.price().fair_spread == pytest.approx(MARKET.quotes[1].running, rel=1e-6)
    assert trade.name_labels[0] == "ABN Amro Bank NV"


def test_a_basket_is_the_first_names_equally_weighted():
    trade = replace(TRADE, names=FOUR)
    assert (TRADE.basket().size, trade.basket().size) == (10, 4)
    assert trade.basket(2).name_hazards == trade.pool.name_hazards[:2]
    assert trade.basket(2).name_weights.tolist() == [0.5, 0.5]
    with pytest.raises(ValueError, match="from 1 to 4, not 5"):
        trade.basket(5)


def test_thin_tranches_mark_the_arbitrage_of_linear_interpolation():
    slices = {each.label: each for each in thin_tranches(CALM.pricer())}
    assert 1e4 * slices["5-6%"].spread == pytest.approx(16.1, abs=0.05)
    assert 1e4 * slices["6-7%"].spread == pytest.approx(18.7, abs=0.05)
    assert not slices["5-6%"].arbitrage
    assert "16.1 bp of 5-6%" in slices["6-7%"].arbitrage
    assert slices["21-22%"].spread < 0
    assert "negative" in slices["21-22%"].arbitrage


def test_thin_tranches_only_fall_when_expected_loss_is_interpolated():
    slices = thin_tranches(replace(CALM, interpolation="expected_loss").pricer(), 0.005)
    assert len(slices) == 50
    assert all(each.spread > 0 and not each.arbitrage for each in slices)


def test_thin_tranches_in_a_gap_have_no_price_and_say_why():
    trade = replace(TRADE, market=replace(MARKET, index_spread=0.018))
    slices = thin_tranches(trade.pricer())
    assert [each.attach for each in slices if each.gap] == [each / 100 for each in range(12, 25)]
    assert math.isnan(slices[12].spread)
    assert "no base correlation" in slices[12].gap


def errors_away(check):
    return abs(check.simulation.fair_spread - check.formula) / check.simulation.standard_error


def test_the_check_simulates_the_linear_price_whatever_the_interpolation():
    check = check_tranche(replace(TRADE, interpolation="expected_loss"), Dependence(), 20_000, 1)
    assert check.is_exact
    assert check.formula == TRADE.price().fair_spread
    assert errors_away(check) < 3


@pytest.mark.parametrize(
    "dependence",
    [
        Dependence(rho=0.4),
        Dependence("t", rho=0.4, nu=1e6),
        Dependence("two_factor", rho=0.4, between=0.4),
        Dependence("matrix", matrix=(0.4 + 0.6 * np.eye(10)).tolist()),
    ],
    ids=lambda each: each.copula,
)
def test_every_copula_meets_the_gaussian_formula_in_its_limit(dependence):
    check = check_basket(TRADE, 2, TRADE.basket(None), dependence, 40_000, 1)
    exact = cdo.price(cdo.NthToDefault(2), TRADE.basket(), cdo.Gaussian(), 0.4, MARKET.rate)
    assert check.formula == pytest.approx(exact.fair_spread)
    assert errors_away(check) < 3


def test_two_factors_correlate_the_halves_as_asked():
    """Two halves that each default as one, independently, are a basket of two names."""
    check = check_basket(
        TRADE, 6, TRADE.basket(10), Dependence("two_factor", rho=1.0, between=0.0), 100_000, 1
    )
    both = cdo.price(cdo.NthToDefault(2), TRADE.basket(2), cdo.Gaussian(), 0.0, MARKET.rate)
    found = check.simulation
    assert found.fair_spread == pytest.approx(both.fair_spread, abs=3 * found.standard_error)
    assert "44.44%" in check.note


def test_a_negative_mean_correlation_has_no_formula():
    check = check_basket(
        TRADE, 1, TRADE.basket(2), Dependence("matrix", matrix=[[1, -0.5], [-0.5, 1]]), 1000, 1
    )
    assert math.isnan(check.formula)


@pytest.mark.parametrize(
    ("dependence", "cause"),
    [
        (Dependence("two_factor", rho=0.2, between=0.3), "between the halves, 30%"),
        (Dependence("matrix"), "a row for each of the 125 names"),
        (Dependence("matrix", matrix=[[1]]), "one for each of the 125 names"),
    ],
)
def test_a_dependence_that_does_not_fit_is_refused(dependence, cause):
    with pytest.raises(ValueError, match=cause):
        check_tranche(TRADE, dependence, 1000, 1)
