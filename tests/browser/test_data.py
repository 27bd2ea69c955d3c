"""The Data page, from a file to base correlations that outlast the server."""

import io
from dataclasses import replace

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

import cdodash as cdo
from cdodash.storage import catalog, store
from tests.browser.driving import serving

# iTraxx on 2008-07-31, whose Gaussian base correlations at a 4% rate are known.
JULY = {"0-3%": 31.48, "3-6%": 355.7, "6-9%": 220, "9-12%": 141, "12-22%": 69.8}
JULY_SKEW = [47.437, 59.296, 65.956, 71.490, 85.947]
PASTED = "Date\t2008-07-31\nRate\t4%\nIndex\t93\n" + "\n".join(f"{k}\t{v}" for k, v in JULY.items())


def workbook(name, rows):
    book, content = Workbook(), io.BytesIO()
    for row in [["Tranche / Year", 3, 5, 7], *([label, None, value] for label, value in rows)]:
        book.active.append(row)
    book.save(content)
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content.getvalue()}


def text_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def type_into(control, value):
    control.fill(str(value))
    control.press("Enter")


def cell(tab, row, column):
    return tab.page.locator(f'#data-grid [row-index="{row}"] [col-id="{column}"]')


def edit(tab, row, column, value):
    cell(tab, row, column).dblclick()
    type_into(cell(tab, row, column).locator("input"), value)


def submit(tab, shown):
    tab.page.click("#data-submit")
    expect(tab.page.locator("#data-review")).to_be_hidden()
    tab.settle()
    expect(tab.page.locator("#data-table")).to_contain_text(shown)
    tab.settle()


def gaussian_skew(tab, chart="data-skew"):
    return tab.traces(chart)[0]["y"]


@pytest.fixture(scope="module")
def own_server(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("data-home")) as address:
        yield address


@pytest.fixture
def data(new_tab, own_server):
    return new_tab(own_server).open("/data")


@pytest.mark.webgl
def test_two_files_become_a_surface_that_survives_a_restart(new_tab, home):
    with serving(home) as address:
        tab = new_tab(address).open("/data")
        page = tab.page
        page.set_input_files("#data-file", workbook("Desk_31_07_08.xlsx", JULY.items()))
        expect(page.locator("#data-submit")).to_be_disabled()
        type_into(page.locator('[data-question="index_spread"] input'), 93)
        edit(tab, 1, "running_bp", "355.70")
        type_into(page.locator('[data-option="rate"] input'), 4)
        expect(cell(tab, 0, "rate_pct")).to_have_text("4")
        expect(cell(tab, 1, "running_bp")).to_have_text("355.70")
        assert tab.accessibility_faults() == []
        submit(tab, "2008-07-31")
        assert gaussian_skew(tab) == pytest.approx(JULY_SKEW, abs=0.01)

        august = workbook("Desk_08_01_08.xlsx", [("Index", 95), *JULY.items()])
        page.set_input_files("#data-file", august)
        page.get_by_role("button", name="1 August 2008").click()
        expect(cell(tab, 0, "date")).to_have_text("2008-08-01")
        expect(page.locator("#data-destination")).to_contain_text(
            "Adds to this data set's 1 market"
        )
        submit(tab, "2008-08-01")
        tab.leave()

    with serving(home) as address:
        tab = new_tab(address).open("/data")
        tab.page.get_by_role("button", name="Desk 2 markets").click()
        expect(tab.page.locator("#data-title")).to_contain_text("2 dates")
        tab.page.wait_for_selector("#data-surface .canvas:not(.empty) .js-plotly-plot")
        levels = next(trace["z"] for trace in tab.settle().traces("data-surface") if "z" in trace)
        assert JULY_SKEW[0] == pytest.approx(levels[0][0], abs=0.01)
        assert tab.accessibility_faults() == []
        with tab.page.expect_navigation(url=f"{address}/?*"):
            tab.page.get_by_role("link", name="Open in Explore").click()
        expect(tab.field("market").locator("option:checked")).to_contain_text("2008-08-01")
        tab.leave()


def test_pasted_quotes_are_edited_renamed_exported_and_deleted(data, tmp_path):
    page, name = data.page, "<b>=Ours</b>"
    page.get_by_text("Paste from a spreadsheet").click()
    page.fill("#data-paste", PASTED.replace("220", "420"))
    page.get_by_role("button", name="Read this").click()
    expect(page.locator("#data-flags")).to_contain_text("6-9% at 420 bp pays more")
    edit(data, 2, "running_bp", "wide")
    expect(page.locator("#data-flags")).to_contain_text("row 3, Running (bp) holds 'wide'")
    expect(page.locator("#data-submit")).to_be_disabled()
    edit(data, 2, "running_bp", 220)
    cell(data, 0, "date").click()
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Add a tranche")).to_be_focused()
    submit(data, "47.44")

    page.get_by_text("Rename or delete").click()
    type_into(page.locator("#data-new-name"), name)
    expect(page.locator("#data-title h2")).to_have_text(name)
    for label, file in [
        ("quotes as xlsx", "a.xlsx"),
        ("quotes as CSV", "b.csv"),
        ("quotes as CSV", "c.csv"),
    ]:
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Export {label}").click()
        download.value.save_as(tmp_path / file)
        [market] = cdo.read_quotes(tmp_path / file)
        assert market.quotes == catalog.market(catalog.DEFAULT_MARKET).quotes

    data.confirm(page.locator("#data-delete").click, accept=False)
    data.open("/data")
    page.get_by_role("button", name=name).click()
    page.get_by_text("Rename or delete").click()
    data.confirm(page.locator("#data-delete").click)
    expect(page.locator("#data-sets")).not_to_contain_text(name)


def test_a_day_is_typed_into_a_template_and_changed_later(data):
    page = data.page
    page.get_by_text("Type one day's quotes").click()
    page.get_by_role("button", name="iTraxx, old strikes").click()
    for column, value in {"date": "2008-07-31", "index_bp": 90, "rate_pct": 4}.items():
        edit(data, 0, column, value)
    expect(cell(data, 4, "index_bp")).to_have_text("90")
    for row, value in enumerate(JULY.values()):
        edit(data, row, "running_bp" if row else "upfront_pct", value)
    expect(page.locator("#data-review")).to_contain_text("coupon of 500 bp")
    submit(data, "yours")

    page.click("#data-edit")
    edit(data, 3, "index_bp", 93)
    cell(data, 4, "attach_pct").click()
    page.get_by_role("button", name="Remove the row").click()
    submit(data, "47.44")
    assert gaussian_skew(data) == pytest.approx(JULY_SKEW[:4], abs=0.01)


def test_other_quotes_under_one_name_are_announced_and_lose_nothing(data):
    page = data.page
    page.set_input_files("#data-file", text_file("same.tsv", PASTED))
    submit(data, "47.44")
    page.click("#data-edit")
    expect(page.locator("#data-destination")).to_contain_text("takes the place")

    second = page.context.new_page()
    second.goto(f"{data.address}/data")
    second.set_input_files("#data-file", text_file("same.tsv", PASTED.replace("31.48", "35")))
    expect(second.locator("#data-destination")).to_contain_text("Replaces the quotes of 1 saved")
    second.click("#data-submit")
    expect(second.locator("#notices")).to_contain_text("kept in same (replaced")
    second.get_by_role("button", name="same (replaced").first.click()
    expect(second.locator("#data-table")).to_contain_text("47.44")
    second.close()

    page.click("#data-submit")
    expect(page.locator("#notices")).to_contain_text("has changed since you opened it")


def test_files_that_cannot_be_used_say_why(data, tmp_path):
    summary, large = data.page.locator("#data-summary"), tmp_path / "large.csv"
    large.write_bytes(b"1" * (20 * 2**20 + 1))
    data.page.set_input_files("#data-file", large)
    expect(summary).to_contain_text("larger than 20 MB")
    data.page.set_input_files("#data-file", text_file("empty.csv", ""))
    expect(summary).to_contain_text("The file is empty")
    data.page.set_input_files("#data-file", text_file("bad.tsv", PASTED.replace("220", "oops")))
    expect(data.page.locator("#data-skipped")).to_contain_text("row 6, column B holds 'oops'")
    data.page.set_input_files("#data-file", text_file("good.tsv", PASTED))
    type_into(data.page.locator('[data-option="recovery"] input'), 140)
    expect(summary).to_contain_text("Recovery (%) must be a number at least 0 and below 100")
    expect(data.page.locator("#data-submit")).to_be_disabled()


def test_a_long_calibration_can_be_cancelled_and_keeps_its_quotes(data):
    days = (f"{year}-{month:02}-15" for year in range(1960, 2010) for month in range(1, 13))
    rows = [",".join(map(str, [day, 93, *JULY.values()])) for day in days]
    text = "\n".join([",".join(["Date", "Index", *JULY]), *rows])
    data.page.set_input_files("#data-file", text_file("long.csv", text))
    data.page.click("#data-submit")
    data.page.get_by_role("button", name="Cancel").click()
    expect(data.page.locator("#data-calibrating")).to_contain_text("Cancelled")
    expect(data.page.locator("#data-pending")).to_contain_text("600 markets")


def test_a_shared_dashboard_calibrates_but_saves_nothing(new_tab, home):
    market = replace(catalog.market(catalog.DEFAULT_MARKET), origin="yours")
    store.save_markets("The teacher's", [market])
    before = catalog.revision()
    with serving(home, "--allow-host", "localhost") as address:
        tab = new_tab(address).open("/data")
        tab.page.get_by_role("button", name="The teacher's").click()
        expect(tab.page.locator("#data-title")).to_contain_text("The teacher's")
        expect(tab.page.get_by_text("Rename or delete")).to_be_hidden()
        tab.confirm(lambda: tab.page.locator("#data-delete").dispatch_event("click"))
        expect(tab.page.locator("#notices")).to_contain_text("read-only")
        tab.page.set_input_files("#data-file", text_file("mine.tsv", PASTED))
        tab.page.get_by_role("button", name="Calibrate without saving").click()
        expect(tab.page.locator("#data-unsaved")).to_contain_text("47.44")
        tab.leave()
    assert catalog.revision() == before
