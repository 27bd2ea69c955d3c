"""A remark in passing, an option or a strike does not change a market without a word."""

import datetime as dt

import pytest

from tests.readers.helpers import HEADER, assumed, day, examine, only_market

TABLE = "\nTranche,Quote\n0-3%,31.48\n3-6%,355.7\nIndex,93"


@pytest.mark.parametrize(
    "remark",
    [
        "Discounted at 3M Euribor",
        "Libor 6M",
        "Notional EUR 25m",
        "Changes are since 30-Jun-08",
        "The 5Y is the most liquid",
        "The last trade was on 28-Jul-08",
        "Compare with CDX HY",
    ],
)
def test_a_remark_does_not_overrule_the_title(remark):
    market = only_market(f"iTraxx 7Y 31-Jul-08\n{remark}{TABLE}")
    assert (market.label, market.names) == ("iTraxx Europe 7Y 2008-07-31", 125)


@pytest.mark.parametrize("remark", ["Discounted at 3M Euribor", "Quotes are good for 10m"])
def test_another_period_or_a_size_is_no_tenor(remark):
    assert only_market(f"31-Jul-08{TABLE}\n{remark}").tenor == 5


def test_a_tenor_from_the_title_is_stated():
    assert "7 years, is taken from the title" in assumed(examine(f"7Y 31-Jul-08{TABLE}"))["tenor"]


@pytest.mark.parametrize(
    ("title", "maturity"),
    [
        ("iTraxx S9 5Y (20-Jun-2013) as of 31-Jul-08", dt.date(2013, 6, 20)),
        ("iTraxx 31-Jul-08 (prev. 30-Jul-08)", None),
        ("iTraxx 31-Jul-08; maturity 20-Jun-2013", dt.date(2013, 6, 20)),
        ("iTraxx maturing 2013-06-20 as of 31-Jul-08", dt.date(2013, 6, 20)),
        ("iTraxx 31-Jul-08\nSeries 9 matures 20-Jun-2013", dt.date(2013, 6, 20)),
    ],
)
def test_the_date_of_the_quotes_is_told_from_other_dates(title, maturity):
    market = only_market(title + TABLE)
    assert (market.date, market.maturity) == (dt.date(2008, 7, 31), maturity)


def test_two_dates_with_nothing_to_tell_them_apart_are_asked_about():
    [question] = examine(f"iTraxx 30-Jul-08 31-Jul-08{TABLE}").questions
    assert question.option == "date"


@pytest.mark.parametrize("index", ["Our book", "iTraxx Europe"])
def test_one_tranche_in_common_does_not_make_an_index_high_yield(index):
    rows = [(0, 5, 30, ""), (5, 10, 0, 300), (10, 20, 0, 120)]
    lines = "".join(f"2024-01-02,{index},5,{a},{d},{u},{r},60\n" for a, d, u, r in rows)
    market = only_market(HEADER + lines)
    assert (market.names, market.quotes[0].running) == (125, 0.01)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"coupon": 0.01}, "yours is not used"),
        ({"upfronts": 0}, "your count is not used"),
        ({"prices": True}, "none is read as a price"),
        ({"quote_side": "bid"}, "no quotes on the side"),
    ],
)
def test_an_option_that_changes_nothing_says_so(option, words):
    assert words in assumed(examine(HEADER + day(), **option))[""]


def test_options_that_change_something_pass_without_a_word():
    options = {"coupon": 0.01, "upfronts": 1, "quote_side": "bid", "on_the_run": True}
    assert "" not in assumed(examine(f"31-Jul-08{TABLE.replace('31.48', '31/32')}", **options))


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [("recovery_pct", 0.4, "recovery is only 0.4%"), ("maturity", "2013-06-01", "on the 20th")],
)
def test_what_a_spreadsheet_may_have_changed_is_flagged(column, cell, words):
    [flag] = examine(HEADER.replace("\n", f",{column}\n") + day().replace("\n", f",{cell}\n")).flags
    assert words in flag.text


@pytest.mark.parametrize(
    "remark",
    ["Index coupon 165bp", "Acme settled at 8.625% recovery; 3 names have defaulted"],
)
def test_figures_about_something_else_are_not_the_markets_terms(remark):
    market = only_market(f"31-Jul-08{TABLE}\n{remark}")
    assert (market.quotes[0].running, market.recovery, market.names) == (0.05, 0.4, 125)


def test_of_two_indices_the_one_with_these_strikes_is_used():
    content = "Date,CDX IG,iTraxx,0-3%,{}\n2008-07-31,130,93,31,355"
    assert only_market(content.format("3-6%")).index_spread == 0.0093
    assert only_market(content.format("3-7%")).index_spread == 0.013
    assert "no index spread" in examine(content.format("3-5%")).problems[0]


def test_a_tight_crossover_spread_is_no_price():
    content = "iTraxx Crossover 2007-02-19\nTranche,Quote\n0-10%,40\n10-20%,350\nIndex,149"
    assert only_market(content).index_spread == 0.0149


def test_a_rate_under_an_unusual_heading_or_missing_on_one_day_is_pointed_out():
    table = (
        "Date,Index,FX rate,Funding rate,0-3%\n2008-07-30,93,1.56,4.5,31\n2008-07-31,93,1.56,,31"
    )
    reading = examine(table)
    assert [market.rate for market in reading.markets] == [0.045, 0.03]
    assert "Column 'Funding rate' is read as the rate." in [a.text for a in reading.assumptions]
    assert [flag.market[-10:] for flag in reading.flags] == ["2008-07-31"]
