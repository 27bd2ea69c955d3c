import datetime as dt
import math

import pytest

from cdodash.pricing.swap_curve import curve_from_par_rates
from cdodash.readers import Options, Upload
from cdodash.readers.rate_curves import examine_rate_curves

DAY, NEXT = dt.date(2024, 11, 19), dt.date(2024, 11, 20)
TIMES, RATES = (0.5, 2, 5), (0.039, 0.033, 0.034)


def read(text, name="", **options):
    return examine_rate_curves(Upload(text.replace("|", "\n"), name), Options(**options))


def only(text, name=""):
    reading = read(text, name)
    assert not (reading.problems or reading.blocked)
    [dated] = reading.curves
    return dated


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Zero rate|6M,3.9|2Y,3.3|5Y,3.4",
        "Tenor;Zero (%)|5 Yr;3,4|6 Mo;3,9|2 Yr;3,3",
        "years,zero_rate|0.5,0.039|2,0.033|5,0.034",
        "Months,Spot (bp)|6,390|24,330|60,340",
        "6M 3.9%|2Y 3.3%|5Y 3.4%",
        "0.5\t3.9|2\t3.3|5\t3.4",
        "Term,Zero|months,bp|6,390|24,330|60,340",
        "Term,Unit,Zero|6,MO,3.9|24,MO,3.3|5,YR,3.4",
        "6M,2Y,5Y|3.9,3.3,3.4",
        "Tenor,6M,2Y,5Y|Zero rate,3.9,3.3,3.4",
        "USD curve||Tenor,Rate,1D chg,1W chg|6M,3.9,1,2|2Y,3.3,2,1|5Y,3.4,1,1||Source: desk",
        "Tenor,Bid,Ask|6M,3.8,4.0|2Y,3.2,3.4|5Y,3.3,3.5",
        "Tenor,OIS zero rate,Swap rate,Forward|6M,3.9,4,4|2Y,3.3,4,4|5Y,3.4,4,4",
        "Tenor,Date,Zero|6M,2025-05-19,3.9|2Y,2026-11-19,3.3|5Y,2029-11-19,3.4",
        "Index,Tenor,Zero|Euribor 3M,6M,3.9|Euribor 3M,1Y,n/a|Euribor 3M,2Y,3.3|Euribor 3M,5Y,3.4",
    ],
)
def test_zero_rates_in_any_layout(text):
    date, curve = only(text)
    assert (date, curve.times) == (None, TIMES)
    assert curve.zero_rates == pytest.approx(RATES, abs=1e-15)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Date,Tenor,OIS_Rate|2024-11-19,6M,3.9|2024-11-19,2Y,3.3|2024-11-19,5Y,3.4", ""),
        ("Date,Tenor,SwapRate|19 Nov 2024,6M,3.9|,2Y,3.3|,5Y,3.4", ""),
        ("SOFR OIS as of 2024-11-19|Tenor,Mid|6M,3.9|2Y,3.3|5Y,3.4", ""),
        ("Tenor,Rate|6M,3.9|2Y,3.3|5Y,3.4", "ois_2024-11-19.csv"),
        ("Type,Tenor,Rate|Deposit,6M,3.9|Swap,2Y,3.3|Swap,5Y,3.4", "2024-11-19.csv"),
        ("Date,OIS_6M,OIS_2Y,OIS_5Y|2024-11-19,3.9,3.3,3.4", ""),
    ],
)
def test_swap_rates_are_par_rates_and_that_is_said(text, name):
    assert only(text, name) == (DAY, curve_from_par_rates(TIMES, RATES))
    assert any("ACT/360" in each.text for each in read(text, name).assumptions)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Tenor,Zero|2024-11-20,1Y,4|2024-11-20,2Y,5|2024-11-19,1Y,2|2024-11-19,2Y,3",
        "Date,Currency,1Y,2Y|2024-11-19,USD,2,3|2024-11-20,USD,4,5",
        "2Y,1Y,Date|%,%,-|3,2,2024-11-19|5,4,2024-11-20",
        "Tenor,2024-11-19,2024-11-20|1Y,2,4|2Y,3,5",
        "2024-11-19|Tenor,Zero|1Y,2|2Y,3||2024-11-20|Tenor,Zero|1Y,4|2Y,5",
    ],
)
def test_a_curve_for_each_date(text):
    found = [(date, curve.zero_rates) for date, curve in read(text).curves]
    assert found == [(DAY, (0.02, 0.03)), (NEXT, (0.04, 0.05))]


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Discount factor|1Y,0.97|2Y,0.93",
        "Maturity,Zero price|1,97|2,93",
        "t,zero rate,DF|0,0,1|1,9,0.97|2,9,0.93",
        "Date,Discount|2024-11-19,1|2025-11-19,0.97|2026-11-19,0.93",
        "As of 19 Nov 2024|Maturity,Discount factor|2025-11-19,0.97|2026-11-19,0.93",
    ],
)
def test_discount_factors_come_back(text):
    assert only(text).curve.discount([1, 2]) == pytest.approx([0.97, 0.93])


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Zero", math.exp(-0.1)),
        ("Zero (annual)", 1.05**-2),
        ("Zero semi-annual", 1.025**-4),
        ("Simple zero", 1 / 1.1),
    ],
)
def test_a_heading_gives_the_compounding(heading, factor):
    assert only(f"Tenor,{heading}|1Y,4|2Y,5").curve.discount(2) == pytest.approx(factor)


@pytest.mark.parametrize("heading", ["Price", "Bond price"])
def test_other_prices_are_not_taken_for_basis_points(heading):
    reading = read(f"Tenor,{heading}|1Y,97|2Y,93")
    assert not reading.curves
    assert "look like prices" in reading.problems[0]


def test_tiny_rates_with_no_unit_are_asked_about():
    text = "Tenor,Zero|1Y,0.05|2Y,0.08"
    assert [each.option for each in read(text).questions] == ["rate_unit"]
    assert read(text, rate_unit="pct").curves[0].curve.zero_rates == (0.0005, 0.0008)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ccy,Tenor,Zero|USD,1Y,4|USD,2Y,4|EUR,1Y,2|EUR,2Y,2", "two figures for 1 years"),
        ("1Y,0.97|2Y,0.93", "discount factors or rates"),
        ("Maturity,Zero|2025-11-19,4|2026-11-19,4", "no date of its own"),
        ("Tenor,Zero|90,4|365,4", "days or months"),
    ],
)
def test_a_doubtful_curve_is_not_used(text, cause):
    reading = read(text)
    assert not reading.curves and cause in reading.problems[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Tenor,USD,EUR|1Y,4,2|2Y,4,2", "Several columns"),
        ("Tenor,Forward rate|1Y,4|2Y,4", "No rate curve"),
        ("Tenor,Index_Mid,Equity_0_3_Upfront|3Y,34,16|5Y,54,30", "No rate curve"),
        ("Tranche,Tenor,Bid,Ask|0-3%,3Y,30,31|3-6%,5Y,70,71", "No rate curve"),
        ("Name,Spread|A,40|B,50", "No rate curve"),
    ],
)
def test_another_kind_of_table_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_faults_are_reported():
    reading = read("Tenor,Zero|1Y,3.9|2Y,3.x|3Y,33|soon,3|5Y,3.4")
    assert [each[:5] for each in reading.problems] == ["row 3", "row 5"]
    assert "forward rate from 1 to 3 years" in reading.flags[0].text
    assert "row 2" in read("Years,DF|1,about 0.97|2,0.93|3,0.9").problems[0]
    assert read("Date,Tenor,Zero|01/02/2024,1Y,3|01/02/2024,2Y,3").blocked
