"""Standard contracts, series, index prices, defaults and the curve that tenors share."""

import datetime as dt
import warnings

import pytest

import cdodash as cdo
from cdodash.readers.labels import parse_label
from cdodash.storage.export import to_csv
from cdodash.storage.export_tables import quotes_table
from tests.readers.helpers import HEADER, assumed, day, examine, levels, only_market

HIGH_YIELD = (
    "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,{}\n"
    "2025-11-19,{index},5,0,15,41,500,{cells}\n2025-11-19,{index},5,15,25,-2,500,{cells}\n"
)
TABLE = "\nTranche,Upfront,Running\n0-3%,28.4,100\n3-6%,4.5,100\nIndex,,58"


def high_yield(headings="index_bp", cells="315", index="CDX.NA.HY"):
    return HIGH_YIELD.format(headings, index=index, cells=cells)


@pytest.mark.parametrize(
    ("date", "contract"), [("2009-06-19", "textbook"), ("2009-06-20", "standard")]
)
def test_the_standard_contract_starts_on_20_june_2009(date, contract):
    reading = examine(HEADER + day(date))
    assert reading.markets[0].contract == contract
    assert contract in assumed(reading)["contract"].split(".")[0]


def test_an_index_of_no_known_family_stays_textbook():
    assert only_market(high_yield(index="Our book").replace(",15,", ",14,")).contract == "textbook"


def test_a_standard_market_takes_its_familys_terms_and_a_textbook_one_does_not():
    market = only_market(high_yield())
    assert (market.series, market.maturity) == (45, dt.date(2030, 12, 20))
    assert (market.recovery, market.names, market.index_coupon) == (0.3, 100, 0.05)
    earlier = only_market(high_yield(), contract="textbook")
    assert (earlier.series, earlier.maturity, earlier.recovery) == (None, None, 0.4)
    assert only_market(high_yield("index_bp,contract", "315,Textbook")) == earlier


@pytest.mark.parametrize(
    ("date", "coupon"),
    [("2009-12-31", 500), ("2010-01-04", 100), ("2012-06-01", 100), ("2014-12-31", 100)],
)
def test_upfronts_run_with_100_bp_from_2010(date, coupon):
    """Tranches have traded at the index's fixed coupon since series 12, of late 2009."""
    market = only_market(f"Date,Index,0-3% upfront,3-7% spread\n{date},90,35,400")
    assert levels(market)[0] == (35, coupon)


@pytest.mark.parametrize(
    ("text", "series"),
    [
        *((each, "43") for each in ("CDX.NA.HY.43", "CDX.NA.HY.43.5Y", "CDX IG 43 5Y", "HY43")),
        *((each, "43") for each in ("CDX.NA.HY.43-V2", "CDX HY CDSI S43 5Y", "IG 43 0-3%")),
        *((each, "42") for each in ("Main S42", "Main 42", "iTraxx Europe Series 42 Version 1")),
        *((each, None) for each in ("iTraxx 5Y", "iTraxx 3-6%", "CDX IG 3 7", "iTraxx 93 bp")),
        *((each, None) for each in ("iTraxx 31 July", "CDX 125", "iTraxx 12 to 22", "IG_3_7")),
    ],
)
def test_the_series_in_a_name(text, series):
    assert parse_label(text).series == series


@pytest.mark.parametrize(
    ("content", "name", "options"),
    [
        ("Main S42 28 March 2025" + TABLE, "", {}),
        ("Date,2025-03-28\nSeries,42" + TABLE, "", {}),
        ("Index,iTraxx Europe 42\nDate,2025-03-28" + TABLE, "", {}),
        (TABLE, "itraxx_s42_2025-03-28.csv", {}),
        ("iTraxx S41 2025-03-28" + TABLE, "", {"series": 42}),
        ("2025-03-28" + TABLE, "", {"index": "Main S42"}),
        ("iTraxx 2025-03-28\nMaturity,2029-12-20" + TABLE, "", {}),
        ("Date,Series,0-3%,3-6%,Index\n2025-03-28,S42,28.4,300,58", "", {}),
    ],
)
def test_a_stated_series_overrules_the_date(content, name, options):
    market = only_market(content, name, **options)
    assert market.label == "iTraxx Europe S42 5Y 2025-03-28"
    assert market.maturity == dt.date(2029, 12, 20)


def test_a_number_in_the_files_name_that_cannot_be_a_live_series_is_passed_over():
    assert only_market("2025-03-28" + TABLE, "itraxx 2.csv").series == 43


def test_an_old_series_keeps_its_tenor():
    content = "Date,Series,Maturity,0-3%,3-7%,Index\n2012-05-01,9,2017-12-20,60,900,120"
    assert only_market(content).label == "CDX.NA.IG S9 10Y 2012-05-01"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (high_yield("index_price", "107.25"), {}),
        (high_yield("Index level", "107.25"), {}),
        (high_yield("index_bp", ""), {"index_price": 107.25}),
        ("Index price 107.25\n" + high_yield("note", "x"), {}),
    ],
)
def test_an_index_price_is_converted_as_the_isda_model_does(content, options):
    cds = cdo.standard_cds("2025-11-19", "2030-12-20", 0.05, price=107.25, recovery=0.3)
    assert only_market(content, **options).index_spread == pytest.approx(cds.spread, abs=1e-12)


def test_the_index_coupon_is_not_the_tranches():
    market = only_market(high_yield("index_price,index_coupon_bp", "92,100"))
    assert (market.index_coupon, market.quotes[0].running) == (0.01, 0.05)
    assert market.index_price == pytest.approx(92)


def test_an_index_price_is_kept_on_an_attached_curve(tmp_path):
    (tmp_path / "quotes.csv").write_text(high_yield("index_price", "107.25"))
    (tmp_path / "rates.csv").write_text("Tenor,Zero rate\n1Y,6\n10Y,7")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cdo.QuoteWarning)
        [market] = cdo.read_quotes(tmp_path / "quotes.csv", rate_curve=tmp_path / "rates.csv")
    assert isinstance(market.rate, cdo.DiscountCurve)
    assert market.index_price == pytest.approx(107.25, abs=1e-8)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (high_yield("index_bp,default_recoveries_pct", "315,10 35.5"), {}),
        (high_yield("index_bp;Auction recoveries", "315;10 35.5").replace(",", ";")
         .replace("35.5", "35,5"), {}),
        ("Default recoveries,10% 35.5%\n" + high_yield(), {}),
        (high_yield(), {"default_recoveries": [0.1, 0.355]}),
    ],
)  # fmt: skip
def test_defaults(content, options):
    market = only_market(content, **options)
    assert (market.defaults, market.index_factor) == ((0.1, 0.355), 0.98)


@pytest.mark.parametrize(
    ("heading", "cell", "flags"), [("Defaults", 2, 1), ("Index factor", 0.98, 1), ("Factor", 1, 0)]
)
def test_signs_of_defaults_with_no_recoveries_are_flagged(heading, cell, flags):
    assert len(examine(high_yield(f"index_bp,{heading}", f"315,{cell}")).flags) == flags


def test_a_history_gains_a_default():
    first = high_yield("index_bp,default_recoveries_pct", "315,")
    later = high_yield(cells="315,0").split("\n", 1)[1].replace("11-19", "11-20")
    assert [market.defaults for market in examine(first + later).markets] == [(), (0,)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (high_yield("index_bp,series,maturity", "315,43,2030-12-20"), "series and the maturity"),
        (high_yield("index_bp,series", "315,44", "CDX.NA.HY.43"), "series 44, but its index's"),
        (high_yield("index_bp,series", "315,46"), "starts on 2026-03-27"),
        (high_yield("index_bp,series", "315,new"), "'new', which is not a series"),
        (high_yield("index_bp,contract", "315,standrad"), "not standard or textbook"),
        (high_yield("index_bp,index_price", "315,97"), "price and spread disagree"),
        (high_yield("index_price", "1.07"), "holds 1.07, which gives no index spread"),
        (high_yield("index_bp,default_recoveries_pct", "315,10 120"), "from 0 to 100"),
        (high_yield("index_bp,default_recoveries_pct", '315.5,"10,35"'), "with spaces between"),
        (high_yield("index_bp,default_recoveries_pct,names", "315,1 2 3,3"), "names"),
        (high_yield("index_bp,default_recoveries_pct", "315," + "0 " * 15), "0-15%"),
        (high_yield("index_bp,default_recoveries_pct", "315,10").replace(",10\n", ",9\n", 1),
         "given twice"),
    ],
)  # fmt: skip
def test_contradictions_are_refused_with_their_cause(content, message):
    reading = examine(content)
    assert not reading.markets
    [problem] = reading.problems
    assert message in problem


def test_the_tenors_of_one_series_and_date_share_a_curve():
    content = (
        "Date,Series,Tenor,Index,0-3% upfront,3-7%\n2025-11-19,45,3Y,34,16.7,141\n"
        "2025-11-19,45,5Y,55,30,231\n2025-11-19,45,7Y,74,,\n2025-11-19,43,5Y,44,22,180"
    )
    markets = examine(content).markets
    curve = {3: 0.0034, 5: 0.0055, 7: 0.0074}
    assert [(m.tenor, m.series, m.index_curve) for m in markets] == [
        (3, 45, curve),
        (5, 43, None),
        (5, 45, curve),
    ]
    assert not any(m.index_curve for m in examine(content, contract="textbook").markets)


def test_a_flag_carries_the_label_of_its_market():
    reading = examine("Date,Index,0-3% upfront,3-7%\n2025-11-19,55,30,232/231")
    assert [flag.market for flag in reading.flags] == [reading.markets[0].label]


def test_early_crossover_series_had_fifty_names():
    content = "iTraxx Crossover S{} 2014-11-03\nTranche,Upfront\n0-10%,60\nIndex,350"
    assert [only_market(content.format(series)).names for series in (21, 22)] == [50, 75]
    assert only_market(content.format(21), contract="textbook").names == 75


def test_an_export_reads_back_with_nothing_to_say():
    export = to_csv(quotes_table(examine(HEADER + day()).markets))
    assert [each.text for each in examine(export).assumptions if not each.routine] == []


def test_a_tranche_that_is_gone_leaves_no_hole_to_flag():
    content = high_yield("index_bp,default_recoveries_pct", "900," + "0 " * 16)
    reading = examine(content.replace(",0,15,41,500,", ",0,15,,,").replace(",-2,", ",60,"))
    assert [quote.label for quote in reading.markets[0].quotes] == ["15-25%"]
    assert not reading.flags
