import datetime as dt
import io
from pathlib import Path

import pytest
from openpyxl import Workbook

from tests.readers.helpers import examine, levels, only_market


def workbook(sheets, adjust=lambda book: None):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    adjust(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_dates_and_percent_formats():
    def formats(book):
        for place, shown_as in {"B2": "0.00%", "C2": '0.0" bp"', "E2": "0.0%"}.items():
            book["Marks"][place].number_format = shown_as

    rows = [
        ["Date", "0-3%", "3-6%", "Index", "Rate"],
        [dt.datetime(2008, 7, 31, 17), 0.3148, 355.7, 93, 0.04],
    ]
    market = only_market(workbook({"Marks": rows}, formats))
    assert (market.date, market.rate) == (dt.date(2008, 7, 31), 0.04)
    assert levels(market) == [(31.48, 500), (0, 355.7)]


def test_a_sheet_for_each_tenor_among_others():
    def table(equity):
        return [["Date", "0-3%", "3-6%", "Index"], [39660, equity, 355.7, 93]]

    def hide(book):
        book["10Y"].sheet_state = "hidden"

    names = [["Name", "Spread", "Recovery"], ["Acme", 50, 40], ["Bolt", 70, 25]]
    sheets = {
        "Read me": [["Our marks"]],
        "5Y": table(31),
        "7Y": table(38),
        "10Y": table(1),
        "Names": names,
    }
    reading = examine(workbook(sheets, hide))
    assert [(m.tenor, m.quotes[0].upfront, m.recovery) for m in reading.markets] == [
        (5, 0.31, 0.4),
        (7, 0.38, 0.4),
    ]


def test_a_sheet_for_each_kind_of_figure():
    sheets = {
        "Upfronts": [["Date", "0-3%", "3-6%"], ["2022-12-05", 44, 11.7]],
        "Spreads": [["Date", "6-12%"], ["2022-12-05", 191]],
        "Index": [["Date", "Spread"], ["2022-12-05", 87]],
        "Base correlations": [["Date", "0-3%", "3-6%"], ["2022-12-05", 46, 57]],
    }
    market = only_market(workbook(sheets))
    assert (market.index_spread, levels(market)) == (0.0087, [(44, 100), (11.7, 100), (0, 191)])


def test_a_formula_that_was_never_calculated_is_not_a_blank():
    rows = [["Date", "0-3%", "3-6%", "Index"], ["2008-07-31", 31.48, "=350+5.7", 93]]
    [problem] = examine(workbook({"Marks": rows})).problems
    assert "sheet 'Marks', row 2, column C (3-6%) holds 'a formula with no saved result'" in problem


def test_a_hidden_sheet_is_named():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    rows = [["Date", "0-3%", "Index"], ["2008-07-31", 31.48, 93]]
    reading = examine(workbook({"New": rows, "Old": rows}, hide))
    assert "Not used: the hidden sheet 'Old'." in [each.text for each in reading.assumptions]


def test_an_xls_workbook_keeps_its_dates_formats_and_errors():
    """marks.xls has two days, with a percent format, a #N/A and a #DIV/0!, and a hidden sheet."""
    reading = examine(Path(__file__).with_name("marks.xls").read_bytes())
    [market] = reading.markets
    assert (market.date, market.index_spread) == (dt.date(2008, 7, 31), 0.0093)
    assert levels(market) == [(31.48, 500), (0, 355.7), (0, None)]
    assert "sheet 'Marks', row 3, column C (3-6%) holds '#DIV/0!'" in reading.problems[0]
    assert "Not used: the hidden sheet 'Old'." in [each.text for each in reading.assumptions]


JULY = [31.48, 355.7, 220, 141, 69.8]


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    "labels",
    [
        [dt.date(2024, *day) for day in ((3, 6), (6, 9), (9, 12), (12, 22))],
        [dt.date(2024, 6, 3), dt.date(2024, 9, 6), dt.date(2024, 12, 9), dt.date(2022, 12, 1)],
        ["6-Mar", "09-Jun", "12. Sep", "Dec-22"],
    ],
)
def test_tranches_that_a_spreadsheet_made_dates_are_restored(labels, across):
    rows = [["Tranche", "0-3", *labels], ["Quote", *JULY]]
    content = workbook({"Marks": rows if across else list(zip(*rows, strict=True))})
    reading = examine(content, date="2008-07-31", index_spread=0.0093)
    [market] = reading.markets
    assert [quote.detach for quote in market.quotes] == [0.03, 0.06, 0.09, 0.12, 0.22]
    assert levels(market) == [(31.48, 500), *((0, spread) for spread in JULY[1:])]
    assert sum("made into a date" in each.text for each in reading.assumptions) == 4


@pytest.mark.parametrize(
    "table", ["Tranche,Quote\n0-3,31.48\n09-Jun,220", "Date,0-3,09-Jun\n2008-07-31,31.48,220"]
)
def test_a_dated_tranche_that_adjoins_none_says_what_to_do(table):
    reading = examine(table, date="2008-07-31", index_spread=0.0093)
    assert "'09-Jun'" in reading.problems[0]
    assert "type it again with its percent sign" in reading.problems[0]


def test_a_real_date_beside_a_tranche_stays_a_date():
    content = "Tranche,Maturity,Quote\n0-3,2013-03-20,31.48\n3-6,2013-03-20,355.7"
    market = only_market(content, date="2008-03-06", index_spread=0.0093)
    assert (market.maturity, len(market.quotes)) == (dt.date(2013, 3, 20), 2)
