from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import cdodash as cdo
from cdodash.calibration.fitting.implied_copula import implied_copula, log_t_copula
from cdodash.storage import catalog
from tests.calibration.model_markets import CRISIS, itraxx, priced_by, with_quote

BOTH = pytest.mark.parametrize("fitter", [implied_copula, log_t_copula])


def mixture_levels(market, hazards, probabilities):
    """Each scenario on the plain pricer at ρ = 0, with the recovery of Ding and Sherris's (8)."""
    tranches = [*map(market.tranche, market.quotes), cdo.Tranche(0, 1, market.schedule)]
    legs = np.zeros((len(tranches), 2))
    for hazard, probability in zip(hazards, probabilities, strict=True):
        pool = cdo.Pool(hazard, max(0.52 - 6.9 * (1 - np.exp(-hazard)), 0), market.names)
        values = cdo.price_tranches(tranches, pool, cdo.Gaussian(), 0, market.rate)
        legs += probability * np.array([[value.protection, value.annuity] for value in values])
    quotes = [*market.quotes, cdo.Quote(0, 1, market.index_spread)]
    return [
        protection - quote.running * annuity if quote.is_upfront else protection / annuity
        for quote, (protection, annuity) in zip(quotes, legs, strict=True)
    ]


@BOTH
def test_prices_are_those_of_its_scenarios_and_match_the_index(fitter):
    copula = fitter(CRISIS)
    *tranches, index = mixture_levels(CRISIS, copula.hazards, copula.probabilities)
    assert copula.levels == pytest.approx(tranches, rel=1e-4)
    assert index == pytest.approx(CRISIS.index_spread, rel=1e-5)


@pytest.mark.parametrize("market", catalog.markets("quoted"), ids=lambda market: market.label)
def test_smoothed_copula_is_a_distribution_that_fits_every_quoted_market(market):
    copula = implied_copula(market)
    assert copula.probabilities.min() >= 0
    assert copula.probabilities.sum() == pytest.approx(1)
    assert copula.rms_error < 0.01


def test_smoothing_spreads_the_weight_beyond_the_few_points_that_would_fit():
    assert implied_copula(CRISIS).probabilities.max() < 0.1


def test_quotes_that_no_distribution_allows_leave_errors():
    assert implied_copula(with_quote(CRISIS, 4, running=0.08)).rms_error > 0.1


def test_a_fixed_recovery_fits_where_the_falling_one_cannot():
    strikes = [0, 0.03, 0.07, 0.15, 1]
    quotes = [cdo.Quote(low, high, 0.01, 0.1) for low, high in pairwise(strikes)]
    like = replace(CRISIS, quotes=quotes, index_spread=0.018, tenor=10, recovery=0.6)
    market = priced_by(cdo.NIG(2, 0.2), 0.07, like=like)
    copula = implied_copula(market, fixed_recovery=True)
    assert copula.rms_error < 0.002 < 0.02 < implied_copula(market).rms_error
    assert copula.reprice(market).levels == pytest.approx(copula.levels, abs=1e-6)


def test_log_t_recovers_the_law_that_priced_the_market():
    law = stats.t(df=3, loc=-5, scale=0.6)
    edges = np.arange(-12, 3, 0.08)
    masses = np.diff([0, *law.cdf(edges[1:-1]), 1])
    *levels, index = mixture_levels(CRISIS, np.exp(edges[1:] - 0.04), masses)
    quotes = [
        replace(quote, **{"upfront" if quote.is_upfront else "running": level})
        for quote, level in zip(CRISIS.quotes, levels, strict=True)
    ]
    copula = log_t_copula(replace(CRISIS, quotes=quotes, index_spread=index))
    assert copula.parameters == pytest.approx({"mu": -5, "sigma": 0.6, "nu": 3}, rel=0.005)


@BOTH
def test_repricing_scales_the_hazards_and_reads_no_later_quote(fitter):
    copula, later = fitter(CRISIS), itraxx("2009-01-30")
    assert copula.reprice(CRISIS).levels == pytest.approx(copula.levels, rel=1e-6)
    *doubled, index = mixture_levels(later, 2 * copula.hazards, copula.probabilities)
    for quotes in (later.quotes, CRISIS.quotes):
        outlook = replace(later, index_spread=index, quotes=quotes)
        assert copula.reprice(outlook).levels == pytest.approx(doubled, rel=1e-4)


@BOTH
def test_large_pool_and_missing_quote(fitter):
    copula = fitter(replace(with_quote(CRISIS, 2, running=None), names=None))
    assert np.isnan(copula.errors[2]) and copula.notes[0] == "The 6-9% quote is missing."
    assert copula.levels[3] < copula.levels[2] < copula.levels[1]


def test_log_t_needs_two_quotes():
    with pytest.raises(ValueError, match="Too few quotes"):
        log_t_copula(replace(CRISIS, quotes=CRISIS.quotes[:1]))
