"""Each sensitivity against a small pricer that shares no code with the product."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

import cdodash as cdo

NAMES, SPREAD, RECOVERY, COUPON, BP = 10, 0.02, 0.4, 0.05, 1e-4
ATTACH, DETACH, RHOS = 0.1, 0.25, (0.25, 0.45)
TIMES = np.arange(13) / 4
KNOTS, ZEROS = np.array([1.0, 2.0]), np.array([0.02, 0.05])
MARKET = cdo.Market(
    "2008-07-31",
    "Ten names",
    3,
    SPREAD,
    [cdo.Quote(0, ATTACH, 0.05, 0.2), cdo.Quote(ATTACH, DETACH, 0.03)],
    names=NAMES,
    rate=cdo.DiscountCurve(KNOTS, ZEROS),
)
TRANCHE = cdo.Tranche(ATTACH, DETACH, 3)


def discount(t, shift):
    """The forward rate is 2% for a year, and 8% from then on."""
    return np.exp(-0.02 * np.minimum(t, 1) - 0.08 * np.maximum(t - 1, 0) - shift * t)


def legs(loss, outstanding, shift):
    protection = np.diff(loss) @ discount(TIMES[1:] - 1 / 8, shift)
    return protection, (outstanding[1:] + outstanding[:-1]) / 8 @ discount(TIMES[1:], shift)


def defaulted(spread, recovery, shift):
    def gain(hazard):
        q = 1 - np.exp(-hazard * TIMES)
        protection, annuity = legs((1 - recovery) * q, 1 - q, shift)
        return protection - spread * annuity

    return 1 - np.exp(-brentq(gain, 0, 1, xtol=1e-15) * TIMES)


def upfront(spread=SPREAD, recovery=RECOVERY, shift=0.0, correlation=0.0):
    factor, weights = np.polynomial.hermite_e.hermegauss(80)
    threshold, count = stats.norm.ppf(defaulted(spread, recovery, shift)), np.arange(NAMES + 1)

    def base(strike, rho):
        given = stats.norm.cdf((threshold[:, None] - rho**0.5 * factor) / (1 - rho) ** 0.5)
        chances = stats.binom.pmf(count[:, None, None], NAMES, given) @ weights / weights.sum()
        return np.minimum(count * (1 - recovery) / NAMES, strike) @ chances

    low, high = (rho + correlation for rho in RHOS)
    loss = (base(DETACH, high) - base(ATTACH, low)) / (DETACH - ATTACH)
    protection, annuity = legs(loss, 1 - loss, shift)
    return protection - COUPON * annuity


def curve_at(market, rhos, lgd=None):
    curve = cdo.base_correlation(market, cdo.Gaussian(), lgd)
    return replace(curve, correlations=np.array(rhos), notes=("",) * len(rhos))


@pytest.fixture(scope="module")
def risk():
    return cdo.Position(curve_at(MARKET, RHOS), TRANCHE, 1e7, COUPON, "sell").risk()


@pytest.mark.parametrize(
    ("figure", "moved"),
    [
        ("spread_dv01", {"spread": SPREAD + BP}),
        ("recovery_01", {"recovery": RECOVERY + 0.01}),
        ("rate_01", {"shift": BP}),
        ("correlation_01", {"correlation": 0.01}),
    ],
)
def test_first_order_figures(risk, figure, moved):
    assert getattr(risk, figure) == approx(-1e7 * (upfront(**moved) - upfront()), rel=2e-3)


def test_value_legs_and_cash(risk):
    assert (
        risk.value == approx(-1e7 * upfront(), rel=1e-4) == risk.protection_leg + risk.premium_leg
    )
    assert risk.protection_leg < 0 < risk.premium_leg
    assert (risk.cash, risk.accrued, risk.tranche_factor) == (approx(-risk.value), 0, 1)


def test_second_order_figures(risk):
    convexity = upfront(SPREAD + BP) - 2 * upfront() + upfront(SPREAD - BP)
    gamma = upfront(correlation=0.01) - 2 * upfront() + upfront(correlation=-0.01)
    assert risk.convexity == approx(-1e7 * convexity, rel=0.01)
    assert risk.correlation_gamma == approx(-1e7 * gamma, rel=0.01)


def test_the_hedge_buys_the_index_for_a_seller(risk):
    q = defaulted(SPREAD + BP, RECOVERY, 0)
    protection, annuity = legs((1 - RECOVERY) * q, 1 - q, 0)
    delta = (upfront(SPREAD + BP) - upfront()) / (protection - SPREAD * annuity)
    assert (risk.delta, risk.index_hedge) == approx((delta, 1e7 * delta), rel=1e-3)


def test_at_full_correlation_the_bumps_go_down():
    position = cdo.Position(curve_at(MARKET, [1.0, 1.0]), TRANCHE, 1e7, COUPON)
    [lowest], [lower] = position.profit_and_loss([SPREAD], [-0.02, -0.01])
    risk = position.risk()
    assert risk.correlation_01 == approx(-lower)
    assert risk.correlation_gamma == approx(lowest - 2 * lower)


def test_a_higher_recovery_lowers_the_mean_of_a_beta_lgd():
    """On one name, the tranche from 50% up takes E[(LGD − 50%)⁺] of each default."""

    def protection(recovery):
        mean = 1 - recovery
        size = mean * (1 - mean) / 0.2**2 - 1
        excess = stats.beta(mean * size, (1 - mean) * size).expect(lambda x: x - 0.5, lb=0.5)
        return legs(defaulted(SPREAD, recovery, 0) * excess / 0.5, TIMES, 0)[0]

    curve = curve_at(replace(MARKET, names=1), RHOS, cdo.BetaLGD(0.6, 0.2))
    found = cdo.Position(curve, cdo.Tranche(0.5, 1, 3), coupon=0).risk().recovery_01
    assert found == approx(protection(0.41) - protection(0.4), rel=0.01)


def test_the_largest_jump_to_default_on_each_side():
    """The whole pool gains the largest name's loss, less what was expected of it anyway."""
    pool = cdo.Pool([0.01] * 4, weights=[1, 1, 1, 3])
    terms = cdo.Tranche(0, 1, 3), 1e7, 0.0
    bought, sold = (
        cdo.Position(curve_at(MARKET, RHOS), *terms, side, pool=pool) for side in ("buy", "sell")
    )
    expected = 1e7 * 0.5 * 0.6 * (1 - legs(1 - np.exp(-0.01 * TIMES), TIMES, 0)[0])
    assert bought.risk().jump_to_default == approx(expected, rel=1e-4)
    assert sold.risk().jump_to_default == approx(-expected, rel=1e-4)
    assert sold.risk_by_name().jump_to_default.min() == approx(-expected, rel=1e-4)


def test_risk_by_name_reports_progress_and_can_be_stopped():
    position, shares = cdo.Position(curve_at(MARKET, RHOS), TRANCHE, pool=cdo.Pool(0.02)), []
    position.risk_by_name(lambda done, total: shares.append(done / total))
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-1] <= 1

    def stop(done, total):
        raise KeyboardInterrupt

    for work in position.risk_by_name, position.risk:
        with pytest.raises(KeyboardInterrupt):
            work(stop)


def test_the_largest_jump_may_be_a_loss():
    """At a negative rate, a loss paid now is worth less than one that is nearly sure to come."""
    curve, pool = curve_at(replace(MARKET, rate=-0.15), RHOS), cdo.Pool([2, 0.01], weights=[49, 1])
    paid_later = np.diff(-np.exp(-2 * TIMES)) @ np.exp(0.15 * (TIMES[1:] - 1 / 8))
    risk = cdo.Position(curve, cdo.Tranche(0, 1, 3), coupon=0, pool=pool).risk()
    assert risk.jump_to_default == approx(0.98 * 0.6 * (1 - paid_later), rel=1e-3)
    assert risk.jump_to_default < 0


def test_the_whole_pool_is_hedged_by_each_names_weight():
    pool = cdo.Pool(cdo.hazard_from_spread(0.02, 0.4, 3, MARKET.rate), weights=[1, 3])
    position = cdo.Position(curve_at(MARKET, RHOS), cdo.Tranche(0, 1, 3), coupon=0.02, pool=pool)
    assert position.risk_by_name().delta == approx([0.25, 0.75], rel=2e-3)


def test_scenarios_move_a_bespoke_pool_in_proportion_to_the_index():
    pool = cdo.Pool(cdo.hazard_from_spread(0.005, 0.4, 3, MARKET.rate), size=NAMES)
    position = cdo.Position(curve_at(MARKET, RHOS), TRANCHE, coupon=COUPON, pool=pool)
    [[gain]] = position.profit_and_loss([2 * SPREAD], [0.05])
    assert gain == approx(upfront(0.01, correlation=0.05) - upfront(0.005), rel=2e-3)


def test_a_sloped_hazard_curve_keeps_its_shape_when_it_is_scaled():
    first, second = MARKET.scaled(cdo.Pool(cdo.HazardCurve([1, 2], [0.01, 0.03]))).hazard.hazards
    q = 1 - np.exp(-first * np.minimum(TIMES, 1) - second * np.maximum(TIMES - 1, 0))
    protection, annuity = legs((1 - RECOVERY) * q, 1 - q, 0)
    assert (second / first, protection / annuity) == approx((3, SPREAD))
