import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.helpers import HEADER, day, examine, levels

GOOD = HEADER + day("2008-07-30")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (day(mezzanine="wide"), "row 6, column G (running_bp) holds 'wide', which is not a number"),
        (day(mezzanine="#REF!"), "holds '#REF!', which is not a number"),
        (day(mezzanine=-3), "row 6, column G (running_bp) holds -3, but a spread cannot be"),
        (day(equity=3148), "row 5, column F (upfront_pct) gives an upfront of 3148%"),
        (day(index=""), "no index spread for the quotes that start in row 5"),
        (day(index=0), "row 5, column H (index_bp) holds 0, which gives no index spread"),
        (
            day().replace(",6,9,", ",5,9,"),
            "tranches 3-6% in row 6, column F (upfront_pct) and 5-9%",
        ),
        (day().replace(",6,9,", ",9,6,"), "row 7 has the tranche 9-6%"),
        (day().replace(",6,9,", ",6,,"), "row 7, column E (detach_pct) is empty"),
        (day().replace(",6,9,", ",six,9,"), "row 7, column D (attach_pct) holds 'six'"),
        (day() + day(mezzanine=360), "3-6% is given twice: 355.7 in row 6"),
        (day(mezzanine="1,185.63"), "row 6 has 9 cells under 8 headings"),
        (day("2008-02-30"), "row 5, column A (date) holds '2008-02-30', which is not a date"),
        (day().replace(",5,", ",50,"), "row 5 has a tenor of 50 years"),
    ],
)
def test_a_bad_day_is_explained_and_the_others_are_kept(rows, message):
    reading = examine(GOOD + rows)
    assert [str(market.date) for market in reading.markets] == ["2008-07-30"]
    assert message in reading.problems[0]


def test_figures_under_no_heading_are_reported_as_not_used():
    reading = examine("Date,0-3%,,Index\n2008-07-31,31.48,355.7,93")
    assert "Not used: column C." in [each.text for each in reading.assumptions]


def test_a_coupon_without_its_upfront_is_not_taken_for_a_spread():
    reading = examine(HEADER + day(equity=""))
    assert levels(reading.markets[0])[0] == (0, None)
    assert "has a coupon but no upfront" in reading.flags[0].text


def test_quotes_that_look_wrong_are_flagged_and_kept():
    text = (
        GOOD + day("2008-07-31", mezzanine=520) + day("2008-08-01") + day("2008-08-04", senior=400)
    )
    reading = examine(text)
    assert len(reading.markets) == 4
    assert sorted(map(str, reading.flags)) == [
        "iTraxx Europe 5Y 2008-07-31: 3-6% jumps to 520 bp, from 355.7 bp before and 355.7 bp "
        "after",
        "iTraxx Europe 5Y 2008-08-04: 6-9% at 400 bp pays more than the junior 3-6% at 355.7 bp",
    ]


def test_a_move_that_lasts_is_not_a_jump():
    assert not examine(GOOD + day(mezzanine=520) + day("2008-08-01", mezzanine=530)).flags


def archive(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as opened:
        opened.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "is empty"),
        (lambda: HEADER, "No tranche quotes"),
        (lambda: b"%PDF-1.7", "is a PDF"),
        (lambda: b"\xd0\xcf\x11\xe0", "not a readable xls workbook"),
        (lambda: "<html><table><tr><td>0-3%</td>", "web page"),
        (lambda: bytes(range(256)), "binary"),
        (lambda: archive("a.txt", "text"), "not a readable xlsx"),
        (lambda: GOOD + '2008-07-31,"iTraxx,5,0,3\n' + day(), "Row 5 opens a quotation mark"),
        (lambda: b" " * (20 * 2**20 + 1), "larger than 20 MB"),
        (lambda: HEADER + "1,2\n" * 200_001, "more than 200,000 rows"),
        (lambda: archive("xl/big.xml", bytes(201 * 2**20)), "more than 200 MB"),
        (
            lambda: archive("xl/worksheets/a.xml", "<row><c><v>1</v></c></row>" * 200_002),
            "200,000 rows",
        ),
    ],
)
def test_files_that_cannot_be_used(content, message):
    with pytest.raises(ValueError, match=message):
        examine(content())


CELLS = st.sampled_from(
    [
        *("", "", "Date", "Tenor", "Maturity", "Tranche", "Index", "Attach", "Detach", "Upfront"),
        *("Running", "Spread", "Price", "Coupon", "Bid", "Ask", "Rate", "Recovery", "Names", "bp"),
        *("2008-07-31", "2022-12-05", "01/02/2008", "5Y", "0Y", "0-3%", "3-6%", "0-100%", "CDX HY"),
        *("0", "3", "5", "31.48", "-2", "500", "1e9", "0.01", "1,036", "44%", "1/2", "n/a", "x"),
    ]
)


@settings(max_examples=400)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=6), min_size=1, max_size=7))
def test_any_table_gives_markets_or_a_reason(rows):
    with suppress(ValueError):
        reading = examine("\n".join(map("\t".join, rows)), "20221205.csv", index_spread=0.01)
        assert reading.markets or reading.problems or reading.blocked
