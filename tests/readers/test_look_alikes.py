"""Cells and tables that stand among the quotes, and must not be taken for them."""

import datetime as dt
import gc

import pytest

from tests.readers.helpers import HEADER, assumed, day, examine, levels, only_market

DOWN = "Tranche,Quote\n0-3,31.48\n3-6,355.7\nIndex,93\n"
FILES = {
    "index under attach": "Attach,Detach,5Y\n0,3,31.48\n3,6,355.7\nIndex,,93\n",
    "index under detach": "Attach,Detach,5Y\n0,3,31.48\n3,6,355.7\n,Index,93\n",
    "index up to 100": "Attach,Detach,5Y\n0,3,31.48\n3,6,355.7\nIndex,100,93\n",
    "index without strikes": "Tranche,Attach,Detach,5Y\nEq,0,3,31.48\nMezz,3,6,355.7\nIndex,,,93",
    "family without strikes": "Tranche,Attach,Detach,5Y\nEq,0,3,31.48\nSr,3,6,355.7\niTraxx,,,93",
    "names of tranches": "Name,AP,DP,Mid\nIndex,0,100,93\nEquity,0,3,31.48\nMezz,3,6,355.7\n",
    "unknown heading": "Tranche,Today,Previous\n0-3,31.48,31\n3-6,355.7,350\nIndex,93,92\n",
    "rows of models": ",0-3,3-6,Index\nMarket,31.48,355.7,93\nGaussian,31.48,700,93\nNIG,31,3,93",
    "table of correlations": DOWN + "\nBase correlations\nTranche,7Y\n0-3,42\n3-6,55\n",
    "quotes titled correlation": "iTraxx correlation\n" + DOWN,
    "time of day": "Date,Time,Index,0-3,3-6\n2008-07-31,17:00,93,31.48,355.7\n",
    "calendar year": "Year,Date,Index,0-3,3-6\n2008,2008-07-31,93,31.48,355.7\n",
    "spread beside tranches": "Date,Spread,0-3,3-6\n2008-07-31,93,31.48,355.7\n",
    "percent after bracket": "Tranche\tQuote\n[0,3]%\t31.48\n[3,6]%\t355.7\nIndex\t93\n",
    "LaTeX": "Tranche,Quote\n0--3\\%,31.48\n3--6\\%,355.7\nIndex,93\n",
    "series in a title": "iTraxx Series 9, 5Y, 31 July 2008\n" + DOWN.replace(",", "   "),
}


@pytest.mark.parametrize("name", FILES)
def test_only_the_quotes_are_read(name):
    market = only_market(FILES[name], "20080731.csv")
    assert (market.date, market.tenor, market.index_spread) == (dt.date(2008, 7, 31), 5, 0.0093)
    assert [(quote.attach, quote.detach) for quote in market.quotes] == [(0, 0.03), (0.03, 0.06)]
    assert levels(market) == [(31.48, 500), (0, 355.7)]


@pytest.mark.parametrize("separator", "\t;|")
def test_decimal_commas_do_not_separate_one_column_of_quotes(separator):
    table = "Tranche;Quote\n0-3;31,48\n3-6;355,7\nIndex;93,5\nSource: a dealer, 2008\n"
    market = only_market(table.replace(";", separator), "20080731.csv")
    assert (market.index_spread, levels(market)) == (0.00935, [(31.48, 500), (0, 355.7)])


def test_a_column_taken_for_the_index_is_named():
    said = [each.text for each in examine(FILES["spread beside tranches"]).assumptions]
    assert "Column 'Spread' is read as the index's quote." in said


def test_quotes_resume_after_a_table_of_other_figures():
    deltas = "\nDeltas\nTranche,Quote\n0-3,7\n3-6,4\n\n"
    reading = examine(f"31-Jul-08\n{DOWN}{deltas}1-Aug-08\n{DOWN}")
    assert [levels(market) for market in reading.markets] == [[(31.48, 500), (0, 355.7)]] * 2


def test_an_empty_detachment_is_not_borrowed_from_the_row_above():
    reading = examine("Attach,Detach,5Y\n0,3,31.48\n3,,355.7\nIndex,,93\n", "20080731.csv")
    assert "row 3, column B (Detach) is empty" in reading.problems[0]


@pytest.mark.parametrize(
    "table",
    [
        "Year,Month,Day,{}\n2008,8,1,{}\n2008,2,30,{}",
        "DD,MM,YYYY,{}\n1,Aug,2008,{}\n1,8,08,{}",
    ],
)
def test_a_date_in_three_columns(table):
    reading = examine(table.format("Index,0-3", "93,31.48", "93,31.48"))
    assert [(market.date, market.tenor) for market in reading.markets] == [(dt.date(2008, 8, 1), 5)]
    [problem] = reading.problems
    assert "row 3" in problem
    assert "not a date" in problem


@pytest.mark.parametrize("heading", ["Quote", "Quote (bp)"])
def test_an_equity_quote_too_large_for_percent_is_asked_about(heading):
    content = f"Date,2008-07-31\nTranche,{heading}\n0-3%,3148\n3-6%,355.7\nIndex,93"
    reading = examine(content)
    assert not reading.markets
    assert reading.questions[0].choices == ((1, "an upfront of 31.48%"), (0, "a spread of 3148 bp"))
    assert levels(only_market(content, upfronts=1)) == [(31.48, 500), (0, 355.7)]
    assert levels(only_market(content, upfronts=0)) == [(0, 3148), (0, 355.7)]
    assert levels(only_market(content, upfront_unit="bp")) == [(31.48, 500), (0, 355.7)]


def test_an_old_equity_quote_that_is_headed_as_a_spread_can_be_made_an_upfront():
    content = "Date,2008-07-31\nTranche,Spread\n0-3%,3148\n3-6%,355.7\nIndex,93"
    assert levels(only_market(content)) == [(0, 3148), (0, 355.7)]
    assert "usually an upfront" in assumed(examine(content))["upfronts"]
    assert levels(only_market(content, upfronts=1)) == [(31.48, 500), (0, 355.7)]


def test_one_equity_quote_that_lost_its_point_loses_only_its_day():
    days = {21: 31.48, 22: 3148, 23: 31.5}
    reading = examine(
        "Date,Index,0-3%\n" + "".join(f"2008-07-{d},93,{q}\n" for d, q in days.items())
    )
    assert [market.date.day for market in reading.markets] == [21, 23]
    assert "row 3, column C (0-3%) gives an upfront of 3148%" in reading.problems[0]


def test_upfronts_that_may_be_fractions_among_basis_points_are_asked_about():
    content = "Date,Index,0-3,3-6\n2008-07-31,93,0.3148,355.7\n"
    reading = examine(content)
    assert (reading.markets, reading.questions[0].option) == ((), "upfront_unit")
    assert levels(only_market(content, upfront_unit="fraction")) == [(31.48, 500), (0, 355.7)]


def test_a_shortened_ask_gives_no_mid():
    reading = examine(DOWN.replace("355.7", "354/7"), "20080731.csv")
    assert not reading.markets
    assert "row 3, column B (Quote) holds '354/7'" in reading.problems[0]


def test_a_day_with_no_date_does_not_spoil_the_one_above():
    reading = examine(HEADER + day() + day("", equity=32))
    assert [levels(market)[0] for market in reading.markets] == [(31.48, 500)]
    assert reading.problems[0] == "row 5, column A (date) is empty"


def test_garbage_collection_is_back_on_after_a_refusal():
    with pytest.raises(ValueError, match="empty"):
        examine("")
    assert gc.isenabled()


@pytest.mark.parametrize("name", ["Senior", "0-3"])
def test_any_text_under_index_name_is_the_name(name):
    content = f"Date,Index name,Attach,Detach,Upfront,Index (bp)\n2008-07-31,{name},0,3,31.48,93"
    assert only_market(content).index == name
