import datetime as dt
import warnings

import pytest

import cdodash as cdo
from cdodash.readers import QuoteWarning
from tests.readers.helpers import HEADER, assumed, day, examine, levels, only_market

NEW_STRIKES = "Date,Index,0-3%,3-6%,6-12%,12-100%\n2022-12-05,87,{}"
HIGH_YIELD = "Date,Index,0-15%,15-25%,25-35%,35-100%\n2023-03-01,{},30.5,80,103.25,117"


@pytest.mark.parametrize(
    ("quotes", "expected"),
    [
        ("44,11.7,191,39", [(44, 100), (11.7, 100), (0, 191), (0, 39)]),
        ("44,11.7,95,39", [(44, 100), (11.7, 100), (0, 95), (0, 39)]),
        ("44,380,191,39", [(44, 100), (0, 380), (0, 191), (0, 39)]),
        ("1400,380,191,39", [(0, 1400), (0, 380), (0, 191), (0, 39)]),
        ("44,11.7,4,39", [(44, 100), (11.7, 100), (4, 100), (0, 39)]),
        ("44,11.7,4,-2.8", [(44, 100), (11.7, 100), (4, 100), (-2.8, 100)]),
        ("44%,11.7%,191,39", [(44, 100), (11.7, 100), (0, 191), (0, 39)]),
        ("44,11.7,191,250", [(44, 100), (11.7, 100), (0, 191), (0, 250)]),
    ],
)
def test_since_2010_juniors_are_upfronts_where_spreads_must_fall(quotes, expected):
    assert levels(only_market(NEW_STRIKES.format(quotes))) == expected


def test_two_plausible_readings_are_asked_about():
    text = NEW_STRIKES.format("44,11.7,4,3")
    [question] = examine(text).questions
    assert question.option == "upfronts"
    assert levels(only_market(text, upfronts=3)) == [(44, 100), (11.7, 100), (4, 100), (0, 3)]


def test_before_2010_only_the_equity_is_an_upfront_unless_that_makes_no_sense():
    text = "Date,Index,0-3%,3-6%,6-9%\n2009-06-01,112,56,{},410"
    assert levels(only_market(text.format(900))) == [(56, 500), (0, 900), (0, 410)]
    assert levels(only_market(text.format(10.5))) == [(56, 500), (10.5, 500), (0, 410)]
    assert [flag.tranche for flag in examine(text.format(10.5), upfronts=1).flags] == ["6-9%"]
    told = only_market(text.format(10.5), upfronts=2, coupon=0.03)
    assert levels(told) == [(56, 300), (10.5, 300), (0, 410)]


def test_high_yield_is_quoted_in_prices_on_a_hundred_names():
    market = only_market(HIGH_YIELD.format(450))
    assert levels(market) == [(69.5, 500), (20, 500), (-3.25, 500), (-17, 500)]
    assert (market.index, market.names, market.index_spread) == ("CDX.NA.HY", 100, 0.045)


def test_an_index_price_becomes_the_spread_that_gives_it():
    market = only_market(HIGH_YIELD.format(102.5), contract="textbook")
    value = cdo.price(cdo.Tranche(0, 1, 5), market.pool(), cdo.Gaussian(), 0.3, market.rate)
    assert value.upfront(0.05) == pytest.approx(-0.025, abs=1e-7)


def test_a_price_of_par_is_a_quote():
    assert levels(only_market(HIGH_YIELD.format(450).replace("103.25", "100")))[2] == (0, 500)


def test_an_upfront_beats_a_par_spread_and_a_mid_beats_the_last_price():
    reading = examine(
        "Date,Tenor,Index_Bid,Index_Ask,Index_Last,Equity_0_3_Spread,Equity_0_3_Upfront,"
        "Mezz_3_7_Spread,Mezz_3_7_Upfront,Index_0_100_Spread\n"
        '2024-03-01,5Y,54,55,60,"1,036.23",30.1,55,-0.48,58\n'
        "2024-03-04,5Y,,,60,900,30.1,230,,58"
    )
    first, second = reading.markets
    assert (first.index_spread, levels(first)) == (0.00545, [(30.1, 100), (-0.48, 100)])
    assert (second.index_spread, levels(second)) == (0.006, [(30.1, 100), (0, 230)])


def test_the_other_quote_can_be_chosen():
    text = "Date,Index bid,Index ask,0-3 upfront,0-3 spread\n2024-03-01,54,55,30.1,864"
    assert {"quote_side", "par_spreads"} <= assumed(examine(text)).keys()
    market = only_market(text, quote_side="ask", par_spreads=True)
    assert (market.index_spread, levels(market)) == (0.0055, [(0, 864)])


def test_a_heading_for_the_tranches_does_not_make_the_index_an_upfront():
    market = only_market("2008-07-31\nTranche,Upfront (% + 500bp)\n0-3%,31.48\nIndex,43")
    assert (market.index_spread, levels(market)) == (0.0043, [(31.48, 500)])


def test_every_assumption_names_an_option_that_changes_it():
    text = "0-3%,31.48\n3-6%,355.7\nIndex,93"
    reading = examine(text, "20080731.csv")
    assert assumed(reading).keys() == {
        *("date", "index", "tenor", "rate", "recovery", "names", "coupon", "on_the_run"),
        "contract",
        *("upfronts", "upfront_unit", "spread_unit", "index_unit"),
    }
    given = {
        "date": dt.date(2008, 8, 1),
        "index": "Mine",
        "tenor": 7,
        "rate": 0.04,
        "recovery": 0.3,
        "names": 50,
    }
    market = only_market(text, "20080731.csv", on_the_run=True, **given)
    assert {name: getattr(market, name) for name in given} == given
    assert market.maturity == dt.date(2015, 6, 20)


def test_the_file_wins_over_an_option_and_says_so():
    reading = examine(HEADER + day(), index_spread=0.02)
    assert reading.markets[0].index_spread == 0.0093
    assert "gives its own index spread" in assumed(reading)[""]


def test_small_figures_with_no_unit_are_asked_about():
    text = "Date,Tranche,Upfront,Running,Index\n2008-07-31,0-3,0.3148,500,93"
    assert [question.option for question in examine(text).questions] == ["upfront_unit"]
    assert levels(only_market(text, upfront_unit="fraction")) == [(31.48, 500)]


def test_two_series_on_one_day_stay_apart():
    text = "Date,Series,0-3%,3-6%,Index\n2008-07-31,8,30,340,90\n2008-07-31,9,31,355,93"
    found = [(market.index, market.series, market.maturity) for market in examine(text).markets]
    assert found == [("iTraxx Europe", 8, None), ("iTraxx Europe", 9, None)]


def test_read_quotes_warns_of_all_but_the_formats_own_defaults(tmp_path):
    path = tmp_path / "quotes.csv"
    path.write_text(HEADER + day())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cdo.read_quotes(path, rate=0.04)[0].rate == 0.04
    path.write_text(HEADER + day(senior=400) + day("2008-08-01", equity="oops"))
    with pytest.warns(QuoteWarning) as caught:
        assert len(cdo.read_quotes(path)) == 1
    assert [str(each.message).split(":")[0] for each in caught] == ["Flagged and kept", "Skipped"]


def test_read_quotes_says_which_keyword_is_needed(tmp_path):
    path = tmp_path / "quotes.csv"
    path.write_text(HEADER + day(index=""))
    with pytest.raises(ValueError, match=r"(?s)no index spread.*index_spread="):
        cdo.read_quotes(path)
    with pytest.raises(ValueError, match=r"index_spread must be .* not 93"):
        cdo.read_quotes(path, index_spread=93)
