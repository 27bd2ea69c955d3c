"""What a dealer's title or footer says of the maturity and the defaults is used, or flagged."""

import datetime as dt

import pytest

from tests.readers.helpers import assumed, examine, only_market

MAIN = "\nTranche,Upfront,Running\n0-3%,12.4,100\n3-6%,0.5,100\n"
HY = "CDX.NA.HY.43 {} 19-Nov-25 ref 106 1/2\nTranche,Upfront\n0-15,41.4\n15-25,-1.03\n{}"


@pytest.mark.parametrize(
    "title",
    [
        "Main S42 Dec-27 ref 35\nAs of 28/03/2025",
        "Main S42 Dec 2027 ref 35\nAs of 28/03/2025",
        "Main S42 20-Dec-2027 ref 35\nAs of 28/03/2025",
        "Main 42 Dec27 28-Mar-25 ref 35",
        "Main S42 Dec-27 28/03/2025 ref 35",
        "Main S42 28/03/25 Dec-27 ref 35",
        "Main S42 28-Mar-2025 Dec-27 ref 35",
        "Main S42 20-Dec-2027 28-Mar-25 ref 35",
        "Main S42 ref 35 28-Mar-25\nMatures in December 2027",
    ],
)
def test_a_maturity_in_the_title_gives_the_tenor(title):
    market = only_market(title + MAIN)
    assert market.label == "iTraxx Europe S42 3Y 2025-03-28"
    assert (market.maturity, market.index_spread) == (dt.date(2027, 12, 20), 0.0035)


def test_a_series_is_not_the_day_of_its_maturity():
    market = only_market("Main S22 Dec-17 ref 35\nAs of 28/01/2015" + MAIN)
    assert market.label == "iTraxx Europe S22 3Y 2015-01-28"


def test_a_month_that_is_not_the_series_maturity_is_refused():
    [problem] = examine("Main S42 5Y Jun-30 ref 58 28-Mar-2025" + MAIN).problems
    assert "matures on 2029-12-20, not 2030-06-20" in problem


@pytest.mark.parametrize("words", ["June 2025", "Jun 10", "Mar-25", "\nNext coupon Dec-25"])
def test_other_months_are_no_maturity(words):
    market = only_market(f"Main S42 ref 58 {words}\nAs of 2025-06-10{MAIN}")
    assert market.maturity == dt.date(2029, 12, 20)


def test_the_month_that_a_history_ends_in_is_no_maturity():
    content = "iTraxx 5Y December 2008\nDate,Index,0-3%\n2008-07-31,93,31\n2008-12-01,170,60"
    assert [market.maturity for market in examine(content).markets] == [None, None]


@pytest.mark.parametrize(
    "terms",
    [("Dec-27", "Dec-29"), ("3Y", "5Y Dec-29"), ("3Y Dec-27", "5Y"), ("3Y Dec-27", "Dec-29")],
)
def test_each_table_keeps_its_own_maturity(terms):
    content = f"Main S42 {terms[0]} 28-Mar-25 ref 35{MAIN}\nMain S42 {terms[1]} ref 58{MAIN}"
    reading = examine(content)
    found = [(market.tenor, market.index_spread) for market in reading.markets]
    assert found == [(3, 0.0035), (5, 0.0058)]


@pytest.mark.parametrize(
    ("footer", "defaults"),
    [
        ("Defaults: 3 (recoveries 10 35 2)", (0.1, 0.35, 0.02)),
        ("Auction recoveries: 10% 35.5%", (0.1, 0.355)),
        ("1 default (recovery 10%)", (0.1,)),
        ("No defaults; recoveries 30%", ()),
        ("Defaults: 0", ()),
        ("Report version 2; discount factor 0.97", ()),
    ],
)
def test_recoveries_in_a_footer_are_read(footer, defaults):
    reading = examine(HY.format("", footer))
    [market] = reading.markets
    assert (market.defaults, market.recovery, reading.flags) == (defaults, 0.3, ())
    assert ("No name has defaulted" in assumed(reading)["default_recoveries"]) == (not defaults)


@pytest.mark.parametrize(
    ("title", "footer"),
    [
        ("V4", ""),
        ("factor 0.97", ""),
        ("", "Factor,97%"),
        ("", "Version,4"),
        ("", "3 names have defaulted"),
        ("", "Defaults: 3 (recoveries 10 35)"),
    ],
)
def test_defaults_without_their_recoveries_are_flagged_and_asked_for(title, footer):
    reading = examine(HY.format(title, footer))
    assert "points to defaults" in reading.flags[0].text
    assert [each.option for each in reading.questions] == ["default_recoveries"]
    answered = examine(HY.format(title, footer), default_recoveries=[0.1, 0.35, 0.02])
    assert (answered.markets[0].index_factor, answered.flags) == (0.97, ())


def test_the_index_level_in_a_title_is_shown_with_its_fraction():
    content = HY.format("", "")
    assert "106 1/2" in assumed(examine(content))["index_spread"]
    assert only_market(content) == only_market(content.replace("106 1/2", "106.5"))


def test_a_tenor_that_is_not_traded_is_flagged_with_the_series_that_fits():
    [flag] = examine("CDX IG S43 Dec-30 19-Nov-25 ref 55" + MAIN.replace("6", "7")).flags
    assert "does not trade at 6Y" in flag.text and "fits series 45 at 5Y" in flag.text


@pytest.mark.parametrize("ref", ["(ref 48)", "ref 48"])
def test_a_terse_title_over_spaced_columns(ref):
    table = "\nTranche    Bid/Ask\n0-3    24.25/24.75\n3-7    2.10/2.40\n7-15   62/65"
    market = only_market(f"IG43 5y tranches 11/19/2025 {ref}{table}")
    assert (market.label, market.index_spread) == ("CDX.NA.IG S43 5Y 2025-11-19", 0.0048)
