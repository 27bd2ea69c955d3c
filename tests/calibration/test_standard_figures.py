"""The standard contract against figures from Markit, QuantLib, ORE and a separate pricer."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import cdodash as cdo

FIGURES = json.loads(Path(__file__).with_name("standard_contracts.json").read_text("utf-8"))
WITHIN = FIGURES["about"]["tolerances"]
TERMS = FIGURES["term_structure"][0]
INDEX_CURVE = dict(zip(TERMS["inputs"]["tenors"], TERMS["inputs"]["quoted_spreads"], strict=True))
TENORS = dict(zip(TERMS["inputs"]["maturities"], TERMS["inputs"]["tenors"], strict=True))
ONE_TENOR = [*FIGURES["seasoned"], *FIGURES["all_upfront"]]
GAUSSIAN = cdo.Gaussian()


def each(cases):
    return pytest.mark.parametrize(
        ("given", "expected"), [(case["inputs"], case["expected"]) for case in cases]
    )


def rate_of(given):
    if isinstance(given["rate"], float):
        return given["rate"]
    curve = FIGURES[given["rate"]]
    return cdo.DiscountCurve.from_discount_factors(curve["times"], curve["discount_factors"])


def market_of(given):
    """The cases with no index name are the tenors of one CDX IG curve."""
    terms = {"recovery": given["recovery"], "rate": given["rate"]}
    dates, coupon = (given["trade"], given["maturity"]), given["index_coupon"]
    spread = given.get("index_quoted_spread")
    spread = spread or cdo.standard_cds(*dates, coupon, price=given["index_price"], **terms).spread
    on_curve = "index" not in given
    return cdo.Market(
        given["trade"],
        given.get("index", "CDX.NA.IG"),
        TENORS[given["maturity"]] if on_curve else 5,
        spread,
        [cdo.Quote(**quote) for quote in given["quotes"]],
        contract="standard",
        maturity=given["maturity"],
        names=given["original_names"],
        defaults=given["default_recoveries"],
        index_curve=INDEX_CURVE if on_curve else None,
        **terms,
    )


@pytest.mark.parametrize("case", FIGURES["spread_to_upfront"])
def test_spread_upfront_and_price_convert_as_the_isda_model_does(case):
    given, expected = case["inputs"], case["expected"]
    contract = given["trade"], given["maturity"], given["coupon"]
    terms = {"recovery": given["recovery"], "rate": rate_of(given), "notional": given["notional"]}
    for quote in (
        {"spread": given["quoted_spread"]},
        {"upfront": expected["clean_upfront"]},
        {"price": expected["price"]},
    ):
        cds = cdo.standard_cds(*contract, **quote, **terms)
        assert cds.spread == approx(given["quoted_spread"], abs=WITHIN["quoted_spread"])
        assert cds.hazard == approx(expected["flat_hazard"], abs=WITHIN["hazard"])
        assert cds.upfront == approx(expected["clean_upfront"], abs=WITHIN["index_upfront"])
        assert cds.price == approx(expected["price"], abs=100 * WITHIN["index_upfront"])
        assert cds.accrued == approx(expected["accrued_amount"], abs=WITHIN["accrued_amount"])
        assert cds.cash == approx(expected["cash_paid_by_buyer"], abs=1)
        assert str(cds.accrual_start) == expected["accrual_start"]
        assert str(cds.settlement) == expected["cash_settlement"]
        assert cds.accrued_days == expected["accrued_days"]
        for upfront in case["routes"].values():
            assert cds.upfront == approx(upfront, abs=1e-7)  # A dollar in ten million.


@each(FIGURES["accrued"])
def test_accrued_on_the_days_around_a_coupon(given, expected):
    contract = given["trade"], given["maturity"], given["coupon"]
    cds = cdo.standard_cds(*contract, spread=0.01, notional=given["notional"])
    assert cds.accrued == approx(expected["accrued_amount"], abs=WITHIN["accrued_amount"])


@each(FIGURES["maturities"])
def test_series_and_maturity_follow_from_the_date_and_from_each_other(given, expected):
    terms = given["trade"], given["index"], given["tenor"], 0.01, [cdo.Quote(0, 0.1, 0.05)]
    for stated in ({}, {"series": expected["series"]}, {"maturity": expected["maturity"]}):
        market = cdo.Market(*terms, contract="standard", **stated)
        assert {"series": market.series, "maturity": str(market.maturity)} == expected


@each([*ONE_TENOR, *TERMS["tranches"]])
def test_base_correlations_and_upfronts(given, expected):
    market = market_of(given)
    curve = cdo.base_correlation(market, GAUSSIAN)
    assert curve.detachments.tolist() == [q.detach for q in market.quotes if q.detach < 1]
    assert curve.correlations == approx(
        expected["base_correlations"], abs=WITHIN["base_correlation"]
    )

    def base(strike, rho, coupon):
        tranche = cdo.Tranche(0, strike, market.schedule)
        return strike * cdo.price(tranche, market.pool(), GAUSSIAN, rho, market.rate).upfront(
            coupon
        )

    rhos = [None, *given["pricing_correlations"], 0.5]
    for at, quote in enumerate(market.quotes):
        now = market.current(market.tranche(quote))
        below = base(now.attach, rhos[at], quote.running) if at else 0.0
        upfront = (base(now.detach, rhos[at + 1], quote.running) - below) / now.width
        wanted = expected["upfronts_at_pricing_correlations"][at]
        assert upfront == approx(wanted, abs=WITHIN["tranche_upfront"])


@each(ONE_TENOR)
def test_the_index_and_the_top_tranche(given, expected):
    market = market_of(given)
    assert market.index_spread == approx(
        expected["index_quoted_spread"], abs=WITHIN["quoted_spread"]
    )
    assert market.hazard == approx(expected["flat_hazard"], abs=WITHIN["hazard"])
    assert market.index_coupon == given["index_coupon"]
    assert market.index_price == approx(given.get("index_price", market.index_price), abs=1e-9)
    implied = market.quotes[-1].upfront + cdo.base_correlation(market, GAUSSIAN).top_quote_error
    assert implied == approx(expected["top_upfront_implied"], abs=WITHIN["tranche_upfront"])


@each(FIGURES["seasoned"])
def test_factors_and_current_strikes(given, expected):
    market, exactly = market_of(given), WITHIN["factors_and_strikes"]
    now = [market.current(quote) for quote in market.quotes]
    strikes = [now[0].attach, *(tranche.detach for tranche in now)]
    factors = [market.seasoning.tranche_factor(q.attach, q.detach) for q in market.quotes]
    assert market.index_factor == approx(expected["index_factor"], abs=exactly)
    assert strikes == approx(expected["current_strikes"], abs=exactly)
    assert factors == approx(expected["tranche_factors"], abs=exactly)
    assert market.pool().size == given["original_names"] - len(given["default_recoveries"])


@pytest.mark.parametrize("case", TERMS["tranches"])
def test_every_tenor_has_the_same_hazard_curve(case):
    market, expected = market_of(case["inputs"]), TERMS["expected"]
    curve = market.pool().hazard
    assert curve.hazards == approx(expected["hazards"], abs=WITHIN["hazard"])
    assert curve.survival(np.array(curve.times)) == approx(expected["survival"], abs=1e-6)
    upfront = expected["index_upfronts"][list(INDEX_CURVE).index(market.tenor)]
    assert market.index_upfront == approx(upfront, abs=WITHIN["index_upfront"])


@each(ONE_TENOR)
def test_cash_and_deltas_of_a_position(given, expected):
    market = market_of(given)
    curve = cdo.base_correlation(market, GAUSSIAN)
    *cash, top_cash = expected["cash_per_10m_original_at_quote"]
    *bought, top = (cdo.Position(curve, market.tranche(q), 10e6) for q in market.quotes)
    assert market.schedule.settlement.accrued_days == expected["accrued_days"]
    assert [each.cash for each in bought] == approx(cash, abs=WITHIN["tranche_cash_at_quote"])
    # The top tranche has no correlation to fit its quote with.
    at_quote = top.cash - top.current_notional * curve.top_quote_error
    assert at_quote == approx(top_cash, abs=WITHIN["tranche_cash_at_quote"])
    if deltas := expected.get("deltas_at_base_correlations"):
        assert [each.delta for each in bought] == approx(deltas, rel=WITHIN["delta_relative"])


def test_base_correlations_with_discrete_recovery():
    case = FIGURES["all_upfront"][0]
    curve = cdo.base_correlation(market_of(case["inputs"]), GAUSSIAN, cdo.DiscreteLGD())
    expected = case["expected"]["base_correlations_discrete_recovery"]
    assert curve.correlations == approx(expected, abs=WITHIN["base_correlation"])
