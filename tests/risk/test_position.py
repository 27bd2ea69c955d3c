from dataclasses import replace

import numpy as np
import pytest

import cdodash as cdo
from cdodash.calibration.constituents import Constituents, Name
from tests.reference import BETA, FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, quoted, tranches

CRISIS = quoted("2008-07-31")
CURVE = cdo.base_correlation(CRISIS, GAUSSIAN)
TRANCHE = cdo.Tranche(0.04, 0.08)
HAZARDS = np.geomspace(0.004, 0.06, 30)


def test_reference_deltas():
    deltas = [cdo.Position(CURVE, tranche).delta for tranche in tranches()[:5]]
    assert deltas == pytest.approx([7.40, 4.39, 2.88, 2.01, 1.15], abs=0.005)


def test_the_index_hedges_itself_and_its_jump_is_one_names_loss():
    risk = cdo.Position(CURVE, cdo.Tranche(0, 1), 1e7).risk()
    assert (risk.delta, risk.index_hedge) == pytest.approx((1, -1e7))
    assert risk.jump_to_default == pytest.approx(1e7 * 0.6 / 125)
    assert (risk.correlation_01, risk.recovery_01, risk.rate_01) == pytest.approx(
        (0, 0, 0), abs=1e-4
    )


def test_the_seller_has_the_opposite_of_the_buyer():
    buy, sell = (cdo.Position(CURVE, tranches()[0], 1e7, side=s).risk() for s in ("buy", "sell"))
    assert buy.value == pytest.approx(0.3148e7) == buy.protection_leg + buy.premium_leg
    assert buy.correlation_01 < 0 < buy.spread_dv01
    assert buy.convexity < 0
    for figure in "value", "spread_dv01", "index_hedge", "convexity", "jump_to_default", "rate_01":
        assert getattr(sell, figure) == pytest.approx(-getattr(buy, figure))
    assert (sell.delta, sell.upfront) == (buy.delta, buy.upfront)


@pytest.mark.parametrize(
    ("change", "figure"),
    [
        ({"recovery": 0.41}, "recovery_01"),
        ({"rate": 0.0401}, "rate_01"),
        ({"index_spread": 0.0094}, "spread_dv01"),
    ],
)
def test_sensitivities_match_a_moved_market(change, figure):
    market = replace(CRISIS, **change)
    moved = replace(CURVE, market=market, pool=market.pool())
    gain = moved.price(TRANCHE).upfront(0.01) - CURVE.price(TRANCHE).upfront(0.01)
    assert getattr(cdo.Position(CURVE, TRANCHE, coupon=0.01).risk(), figure) == pytest.approx(gain)


@pytest.mark.parametrize(("model", "within"), [(GAUSSIAN, 0.005), (GAMMA, 0.03)])
@pytest.mark.parametrize("lgd", [None, BETA, FACTOR_BETA, MARKDOWN])
def test_name_deltas_match_bumping_each_name(model, within, lgd):
    curve = cdo.base_correlation(CRISIS, model, lgd)
    position = cdo.Position(curve, TRANCHE, coupon=0.05, pool=cdo.Pool(HAZARDS))
    names = position.risk_by_name()
    assert names.spread_dv01.sum() == pytest.approx(position.risk().spread_dv01, rel=0.01)
    before = curve.price(TRANCHE, cdo.Pool(HAZARDS)).upfront(0.05)
    for name in 0, 29:
        hazards = HAZARDS.copy()
        hazards[name] = cdo.hazard_from_spread(names.spread[name] + 1e-4, rate=CRISIS.rate)
        gain = curve.price(TRANCHE, cdo.Pool(hazards)).upfront(0.05) - before
        assert names.spread_dv01[name] == pytest.approx(gain, rel=within)


def test_jump_to_default_matches_the_tranche_that_is_left():
    flat = replace(CURVE, correlations=np.full(5, 0.4))
    pool, lost = cdo.Pool(HAZARDS), 0.6 / 30
    jumps = (
        cdo.Position(flat, cdo.Tranche(0.01, 0.05), coupon=0.05, pool=pool)
        .risk_by_name()
        .jump_to_default
    )
    left = cdo.price(
        cdo.Tranche(0, (0.05 - lost) * 30 / 29), cdo.Pool(HAZARDS[1:]), GAUSSIAN, 0.4, 0.04
    )
    before = cdo.price(cdo.Tranche(0.01, 0.05), pool, GAUSSIAN, 0.4, 0.04).upfront(0.05)
    after = ((lost - 0.01) + (0.05 - lost) * left.upfront(0.05)) / 0.04
    assert jumps[0] == pytest.approx(after - before, rel=1e-4)


def test_the_hedge_removes_small_spread_moves_and_no_correlation_is_clamped():
    position = cdo.Position(CURVE, TRANCHE, 1e7)
    spreads, shifts = [0.0093, 0.0094], [0, 0.01, 0.5]
    bare, hedged = (position.profit_and_loss(spreads, shifts, hedged=h) for h in (False, True))
    risk = position.risk()
    assert [bare[0, 0], bare[0, 1], bare[1, 0]] == pytest.approx(
        [0, risk.spread_dv01, risk.correlation_01], abs=0.01
    )
    assert hedged[0] == pytest.approx([0, 0], abs=0.01)
    assert np.isnan(bare[2]).all()


def test_constituents_flag_duplicates_and_name_a_curve_that_cannot_exist():
    names = Constituents([Name("Acme", [5], [0.01]), Name("ACME ", [3, 5], [0.05, 0.01])])
    assert len(names.duplicates) == 1
    with pytest.raises(ValueError, match="ACME : the 5Y spread"):
        names.pool()
