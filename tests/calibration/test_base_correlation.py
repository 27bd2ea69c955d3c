from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdodash as cdo
from cdodash.instruments.schedule import Schedule
from cdodash.storage import catalog
from tests import reference, strategies
from tests.reference import FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, quoted

CRISIS = quoted("2008-07-31")


def percent(market, model=GAUSSIAN, lgd=None):
    return 100 * cdo.base_correlation(market, model, lgd).correlations


@pytest.mark.parametrize(
    ("market", "model", "lgd", "expected", "within"), reference.BASE_CORRELATIONS
)
def test_reference_curves(market, model, lgd, expected, within):
    # The reference figures are all on the textbook contract.
    textbook = replace(quoted(*market), contract="textbook", series=None, index_coupon=None)
    assert percent(textbook, model, lgd) == pytest.approx(expected, abs=within)


def test_hazard_rate_from_the_index():
    assert CRISIS.hazard == pytest.approx(0.0154227, abs=5e-8)


def test_hull_table_25_8():
    market = replace(quoted("2007-01-31"), rate=0.03)
    assert market.hazard == pytest.approx(0.00382, abs=5e-6)
    assert percent(market) == pytest.approx([17.7, 28.4, 36.5, 43.2, 60.5], abs=0.3)


@pytest.mark.parametrize(("names", "lgd", "expected"), reference.SUN_CURVES)
def test_suns_curves(names, lgd, expected):
    times = reference.SUN_TIMES
    rate = cdo.DiscountCurve.from_discount_factors(times, reference.SUN_DISCOUNT_FACTORS)
    hazard = cdo.HazardCurve.from_survival(times, reference.SUN_SURVIVAL)
    spread = cdo.index_spread(hazard, 0.4, Schedule.from_times(times), rate)
    terms = {"rate": rate, "names": names, "hazard_curve": hazard, "payment_times": times}
    market = cdo.Market("2010-08-25", "Sun", 5, spread, reference.SUN_QUOTES, **terms)
    assert percent(market, lgd=lgd) == pytest.approx(expected, abs=0.7)


def test_a_point_that_needs_more_than_full_correlation_is_a_gap_that_markdown_mends():
    wide = replace(CRISIS, index_spread=0.018)
    curve = cdo.base_correlation(wide, GAUSSIAN)
    expected = [70.27, 83.96, 90.79, 95.22, np.nan]
    assert 100 * curve.correlations == pytest.approx(expected, abs=0.01, nan_ok=True)
    assert not any(curve.notes[:4])
    assert "12-22% quote of 69.80 bp" in curve.notes[4]
    assert "above 100%" in curve.notes[4]
    assert "can reach" in curve.notes[4]
    assert np.isnan(curve.flatness)
    assert percent(wide, lgd=MARKDOWN)[-1] == pytest.approx(95.59, abs=0.05)


def test_an_equity_quote_that_needs_more_loss_than_the_index_has():
    curve = cdo.base_correlation(replace(CRISIS, index_spread=0.002), GAMMA)
    assert np.isnan(curve.correlations).all()
    assert all("more loss than the index spread allows" in note for note in curve.notes)


@pytest.mark.parametrize("hole", [(), (cdo.Quote(0.06, 0.09, None),)])
def test_a_missing_quote_leaves_a_gap_from_there_up(hole):
    market = replace(CRISIS, quotes=[*CRISIS.quotes[:2], *hole, *CRISIS.quotes[3:]])
    curve = cdo.base_correlation(market, GAUSSIAN)
    assert list(curve.detachments) == [0.03, 0.06, 0.09, 0.12, 0.22]
    assert list(np.isnan(curve.correlations)) == [False, False, True, True, True]
    assert curve.notes[2] == "The 6-9% quote is missing."


def test_an_lgd_too_low_for_the_index_is_a_gap():
    curve = cdo.base_correlation(CRISIS, GAUSSIAN, cdo.BetaLGD(0.04, 0.01))
    assert np.isnan(curve.correlations).all()
    assert "LGD is too low" in curve.notes[0]


def test_the_top_quote_is_compared_with_what_the_rest_imply():
    market = quoted("2025-03-28")
    curve = cdo.base_correlation(market, GAUSSIAN)
    top = market.quotes[-1]
    implied = curve.price(market.tranche(top)).fair_spread
    assert curve.top_quote_error == pytest.approx(implied - top.running)
    assert cdo.base_correlation(CRISIS, GAUSSIAN).top_quote_error is None


@settings(max_examples=40)
@given(
    strategies.models, strategies.lgds, st.floats(0.05, 0.99), strategies.log_uniform(0.002, 0.03)
)
def test_a_models_own_prices_bootstrap_to_its_correlation(model, lgd, rho, spread):
    market = replace(CRISIS, index_spread=spread, tenor=1)
    tranches = [market.tranche(quote) for quote in market.quotes]
    values = cdo.price_tranches(tranches, market.pool(lgd), model, rho, market.rate, hold_loss=True)
    # Upfronts at one coupon are positive on junior tranches and negative on senior ones.
    quotes = [
        cdo.Quote(t.attach, t.detach, 0.01, v.upfront(0.01))
        for t, v in zip(tranches, values, strict=True)
    ]
    curve = cdo.base_correlation(replace(market, quotes=quotes), model, lgd)
    for correlation, note in zip(curve.correlations, curve.notes, strict=True):
        assert "does not determine" in note or correlation == pytest.approx(rho, abs=1e-4)


def test_dispersion_among_constituents_raises_the_equity_correlation():
    market = quoted("2007-01-31", "CDX.NA.IG")
    [entry] = [entry for entry in catalog.pool_entries() if "CDX" in entry.name]
    curve = cdo.base_correlation(market, GAUSSIAN, pool=catalog.pool(entry.id).pool(market.rate))
    assert curve.price(cdo.Tranche(0, 1)).fair_spread == pytest.approx(market.index_spread)
    assert curve.correlations[0] > percent(market)[0] / 100 + 0.01


@pytest.mark.parametrize(
    ("model", "lgd", "rho", "expected", "within"),
    [
        (GAMMA, None, 0.63, (45.20, 58.54, 66.13, 71.34, 81.79), 0.01),
        (GAUSSIAN, FACTOR_BETA, 0.45, (56.97, 58.00, 58.91, 59.77, 62.68), 0.05),
    ],
)
def test_model_implied_skew(model, lgd, rho, expected, within):
    skew = cdo.implied_skew(CRISIS, CRISIS.pool(lgd), model, rho)
    assert 100 * skew.correlations == pytest.approx(expected, abs=within)


@settings(max_examples=150)
@given(strategies.log_uniform(0.0005, 0.15), st.floats(0, 0.9), strategies.rhos)
def test_the_gaussian_skew_is_flat_or_a_gap_but_never_noise(hazard, recovery, rho):
    skew = cdo.implied_skew(CRISIS, cdo.Pool(hazard, recovery), GAUSSIAN, rho)
    for correlation, note in zip(skew.correlations, skew.notes, strict=True):
        assert np.isnan(correlation) == ("does not determine" in note)
        assert note or correlation == pytest.approx(rho, abs=1e-4)


@settings(max_examples=80)
@given(strategies.pools(), strategies.models, strategies.rhos)
def test_every_implied_point_is_a_correlation_or_has_a_reason(pool, model, rho):
    skew = cdo.implied_skew(replace(CRISIS, tenor=2), pool, model, rho)
    for correlation, note in zip(skew.correlations, skew.notes, strict=True):
        assert bool(note) != (0 <= correlation <= 1)


def test_markdown_with_no_correlation_reads_as_a_gaussian_skew_of_zero():
    pool = cdo.Pool(0.0577, 0.489, lgd=MARKDOWN)
    assert cdo.implied_skew(CRISIS, pool, GAMMA, 0).correlations == pytest.approx([0] * 5, abs=1e-6)


def test_overlapping_quotes_are_refused():
    with pytest.raises(ValueError, match="0-3% and 2-6% do"):
        replace(CRISIS, quotes=[CRISIS.quotes[0], cdo.Quote(0.02, 0.06, 0.03)])
