import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import cdodash as cdo
from cdodash.calibration.compound import compound_correlation, roots_and_prices
from tests.calibration.model_markets import (
    CRISIS,
    all_upfront,
    itraxx,
    priced_by,
    valuations,
    with_quote,
)

GAUSSIAN = cdo.Gaussian()


def test_hull_table_25_8():
    roots = compound_correlation(replace(itraxx("2007-01-31"), rate=0.03), GAUSSIAN)
    lowest = [100 * each[0] for each in roots]
    assert lowest == pytest.approx([17.7, 7.8, 14.0, 18.2, 23.3], abs=0.3)


def test_every_root_of_a_brute_force_calculation():
    expected = [[47.44], [87.14], [4.55, 96.95], [13.87], [24.77]]
    for roots, wanted in zip(compound_correlation(CRISIS, GAUSSIAN), expected, strict=True):
        assert [100 * root for root in roots] == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("model", [GAUSSIAN, cdo.ShiftedGamma(2)], ids=str)
def test_two_roots_close_together_and_then_none(model):
    peak = minimize_scalar(
        lambda rho: -valuations(CRISIS, model, rho)[2].fair_spread, bounds=(0.01, 0.99)
    )
    just_below = with_quote(CRISIS, 2, running=-peak.fun * (1 - 1e-5))
    low, high = compound_correlation(just_below, model)[2]
    assert peak.x - 0.01 < low < peak.x < high < peak.x + 0.01

    found = compound_correlation(with_quote(CRISIS, 2, running=-peak.fun * (1 + 1e-5)), model)
    assert found[2] == ()
    assert f"to {-1e4 * peak.fun:.2f} bp" in found.notes[2]


@pytest.mark.parametrize("rho", [0, 1e-5, 0.002, 0.999, 1 - 1e-5, 1])
def test_roots_at_and_near_the_ends(rho):
    for roots in compound_correlation(priced_by(GAUSSIAN, rho), GAUSSIAN)[:3]:
        assert sum(abs(root - rho) < 1e-7 for root in roots) == 1


@settings(max_examples=12)
@given(
    st.sampled_from([GAUSSIAN, cdo.ShiftedGamma(0.5), cdo.NIG(1, -0.4), cdo.DoubleT(4)]),
    st.floats(0.05, 0.99),
    st.sampled_from([CRISIS, all_upfront(CRISIS, 0.05), itraxx("2025-03-28")]),
)
def test_finds_the_true_correlation_and_every_root_reprices(model, rho, like):
    market = priced_by(model, rho, like=like)
    for at, roots in enumerate(compound_correlation(market, model)):
        assert min(abs(root - rho) for root in roots) < 1e-5
        quote = market.quotes[at]
        prices = [quote.level_of(valuations(market, model, root)[at]) for root in roots]
        assert prices == pytest.approx([quote.level] * len(roots), abs=1e-8)


def test_equity_root_is_its_base_correlation_under_a_random_lgd():
    lgd = cdo.FactorBetaLGD(0.6, 0.2)
    equity = replace(CRISIS, quotes=CRISIS.quotes[:1])
    [[root]] = compound_correlation(equity, GAUSSIAN, lgd)
    assert root == pytest.approx(cdo.base_correlation(equity, GAUSSIAN, lgd).correlations[0])


def test_a_tranche_with_no_root_says_why():
    missing = compound_correlation(with_quote(CRISIS, 1, running=None), GAUSSIAN)
    assert (missing[1], missing.notes[1]) == ((), "The 3-6% quote is missing.")
    index = replace(CRISIS, quotes=[cdo.Quote(0, 1, CRISIS.index_spread)])
    assert "does not determine" in compound_correlation(index, GAUSSIAN).notes[0]
    too_low = compound_correlation(CRISIS, GAUSSIAN, cdo.BetaLGD(0.02, 0.01))
    assert too_low == ((),) * 5 and "LGD is too low" in too_low.notes[0]


def test_frame_has_a_row_for_each_root_and_survives_pickling():
    found = compound_correlation(with_quote(CRISIS, 1, running=None), GAUSSIAN)
    frame = pickle.loads(pickle.dumps(found)).to_frame()
    assert frame["detach"].tolist() == [0.03, 0.06, 0.09, 0.09, 0.12, 0.22]
    assert np.isnan(frame["compound_correlation"][1])


def test_price_curves_are_in_each_quotes_own_terms():
    _, rhos, levels = roots_and_prices(CRISIS, GAUSSIAN)
    equity, mezzanine, *_ = valuations(CRISIS, GAUSSIAN, rhos[20])
    assert levels[20, :2] == pytest.approx([equity.upfront(0.05), mezzanine.fair_spread])
