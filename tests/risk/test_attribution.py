"""The split of a gain, against quotes, cash flows counted by hand and a plain binomial pricer."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import cdodash as cdo
from cdodash.calibration.constituents import Constituents, Name
from cdodash.models.lgd import DiscreteLGD
from cdodash.pricing.standard_cds import standard_cds
from cdodash.risk.attribution import pnl_attribution
from cdodash.storage import catalog
from tests.risk.standard_markets import SKEW, standard_market, upfront

TIME, DEFAULTS, SPREAD, CORRELATION, REST = range(5)
FIRST, LAST, DAYS = "2025-01-06", "2025-03-10", 63


def held(first, last, model=None, lgd=None, **options):
    curves = (cdo.base_correlation(m, model or cdo.Gaussian(), lgd) for m in (first, last))
    return pnl_attribution(*curves, **options)


def plain_legs(times, rate, loss, outstanding):
    """The textbook's legs, from expected amounts at 0 and at each payment time."""
    edges = np.concatenate([[0], times])
    protection = np.exp(-rate * (edges[1:] + edges[:-1]) / 2) @ np.diff(loss)
    average = (outstanding[1:] + outstanding[:-1]) / 2
    return protection, (np.diff(edges) * np.exp(-rate * times)) @ average


def plain_index(times, hazard, rate):
    alive = np.exp(-hazard * np.concatenate([[0], times]))
    return plain_legs(times, rate, 0.6 * (1 - alive), alive)


def plain_hazard(spread, rate):
    def miss(hazard):
        protection, annuity = plain_index(np.arange(1, 21) / 4, hazard, rate)
        return protection - spread * annuity

    return optimize.brentq(miss, 1e-6, 1, xtol=1e-15)


def plain_equity(times, hazard, rate, rho):
    """The 0-3% tranche's upfront at 500 bp, from a binomial on a grid of the factor."""
    factor, defaults = np.linspace(-7, 7, 281), np.arange(7)
    weights = stats.norm.pdf(factor) / stats.norm.pdf(factor).sum()
    left = [1.0]
    for threshold in stats.norm.ppf(-np.expm1(-hazard * times)):
        chance = stats.norm.cdf((threshold - math.sqrt(rho) * factor) / math.sqrt(1 - rho))
        counts = stats.binom.pmf(defaults[:, None], 125, chance) @ weights
        left.append(counts @ (1 - defaults * 0.6 / 125 / 0.03))
    protection, annuity = plain_legs(times, rate, 1 - np.array(left), np.array(left))
    return protection - 0.05 * annuity


def test_each_cause_on_quoted_textbook_dates_matches_a_plain_pricer():
    first, last = (catalog.market(f"quoted.itraxx-5y.{d}") for d in ("2008-07-31", "2009-01-30"))
    result, elapsed = held(first, last), 183 / 365
    whole = np.arange(1, 21) / 4
    left = whole[whole > elapsed] - elapsed
    rho0, rho1 = result.start.correlations[0], result.end.correlations[0]
    (s0, r0), (s1, r1) = ((market.index_spread, market.rate) for market in (first, last))
    assert r0 != r1
    path = [(whole, s0, r0, rho0), *[(left, s0, r0, rho0)] * 2]
    path += [(left, s1, r0, rho0), (left, s1, r0, rho1), (left, s1, r1, rho1)]

    def values(times, spread, rate, rho):
        hazard = plain_hazard(spread, rate)
        protection, annuity = plain_index(times, hazard, rate)
        return np.array([plain_equity(times, hazard, rate, rho), protection - s0 * annuity])

    tranche, index = np.diff([values(*step) for step in path], axis=0).T
    tranche[0] -= 0.05 * elapsed
    index[0] -= s0 * elapsed
    delta = np.divide(*(values(whole, s0 + 1e-4, r0, rho0) - values(*path[0])))
    assert result.deltas[0] == pytest.approx(delta, rel=1e-4)
    assert result.alone[0] == pytest.approx(-tranche, abs=1e-5)
    assert result.hedged[0] == pytest.approx(delta * index - tranche, abs=2e-5)


@pytest.mark.parametrize(
    ("model", "lgd"),
    [
        (None, None),
        (cdo.ShiftedGamma(2), None),
        (None, DiscreteLGD()),
        (None, cdo.MarkdownLGD(0.1)),
    ],
)
def test_in_one_series_the_total_is_what_the_quotes_and_the_cash_say_in_any_model(model, lgd):
    first = standard_market(FIRST, defaults=[0.25])
    last = standard_market(LAST, 0.008, (0.26, 0.36, 0.5, 0.6), defaults=[0.25, 0.1], rate=0.02)
    result = held(first, last, model, lgd, notional=10e6)
    before, after = np.array([0.8, 1, 1, 1]), np.array([0.56, 1, 1, 1])  # Losses of 0.6% and 1.32%.
    u0, u1 = (np.array([quote.upfront for quote in market.quotes]) for market in (first, last))
    alone = before * (u0 + 0.01 * DAYS / 360) - after * u1 - (before - after)
    assert result.alone.sum(axis=1) == pytest.approx(10e6 * alone, abs=1)

    i0, i1 = (
        standard_cds(m.date, "2029-12-20", 0.01, spread=m.index_spread, rate=m.rate).upfront
        for m in (first, last)
    )
    per_current_notional = (123 * i1 + 0.9) / 124 - i0 - 0.01 * DAYS / 360
    hedge = result.deltas * before * per_current_notional
    assert result.hedged.sum(axis=1) == pytest.approx(10e6 * (alone + hedge), abs=1)


@pytest.mark.parametrize(
    ("cause", "change", "equity_sign"),
    [
        (DEFAULTS, {"defaults": [0.3]}, -1),
        (SPREAD, {"spread": 0.007}, -1),
        (SPREAD, {"index_curve": {3: 0.0058}}, -1),
        (CORRELATION, {"skew": (0.35, *SKEW[1:])}, 1),
        (REST, {"rate": 0.05}, 1),
    ],
)
def test_a_single_change_is_put_down_to_its_own_cause(cause, change, equity_sign):
    curve = {"index_curve": {3: 0.004}} if "index_curve" in change else {}
    result = held(standard_market(FIRST, **curve), standard_market(LAST, **change))
    others = [other for other in range(1, 5) if other != cause]
    assert equity_sign * result.alone[0, cause] > 1e-3 and (result.alone[:, TIME] > 0).all()
    assert result.hedged[:, others] == pytest.approx(0, abs=1e-6)


def test_the_hedge_cancels_a_small_spread_move_on_a_seasoned_index():
    seasoned = {"defaults": [0.2, 0.4]}
    result = held(
        standard_market(FIRST, **seasoned), standard_market("2025-01-07", 0.0061, **seasoned)
    )
    assert (abs(result.hedged[:, SPREAD]) < 0.002 * abs(result.alone[:, SPREAD])).all()


def test_a_tranche_that_is_wiped_out_pays_all_that_was_left_of_it():
    first, last = standard_market(FIRST), standard_market(LAST, defaults=[0.1] * 5)
    result, carry = held(first, last), 0.01 * DAYS / 360
    assert result.alone[0].sum() == pytest.approx(first.quotes[0].upfront + carry - 1, abs=1e-7)
    assert result.alone[0, SPREAD:].tolist() == [0, 0, 0]
    second = first.quotes[1].upfront + carry - 0.2 - 0.8 * last.quotes[0].upfront
    assert result.alone[1].sum() == pytest.approx(second, abs=1e-7)


def test_across_a_roll_the_old_series_keeps_its_maturity_and_its_defaults():
    first = standard_market(FIRST, defaults=[0.25])
    last = standard_market("2025-04-07", 0.008, (0.4,) * 4, series=43)
    result = held(first, last, defaults=[0.25, 0.1])
    # The old series, at the spread that the new one's flat hazard rate gives for its maturity.
    old = standard_market(last.date, defaults=[0.25, 0.1])
    old = old.at_spread(cdo.index_spread(last.hazard, 0.4, old.schedule, old.rate))
    assert (old.maturity, last.maturity) == (dt.date(2029, 12, 20), dt.date(2030, 6, 20))
    expected = 0.8 * (first.quotes[0].upfront + 0.01 * 91 / 360) - 0.24
    expected -= 0.56 * upfront(old, 0, 0.03, (None, 0.4))
    assert result.alone[0].sum() == pytest.approx(expected, abs=1e-7)
    assert "rolled" in result.assumptions[1]
    assert held(first, last).hedged[:, DEFAULTS].tolist() == [0] * 4


def test_constituents_are_held_and_the_total_still_matches_the_quotes():
    names = Constituents([Name(str(n), [5], [0.002 + 0.001 * n]) for n in range(8)])
    first, last = (
        standard_market(date, spread, constituents=names, names=8)
        for date, spread in ((FIRST, 0.006), (LAST, 0.007))
    )
    total = first.quotes[0].upfront - last.quotes[0].upfront + 0.01 * DAYS / 360
    assert held(first, last).alone[0].sum() == pytest.approx(total, abs=1e-7)


def test_a_buyer_has_the_opposite_gains_and_the_table_adds_up():
    markets = standard_market(FIRST), standard_market(LAST, 0.007)
    sold, bought = held(*markets), held(*markets, side="buy", notional=2)
    assert bought.hedged == pytest.approx(-2 * sold.hedged)
    table = sold.to_frame()
    assert table["total"].to_numpy() == pytest.approx(table.iloc[:, 2:7].sum(axis=1))
    assert table[table["hedged"]]["index_spread"].tolist() == sold.hedged[:, SPREAD].tolist()


def test_a_gap_in_the_later_skew_costs_only_the_tranches_that_need_it():
    last = standard_market(LAST)
    last = replace(last, quotes=[*last.quotes[:3], replace(last.quotes[3], upfront=0.9)])
    result = held(standard_market(FIRST), last)
    assert np.isfinite(result.hedged[:3]).all() and np.isnan(result.hedged[3]).all()
    assert result.notes[3].startswith(f"On {LAST}: The 22% strike has no base correlation")


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ({"date": LAST}, {"date": FIRST}, "after start"),
        ({"date": FIRST, "defaults": [0.4]}, {"date": LAST}, "cannot lose a default"),
        ({"date": FIRST}, {"date": "2030-01-07", "series": None}, "have matured by 2030-01-07"),
    ],
)
def test_dates_that_cannot_be_compared_are_refused(first, last, message):
    with pytest.raises(ValueError, match=message):
        held(standard_market(**first), standard_market(**last))


def test_curves_in_two_models_are_refused():
    start = cdo.base_correlation(standard_market(FIRST), cdo.Gaussian())
    with pytest.raises(ValueError, match="same model"):
        pnl_attribution(start, cdo.base_correlation(standard_market(LAST), cdo.ShiftedGamma(1)))
