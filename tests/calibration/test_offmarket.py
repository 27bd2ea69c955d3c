from dataclasses import replace

import numpy as np
import pytest

import cdodash as cdo
from cdodash.calibration.offmarket import INTERPOLATIONS, SkewPricer
from cdodash.risk.skew_simulation import simulate_off_curve
from cdodash.storage import catalog
from tests.reference import FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, NIG, quoted

CRISIS = quoted("2008-07-31")
CURVE = cdo.base_correlation(CRISIS, GAUSSIAN)


def test_linear_interpolation():
    value = CURVE.price(cdo.Tranche(0.04, 0.08))
    assert 1e4 * value.fair_spread == pytest.approx(263.5, abs=0.05)
    assert not value.warnings


@pytest.mark.parametrize(("mapping", "spread"), [("none", 298.8), ("atm", 335.9), ("tlp", 302.5)])
def test_mappings(mapping, spread):
    value = CURVE.price(cdo.Tranche(0.07, 0.12), pool=cdo.Pool(0.025), mapping=mapping)
    assert 1e4 * value.fair_spread == pytest.approx(spread, abs=0.06)
    itself = CURVE.price(cdo.Tranche(0.07, 0.12), pool=CRISIS.pool(), mapping=mapping)
    assert itself.index_strikes == pytest.approx((0.07, 0.12))


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize(
    ("model", "lgd"), [(GAUSSIAN, None), (GAMMA, FACTOR_BETA), (NIG, MARKDOWN)]
)
def test_quoted_tranches_are_repriced(interpolation, model, lgd):
    curve = cdo.base_correlation(CRISIS, model, lgd)
    for quote in CRISIS.quotes:
        value = curve.price(CRISIS.tranche(quote), interpolation=interpolation)
        assert quote.level_of(value) == pytest.approx(quote.level, abs=1e-9)
        assert not value.warnings


def test_linear_interpolation_can_pay_a_senior_slice_more():
    curve = cdo.base_correlation(quoted("2007-01-31"), GAUSSIAN)
    junior, senior = curve.price(cdo.Tranche(0.05, 0.06)), curve.price(cdo.Tranche(0.06, 0.07))
    assert [1e4 * v.fair_spread for v in (junior, senior)] == pytest.approx([16.1, 18.7], abs=0.05)
    for value in junior, senior:
        assert value.warnings == (
            "Arbitrage: 6-7% pays 18.7 bp, more than the 16.1 bp of 5-6% below it.",
        )


def test_a_negative_spread_is_returned_with_a_warning():
    steep = replace(CURVE, correlations=np.array([0.1, 0.3, 0.6, 0.9, 0.99]))
    value = steep.price(cdo.Tranche(0.08, 0.09))
    assert value.fair_spread < 0
    assert "negative" in value.warnings[0]


# Its index leaves more loss a point above 30% than in 15-30%: no interpolation can mend that.
INVERTED = quoted("2007-01-31", "CDX.NA.IG")


def test_arbitrage_in_the_quotes_themselves_is_flagged_under_either_interpolation():
    curve = cdo.base_correlation(INVERTED, GAUSSIAN)
    value = curve.price(cdo.Tranche(0.29, 0.3), interpolation="expected_loss")
    assert value.warnings[0].startswith("Arbitrage: 30-31%")


@pytest.mark.parametrize("market", catalog.markets("quoted"), ids=lambda market: market.label)
@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA])
def test_expected_loss_interpolation_has_no_arbitrage(market, model):
    curve = cdo.base_correlation(market, model)
    pricer = SkewPricer(curve, market.schedule, interpolation="expected_loss")
    slices = [
        pricer.value(k / 200, (k + 1) / 200) for k in range(60 if market == INVERTED else 200)
    ]
    spreads, losses = np.array([(v.fair_spread, 1 - v.survival[-1]) for v in slices]).T
    assert spreads.min() >= 0
    # Above 60%, recoveries retire notional, and spreads no longer follow losses alone.
    assert np.diff(spreads[:120]).max() <= 1e-12
    assert np.diff(losses).max() <= 1e-12
    assert losses[0] <= 1


@pytest.mark.parametrize(
    "tranche", [cdo.Tranche(0, 0.02), cdo.Tranche(0.22, 0.3), cdo.Tranche(0.03, 0.06, 7)]
)
def test_extrapolation_is_flagged(tranche):
    assert CURVE.price(tranche).warnings[0].startswith("Extrapolated")


def test_a_gap_is_never_bridged():
    curve = cdo.base_correlation(replace(CRISIS, index_spread=0.018), GAUSSIAN)
    assert curve.price(cdo.Tranche(0.09, 0.12)).fair_spread == pytest.approx(0.0141)
    for interpolation in INTERPOLATIONS:
        with pytest.raises(ValueError, match="15% strike has no base correlation"):
            curve.price(cdo.Tranche(0.1, 0.15), interpolation=interpolation)
    with pytest.raises(ValueError, match="tlp mapping has no solution"):
        curve.price(cdo.Tranche(0.1, 0.3), pool=cdo.Pool(0.01), mapping="tlp")


@pytest.mark.parametrize("mapping", ["atm", "tlp"])
def test_a_pool_that_cannot_lose_has_no_mapping(mapping):
    with pytest.raises(ValueError, match="mapping has no solution"):
        CURVE.price(cdo.Tranche(0.03, 0.06), pool=cdo.Pool(0.0), mapping=mapping)


def test_simulation_confirms_a_mapped_price_under_a_random_lgd():
    curve = cdo.base_correlation(CRISIS, GAMMA, FACTOR_BETA)
    pricer = SkewPricer(curve, CRISIS.schedule, cdo.Pool(np.geomspace(0.005, 0.06, 30)), "tlp")
    simulated = simulate_off_curve(pricer, 0.04, 0.08, paths=200_000)
    exact = pricer.value(0.04, 0.08).fair_spread
    assert abs(simulated.fair_spread - exact) < 3.5 * simulated.standard_error < 0.05 * exact
