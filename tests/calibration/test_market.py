"""Standard and seasoned markets, through everything that takes a market."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cdodash as cdo
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.offmarket import SkewPricer
from cdodash.calibration.repricing import QuotedTranches
from cdodash.calibration.tenors import base_correlation_at, with_shared_curves
from cdodash.models.lgd import DiscreteLGD
from cdodash.pricing.cds import index_value
from cdodash.pricing.legs import Legs
from cdodash.risk.skew_simulation import simulate_off_curve
from cdodash.risk.thin_tranches import thin_tranches
from tests.calibration.test_standard_figures import FIGURES, TERMS, market_of
from tests.reference import BETA, FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, NIG, quoted

HIGH_YIELD, INVESTMENT_GRADE, CROSSOVER = (market_of(c["inputs"]) for c in FIGURES["seasoned"])
THREE, FIVE, SEVEN, TEN = (market_of(case["inputs"]) for case in TERMS["tranches"])
CURVE = cdo.base_correlation(HIGH_YIELD, GAUSSIAN)
LIST = Constituents([Name(f"N{i}", [3, 7], [0.001 * i, 0.002 * i]) for i in range(1, 9)])


def fresh_twin(market):
    """The survivors as an index of their own, with the strikes moved by hand."""
    factor = 1 - len(market.defaults) / market.names
    loss = sum(1 - recovery for recovery in market.defaults) / market.names
    quotes = [
        replace(
            q, attach=max((q.attach - loss) / factor, 0), detach=min((q.detach - loss) / factor, 1)
        )
        for q in market.quotes
    ]
    return replace(market, defaults=(), names=market.names - len(market.defaults), quotes=quotes)


@pytest.mark.parametrize(
    ("model", "lgd"),
    [
        (GAMMA, None),
        (NIG, BETA),
        (GAUSSIAN, FACTOR_BETA),
        (GAUSSIAN, MARKDOWN),
        (GAMMA, DiscreteLGD()),
    ],
)
def test_a_seasoned_curve_reprices_its_quotes_in_each_model_and_law(model, lgd):
    market = replace(INVESTMENT_GRADE, quotes=INVESTMENT_GRADE.quotes[:2])
    curve = cdo.base_correlation(market, model, lgd)
    assert curve.correlations == approx(
        cdo.base_correlation(fresh_twin(market), model, lgd).correlations
    )
    for quote in market.quotes:
        assert quote.level_of(curve.price(market.tranche(quote))) == approx(quote.upfront, abs=1e-7)


def test_one_correlation_sees_only_the_survivors():
    market, twin = CROSSOVER, fresh_twin(CROSSOVER)
    levels = (QuotedTranches(each).priced(GAMMA, 0.4).levels for each in (market, twin))
    assert next(levels) == approx(next(levels))
    assert cdo.compound_correlation(market, GAUSSIAN)[0] == approx([0.42], abs=1e-3)
    skew, twin_skew = (cdo.implied_skew(m, m.pool(), GAMMA, 0.4) for m in (market, twin))
    assert skew.correlations == approx(twin_skew.correlations)
    assert skew.detachments.tolist() == [0.2, 0.35]


@pytest.mark.parametrize("interpolation", ["linear", "expected_loss"])
@pytest.mark.parametrize("mapping", ["none", "atm", "tlp"])
def test_off_market_and_bespoke_prices_read_the_current_strikes(mapping, interpolation):
    twin = cdo.base_correlation(fresh_twin(HIGH_YIELD), GAUSSIAN)
    tranche, how = cdo.Tranche(0.1, 0.2), {"mapping": mapping, "interpolation": interpolation}
    on_index = CURVE.price(tranche, **how)
    assert on_index.fair_spread == approx(
        twin.price(HIGH_YIELD.current(tranche), **how).fair_spread
    )
    assert on_index.index_strikes == (0.1, 0.2)
    pool = cdo.Pool(0.04, 0.3, 50)
    bespoke, expected = (curve.price(tranche, pool, **how) for curve in (CURVE, twin))
    assert bespoke.fair_spread == approx(expected.fair_spread)
    assert bespoke.index_strikes == approx(0.0253 + 0.97 * np.array(expected.index_strikes))


def test_money_is_on_the_current_notional():
    twin, equity = fresh_twin(HIGH_YIELD), HIGH_YIELD.quotes[0]
    factor = (0.15 - 0.0253) / 0.15
    risk = cdo.Position(CURVE, HIGH_YIELD.tranche(equity), 1e7, side="sell").risk()
    curve = cdo.base_correlation(twin, GAUSSIAN)
    expected = cdo.Position(curve, twin.tranche(twin.quotes[0]), 1e7 * factor, side="sell").risk()
    figures, wanted = (each.to_frame().set_index("figure").value for each in (risk, expected))
    assert figures.pop("tranche_factor") == approx(factor)
    assert figures.to_dict() == approx(wanted.drop("tranche_factor").to_dict(), rel=1e-4)
    assert risk.accrued == approx(1e7 * factor * 0.05 * 59 / 360)
    assert risk.cash == approx(-risk.value - risk.accrued)
    assert "standard contract, series 43" in risk.contract


@pytest.mark.parametrize(
    ("figure", "moved"),
    [
        ("recovery_01", {"recovery": 0.41}),
        ("rate_01", {"rate": 0.0334}),
        (
            "spread_dv01",
            {
                "index_spread": 0.005571,
                "index_curve": {t: s + 1e-4 for t, s in FIVE.index_curve.items()},
            },
        ),
    ],
)
def test_bumps_on_a_curve_hold_or_move_every_quoted_spread(figure, moved):
    curve, tranche, market = (
        cdo.base_correlation(FIVE, GAUSSIAN),
        cdo.Tranche(0, 0.03),
        replace(FIVE, **moved),
    )
    after = replace(curve, market=market, pool=market.pool()).price(tranche).upfront(0.01)
    risk = cdo.Position(curve, tranche).risk()
    assert getattr(risk, figure) == approx(after - risk.upfront, rel=1e-6)


def test_the_whole_pool_is_the_index_and_hedges_itself():
    position = cdo.Position(CURVE, cdo.Tranche(0, 1), 1e7, coupon=0.05)
    assert position.upfront == approx(1 - 1.065, abs=5e-5)
    assert position.index_hedge == approx(-0.97e7, rel=1e-3)


def test_simulation_and_thin_tranches_on_a_seasoned_index():
    pricer = SkewPricer(CURVE, HIGH_YIELD.schedule)
    found = simulate_off_curve(pricer, 0, 0.15, paths=5000, seed=1)
    assert found.fair_spread == approx(
        pricer.value(0, 0.15).fair_spread, abs=3 * found.standard_error
    )
    assert thin_tranches(pricer)[0].label == "2-3%"


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"series": 44}, "series and the maturity disagree: .* 2030-06-20, not 2029-12-20"),
        ({"series": 46, "maturity": None}, "series 46 starts on 2026-03-27"),
        ({"series": 20, "maturity": None}, "matured on 2018-06-20"),
        ({"index": "Mine", "quotes": [cdo.Quote(0, 0.5, 0.1)], "maturity": None}, "known family"),
        ({"defaults": [0.3] * 100}, "fewer than the index's 100 names"),
        ({"defaults": [30]}, r"defaults\[0\]"),
        ({"defaults": [0.0] * 15}, "0-15% tranche is gone"),
        ({"defaults": [1.0] * 65}, "35-100% tranche is gone: recoveries"),
        ({"names": None}, "original number of names"),
        ({"contract": "isda"}, "contract must be"),
        ({"index_curve": [1, 2]}, "a spread for each tenor"),
        ({"index_curve": {3: -0.01}}, r"index_curve\[3\]"),
        ({"payment_times": [1, 2]}, "'textbook' when payment_times"),
    ],
)
def test_contradictions_are_refused(change, said):
    with pytest.raises(ValueError, match=said):
        replace(HIGH_YIELD, **change)


def test_a_tranche_that_is_gone_has_no_price_but_may_be_listed():
    listed = replace(CROSSOVER, quotes=[cdo.Quote(0, 0.1, None), *CROSSOVER.quotes])
    assert listed == CROSSOVER
    with pytest.raises(ValueError, match="0-10% tranche is gone"):
        cdo.Position(cdo.base_correlation(CROSSOVER, GAUSSIAN), cdo.Tranche(0, 0.1))


def test_a_position_is_valued_on_its_markets_date():
    curve = cdo.base_correlation(quoted("2008-07-31"), GAUSSIAN)
    for expired in "2008-03-20", "2008-07-31", 5:
        for value in cdo.Position, type(curve).price:
            with pytest.raises(ValueError, match="expired"):
                value(curve, cdo.Tranche(0.03, 0.06, expired, "2003-03-22"))
    today = cdo.Position(curve, cdo.Tranche(0.03, 0.06, "2010-03-22", "2008-07-31"), coupon=0.01)
    for maturity in "2010-03-22", 7:
        older = cdo.Position(curve, cdo.Tranche(0.03, 0.06, maturity, "2003-03-22"), coupon=0.01)
        assert older.value == today.value


def test_years_on_a_standard_market_are_a_tenor_of_its_series():
    assert HIGH_YIELD.schedule_of(cdo.Tranche(0, 1, 5)) == HIGH_YIELD.schedule
    assert str(HIGH_YIELD.schedule_of(cdo.Tranche(0, 1, 3)).end) == "2027-12-20"
    assert str(HIGH_YIELD.schedule_of(cdo.Tranche(0, 1, 5, "2023-09-26")).end) == "2028-06-20"


def test_a_maturity_between_two_tenors_is_priced_between_their_skews():
    alone = [replace(market, index_curve=None) for market in (TEN, FIVE, SEVEN)]
    _, five, seven = (cdo.base_correlation(m, GAUSSIAN) for m in with_shared_curves(alone))
    curve = base_correlation_at(alone, "2031-06-20", GAUSSIAN)
    share = 182 / 731
    rhos = (1 - share) * five.correlations + share * seven.correlations
    assert (curve.correlations, curve.tenors, curve.market.tenor) == (approx(rhos), (5, 7), 5)
    equity = cdo.Tranche(0, 0.03, 5.5)
    value = cdo.price(FIVE.current(equity), five.pool, GAUSSIAN, rhos[0], FIVE.rate)
    assert curve.price(equity).upfront(0.01) == approx(value.upfront(0.01))
    assert curve.price(equity).warnings == ()
    outside = base_correlation_at(alone, 2, GAUSSIAN)
    assert outside.correlations == approx(five.correlations)
    assert "Extrapolated" in outside.price(cdo.Tranche(0, 0.03, 2)).warnings[0]
    with pytest.raises(ValueError, match="tenors of one index"):
        base_correlation_at([FIVE, HIGH_YIELD], 5, GAUSSIAN)


def test_a_tenor_that_breaks_the_curve_is_named_and_the_others_calibrate():
    broken = with_shared_curves([THREE, replace(FIVE, index_spread=0.001), SEVEN])
    three, five, seven = cdo.calibrate_history(broken, [GAUSSIAN])
    assert three.correlations == approx(cdo.base_correlation(THREE, GAUSSIAN).correlations)
    assert "5Y index spread of 10.0 bp breaks the hazard curve" in five.notes[0]
    assert np.isnan(five.correlations).all()
    assert not np.isnan(seven.correlations).any()
    assert "5Y" in broken[2].notes[0]
    assert base_correlation_at(broken, 5, GAUSSIAN).tenors == (3, 7)


def test_two_series_on_one_date_do_not_share_a_curve():
    newer, older = (
        replace(m, index_curve=None) for m in (THREE, replace(FIVE, series=44, maturity=None))
    )
    assert with_shared_curves([newer, older]) == [newer, older]


def test_constituents_are_scaled_alike_in_each_period_to_reprice_every_tenor():
    market = replace(FIVE, constituents=LIST)
    pool, bare = market.pool(), LIST.pool(market.rate)
    for quote, upfront in zip(
        market.index_quotes, TERMS["expected"]["index_upfronts"], strict=True
    ):
        value = index_value(pool, Legs(quote.schedule, market.rate))
        assert value.upfront(0.01) == approx(upfront, abs=1e-6)
    ends = np.array([3.5, 4.5])
    scaled, own = (np.diff(np.log1p(-each.default_probabilities(ends))) for each in (pool, bare))
    assert np.ptp(scaled / own) < 1e-9
    assert "8 constituents stands for the whole index, which has 125" in market.notes[0]
    assert cdo.base_correlation(market, GAUSSIAN).pool == pool


def test_a_market_is_a_value():
    assert pickle.loads(pickle.dumps(FIVE)) == FIVE
    assert hash(replace(FIVE, index_curve=dict(reversed(FIVE.index_curve.items())))) == hash(FIVE)
    with pytest.raises(TypeError):
        FIVE.index_curve[5] = 0.01


def test_a_name_is_priced_off_its_bonds_only_if_it_has_no_swaps():
    bonds = {"bond_spreads": [0.012], "bond_quote": "zero"}
    only, both = Name("A", [5], [], **bonds), Name("A", [5], [0.006], **bonds)
    # Recovery of treasury: exp(−spread × t) = 1 − (1 − R) × the chance of default.
    assert only.hazard(0.03).default_probability(5) == approx(-np.expm1(-0.06) / 0.6)
    assert both.hazard(0.03) == cdo.hazard_from_spread(0.006)
    with pytest.raises(ValueError, match="A's spreads"):
        Name("A", [5], [])


def test_tranche_legs_follow_the_isda_model_at_a_high_rate():
    """Five days to settlement at 15% are worth 0.2%, which is far more than the mid-point error."""
    market = replace(INVESTMENT_GRADE, date="2024-05-17", rate=0.15, index_spread=0.03)
    whole = cdo.price(market.current(cdo.Tranche(0, 1)), market.pool(), GAUSSIAN, 0.3, market.rate)
    exact = index_value(market.pool(), market.legs)
    assert (whole.protection, whole.annuity) == approx((exact.protection, exact.annuity), rel=2e-4)


def test_scenarios_on_a_curve_are_in_quoted_spreads():
    """The whole pool at the fixed coupon gains what the index's own upfront does."""
    position = cdo.Position(cdo.base_correlation(FIVE, GAUSSIAN), cdo.Tranche(0, 1), coupon=0.01)
    [[gain]] = position.profit_and_loss([0.009], [0])
    wider = cdo.standard_cds(FIVE.date, FIVE.maturity, 0.01, 0.009, rate=FIVE.rate)
    assert gain == approx(wider.upfront - FIVE.index_upfront, rel=2e-4)


def test_a_tenor_that_the_constituents_cannot_reach_is_named():
    names = cdo.Constituents([cdo.Name(f"Name {n}", [5], [0.03], 0.8) for n in range(10)])
    terms = {"contract": "standard", "names": 10, "index_curve": {7: 0.0228}}
    market = cdo.Market("2025-03-28", "iTraxx", 5, 0.03, [cdo.Quote(0, 0.1, 0.05, 0.5)], **terms)
    assert not market.broken_tenors
    assert "The 7Y index spread" in replace(market, constituents=names).notes[0]
