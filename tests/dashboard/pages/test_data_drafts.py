"""The Data page's drafts: the grid's round trip, edits, attachments and saving."""

import base64
from dataclasses import replace

import pytest

import cdodash as cdo
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.data import grid_rows, saving
from cdodash.dashboard.pages.data.attachment_drafts import kind_of
from cdodash.dashboard.pages.data.draft import edition, review_quotes
from cdodash.dashboard.pages.data.grid_rows import Edits
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.storage import catalog, store

QUOTES = "Date\t2025-03-28\nIndex name\tCDX.NA.IG\nIndex\t60\n0-3%\t31.4\n3-7%\t5.1\n7-15%\t95"
CURVE = "Date,Tenor,OIS rate\n" + "\n".join(f"2025-03-28,{n}Y,{4 - n / 20}" for n in range(1, 11))
NAMES = "Company,Spread_5Y\n" + "\n".join(f"Firm {n},{40 + n}" for n in range(30))
HY_QUOTES = [cdo.Quote(0, 0.15, 0.05, 0.45, "wide"), cdo.Quote(0.15, 0.25, 0.05, -0.02)]
HY = cdo.Market(
    "2025-03-28",
    "CDX.NA.HY",
    5,
    0.0331234,
    HY_QUOTES,
    contract="standard",
    series=43,
    index_coupon=0.05,
    recovery=0.3,
    names=100,
    defaults=[0.10125, 0.35],
    source="A dealer's run",
)


def pasted(text):
    return {"kind": "text", "content": text}


def rows_of(draft, **answers):
    return review_quotes(Progress(), draft, answers)["found"]["rows"]


def save(draft, rows, name="Ours", market=catalog.DEFAULT_MARKET, **attachments):
    drafts = {kind: (pasted(text), {}) for kind, text in attachments.items()}
    submission = {"draft": draft, "answers": {}, "rows": rows, "name": name}
    return saving.save(Progress(), submission | {"attachments": drafts, "market": market})


def opened(data_set):
    return {"kind": "data_set", "content": data_set, "name": edition(data_set)}


@pytest.mark.parametrize(
    "markets",
    [
        [HY],
        [replace(HY, defaults=[0.4])],
        [replace(HY, index_curve={3: 0.027, 5: 0.0331234})],
        [replace(HY, series=42, maturity=None), HY],
        [replace(HY, contract="textbook", series=None, maturity=None, index_coupon=None)],
        [replace(HY, contract="textbook", index_coupon=None, names=None, defaults=())],
        [replace(HY, index="Our own index", series=None, index_coupon=0.01)],
    ],
)
def test_the_grid_gives_back_the_markets_that_it_was_given(markets):
    reading = grid_rows.read_rows(grid_rows.rows_of(markets))
    assert (list(reading.markets), grid_rows.faults_of(reading)) == (markets, [])


def test_every_bundled_market_survives_the_grid():
    markets = {replace(each, origin="yours") for each in catalog.markets("papers")}
    markets |= {replace(each, origin="yours") for each in catalog.markets("quoted")}
    assert set(grid_rows.read_rows(grid_rows.rows_of(list(markets))).markets) == markets


def test_the_settings_give_the_series_price_coupon_and_defaults():
    text = "Date\t2025-03-28\nIndex name\tCDX.NA.HY\n0-15%\t45\n15-25%\t2"
    typed = {"series": "S43", "index_price": "106.5", "index_coupon": "500", "upfronts": 2}
    rows = rows_of(pasted(text), **typed, default_recoveries="10 35")
    [market] = grid_rows.read_rows(rows).markets
    assert (market.contract, market.series, market.defaults) == ("standard", 43, (0.1, 0.35))
    assert (market.index_price, market.index_coupon) == (pytest.approx(106.5), 0.05)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"maturity": "2031-12-20"}, "series 43"),
        ({"names": 2}, "default"),
        ({"default_recoveries_pct": " ".join(["0"] * 16)}, "0-15%"),
    ],
)
def test_contradictory_cells_are_refused_and_the_data_set_stays(cells, message):
    data_set = store.save_markets("Ours", [HY]).id
    rows = [row | cells for row in rows_of(opened(data_set))]
    with pytest.raises(ValueError, match=f"(?i)Nothing was saved.*{message}"):
        save(opened(data_set), rows)
    assert catalog.markets(data_set) == (HY,)


def test_edits_follow_their_rows_through_other_readings():
    first, second, third = rows_of(pasted(QUOTES))
    added = third | {"id": "added 1", "attach_pct": 15, "detach_pct": 100, "running_bp": 20}
    changed = first | {"upfront_pct": 33, "edited": ["upfront_pct"]}
    edits = Edits([changed, third, added], removed=[second["slot"]])
    # A reading that gives no rows, as while a question is open, only puts the edits aside.
    rows = edits.applied_to([]).applied_to(rows_of(pasted(QUOTES), series="42", rate="5")).rows
    [market] = grid_rows.read_rows(rows).markets
    assert (market.series, market.rate) == (42, 0.05)
    assert [quote.label for quote in market.quotes] == ["0-3%", "7-15%", "15-100%"]
    assert market.quotes[0].upfront == 0.33


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [(QUOTES, "quotes"), (CURVE, "rate_curve"), (NAMES, "constituents"), ("a,b\n1,2", "quotes")],
)
def test_a_file_is_sorted_by_how_it_starts(text, kind, encoding):
    content = f"{text}\nthe start of a li".encode(encoding)
    sample = BrowserUpload("file", base64.b64encode(content).decode(), "file.csv", 10**6)
    assert kind_of(sample) == kind


def test_quotes_and_attachments_are_saved_together_or_not_at_all():
    rows = rows_of(pasted(QUOTES))
    with pytest.raises(ValueError, match=r"Nothing was saved.*none applies"):
        save(pasted(QUOTES), rows, rate_curve=CURVE.replace("2025", "2026"), constituents=NAMES)
    assert all(each.bundled for each in catalog.data_sets())
    data_set = save(pasted(QUOTES), rows, rate_curve=CURVE, constituents=NAMES)["data_set"]
    before = catalog.markets(data_set)
    assert before[0].contract_summary.endswith("discount curve, 30 constituents")
    save(opened(data_set), rows_of(opened(data_set)))
    assert catalog.markets(data_set) == before


def test_an_index_price_is_met_on_the_curve_that_is_saved_with_it():
    draft = pasted("Date\t2025-03-28\nIndex name\tCDX.NA.HY\nIndex price\t106.5\n0-15%\t45")
    [market] = catalog.markets(save(draft, rows_of(draft), rate_curve=CURVE)["data_set"])
    assert market.index_price == pytest.approx(106.5, abs=1e-8)


def test_a_market_that_carries_its_own_curve_keeps_it_through_an_edit():
    curve = cdo.DiscountCurve([1, 5], [0.04, 0.035])
    data_set = store.save_markets("Ours", [replace(HY, rate=curve)]).id
    save(opened(data_set), [row | {"source": "Edited"} for row in rows_of(opened(data_set))])
    assert catalog.markets(data_set) == (replace(HY, rate=curve, source="Edited"),)


def test_attaching_to_bundled_quotes_makes_a_copy():
    outcome = save(None, [], constituents=NAMES)
    assert catalog.data_set(outcome["data_set"]).name == "Published quotes (copy)"
    assert all(market.constituents for market in catalog.markets(outcome["data_set"]))
    assert catalog.market(catalog.DEFAULT_MARKET).constituents is None


def test_edits_to_a_data_set_that_was_deleted_can_still_be_saved():
    data_set = store.save_markets("Ours", [HY]).id
    draft = opened(data_set)
    rows = rows_of(draft)
    store.delete(data_set)
    assert catalog.markets(save(draft, rows)["data_set"]) == (HY,)


def test_a_long_reading_reports_rising_progress():
    days = (f"{year}-{month:02}-15" for year in range(1600, 2000) for month in range(1, 13))
    text = "\n".join(["Date,Index,0-3%", *(f"{day},93,31.5" for day in days)])
    shares = []
    review_quotes(lambda done, total, _: shares.append(done / total), pasted(text), {})
    assert shares == sorted(shares)
    assert len(set(shares)) > 3
