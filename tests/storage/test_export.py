import datetime as dt
import io
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdodash as cdo
from cdodash.readers import Upload, examine_quotes
from cdodash.storage import catalog
from cdodash.storage.export import Table, to_csv, to_xlsx
from cdodash.storage.export_tables import quotes_table, stored_calibrations_table

FORMATS = pytest.mark.parametrize(
    "write",
    [lambda table: to_csv(table).encode(), lambda table: to_xlsx(table, "quotes")],
    ids=["csv", "xlsx"],
)
AWKWARD_TEXT = [
    *(
        "=1+1",
        "+x",
        "-2",
        "@SUM(A1)",
        "'=quoted",
        '="x"',
        "<b>bold</b>",
        'a "b", c;d',
        "two\nlines",
    ),
    *(
        "9",
        "007",
        "1,5",
        "n/a",
        "#N/A",
        "Total",
        "0-3%",
        "Date",
        "Upfront",
        "2008-07-31",
        "CDX HY 7Y",
        "日本",
    ),
]


def read_back(markets, write):
    reading = examine_quotes(Upload(write(quotes_table(markets))))
    assert not reading.problems
    return list(reading.markets)


@FORMATS
def test_bundled_quotes_come_back_unchanged(write):
    markets = sorted(catalog.markets("quoted"), key=lambda m: (m.date, m.index, m.tenor))
    assert read_back(markets, write) == [replace(market, origin="yours") for market in markets]


@FORMATS
@pytest.mark.parametrize("text", AWKWARD_TEXT)
def test_any_text_comes_back_unchanged(write, text):
    quotes = [cdo.Quote(0, 0.03, 0.05, 0.3, note=text), cdo.Quote(0.03, 0.06, 0.03)]
    market = cdo.Market(dt.date(2008, 7, 31), text, 5, 0.0093, quotes, source=text)
    assert read_back([market], write) == [market]


def standard(**changes):
    quotes = [cdo.Quote(0, 0.15, 0.05, 0.41), cdo.Quote(0.15, 0.25, 0.05, -0.02)]
    terms = {"contract": "standard", "series": 43, "recovery": 0.3, "names": 100}
    return replace(cdo.Market("2025-11-19", "CDX.NA.HY", 5, 0.0315, quotes, **terms), **changes)


SHARED = {3: 0.027, 5: 0.0315}
THREE_YEARS = {"tenor": 3, "maturity": None, "index_spread": 0.027}


@FORMATS
@pytest.mark.parametrize(
    "days",
    [
        [standard(defaults=[0.1, 0.35, 1.0]), standard(series=44, maturity=None, defaults=[0.0])],
        [standard(index_coupon=0.01, recovery=0.4, names=None)],
        [standard(index="Ours", series=None)],
        [standard(contract="textbook", maturity=None, index_coupon=None, defaults=[0.02125])],
        [standard(index_curve=SHARED)],
        [standard(**THREE_YEARS, index_curve=SHARED), standard(index_curve=SHARED)],
        [standard(**THREE_YEARS), standard()],
    ],
)
def test_contracts_come_back_unchanged(write, days):
    assert read_back(days, write) == days


def test_quotes_on_a_discount_curve_say_that_they_need_it():
    table = quotes_table([standard(rate=cdo.DiscountCurve([5], [0.02]))])
    first = dict(zip(table.columns, table.rows[0], strict=True))
    assert (first["rate_pct"], first["attached"]) == (None, "discount curve")


def decimals(low, high):
    return st.floats(low, high).map(lambda value: float(f"{round(value, 18):.15g}"))


@st.composite
def markets(draw):
    strikes = sorted(draw(st.sets(st.integers(0, 200), min_size=3, max_size=6)))
    quotes = [
        cdo.Quote(low / 200, high / 200, draw(decimals(0, 0.5)), draw(st.just(0) | decimals(-1, 1)))
        for low, high in zip(strikes, strikes[1:], strict=False)  # noqa: RUF007
    ]
    if strikes[-1] < 200:
        quotes.append(cdo.Quote(strikes[-1] / 200, 1, None))
    date = draw(st.dates(dt.date(2003, 1, 1), dt.date(2030, 1, 1)))
    return cdo.Market(
        date,
        draw(st.sampled_from(["iTraxx Europe", "CDX.NA.HY", "Ours"])),
        draw(st.sampled_from([0.5, 5, 10])),
        draw(decimals(1e-5, 0.5)),
        quotes,
        rate=draw(decimals(-0.01, 0.1)),
        recovery=draw(decimals(0, 0.9)),
        names=draw(st.sampled_from([None, 1, 125])),
        maturity=draw(st.sampled_from([None, date + dt.timedelta(days=1800)])),
    )


@FORMATS
@settings(max_examples=40)
@given(markets())
def test_any_market_comes_back_unchanged(write, market):
    assert read_back([market], write) == [market]


def test_no_text_becomes_a_formula():
    table = Table(["text", "number"], [["=1+1", -2.5], ["-x", float("nan")]])
    assert to_csv(table) == "text,number\n'=1+1,-2.5\n'-x,\n"
    sheet = openpyxl.load_workbook(io.BytesIO(to_xlsx(table, "sheet"))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [("=1+1", "s"), (-2.5, "n")]


def test_exported_calibrations_say_how_they_were_made():
    market, lgd = catalog.market(catalog.DEFAULT_MARKET), cdo.BetaLGD(0.6, 0.2)
    table = stored_calibrations_table(cdo.calibrate_history([market], [cdo.Gaussian()], lgd))
    first = dict(zip(table.columns, table.rows[0], strict=True))
    assert first["base_correlation_pct"] == pytest.approx(47.21, abs=0.05)
    assert (first["model"], first["lgd"]) == ("gaussian", "beta mean=0.6 vol=0.2")


def test_zero_has_no_sign():
    assert to_csv(Table(("delta", "gamma"), [(-0.0, -0.5)])) == "delta,gamma\n0,-0.5\n"
