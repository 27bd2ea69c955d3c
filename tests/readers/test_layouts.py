"""The same quotes, in every layout, must give the same markets."""

import datetime as dt

import pytest

from cdodash.readers import Options, Upload, examine_quotes

JULY, AUGUST = dt.date(2008, 7, 31), dt.date(2008, 8, 29)
# Index spread, then each tranche's attachment, detachment, upfront and running spread.
FIRST = (0.0093, [(0, 0.03, 0.3148, 0.05), (0.03, 0.06, 0, 0.03557), (0.06, 0.09, 0, 0.022)])
SECOND = (0.01, [(0, 0.03, 0.35, 0.05), (0.03, 0.06, 0, 0.04), (0.06, 0.09, 0, 0.025)])


def read(text, name="", **options):
    reading = examine_quotes(Upload(text, name), Options(**options))
    assert not reading.problems
    assert not reading.questions
    return {
        (m.date, m.tenor): (
            m.index_spread,
            [(q.attach, q.detach, q.upfront, q.running) for q in m.quotes],
        )
        for m in reading.markets
    }


ONE_DAY = {
    "clean": "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,index_bp\n"
    "2008-07-31,X,5,0,3,31.48,500,93\n2008-07-31,X,5,3,6,0,355.7,93\n2008-07-31,X,5,6,9,0,220,93",
    "german": "Datum;Laufzeit;Tranche;Upfront (%);Spread (bp);Index\n"
    "31.07.2008;5J;0–3 %;31,48;500;93\n31.07.2008;5J;3–6 %;;355,7;93\n31.07.2008;5J;6–9 %;;220;93",
    "title and notes": "Desk report\niTraxx Europe 5Y tranches, 31 July 2008\n\n,Tranche,Quote\n"
    ",0-3%,31.48\n,3-6%,355.7\n\n,6-9%,220\n,Index,93\n\n"
    "Source: our own marks, printed 2009-01-05\n"
    "* The 0-3% tranche is quoted upfront with 500 bp running",
    "names and values above": "Index,93\nDate,2008-07-31\nTenor,5Y\n\nTranche,Mid\n"
    '"[0,3]",31.48\n"[3,6]",355.7\n"[6,9]",220',
    "pairs on one row": "Date:,2008-07-31,Tenor:,5,Index spread:,93\nTranche,Level\n"
    "0-3,31.48\n3-6,355.7\n6-9,220",
    "sentence": "As of 31-Jul-08, index spread 93 bp\n0-3%\t31.48%\n3-6%\t355.7bp\n6-9%\t220 bps",
    "no headings": "2008-07-31\n0-3%\t31.48\n3-6%\t355.7\n6-9%\t220\niTraxx\t93",
    "spaces": "31 Jul 2008\nTranche Bid Ask\n0-3% 31.23 31.73\n3-6% 350.7 360.7\n6-9% 215 225\n"
    "Index 92 94",
    "fractions": "date,attachment,detachment,upfront,spread,index spread\n"
    "20080731,0.00,0.03,0.3148,0.05,0.0093\n20080731,0.03,0.06,0,0.03557,0.0093\n"
    "20080731,0.06,0.09,0,0.022,0.0093",
    "fraction labels": "Date,0.00-0.03,0.03-0.06,0.06-0.09,Index\n39660,31.48,355.7,220,93",
    "bid and ask in a cell": "Tranche,Bid/Ask,Delta\n0-3%,31.23/31.73,7.4\n3-6%,350.7 / 360.7,4.4\n"
    "6-9%,215/225,2.9\nIndex,92/94,1\nDate,7/31/2008",
    "upfront and coupon in a cell": "Tranche,31-Jul-2008\nEquity 0-3%,31.48% + 500bp\n"
    "Junior mezz (3-6%),355.7\nSenior mezz (6-9%),220\nIndex,93",
    "two heading rows": "Date,Index,0-3%,,3-6%,,6-9%,\n,,Bid,Ask,Bid,Ask,Bid,Ask\n"
    "2008-07-31,93,31.23,31.73,350.7,360.7,215,225",
    "units row": "Date,0-3,3-6,6-9,Index\n,%,bp,bp,bp\n2008-07-31,31.48,355.7,220,93",
    "joined words": "TradeDate,IndexMid,Equity_0_3_Upfront,Equity_0_3_Spread,"
    "Mezz_3_6_Spread,Mezz_6_9\n"
    "2008/07/31,93,31.48,1499,355.7,220",
    "type column": "date,tranche,type,value\n2008-07-31,0-3%,upfront,31.48\n"
    "2008-07-31,0-3%,running,500\n"
    "2008-07-31,3-6%,spread,355.7\n2008-07-31,6-9%,spread,220\n2008-07-31,index,spread,93",
    "unit column": "Date,Tranche,Quote,Unit\n2008-07-31,0-3%,31.48,%\n,3-6%,355.7,bp\n"
    ",6-9%,220,bp\n,Index,93,bp",
    "upfront under spread": "iTraxx 2008-07-31\nTranche,Spread (bp)\n0-3%,31.48\n3-6%,355.7\n"
    "6-9%,220\nIndex,93",
    "whole pool as index": "Date,Tranche,Price\n2008-07-31,0-3,31.48\n2008-07-31,3-6,355.7\n"
    "2008-07-31,6-9,220\n2008-07-31,0-100,93",
    "index under upfront": "Date: 2008-07-31\nTranche,Upfront (%),Running (bp)\nIndex,,93\n"
    "0-3%,31.48,500\n"
    "3-6%,-,355.7\n6-9%,n/a,220",
    "tranches across": "2008-07-31,0-3%,3-6%,6-9%,Index\nUpfront (%),31.48,,,\n"
    "Running (bp),500,355.7,220,93\n"
    "Base correlation,47.4,59.3,66,",
    "transposed": "date,2008-07-31,2008-07-31,2008-07-31\nattach,0,3,6\ndetach,3,6,9\n"
    "upfront,31.48,0,0\nrunning,500,355.7,220\nindex_bp,93,93,93",
    "detachments only": "Date,Detachment (%),Quote,Ref\n2008-07-31,3,31.48,93\n"
    "2008-07-31,6,355.7,93\n2008-07-31,9,220,93",
    "from pandas": ",index,date,tranche,quote,index_spread\n0,0,2008-07-31 00:00:00,0-3,31.48,93\n"
    "1,1,2008-07-31 00:00:00,3-6,355.7,93\n2,2,2008-07-31 00:00:00,6-9,220,93",
    "other figures": "Date,Tranche,Spread,Upfront,Model spread,Spread change,Base "
    "corr,Ccy,iTraxx spread\n"
    "2008-07-31,0-3%,500,31.48,1,2,47,EUR,93\n2008-07-31,3-6%,355.7,,1,2,59,EUR,93\n"
    "2008-07-31,6-9%,220,,1,2,66,EUR,93\nTotal,,1075.7,31.48,,,,,",
    "coupon column": "Date,From,To,Quote,Coupon,Index\n2008-07-31,0%,3%,31.48,5%,93\n"
    "2008-07-31,3%,6%,355.7,,\n2008-07-31,6%,9%,220,,",
    "yes or no": "Day,Date,Tranche,Quote,Upfront?,Index\nThu,2008-07-31,0-3,31.48,1,93\n"
    "Thu,2008-07-31,3-6,355.7,0,93\nThu,2008-07-31,6-9,220,0,93",
    "only bids and asks": "Date,0-3%,3-6%,6-9%,Index\n2008-07-31,30.96/32,351.4/360,215/225,92/94",
    "symbols": "trade_date,K1,K2,upf,sprd,ref,T,r,R\n20080731,0,0.03,31.48,500,93,5,3,0.4\n"
    "20080731,0.03,0.06,0,355.7,93,5,3,0.4\n20080731,0.06,0.09,0,220,93,5,3,0.4",
    "markdown": "| Date | 0-3% | 3-6% | 6-9% | Index |\n|---|---|---|---|---|\n"
    "| Jul 31, 2008 | 31.48 | 355.7 | 220 | 93 |",
    "all in percent": "Date,0-3%,3-6%,6-9%,Index\n2008-07-31,31.48%,3.557%,2.20%,0.93%",
    "coupon in heading": "Date,0-3% (upfront + 500bp),3-6% (bp),6-9% (bp),Index (bp)\n"
    "2008-07-31,31.48,355.7,220,93",
    "family as a column": "Date,iTraxx Main,0-3%,3-6%,6-9%\n2008-07-31,93,31.48,355.7,220",
    "index as a row of strikes": "date,attach,detach,upfront,running\n2008-07-31,0,3,31.48,500\n"
    "2008-07-31,3,6,,355.7\n2008-07-31,6,9,,220\n2008-07-31,Index,,,93",
}  # fmt: skip

TWO_DAYS = {
    "dates down": "Date,0-3%,3-6%,6-9%,Index\n31-Jul-08,31.48,355.7,220,93\n"
    "29-Aug-08,35,400,250,100",
    "no date heading": ",0-3%,3-6%,6-9%,Index\n07/31/08,31.48,355.7,220,93\n"
    "08/29/08,35,400,250,100",
    "dates across": "Tranche,20080731,20080829\nIndex,93,100\n0-3%,31.48,35\n3-6%,355.7,400\n"
    "6-9%,220,250",
    "date in the corner": "Date,31.07.2008,29.08.2008\n0-3,31.48,35\n3-6,355.7,400\n6-9,220,250\n"
    "Index,93,100",
    "dates over sides": ",2008-07-31,,2008-08-29,\nTranche,Bid,Ask,Bid,Ask\n"
    "0-3%,31.23,31.73,34,36\n"
    "3-6%,350.7,360.7,399,401\n6-9%,215,225,249,251\nIndex,92,94,99,101",
    "stacked": "iTraxx 2008-07-31\nTranche,Quote\n0-3%,31.48\n3-6%,355.7\n6-9%,220\nIndex,93\n\n"
    "iTraxx 2008-08-29\nTranche,Quote\n0-3%,35\n3-6%,400\n6-9%,250\nIndex,100",
    "sections": "Tranche,Quote\n2008-07-31\n0-3%,31.48\n3-6%,355.7\n6-9%,220\nIndex,93\n"
    "2008-08-29\n0-3%,35\n3-6%,400\n6-9%,250\nIndex,100",
    "headings repeated": "Date,0-3%,3-6%,6-9%,Index\n2008-07-31,31.48,355.7,220,93\n"
    "Date,0-3%,3-6%,6-9%,Index\n2008-08-29,35,400,250,100",
    "index in its own table": "Date,0-3%,3-6%,6-9%\n2008-07-31,31.48,355.7,220\n"
    "2008-08-29,35,400,250\n\n"
    "Date,Index spread\n2008-07-31,93\n2008-08-29,100",
    "strikes across dates": "Attach,Detach,2008-07-31,2008-08-29\n0,3,31.48,35\n3,6,355.7,400\n"
    "6,9,220,250\n0,100,93,100",
    "pairs above each": "Date,2008-07-31\nIndex spread,93\nTranche,Quote\n0-3%,31.48\n"
    "3-6%,355.7\n6-9%,220\n\n"
    "Date,2008-08-29\nIndex spread,100\nTranche,Quote\n0-3%,35\n3-6%,400\n6-9%,250",
}  # fmt: skip

TWO_TENORS = {
    "bare years": "Tranche / Year,3,5,7,10\nIndex,,93,100,\n0-3 %,,31.48,35,\n3-6 %,,355.7,400,\n"
    "6-9 %,,220,250,",
    "tenors across": ",5Y,7Y\n0-3%,31.48,35\n3-6%,355.7,400\n6-9%,220,250\nIndex,93,100",
    "bids and asks": "Tranche,5Y,7Y\n0-3%,30.96/32,34/36\n3-6%,351.4/360,399/401\n"
    "6-9%,215/225,249/251\nIndex,92/94,99/101",
    "tenors down": "Maturity,0-3%,3-6%,6-9%,Index\n5 years,31.48,355.7,220,93\n"
    "7 years,35,400,250,100",
    "tenors over fields": ",5Y,,7Y,\nTranche,Upfront,Running,Upfront,Running\n"
    "0-3%,31.48,500,35,500\n"
    "3-6%,,355.7,,400\n6-9%,,220,,250\nIndex,,93,,100",
    "in every heading": "5Y 0-3,5Y 3-6,5Y 6-9,5Y Index,7Y 0-3,7Y 3-6,7Y 6-9,7Y Index\n"
    "31.48,355.7,220,93,35,400,250,100",
    "side by side": "5Y,,,7Y,\nTranche,Quote,,Tranche,Quote\n0-3%,31.48,,0-3%,35\n"
    "3-6%,355.7,,3-6%,400\n"
    "6-9%,220,,6-9%,250\nIndex,93,,Index,100",
    "maturities across": "Maturity,2013-06-20,2015-06-20\n0-3%,31.48,35\n3-6%,355.7,400\n"
    "6-9%,220,250\nIndex,93,100",
    "tickers": "Ticker,PX_LAST\nITRX EUR S9 5Y 0-3%,31.48\nITRX EUR S9 5Y 3-6%,355.7\n"
    "ITRX EUR S9 5Y 6-9%,220\n"
    "ITRX EUR S9 5Y,93\nITRX EUR S9 7Y 0-3%,35\nITRX EUR S9 7Y 3-6%,400\n"
    "ITRX EUR S9 7Y 6-9%,250\nITRX EUR S9 7Y,100",
}  # fmt: skip


@pytest.mark.parametrize("layout", ONE_DAY)
def test_one_day(layout):
    assert read(ONE_DAY[layout]) == {(JULY, 5): FIRST}


@pytest.mark.parametrize("layout", TWO_DAYS)
def test_two_days(layout):
    assert read(TWO_DAYS[layout]) == {(JULY, 5): FIRST, (AUGUST, 5): SECOND}


@pytest.mark.parametrize("layout", TWO_TENORS)
def test_two_tenors_dated_by_the_file_name(layout):
    assert read(TWO_TENORS[layout], "marks_31_07_08.csv") == {(JULY, 5): FIRST, (JULY, 7): SECOND}


def test_side_by_side_tables_keep_their_own_strikes():
    text = (
        "iTraxx,,,CDX IG,\nTranche,Quote,,Tranche,Quote\n"
        "0-3%,31.48,,0-3%,50\n3-6%,355.7,,3-7%,500\nIndex,93,,Index,130"
    )
    cdx, itraxx = examine_quotes(Upload(text), Options(date=JULY)).markets
    assert [(q.detach, q.running) for q in itraxx.quotes] == [(0.03, 0.05), (0.06, 0.03557)]
    assert [(q.detach, q.running) for q in cdx.quotes] == [(0.03, 0.05), (0.07, 0.05)]
    assert (cdx.index_spread, itraxx.index_spread) == (0.013, 0.0093)


def test_strikes_that_change_through_a_history():
    text = (
        "Date,0-3%,3-6%,6-9%,6-12%,Index\n2008-07-31,31.48,355.7,220,,93\n"
        "2022-12-05,44,11.7,,191,87"
    )
    old, new = examine_quotes(Upload(text)).markets
    assert [q.label for q in old.quotes] == ["0-3%", "3-6%", "6-9%"]
    assert [q.label for q in new.quotes] == ["0-3%", "3-6%", "6-12%"]
