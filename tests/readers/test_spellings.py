import datetime as dt

import pytest

from cdodash.readers.dates import find_date
from cdodash.readers.labels import parse_label
from cdodash.readers.numbers import parse_number
from cdodash.readers.sheets import Upload
from cdodash.text import tidy
from tests.readers.helpers import HEADER, day, examine, levels, only_market


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("1,036.23", 1036.23, None),
        ("1.036,23", 1036.23, None),
        ("1\u202f036,23", 1036.23, None),
        ("1'036.23", 1036.23, None),
        ("15.920\xa0\xa0", 15.92, None),
        ("−0,48 %", -0.48, "pct"),
        ("(7.27)", -7.27, None),
        ("(7.27%)", -7.27, "pct"),
        ("7.27-", -7.27, None),
        ("+355.7BPS", 355.7, "bp"),
        ("3.148E-1", 0.3148, None),
        (".5 pts*", 0.5, "pct"),
        ("３１．５", 31.5, None),
    ],
)
def test_numbers(text, value, unit):
    assert parse_number(text)[:2] == (value, unit)


@pytest.mark.parametrize(
    "text", ["1.2.3", "12 34", "1,23,4", "inf", "1e999", "(5", "5x", "3-6", "1_0"]
)
def test_what_is_not_a_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    "text",
    [
        "20071109",
        "09.11.2007",
        "9. 11. 2007",
        "09-Nov-07",
        "09NOV2007",
        "Friday, November 9th, 2007",
        "9 nov. 2007",
        "2007/11/9",
        "2007-Nov-09",
        "2007-11-09T17:30:00+01:00",
        "2007年11月9日",
    ],
)
def test_dates(text):
    found, rest = find_date(tidy(text))
    assert (found.date, found.rival, rest.strip(" ,")) == (dt.date(2007, 11, 9), None, "")


@pytest.mark.parametrize(
    "text",
    [
        "3-7%",
        "3–7",
        "[3,7]",
        "[3%; 7%]",
        "(3, 7]",
        "3% - 7%",
        "3 to 7",
        "Mezz_3_7_Upfront",
        "3/7",
        "CDX IG S9 5Y 3-7",
        "T3x7",
    ],
)
def test_tranche_labels(text):
    assert parse_label(text).strikes[:2] == (3, 7)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("separator", "newline"), [("\t", "\r\n"), (";", "\r")])
def test_encodings_separators_and_decimal_commas(encoding, separator, newline):
    text = "Date,Index name,0–3 %,3–6 %,Index\n2008-07-31,Société,31.48,1\xa0185.63,93\n"
    text = text.replace(",", separator).replace(".", ",").replace("\n", newline)
    market = only_market(text.encode(encoding))
    assert (market.index, levels(market)) == ("Société", [(31.48, 500), (0, 1185.63)])


def test_a_guessed_encoding_is_stated_and_can_be_given():
    content = (HEADER + day().replace("iTraxx Europe", "Łódź")).encode("cp1250")
    assert any(each.option == "encoding" for each in examine(content).assumptions)
    assert only_market(content, encoding="cp1250").index == "Łódź"


def test_day_and_month_are_asked_for_unless_another_date_settles_them():
    text = HEADER + day("01/02/2008")
    reading = examine(text)
    [question] = reading.questions
    assert not reading.markets
    assert question.choices == ((True, "1 February 2008"), (False, "2 January 2008"))
    assert only_market(text, day_first=False).date == dt.date(2008, 1, 2)
    assert examine(text + day("01/31/2008")).markets[0].date == dt.date(2008, 1, 2)


def test_a_comma_that_could_group_or_divide_is_asked_for():
    text = "Date;0-3%;3-6%;Index\n2009-01-30;64;1,185;165"
    [question] = examine(text).questions
    assert question.text == "Is '1,185' in row 2, column C (3-6%) 1185 or 1.185?"
    assert levels(only_market(text, decimal="."))[1] == (0, 1185)
    assert levels(only_market(text.replace("64", "64.28")))[1] == (0, 1185)


def test_an_unclear_date_in_the_name_of_the_file_is_never_taken_silently():
    quotes = "Index,87\n0-3%,44\n{},11.7"
    european = examine(quotes.format("3-6%"), "marks_05_12_22.csv", upfronts=2)
    assert european.markets[0].date == dt.date(2022, 12, 5)
    assert [(q.option, q.blocking) for q in european.questions] == [("day_first", False)]
    assert examine(quotes.format("3-7%"), "marks_05_12_22.csv", upfronts=2).blocked


def test_daily_files_share_a_title():
    names = ["Tranches_05_12_22.xlsx", "2022-09-26 Tranches.csv", "Tranches-20221205.csv"]
    assert {Upload("", name).title for name in names} == {"Tranches"}


@pytest.mark.parametrize(("text", "year"), [("9-nov-98", 1998), ("9-nov-26", 2026)])
def test_two_digit_years_from_90_are_of_the_last_century(text, year):
    assert find_date(text)[0].date.year == year
