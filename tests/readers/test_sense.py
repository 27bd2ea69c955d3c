"""A reading that makes no sense is replaced, asked about or flagged. A refusal is short."""

import pytest

from cdodash.readers import Upload, examine_quotes
from cdodash.readers.sheets import MAX_COLUMNS, TooLargeError
from tests.readers.helpers import HEADER, assumed, day, examine, levels
from tests.readers.test_roles import FIVE_YEARS, curves, down, names

JULY = [(31.48, 500), (0, 355.7), (0, 220)]


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (HEADER + day(mezzanine=0.03557, senior=0.022).replace(",500,", ",0.05,"), "spread_unit"),
        (HEADER + day(index=0.0093), "index_unit"),
        (HEADER + day(index=0.93), "index_unit"),
        (HEADER.replace("running_bp", "running_pct") + day(), "spread_unit"),
    ],
)
def test_the_one_reading_that_makes_sense_is_taken_and_stated(content, option):
    reading = examine(content)
    assert (reading.markets[0].index_spread, levels(reading.markets[0])) == (0.0093, JULY)
    assert "as otherwise" in assumed(reading)[option]


def test_odd_quotes_that_no_other_reading_mends_are_kept_and_flagged():
    reading = examine("Date,Index,0-3,3-6,6-9,9-12\n2005-07-29,36,25,20,22,5")
    assert levels(reading.markets[0]) == [(25, 500), (0, 20), (0, 22), (0, 5)]
    assert [flag.tranche for flag in reading.flags] == ["6-9%"]


def test_one_odd_day_does_not_change_how_a_history_is_read():
    reading = examine(HEADER + day("2008-07-29") + day("2008-07-30") + day(index=0.93))
    assert [round(1e4 * each.index_spread, 6) for each in reading.markets] == [93, 93, 0.93]
    assert any("100 times from their index" in flag.text for flag in reading.flags)


def test_names_under_a_tenth_of_a_basis_point_are_read_in_the_unit_that_makes_sense():
    text = down("Name,Spread (bp)", 0.006, 0.012, 0.0085)
    assert curves(text) == FIVE_YEARS
    assert "under 0.1 bp" in assumed(names(text))["spread_unit"]


def test_names_that_make_sense_in_two_units_are_asked_about():
    text = down("Name,Spread (bp)", 0.06, 0.12, 0.085)
    [question] = names(text).questions
    assert [unit for unit, _ in question.choices] == ["pct", "fraction"]
    assert curves(text, spread_unit="fraction")["Alder"] == {5: 600}


@pytest.mark.parametrize(
    "text", [down("Name,Spread (bp)", 0.6, 1.2, 0.85), down("Name,Spread (%)", 60, 120, 85)]
)
def test_a_pool_a_hundred_times_from_its_index_is_read_again(text):
    assert curves(text) != FIVE_YEARS
    assert curves(text, index_spread=0.0093) == FIVE_YEARS


def test_a_pool_with_units_of_its_own_is_only_flagged():
    reading = names(down("Name,Spread", "0.6bp", "1.2bp", "0.85bp"), index_spread=0.0093)
    assert reading.lists[0].constituents.names[0].spreads == (0.00006,)
    assert "far from the index" in reading.flags[0].text


@pytest.mark.parametrize("fault", [{"index": ""}, {"mezzanine": "wide"}, {"equity": 3148}])
def test_a_refusal_gives_each_cause_once(fault):
    reading = examine(HEADER + "".join(day(f"2008-07-{n:02}", **fault) for n in range(1, 31)))
    [problem] = reading.problems
    assert problem.endswith("(and 29 more like it)")


@pytest.mark.parametrize(
    "content",
    [
        "Date,Open,High,Low,Close\n2008-07-30,1,2,1,2\n2008-07-31,2,3,1,2",
        "Date,Tenor,OIS_Rate\n2024-11-19,1W,3.89\n2024-11-19,2W,3.9",
        "Date,Index,Spread\n2024-11-19,CDX IG,54\n2024-11-20,CDX IG,55",
        "Type,Ccy,Bid,Ask\nSwap,EUR,1,2\nDeposit,EUR,2,3",
        '{"curve": [1, 2, 3]}',
    ],
)
def test_other_market_data_is_told_what_was_looked_for(content):
    with pytest.raises(ValueError, match=r"No tranche quotes.*labels such as 0-3%"):
        examine(content)


@pytest.mark.parametrize("cell", ["1,", "1 ", "1\t", '"a\nb";1;'])
def test_too_many_columns_are_refused(cell):
    with pytest.raises(TooLargeError, match="16,384 columns"):
        examine(cell * (MAX_COLUMNS + 1))


def test_progress_rises_to_the_end_and_can_cancel():
    content = Upload(HEADER + day() * 1500)
    seen = []
    examine_quotes(content, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert (len(set(seen)) > 8, seen[-1]) == (True, 1)

    def cancel(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        examine_quotes(content, progress=cancel)


def test_a_few_odd_days_start_no_search_for_other_units():
    """Here the odd day alone would be mended by fractions, and the others would survive them."""
    table = "Date,Index,0-3% upfront (%),3-6%\n2007-02-01,20,0.2,{}\n2007-02-02,20,0.2,90\n"
    reading = examine(table.format(900) + "2007-02-05,20,0.2,90")
    assert [levels(market)[0] for market in reading.markets] == [(0.2, 500)] * 3
    assert any("pays more than" in flag.text for flag in reading.flags)


def test_mezzanine_upfronts_of_2009_are_found_with_no_senior_quote_to_compare():
    reading = examine("Date,Index,0-3,3-6,6-9\n2009-05-15,173,66.83,31.23,11.53")
    assert levels(reading.markets[0]) == [(66.83, 500), (31.23, 500), (11.53, 500)]


def test_two_sensible_counts_of_upfronts_are_asked_about():
    rows = "0-3,85,500\n3-7,60,500\n7-10,30,500\n10-15,8,500\n15-100,9,100"
    [question] = examine(f"2009-03-02\nIndex,450\nTranche,Quote,Coupon\n{rows}").questions
    assert [count for count, _ in question.choices] == [4, 5]


def test_tranches_that_make_sense_in_two_units_are_asked_about():
    text = "Date,Index (bp),0-3 spread (bp),3-6 spread (bp)\n2008-03-03,3.5,0.09,0.01"
    [question] = examine(text).questions
    assert (question.option, question.blocking) == ("spread_unit", True)
    assert levels(examine(text, spread_unit="pct").markets[0]) == [(0, 9), (0, 1)]
