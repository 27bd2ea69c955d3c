"""A column counts only on the evidence of its heading and values, which the user can overrule."""

import datetime as dt

import pytest

from cdodash.readers import Options, UnreadableError, Upload, examine_names
from tests.readers.helpers import HEADER, day, examine, levels, only_market
from tests.readers.test_workbooks import workbook

NAMES = ("Alder", "Birch Corp", "Cedar")
FIVE_YEARS = {name: {5: spread} for name, spread in zip(NAMES, (60, 120, 85), strict=True)}
CURVES = {name: {3: curve[5] - 15, **curve} for name, curve in FIVE_YEARS.items()}


def names(text, **options):
    return examine_names(Upload(text), Options(**options))


def curves(text, **options):
    reading = names(text, **options)
    assert not reading.blocked
    return {
        each.name: {t: round(1e4 * s, 6) for t, s in zip(each.tenors, each.spreads, strict=True)}
        for each in reading.lists[-1].constituents.names
    }


def down(headings, *rows):
    """A row for each name, with the cells given after it."""
    return "\n".join([headings, *(f"{n},{row}" for n, row in zip(NAMES, rows, strict=True))])


def long(headings, short="3Y", five="5Y"):
    rows = [f"{n},{short},{c[3]}\n{n},{five},{c[5]}" for n, c in CURVES.items()]
    return "\n".join([headings, *rows])


ONE_TENOR = {
    "Markit": down(
        "ticker,redcode,tier,tenor,parspread,convspreads,upfront,runningcoupon,compositedepth5y",
        "0A1,SNRFOR,5Y,0.006,0.0061,-0.02,0.01,6",
        "0B2,SNRFOR,5Y,0.012,0.0122,0.01,0.01,7",
        "0C3,SNRFOR,5Y,0.0085,0.0086,-0.01,0.01,8",
    ),
    "Markit's risk": down("ticker,parspread,jtd,dp", "0.006,6,0.05", "0.012,6,0.1", "0.0085,6,0.1"),
    "changes": down("Name,Spread,1M,1Y", "60,3,-5", "120,2,9", "85,1,4"),
    "clock": down("Name,Time,Spread", "16:30,60", "16:31,120", "09:05:10,85"),
    "across, counters": "Date,Obs,Weekday,Alder,Birch Corp,Cedar,Fair value,US10Y\n"
    "2008-07-31,1,4,60,120,85,88,4",
    "index and sectors": down("Name,Spread\niTraxx Europe S9,93", 60, 120, 85)
    + "\nFinancials average,90\nCDX.NA.IG,130",
    "quotes counted": down("Name,Spread,Quote count 5Y", "0.006,9", "0.012,12", "0.0085,14"),
    "coupons as spreads": down("Name,Spread,Level", "100,60", "500,120", "100,85"),
    "coupons as running": down("Name,Running (bp),Par spread", "100,60", "100,120", "100,85"),
    "coupons as fractions": down("Name,Deal spread,Mkt", "0.01,0", "0.05,0", "0.01,0")
    .replace("Mkt", "Quoted spread").replace("0.01,0\nB", "0.01,60\nB")
    .replace("0.05,0", "0.05,120").replace("0.01,0", "0.01,85"),
    "other tenors": down("Name,5Y,PD 1Y,3Y beta,Libor 3M", "60,1,2,4", "120,2,1,4", "85,1,1,4"),
    "earlier spread": down("Name,CDS 5Y,Spread 1Y earlier", "60,12", "120,30", "85,15"),
    "vendor's words": down("Name,5Y Senior Unsec CDS,10Y UST", "60,4", "120,4", "85,4"),
    "the index beside": down("Name,Spread 5Y,Index 3Y", "60,40", "120,40", "85,40"),
    "text under a tenor": down("Name,Spread,Outlook 1Y", "60,stable", "120,neg", "85,stable"),
    "rates on the left": "Tenor,OIS,,Name,Spread\n1Y,4,,Alder,60\n2Y,4.1,,Birch Corp,120\n"
    "3Y,4.2,,Cedar,85",
    "rates with no gap": down("Name,Spread,Tenor,Swap rate", "60,1Y,4", "120,2Y,4", "85,3Y,4"),
    "longer side table": down("Name,Spread,,Rating,Spread", "60,,AA,20", "120,,A,40", "85,,B,300")
    + "\n,,,CCC,900",
    "rates below": down("Name,Spread", 60, 120, 85) + "\n\nTenor,OIS\n1Y,4.3\n2Y,4.4",
    "spacer": down("Name,Sector,,Bid,Ask", "Oil,,59,61", "Gas,,119,121", "Tin,,84,86"),
    "folded": "Name,Spread,,Name,Spread\nAlder,60,,Cedar,85\nBirch Corp,120",
    "footers": down("Name,Spread", 60, 120, 85) + "\nWeighted average,88\nCount,3\nStd dev,30",
    "row for each side": "Name,Side,Spread\n"
    + "".join(f"{n},bid,{c[5] - 1}\n{n},ask,{c[5] + 1}\n" for n, c in FIVE_YEARS.items()),
    "across, summaries": "Date,Alder,Birch Corp,Cedar,Median,Total,CDX IG,Index,5Y swap,Std dev\n"
    "2008-07-31,60,120,85,85,265,130,93,4.5,30",
    "across, changes": "Date,Alder,Alder chg,Birch Corp,Birch Corp chg,Cedar,Cedar rating\n"
    "2008-07-31,60,1,120,2,85,AA",
    "across, sides below": ",Alder,,Birch Corp,,Cedar,\nDate,Bid,Ask,Bid,Ask,Bid,Ask\n"
    "2008-07-31,59,61,119,121,84,86",
    "across, joined": "date,Alder_bid,Alder_ask,Birch Corp_mid,Cedar CDS (bp)\n"
    "2008-07-31,59,61,120,85",
    "across, vendor's rows": "Name,Alder,Birch Corp,Cedar\nCode,S1AB,S2CD,S3EF\nCURRENCY,E,E,E\n"
    "2008-07-30,1,2,3\n2008-07-31,60,120,85",
    "across, fields below": "Start Date,2008-07-30\n\n,Alder,Birch Corp,Cedar\n"
    ",Last Price,Last Price,Last Price\nDates,PX_LAST,PX_LAST,PX_LAST\n2008-07-31,60,120,85",
    "across, run together": "Date,AlderBid,AlderAsk,Birch Corp,Cedar,US 10Y,Fed funds\n"
    "2008-07-31,59,61,120,85,4,2",
    "across, settings above": "Start,2008-07-30\nFrequency,D\nName,Alder,Birch Corp,Cedar\n"
    "Rating,A,B,A\nDate,,,\n2008-07-31,60,120,85",
    "one coupon": down("Name,Spread,Sprd at Maturity", "100,60", "100,120", "100,85"),
    "a bond's yield": down("Name,5Y,10Y Bond", "60,4", "120,5", "85,4"),
    "across, one row": "Name,Alder,Birch Corp,Cedar\nSpread,60,120,85",
}  # fmt: skip
TWO_TENORS = {
    "term": long("Name,Term,Spread"),
    "run together": long("issuername,tenoryears,cdsspread", 3, 5),
    "time to maturity": long("Name,TimeToMaturity,Spread", 3, 5),
    "months": long("Name,Tenor (months),Spread", 36, 60),
    "unit apart": long("Name,Tenor,Unit,Spread", "36,MO", "5,YR"),
    "by its values": long("Name,Bucket,Spread"),
    "across, in headings": "Date,Alder 3Y,Alder 5Y,Birch Corp 3Y,Birch Corp 5Y,Cedar 3Y,Cedar 5Y\n"
    "2008-07-31,45,60,105,120,70,85",
    "across, below": ",Alder,,Birch Corp,,Cedar,\nDate,3Y,5Y,3Y,5Y,3Y,5Y\n"
    "2008-07-31,45,60,105,120,70,85",
    "across, no corner": ",Alder,Birch Corp,Cedar\n3Y,45,105,70\n5Y,60,120,85",
    "across, maturity": "Maturity,Alder,Birch Corp,Cedar\n3,45,105,70\n5,60,120,85",
    "across, dated": "Date,Tenor,Alder,Birch Corp,Cedar\n2008-07-31,3Y,45,105,70\n"
    "2008-07-31,5Y,60,120,85",
}


@pytest.mark.parametrize("layout", ONE_TENOR)
def test_only_the_spreads_are_read(layout):
    assert curves(ONE_TENOR[layout]) == FIVE_YEARS


@pytest.mark.parametrize("layout", TWO_TENORS)
def test_tenors_are_found_however_they_are_written(layout):
    assert curves(TWO_TENORS[layout]) == CURVES


@pytest.mark.parametrize(
    "text",
    [
        down("Name,Spread,Loss given default", "60,0.6", "120,0.75", "85,0.8"),
        down("name,spread,lgdpct", "60,60", "120,75", "85,80"),
        down("name,spread,cdsassumedrecovery", "60,0.4", "120,0.25", "85,0.2"),
        down("Name,Spread,RR", "60,40", "120,25", "85,20"),
        "Tenor,Alder,Birch,Cedar\n5Y,60,120,85\nRecovery,40%,25%,20%",
    ],
)
def test_recoveries_are_found_however_they_are_written(text):
    assert [name.recovery for name in names(text).lists[0].constituents.names] == [0.4, 0.25, 0.2]


@pytest.mark.parametrize("ticker", ["T", "R", "MAT", "EL", "AT&T", "3M", "Level 3"])
def test_a_ticker_is_not_taken_for_a_word(ticker):
    expected = {"Alder": {5: 60}, ticker: {5: 25}, "Cedar": {5: 85}}
    assert curves(f"Name,Spread\nAlder,60\n{ticker},25\nCedar,85") == expected
    assert curves(f"Date,Alder,{ticker},Cedar\n2008-07-31,60,25,85") == expected


def test_an_error_among_names_across_loses_only_its_date():
    reading = names("Date,Alder,Birch\n2008-07-30,#DIV/0!,119\n2008-07-31,60,120")
    assert [str(each.date) for each in reading.lists] == ["2008-07-31"]
    assert "row 2, column B (Alder) holds '#DIV/0!'" in reading.problems[0]


def test_coupons_beside_an_unknown_number_are_asked_about():
    text = down("Name,Deal spread,Kurs", "100,60", "500,120", "100,85")
    assert names(text).blocked
    assert curves(text, columns={"Kurs": "spread"}) == FIVE_YEARS


def test_names_that_repeat_beside_an_unknown_number_are_asked_about():
    text = long("Name,Frist,Spread", 3, 5)
    assert names(text).questions[0].choices[0][0] == "Frist=tenor"
    assert curves(text, columns={"frist": "tenor"}) == CURVES


def test_two_unknown_kinds_of_spread_are_asked_about():
    text = down("Name,Bank spread,Broker spread", "60,1", "120,2", "85,3")
    [question] = names(text).questions
    assert [answer for answer, _ in question.choices] == [
        "Bank spread=spread",
        "Broker spread=spread",
    ]
    assert curves(text, columns=["Bank spread=spread"]) == FIVE_YEARS


def test_a_list_in_another_language_is_refused_with_its_columns_and_can_be_told():
    text = down("Nome,Valore,Peso", "60,1", "120,1", "85,2")
    with pytest.raises(UnreadableError, match="No list of names") as refusal:
        names(text)
    assert [c.key for c in refusal.value.preview.tables[0].columns] == ["Nome", "Valore", "Peso"]
    assert curves(text, columns={"Valore": "spread"}) == FIVE_YEARS


TITLE = "iTraxx Europe 5Y 2008-07-31\nIndex spread,93\n"
QUOTES = {
    "side table on the left": "iTraxx Europe 5Y 2008-07-31\nIndex spread,93\n"
    "Tenor,Rate,,Tranche,Quote\n1Y,4,,0-3%,31.48\n2Y,4.2,,3-6%,355.7\n3Y,4.3",
    "by the title": "iTraxx Europe 5Y 2008-07-31,,,Maturity,Yield\nIndex spread,93,,1,4\n"
    "Tranche,Quote,,2,4.1\n0-3%,31.48,,3,4.2\n3-6%,355.7,,4,4.3",
    "side table with no headings": TITLE + "Tranche,Quote\n0-3%,31.48,,1Y,4\n3-6%,355.7,,2Y,4.1",
    "side table of dates": TITLE + "Tranche,Quote,,Date,Libor\n0-3%,31.48,,2008-07-29,4\n"
    "3-6%,355.7,,2008-07-30,4.1",
    "side table of currencies": TITLE + "Tranche,Quote,,Ccy,Rate\n0-3%,31.48,,EUR,4\n"
    "3-6%,355.7,,USD,2",
    "rates with no gap": TITLE + "Tranche,Quote,Tenor,OIS\n0-3%,31.48,1Y,4\n3-6%,355.7,2Y,4.1",
    "spacer": TITLE + "Tranche,Upfront,,Type,Running\n0-3%,31.48,,equity,500\n3-6%,,,mezz,355.7",
    "spans a hedge": TITLE + ",Spread (bp),\nTranche,Mid,Gearing\n0-3%,31.48,9\n3-6%,355.7,4",
    "tenor over a hedge": TITLE + ",5Y,\nTranche,Quote,Gearing\n0-3%,31.48,9\n3-6%,355.7,4",
    "unit over a spread": TITLE + ",Upfront (%),\nTranche,Mid,Running\n0-3%,31.48,500\n3-6%,,355.7",
    "spans a size": TITLE + ",Upfront,\nTranche,or spread,Bid size\n0-3%,31.48,9\n3-6%,355.7,4",
    "spans a model": TITLE + ",Market,,Model,\nTranche,Upfront,Spread,Upfront,Spread\n"
    "0-3%,31.48,500,30,500\n3-6%,,355.7,,700",
    "spans the index": ",0-3%,,3-6%,,\nDate,Bid,Ask,Bid,Ask,Swap\n"
    "2008-07-31,30.96,32,351.4,360,93",
    "another spread": TITLE + "Tranche,Quote,Funding spread adj\n0-3%,31.48,9\n3-6%,355.7,4",
    "another rate": TITLE + "Tranche,Quote,Tax rate\n0-3%,31.48,25\n3-6%,355.7,25",
    "a date": TITLE + "Tranche,Quote,Review date\n0-3%,31.48,2008-09-01\n3-6%,355.7,2008-09-01",
    "another name": TITLE + "Trader name,Tranche,Quote\nAB,0-3%,31.48\nCD,3-6%,355.7",
    "another range": TITLE + "Seats,Tranche,Quote\n1-2,0-3%,31.48\n2-4,3-6%,355.7",
    "unknown row": "Date,Index,0-3,3-6\n2008-07-31,93,31.48,355.7\n,,47,59",
    "row of deltas": "Date,Tenor,Index,0-3,3-6\n2008-07-31,5Y,93,31.48,355.7\n,,Delta,7,4",
    "row of gearings": "2008-07-31,Index,0-3,3-6\nQuote,93,31.48,355.7\nGearing,1,7,4",
    "CDS": "Date,CDS,0-3,3-6\n2008-07-31,93,31.48,355.7",
    "level": "Date,Level,0-3,3-6\n2008-07-31,93,31.48,355.7",
    "run together": "date,indexspread,0-3,3-6\n2008-07-31,93,31.48,355.7",
    "swap's sides": "Date,Swap bid,Swap ask,0-3,3-6\n2008-07-31,92,94,31.48,355.7",
    "swap as a rate": "Date,Swap,Index,0-3,3-6\n2008-07-31,4.5,93,31.48,355.7",
    "delta exchange": "Date,Tranche,Quote,Delta exchange\n2008-07-31,0-3,31.48,93\n"
    "2008-07-31,3-6,355.7,93",
    "swap as a row": "2008-07-31\nTranche,Quote\nSwap,93\n0-3,31.48\n3-6,355.7",
    "swap above": "Date,2008-07-31\nSwap level,93\n\nTranche,Quote\n0-3,31.48\n3-6,355.7",
    "case and spaces": HEADER + "2008-07-31,iTraxx\xa0Europe,5,0,3,31.48,500,93\n"
    "2008-07-31,ITRAXX europe ,5,3,6,0,355.7,93",
}  # fmt: skip


@pytest.mark.parametrize("layout", QUOTES)
def test_only_the_quotes_are_read(layout):
    [market] = examine(QUOTES[layout]).markets
    assert market.label == "iTraxx Europe 5Y 2008-07-31"
    assert (market.index_spread, market.rate) == (0.0093, 0.03)
    assert levels(market) == [(31.48, 500), (0, 355.7)]


def test_a_stated_coupon_outranks_a_spread_of_zero():
    text = TITLE + "Tranche,Upfront,Spread\n0-3%,31.48,0\n3-6%,0,355.7"
    assert levels(only_market(text))[0] == (31.48, 0)
    assert levels(only_market(text, coupon=0.05))[0] == (31.48, 500)


@pytest.mark.parametrize(
    "table", ["Quote,Running\n0-3%,31.48,0\n3-6%,355.7,", "Quote\n0-3%,31.48\nNo running spread"]
)
def test_a_running_spread_of_zero_is_kept(table):
    assert levels(only_market(f"{TITLE}Tranche,{table}"))[0] == (31.48, 0)


def test_columns_can_be_given_their_roles_and_their_tranches():
    text = "Tag,Niveau,Junior,Mittel,Rate\n2008-07-31,93,31.48,355.7,7"
    columns = {
        "tag": "date",
        "Niveau": "index spread",
        "Junior": "upfront 0-3%",
        "column D": "spread 3-6% bp",
        "Rate": "ignore",
    }
    market = only_market(text, columns=columns)
    assert (market.date, market.index_spread, market.rate) == (dt.date(2008, 7, 31), 0.0093, 0.03)
    assert levels(market) == [(31.48, 500), (0, 355.7)]


def test_a_chosen_column_replaces_the_one_that_had_its_role():
    text = TITLE + "Tranche,Quote,Model\n0-3%,31.48,30\n3-6%,355.7,700"
    assert levels(only_market(text, columns={"Model": "quote"})) == [(30, 500), (0, 700)]


def test_two_columns_that_could_be_the_quotes_are_asked_about():
    text = TITLE + "Tranche,Ours,Theirs\n0-3%,31.48,30\n3-6%,355.7,700"
    reading = examine(text)
    assert reading.questions[0].choices[1] == ("Theirs=quote", "column 'Theirs'")
    assert levels(only_market(text, columns=["Theirs=quote"])) == [(30, 500), (0, 700)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"Nothing": "date"}}, "No column is headed 'Nothing'"),
        ({"columns": {"date": "birthday"}}, "'birthday' is not a role. The roles are unused, date"),
        ({"columns": ["date"]}, "a heading and its role"),
        ({"table": 2}, "no table 2: the file has 1"),
        ({"sheet": "Marks"}, "no sheet 'Marks'"),
    ],
)
def test_a_choice_that_fits_nothing_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        examine(HEADER + day(), **options)


def test_one_sheet_or_table_can_be_chosen():
    def rows(equity):
        return [["Date", "0-3%", "Index"], ["2008-07-31", equity, 93]]

    content = workbook({"Ours": rows(31), "Theirs": rows(32)})
    assert "given twice" in examine(content).problems[0]
    assert levels(only_market(content, sheet="theirs")) == [(32, 500)]
    assert levels(only_market(content, table=1)) == [(31, 500)]


def test_the_preview_has_the_cells_as_saved_and_each_tables_roles():
    content = (TITLE + "Транш,Bid,,Tenor,Rate\n0-3%,31.48,,1Y,4\n3-6%,355.7,,2Y,4").encode("cp1251")
    preview = examine(content).preview
    assert preview.encoding_guessed
    preview = examine(content, encoding="cp1251").preview
    assert (preview.encoding, preview.encoding_guessed) == ("cp1251", False)
    assert preview.sheets[0].rows[2] == (3, ("Транш", "Bid", "", "Tenor", "Rate"))
    quotes, rates = (table for table in preview.tables if table.heading_lines)
    assert [(c.role, c.detail) for c in quotes.columns] == [("tranche", ""), ("quote", "bid")]
    assert (rates.label[-5:], rates.used) == ("D3:E5", False)
    assert {column.role for column in rates.columns} == {"unused"}


@pytest.mark.parametrize("heading", ["1-R", "1 - Recovery", "One minus rec."])
def test_one_less_the_recovery_is_the_lgd(heading):
    [found] = names(down(f"Name,Spread,{heading}", "60,0.7", "120,0.7", "85,0.7")).lists
    assert [each.recovery for each in found.constituents.names] == pytest.approx([0.3] * 3)


def test_a_column_of_clock_times_is_not_the_date():
    title = "iTraxx Europe 5Y 2008-07-31\nIndex spread,93\n"
    market = only_market(title + "Tranche,Time,Mid\n0-3%,16:30,31.48\n3-6%,16:31,355.7")
    assert (market.date, levels(market)) == (dt.date(2008, 7, 31), [(31.48, 500), (0, 355.7)])


def across(headings, figures):
    return f"Date,{headings},0-3%,3-6%,6-9%\n2008-07-31,{figures},31.48,355.7,220"


@pytest.mark.parametrize("heading", ["Main", "Index", "iTraxx Europe"])
def test_another_index_beside_the_quotes_is_not_theirs(heading):
    assert only_market(across(f"Xover,{heading}", "540,93")).index_spread == pytest.approx(0.0093)


@pytest.mark.parametrize(
    "text", [across("Xover", 540), "2008-07-31\nTranche,Quote\n0-3%,31.48\n3-6%,355.7\nCDX HY,540"]
)
def test_nor_does_it_stand_in_for_theirs(text):
    reading = examine(text)
    assert not reading.markets
    assert [question.option for question in reading.questions] == ["index_spread"]


def test_a_title_that_a_comma_splits_is_still_a_title():
    market = only_market("iTraxx 7Y 2008-07-31, index 93bp\nVon,Bis,Quote\n0,3,31.48\n3,6,355.7")
    assert (market.label, market.index_spread) == ("iTraxx Europe 7Y 2008-07-31", 0.0093)


def test_one_familys_spellings_are_one_market_but_its_series_are_not():
    def markets(first, second):
        rows = f"2025-11-19,{first},5,0,3,30,100,55\n2025-11-19,{second},5,3,7,5,100,55"
        return len(examine(HEADER + rows).markets)

    assert markets("CDX IG", "cdx_na_ig") == markets("CDX IG S44", "CDX.NA.IG.44") == 1
    assert markets("CDX IG 44", "CDX IG 45") == markets("CDX IG", "CDX IG stressed") == 2


def test_a_price_with_its_coupon_is_not_a_spread():
    with pytest.raises(UnreadableError):
        names(down("Name,Price,Coupon", "101.8,100", "88,500", "99,100"))


def test_a_column_that_the_user_calls_the_index_price_is_one_however_low():
    text = "date,index,tenor,attach,detach,upfront_pct,{}\n2025-11-19,CDX.NA.HY,5,0,15,90,35"
    chosen = only_market(text.format("Ours"), columns={"Ours": "index_price"})
    assert chosen.index_price == pytest.approx(35)
