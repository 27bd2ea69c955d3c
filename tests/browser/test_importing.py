"""The preview of a sheet, drafts that outlast the page, attachments, and large uploads."""

import io
import math
import os
from pathlib import Path

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from tests.browser.driving import ROOT, serving
from tests.browser.test_data import JULY, JULY_SKEW, PASTED, cell, submit, text_file

# Nothing says which of Foo and Bar has the spreads.
UNCLEAR = "Date,Index (bp),Tranche,Foo,Bar\n" + "\n".join(
    f"2008-07-31,93,{label},{level},{level + 7}" for label, level in list(JULY.items())[1:]
)
NAMES = "Name,Spread 5Y\n" + "\n".join(f"Firm {n},{40 + 9 * n}" for n in range(12))
SIDEWAYS = """() => [...document.querySelectorAll("#data-grid [class*=viewport]")]
  .filter((part) => part.clientWidth && part.scrollWidth > part.clientWidth + 1).length"""


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    """While this file exists, long jobs wait at their start."""
    return tmp_path_factory.mktemp("gate") / "closed"


@pytest.fixture(scope="module")
def own_server(browser, tmp_path_factory, gate):
    paths = [str(Path(__file__).parent / "gate"), str(ROOT)]
    environment = {"PYTHONPATH": os.pathsep.join(paths), "JOB_GATE": str(gate)}
    with serving(tmp_path_factory.mktemp("importing"), env=environment) as address:
        yield address


@pytest.fixture
def data(new_tab, own_server):
    return new_tab(own_server).open("/data?models=gaussian")


def role(tab, heading):
    return tab.page.get_by_label(f"Role of {heading}", exact=True)


def test_a_refusal_opens_the_preview_and_a_correction_is_remembered(data):
    page = data.page
    page.set_input_files("#data-file", text_file("first.csv", UNCLEAR))
    expect(role(data, "Foo")).to_be_visible()
    expect(page.locator("#data-submit")).to_be_disabled()
    expect(page.locator(".sheet-cells")).to_contain_text("355.7")
    role(data, "Foo").select_option("spread")
    expect(cell(data, 0, "running_bp")).to_have_text("355.7")
    assert data.settle().accessibility_faults() == []

    data.open("/data").page.click("#data-discard")
    page.set_input_files("#data-file", text_file("next.csv", UNCLEAR.replace("355.7", "360")))
    expect(cell(data, 0, "running_bp")).to_have_text("360")
    data.shows(".sheet-corrected", "an earlier file with these headings")
    page.get_by_role("button", name="Undo the corrections").click()
    expect(page.locator("#data-submit")).to_be_disabled()

    book, content = Workbook(), io.BytesIO()
    for day, sheet in (("2008-07-30", book.active), ("2008-07-31", book.create_sheet("Later"))):
        for row in [("Date", day), ("Index", 93), *JULY.items()]:
            sheet.append(row)
    book.save(content)
    page.set_input_files("#data-file", text_file("two.xlsx", "") | {"buffer": content.getvalue()})
    data.shows("#data-summary", "2 markets")
    page.locator('[data-preview="sheet"]').select_option(label="Later")
    data.shows("#data-summary", "1 market").shows("#data-summary", "2008-07-31")


def test_a_list_of_names_has_the_preview_too_with_its_encoding(data):
    page = data.open("/price?view=bespoke").page
    text = NAMES.replace("Firm", "Фирма").replace("Spread 5Y", "Foo")
    page.set_input_files("#price-file", text_file("ru.csv", "") | {"buffer": text.encode("cp1251")})
    encoding = page.locator('[data-preview="encoding"]')
    expect(encoding.locator("option:checked")).to_contain_text("a guess")
    encoding.select_option(label=encoding.locator("option", has_text="Cyrillic").first.inner_text())
    expect(page.locator(".sheet-cells")).to_contain_text("Фирма 3")
    role(data, "Foo").select_option("spread")
    data.shows("#price-reading", "12 names at 40.0 to 139.0 bp")
    page.click("#price-keep")
    data.shows("#price-pool", "ru: 12 names")


def test_edits_outlast_leaving_the_page_and_are_not_dropped_unasked(data):
    page = data.page
    page.set_input_files("#data-file", text_file("kept.tsv", PASTED))
    cell(data, 4, "attach_pct").click()
    page.get_by_role("button", name="Remove the row").click()
    page.fill("#data-name", "My name")
    cell(data, 1, "running_bp").dblclick()
    cell(data, 1, "running_bp").locator("input").fill("360")
    with page.expect_navigation():
        page.get_by_role("link", name="Learn").click()

    data.open("/data?models=gaussian")
    expect(cell(data, 1, "running_bp")).to_have_text("360")
    expect(page.locator("#data-name")).to_have_value("My name")
    page.locator('[data-option="recovery"] input').fill("35")
    page.keyboard.press("Enter")
    expect(cell(data, 0, "recovery_pct")).to_have_text("35")
    expect(cell(data, 1, "running_bp")).to_have_text("360")
    expect(cell(data, 4, "attach_pct")).to_have_count(0)
    data.confirm(page.get_by_role("button", name="Crisis").click, accept=False)
    data.confirm(lambda: page.set_input_files("#data-file", text_file("b.tsv", PASTED)), False)
    expect(cell(data, 1, "running_bp")).to_have_text("360")

    other = page.context.new_page()
    page.close()
    other.goto(f"{data.address}/data?models=gaussian")
    other.get_by_role("button", name="Continue with it").click()
    data.page = other
    expect(cell(data, 1, "running_bp")).to_have_text("360")
    submit(data, "2008-07-31")
    assert data.open("/data").page.locator("#data-review:visible, .data-kept").count() == 0


def test_on_a_phone_the_grid_fits_and_every_cell_can_be_edited(data):
    page = data.page
    page.set_viewport_size({"width": 360, "height": 740})
    page.set_input_files("#data-file", text_file("phone.tsv", PASTED.replace("93", "90")))
    expect(cell(data, 1, "running_bp")).to_have_text("355.7")
    assert (data.too_wide(), page.evaluate(SIDEWAYS)) == ([], 0)
    page.locator('.data-market-fields [data-column="index_bp"]').fill("93")
    page.keyboard.press("Enter")
    submit(data, "47.44")
    assert data.too_wide() == []


def test_files_dropped_together_are_sorted_attached_and_can_be_removed(data):
    page = data.page
    # A flat 4% as discount factors, so the skew is the known one and not that of the default 3%.
    factors = "\n".join(f"{years}Y,{math.exp(-0.04 * years)}" for years in (1, 2, 3, 5, 7, 10))
    files = [
        text_file("b.csv", f"Tenor,Discount factor\n{factors}"),
        text_file("together.tsv", PASTED.replace("Rate\t4%\n", "")),
    ]
    page.set_input_files("#data-file", files)
    data.shows("#data-curve-summary", "a discount curve").shows("#data-destination", "1 of 1 date")
    submit(data, "47.44")
    assert data.traces("data-skew")[0]["y"] == pytest.approx(JULY_SKEW, abs=0.02)
    data.shows("#data-skew", "textbook contract, discount curve").shows("#data-attached", "b.csv")

    page.get_by_text("Attach constituents").click()
    page.fill(
        "#data-constituents-paste",
        NAMES.replace("Name,", "Date,Name,").replace("\nF", "\n2009-01-05,F"),
    )
    page.get_by_role("button", name="Read the names").click()
    data.shows("#data-destination", "serves 0 of 1 date").page.click("#data-submit")
    data.shows("#notices", "Nothing was saved")
    page.fill("#data-constituents-paste", NAMES)
    page.get_by_role("button", name="Read the names").click()
    data.shows("#data-destination", "serves 1 of 1 date").page.click("#data-submit")
    data.shows("#data-attached", "Constituents").shows("#data-table", "2008-07-31")
    data.shows("#data-skew", "12 constituents")

    data.confirm(page.get_by_role("button", name="Remove the list of constituents").click)
    expect(page.locator("#data-attached")).not_to_contain_text("Constituents")
    expect(page.locator("#data-attached")).to_contain_text("Discount curve")


def test_a_large_upload_is_read_in_a_job_that_can_be_cancelled(data, gate):
    page = data.page
    text = "\n".join([f"# {'padding ' * 60}"] * 1000 + [PASTED])
    gate.touch()
    page.set_input_files("#data-file", text_file("large.tsv", text))
    page.get_by_role("button", name="Cancel").click()
    data.shows("#data-quotes", "Cancelled").shows("#data-summary", "has not been read yet")
    expect(page.locator("#data-submit")).to_be_disabled()
    gate.unlink()
    page.set_input_files("#data-file", text_file("large.tsv", text))
    data.shows("#data-summary", "holds 1 market")
    submit(data, "47.44")
