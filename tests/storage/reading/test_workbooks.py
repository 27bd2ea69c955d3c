import datetime as dt
import io

from openpyxl import Workbook

from tests.storage.reading.helpers import examine, levels, only_market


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
