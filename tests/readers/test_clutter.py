"""Clutter added to a clean file gives the same figures or a refusal, and never other figures."""

import csv
import io
import random

import pytest

from cdodash.readers import UnreadableError, Upload, examine_names, examine_quotes
from tests.readers.helpers import HEADER, day

CLEAN = {
    "quote file": (examine_quotes, "", HEADER + day("2008-07-30", equity=30) + day()),
    "tranches down": (
        examine_quotes,
        "iTraxx Europe 5Y 2008-07-31\nIndex spread,93\n",
        "Tranche,Quote\n0-3%,31.48\n3-6%,355.7\n6-9%,220\n9-12%,141",
    ),
    "tranches across": (
        examine_quotes,
        "",
        "Date,Index,0-3%,3-6%,6-9%\n2008-07-30,92,30,350,215\n2008-07-31,93,31.48,355.7,220",
    ),
    "names down": (examine_names, "", "Name,3Y,5Y\nAlder,45,60\nBirch,90,120\nCedar,66,85"),
    "fractions": (
        examine_names,
        "",
        "ticker,tenor,parspread\nAlder,5Y,0.006\nBirch,5Y,0.012\nCedar,5Y,0.0085",
    ),
}
HEADINGS = (
    *("Desk", "Book", "Trader name", "Hedge", "Depth 5Y", "1Y ago", "Rating 3Y", "Lot", "Ref no"),
    *("Tax rate", "Spread change", "Bond price", "Review date", "Seats", "Score", "Flag", "ISIN"),
    *("Base corr", "Sales 10Y", "Last checked", "Currency", "Fee (bp)", "Margin (%)", "Status", ""),
)
FILLINGS = (
    lambda r: r.randint(1, 12),
    lambda r: round(r.uniform(0, 900), 2),
    lambda r: round(r.random() / 10, 4),
    lambda r: r.choice((100, 500)),
    lambda r: f"{r.randint(1, 60)}%",
    lambda r: r.choice(("AA", "BBB", "EUR", "ok", "n/a", "", "North", "Senior")),
    lambda r: f"2008-0{r.randint(1, 9)}-1{r.randint(3, 9)}",
    lambda r: f"{r.randint(1, 4)}-{r.randint(5, 9)}",
)
SIDE_TABLES = (
    ("Tenor", "Swap rate", ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y")),
    ("Years", "OIS", (1, 2, 3, 4, 5, 7)),
    ("Maturity", "Mid", ("1M", "3M", "6M", "1Y", "2Y", "5Y")),
    ("Date", "Libor", tuple(f"2008-07-{n}" for n in range(20, 26))),
    ("Months", "Euribor", (1, 2, 3, 6, 9, 12)),
    ("Rating", "Default rate", ("AAA", "AA", "A", "BBB", "BB", "B")),
    ("Currency", "FX", ("USD", "GBP", "JPY", "CHF", "SEK", "NOK")),
    ("Sector", "Share", ("Autos", "Banks", "Energy", "Retail", "Media", "Utilities")),
)
FOOTERS = (
    ["Source: our own marks"],
    ["Printed 2009-01-05 17:30"],
    ["Page", 1],
    ["Total", 1234.5],
    ["Average", 12.5],
    ["Checked by", "AB"],
    ["* Indicative only", "", "see note 3"],
    ["", "", "correlation", 47.7, 56],
)


def cluttered(title, table, chance):
    rows = list(csv.reader(io.StringIO(table)))
    for heading in chance.sample(HEADINGS, chance.randint(0, 3)):
        at, fill = chance.randint(0, len(rows[0])), chance.choice(FILLINGS)
        same = [fill(chance)] * chance.randint(0, 1)
        for line, row in enumerate(rows):
            row.insert(at, (same or [fill(chance)])[0] if line else heading)
    width = len(rows[0])
    if chance.random() < 0.5:
        first, second, keys = chance.choice(SIDE_TABLES)
        side = [[key, round(chance.uniform(1, 6), 2)] for key in keys[: chance.randint(2, 6)]]
        side, place = [[first, second], *side], chance.choice(("left", "right", "below"))
        if chance.random() < 0.25:
            side = [row[::-1] for row in side]
        if place == "below":
            rows += [[], *side]
        else:
            rows += [[""] * width for _ in range(len(side) - len(rows))]
            side += [["", ""]] * (len(rows) - len(side))
            pairs = (
                zip(side, rows, strict=True) if place == "left" else zip(rows, side, strict=True)
            )
            rows = [[*left, "", *right] for left, right in pairs]
    rows += [[]] * chance.randint(0, 1) + chance.sample(FOOTERS, chance.randint(0, 2))

    def spaced(cell):
        gap = chance.choice((" ", " ", "  ", "\xa0"))
        return chance.choice(("", "", " ")) + str(cell).replace(" ", gap) + chance.choice(("", " "))

    return title + "\n".join(",".join(map(spaced, row)) for row in rows)


def figures(examine, text):
    try:
        reading = examine(Upload(text))
    except UnreadableError:
        return []
    return list(
        getattr(reading, "markets", None) or (x.constituents for x in getattr(reading, "lists", ()))
    )


@pytest.mark.parametrize("layout", CLEAN)
def test_clutter_never_changes_a_figure(layout, rounds=120):
    examine, title, table = CLEAN[layout]
    clean, refused = figures(examine, title + table), 0
    for seed in range(rounds):
        text = cluttered(title, table, random.Random(f"{layout} {seed}"))
        found = figures(examine, text)
        assert found in (clean, []), text
        refused += not found
    assert refused < rounds / 10


def test_a_title_over_the_second_table_is_its_title():
    examine, title, table = CLEAN["tranches down"]
    curve = ["", "", "Tenor,Rate", "1Y,4", "2Y,4", "3Y,4", "5Y,4"]
    lines = zip(curve, (title + table).splitlines(), strict=True)
    text = "\n".join(f"{left or ','},,{right}" for left, right in lines)
    assert figures(examine, text) == figures(examine, title + table) != []


def test_a_curve_with_no_headings_adds_no_names_but_3m_is_one():
    examine, _, table = CLEAN["names down"]
    [found] = figures(examine, table + "\n3M,20,30\n\n6M,4.1\n1Y,4.2\n2Y,4.3")
    assert [each.name for each in found.names] == ["Alder", "Birch", "Cedar", "3M"]


def test_a_foreign_table_below_costs_no_market():
    rows = ["0,3,30,500,93,5,2008-07-30", "3,6,0,350,93,5,2008-07-30"]
    table = "\n".join(["attach,detach,upfront_pct,running_bp,index_bp,tenor,date", *rows])
    below = "\n\nBook,Notional,P&L\nAlpha,370,-48\nBeta,190,26"
    assert figures(examine_quotes, table + below) == figures(examine_quotes, table) != []


def test_rows_after_an_empty_one_are_said_to_be_names():
    _, _, table = CLEAN["names down"]
    for gap, is_said in ("\n\n", True), ("\n", False):
        reading = examine_names(Upload(f"{table}{gap}EURUSD,1.56"))
        assert any("'EURUSD'" in each.text for each in reading.assumptions) == is_said
