import math
from dataclasses import replace

import numpy as np
import pytest

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.compound import compound_correlation
from cdodash.calibration.fitting.implied_copula import implied_copula, log_t_copula
from cdodash.calibration.market import Quote
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.nig import NIG
from cdodash.pricing.pricer import price
from cdodash.risk.backtesting.backtest import backtest
from cdodash.risk.backtesting.methods import METHODS
from cdodash.risk.backtesting.scores import AVERAGE
from cdodash.storage import catalog
from tests.risk.standard_markets import standard_market
from tests.storage.made_up import QUOTES, market

SPREADS = (0.006, 0.007, 0.009, 0.008, 0.012)


def at_levels(day, levels):
    quotes = [
        replace(quote, **{"upfront" if quote.is_upfront else "running": level})
        for quote, level in zip(day.quotes, levels, strict=True)
    ]
    return replace(day, quotes=quotes)


def world(levels_on):
    """Five dates whose quotes follow a known rule. The third is the calibration date."""
    days = [market(n, index_spread=spread, rate=0.01 * n) for n, spread in enumerate(SPREADS)]
    return [at_levels(day, levels_on(day)) for day in days]


def priced(day, model, rho):
    values = [price(day.tranche(quote), day.pool(), model, rho, day.rate) for quote in day.quotes]
    return [quote.level_of(value) for quote, value in zip(day.quotes, values, strict=True)]


def score(result, method, tranche=AVERAGE):
    [found] = [each for each in result.scores if (each.method, each.tranche) == (method, tranche)]
    return found


RULES = {
    "proportional": lambda day: np.array([30, 4, 2]) * day.index_spread,
    "regression": lambda day: [
        1 - 0.2 * day.index_spread**-0.25,
        4 * day.index_spread - 0.005,
        2 * day.index_spread + 0.001,
    ],
    "base": lambda day: priced(day, Gaussian(), 0.3),
    "base_gamma": lambda day: priced(day, ShiftedGamma(1), 0.3),
    "base_nig": lambda day: priced(day, NIG(1, 0), 0.3),
    "parametrised": lambda day: priced(
        day, Gaussian(), 1.5 * (1 - math.exp(-5 * day.hazard)) ** 0.6
    ),
}


@pytest.mark.parametrize("method", RULES)
def test_a_method_is_exact_in_a_world_that_follows_its_rule(method):
    result = backtest(world(RULES[method]), methods=list(RULES))
    assert score(result, method).relative_error < 1e-5
    assert score(result, method).rank == 1
    assert max(score(result, other).relative_error for other in RULES) > 0.02


@pytest.mark.parametrize(("method", "mapping"), [("base", "none"), ("atm", "atm"), ("tlp", "tlp")])
def test_a_mapping_prices_the_later_index_as_a_bespoke_pool(method, mapping):
    start, later = market(0), market(1, index_spread=0.014)
    curve = base_correlation(start, Gaussian())
    expected = [q.level_of(curve.price(later.tranche(q), later.pool(), mapping)) for q in QUOTES]
    found = [each.predicted for each in backtest([start, later], methods=[method]).predictions]
    assert found == pytest.approx(expected, rel=1e-9)


def test_each_tranche_keeps_its_lower_compound_correlation():
    def smile(day):
        return [priced(day, Gaussian(), rho)[i] for i, rho in enumerate((0.3, 0.02, 0.1))]

    days = world(smile)
    assert len(compound_correlation(days[2], Gaussian())[2]) == 2
    assert score(backtest(days, methods=["compound"]), "compound").relative_error < 1e-5


@pytest.mark.parametrize("fitted", [implied_copula, log_t_copula])
def test_an_implied_copula_is_fitted_on_the_calibration_date(fitted):
    *known, later = catalog.markets("crisis")[9:12]
    result = backtest([*known, later], known[-1].date, [fitted.__name__])
    expected = fitted(known[-1]).reprice(later).levels
    assert [each.predicted for each in result.predictions] == pytest.approx(expected)


def test_no_later_tranche_quote_reaches_a_prediction():
    crisis = catalog.markets("crisis")[4:10]
    known, later = crisis[:4], crisis[4:]
    altered = [
        at_levels(later[0], [1.7 * quote.level for quote in later[0].quotes]),
        replace(later[1], quotes=[Quote(0, 0.1, 0.01, 0.2)]),
    ]
    real, fake = (backtest([*known, *days], known[-1].date) for days in (later, altered))
    predicted = [each.predicted for each in real.predictions]
    assert len(predicted) == len(METHODS) * 2 * 5 and np.isfinite(predicted).all()
    assert predicted == [each.predicted for each in fake.predictions]
    assert score(real, "base").relative_error != score(fake, "base").relative_error


def test_errors_are_mean_misses_and_count_their_dates():
    later = [
        at_levels(market(1, index_spread=0.018, origin="rebuilt"), [0.5, 0.08, 0.042]),
        at_levels(market(2, index_spread=0.009), [0.4, 0.034, 0.021]),
    ]
    result = backtest([*later, market(0)], "2020-01-01", ["proportional"])
    equity = score(result, "proportional", "0-3%")
    assert (equity.relative_error, equity.absolute_error) == pytest.approx((0.225, 0.1))
    assert (equity.dates, equity.rebuilt_dates) == (2, 1)
    assert score(result, "proportional").relative_error == pytest.approx((0.225 + 0.075) / 3)
    assert "2 dates (1 rebuilt, not quoted)" in result.notes[0]
    assert result.to_frame()["tranche"].tolist() == ["0-3%", "3-6%", "6-9%", AVERAGE]


def test_a_tranche_quoted_another_way_later_is_not_compared():
    recouponed = market(2, quotes=[Quote(0, 0.03, 0.01, 0.45), *QUOTES[1:]])
    result = backtest([market(0), market(1), recouponed], "2020-01-01", ["base"])
    assert [each.dates for each in result.scores] == [1, 2, 2, 1]
    assert "0-3% is not scored on 1 of 2 dates" in result.notes[1]


def test_the_calibration_date_avoids_missing_quotes_unless_it_is_given():
    days = [market(0), market(1), market(2, quotes=QUOTES[:2]), market(3), market(4)]
    assert backtest(days, methods=["base"]).start == days[1].date
    given = backtest(days, days[2].date, ["base"])
    assert given.notes[1] == "Not predicted, for want of a quote on 2020-01-03: 6-9%."


def test_a_method_with_too_little_past_says_so_and_gets_no_rank():
    result = backtest([market(0), market(1)], methods=["regression", "parametrised", "base"])
    assert result.scores[0].method == "base"
    for method in ("regression", "parametrised"):
        found = score(result, method, "3-6%")
        assert (found.dates, found.rank) == (0, None) and "needs 3 past dates" in found.note


def test_a_correlation_above_one_is_no_prediction_and_costs_the_rank():
    result = backtest(catalog.markets("crisis"), "2007-11-30", ["parametrised", "base"])
    senior = score(result, "parametrised", "12-22%")
    assert (senior.dates, senior.rank) == (4, None) and "above 100%" in senior.note
    assert score(result, "parametrised").rank is None
    assert score(result, "parametrised", "0-3%").rank == 1


def test_a_calibration_date_with_no_solution_leaves_the_other_methods_standing():
    unreachable = market(0, quotes=[Quote(0, 0.03, 0.05, 0.99), *QUOTES[1:]])
    result = backtest([unreachable, market(1)])
    assert score(result, "base").dates == 0 and score(result, "base", "0-3%").note
    assert score(result, "proportional").rank is not None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"markets": [market(0)]}, "at least two dates"),
        ({"markets": [market(0), market(0)]}, "one set of quotes a date"),
        ({"markets": [market(0), market(1, tenor=7)]}, "Test 5Y, Test 7Y"),
        ({"start": "2020-01-02"}, "nearest is 2020-01-01"),
        ({"start": "soon"}, "start must be a date"),
        ({"methods": ["astrology"]}, "methods must be one of"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        backtest(**{"markets": [market(0), market(1)], **arguments})


def test_the_unhedgeable_error_is_the_scatter_among_dates_with_one_index_spread():
    levels = {
        0: (0.006, 0.30),
        1: (0.007, 0.9),
        2: (0.006, 0.20),
        3: (0.008, 0.4),
        4: (0.00803, 0.6),
    }
    days = [
        at_levels(market(n, index_spread=spread), [equity, 0.03, 0.02])
        for n, (spread, equity) in levels.items()
    ]
    result = backtest(days, methods=["proportional"])
    equity, mezzanine, _, average = result.unhedgeable()
    assert (equity.relative_error, equity.absolute_error) == pytest.approx((5 / 24, 0.05))
    assert (equity.dates, mezzanine.relative_error) == (2, 0)
    assert average.relative_error == pytest.approx(5 / 72)
    rounded = result.unhedgeable(step=1e-4)[0]
    assert (rounded.dates, rounded.absolute_error) == (4, pytest.approx(0.075))


def test_with_no_two_equal_spreads_the_unhedgeable_error_is_unknown_and_not_zero():
    scores = backtest([market(0), market(1)], methods=["proportional"]).unhedgeable()
    assert all(math.isnan(each.relative_error) and not each.dates for each in scores)


def test_a_flat_skew_is_predicted_exactly_through_defaults_a_wipe_out_and_a_roll():
    flat = (0.3,) * 4
    days = [
        standard_market("2025-01-06", skew=flat, defaults=[0.25]),
        standard_market("2025-02-03", 0.007, flat, defaults=[0.25, 0.1]),
        standard_market("2025-03-03", 0.009, flat, defaults=[0.25, *[0.1] * 4]),
        standard_market("2025-04-07", 0.008, flat, series=43),
    ]
    old_series = standard_market("2025-04-07", 0.008, (0.6,) * 4, defaults=[0.25, *[0.1] * 4])
    result = backtest([*days, old_series], days[0].date, ["base", "atm", "tlp", "compound"])
    for method in ("base", "atm", "tlp", "compound"):
        assert score(result, method, "0-3%").absolute_error < 1e-6
        assert score(result, method, "12-22%").absolute_error < 1e-6
    assert [score(result, "base", label).dates for label in ("0-3%", "3-6%")] == [2, 3]
    assert "Standard contract, series 42 to 43, 0 to 5 defaults" in result.notes[0]
    assert "rolled by 1 of the later dates" in result.notes[1]


def test_in_proportion_a_negative_upfront_rises_as_the_index_widens():
    first = standard_market("2025-01-06", 0.003)
    same, wider = (standard_market("2025-01-07", spread) for spread in (0.003, 0.006))
    senior = first.quotes[-1].upfront
    unmoved, moved = (
        backtest([first, later], methods=["proportional"]).predictions[-1].predicted
        for later in (same, wider)
    )
    # The upfront is about (spread − coupon) × annuity, and it is the spread that doubles.
    annuity = (1 - math.exp(-0.03 * 4.95)) / 0.03 * 365 / 360
    assert senior < 0 and unmoved == pytest.approx(senior, abs=1e-4)
    assert moved == pytest.approx(2 * senior + 0.01 * annuity, abs=1e-3)
