import numpy as np
import pytest

import cdodash as cdo
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.fitting import error_map
from cdodash.calibration.fitting.common_factor import pool_as_calibrated
from cdodash.calibration.fitting.fit import limit_notes
from cdodash.calibration.repricing import QuotedTranches
from cdodash.models.lgd import DiscreteLGD
from tests.calibration.model_markets import CRISIS, errors, priced_by, traded, valuations

NAMES = Constituents([Name(f"N{i}", (5,), (0.005 * (1 + i),), 0.3) for i in range(12)])


def sum_of_errors(model, rho):
    pairs = zip(CRISIS.quotes, valuations(CRISIS, model, rho), strict=True)
    return sum(abs(quote.level_of(value) - quote.level) for quote, value in pairs)


def test_no_point_of_a_grid_has_smaller_absolute_errors():
    best = cdo.fit(CRISIS, cdo.ShiftedGamma, objective="absolute")
    assert best.score == pytest.approx(sum_of_errors(best.model, best.rho), rel=1e-9)
    grid = [
        sum_of_errors(cdo.ShiftedGamma(a), rho)
        for a in (0.5, 1, 1.2, 1.3, 1.4, 2, 5)
        for rho in (0.3, 0.5, *np.linspace(0.62, 0.66, 9), 0.8)
    ]
    assert best.score <= min(grid) < 1.2 * best.score
    assert best.score < cdo.fit(CRISIS, cdo.ShiftedGamma).absolute_error / 10


def test_the_absolute_fit_recovers_the_model_that_made_the_quotes():
    best = cdo.fit(priced_by(cdo.ShiftedGamma(3), 0.2), cdo.ShiftedGamma, objective="absolute")
    assert (best.rho, best.model.a) == pytest.approx((0.2, 3), rel=1e-4)


def test_a_fit_at_full_correlation_keeps_the_best_local_minimum_inside():
    best = cdo.fit(CRISIS, cdo.Gaussian)
    rhos = np.linspace(0.05, 0.6, 56)
    scanned = [np.linalg.norm(errors(CRISIS, cdo.Gaussian(), rho)) for rho in rhos]
    assert best.rho == 1 and best.interior.rho == pytest.approx(rhos[np.argmin(scanned)], abs=0.01)
    assert cdo.fit(CRISIS, cdo.Gaussian, fixed={"rho": 1}).interior is None


def test_with_no_minimum_inside_the_interior_fit_stops_short_of_the_bound():
    best = cdo.fit(priced_by(cdo.Gaussian(), 1.0), cdo.Gaussian)
    assert best.rho > 0.999 and 0 < best.interior.rho <= 0.99 + 1e-12


def test_nig_is_said_to_be_gamma_only_where_it_prices_like_it():
    nig = cdo.NIG(50, -49.33)
    [note] = limit_notes(nig)
    assert note.endswith("gamma with a = 0.81.")
    assert errors(CRISIS, nig, 0.5) == pytest.approx(
        errors(CRISIS, cdo.ShiftedGamma(0.81), 0.5), abs=0.1
    )
    assert not any(map(limit_notes, [cdo.NIG(1, 0), cdo.NIG(50, 49), cdo.NIG(50, -5)]))


@pytest.mark.parametrize(
    ("lgd", "names"),
    [(None, None), (DiscreteLGD(), None), (None, NAMES)],
    ids=["fixed", "discrete", "names"],
)
def test_a_traded_market_is_fitted_by_the_correlation_that_priced_it(lgd, names):
    best = cdo.fit(traded(cdo.Gaussian(), 0.35, lgd, names), cdo.Gaussian, lgd)
    assert best.rho == pytest.approx(0.35, abs=1e-4) and best.rms_error < 1e-4


def test_the_pool_as_calibrated_keeps_each_constituents_expected_loss():
    pool = NAMES.pool(0.03)
    driven = cdo.Pool(pool.hazard, 0.3, lgd=cdo.FactorBetaLGD(0.7, 0.2))
    held = pool_as_calibrated(driven, cdo.Gaussian(), 0.4, 5)
    mean = cdo.loss_distribution(held, cdo.Gaussian(), 0.4, 5).mean
    assert mean == pytest.approx(0.7 * pool.default_probabilities(np.array([5.0])).mean(), 1e-4)


def test_an_implied_copula_prices_a_seasoned_standard_market_as_the_plain_pricer_does():
    market = traded(cdo.Gaussian(), 0.35)
    copula = cdo.implied_copula(market, fixed_recovery=True)
    tranches = [*map(market.current, market.quotes), cdo.Tranche(0, 1, market.schedule)]
    upfronts = [
        [
            v.upfront(0.05)
            for v in cdo.price_tranches(tranches, pool, cdo.Gaussian(), 0, market.rate)
        ]
        for pool in (cdo.Pool(hazard, 0.3, 98) for hazard in copula.hazards)
    ]
    expected = [*copula.levels, market.index_upfront]
    assert copula.probabilities @ upfronts == pytest.approx(expected, abs=2e-6)
    assert "flat hazard rates" in copula.notes[-1]


def test_the_error_map_keeps_nigs_skewness_and_gives_the_plain_pricers_errors():
    models = error_map.shapes_through(cdo.NIG(2, -1), {})
    assert [models[0].alpha, models[-1].alpha] == pytest.approx([0.05, 50])
    assert [3 * m.beta / (m.alpha**2 - m.beta**2) for m in models] == pytest.approx([-1] * 17)
    assert {m.beta for m in error_map.shapes_through(cdo.NIG(2, -1), {"beta": -1})} == {-1}

    model, tranches = cdo.ShiftedGamma(2), QuotedTranches(CRISIS)
    *each, overall = error_map.errors_along(tranches, model, absolute=False)[:, 7]
    expected = np.abs(errors(CRISIS, model, 0.3))
    assert each == pytest.approx(expected) and overall == pytest.approx(np.mean(expected**2) ** 0.5)
    total = error_map.errors_along(tranches, model, absolute=True)[-1, 7]
    assert total == pytest.approx(sum_of_errors(model, 0.3))
