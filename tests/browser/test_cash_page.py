import json

from playwright.sync_api import expect

from cdodash.readers.deals import read_deal

# The top of what is painted for the last layer, and so of the whole stack.
STACK_TOP = """chart => Math.min(...[...chart.querySelectorAll(".js-fill")]
  .map((fill) => fill.getBoundingClientRect()).filter((box) => box.width).map((box) => box.top))"""


def test_the_sliders_move_the_flows_the_values_and_the_tree(tab):
    page = tab.open("/cash?cadr=0&models=gaussian").shows("#cash-story", "no interest is").page
    chart = page.locator("#cash-diversions")
    empty = chart.evaluate(STACK_TOP)
    tab.set("cadr", 7).shows("#cash-story", "Losses reach note E")
    assert chart.evaluate(STACK_TOP) < empty - 50
    tab.shows("#cash-classes", f"{read_deal('example-clo').break_even(0.04)[-1]:.2%}")

    tab.choose("view", "correlation").choose("focus", "6")
    _, _, curve, before, _ = tab.traces("cash-values")
    after = tab.set("rho", 60).traces("cash-values")[3]
    assert after["y"][0] > before["y"][0] and after["y"] == [curve["y"][curve["x"].index(60)]]
    tab.shows("#cash-gaps", f"{after['y'][0]:.2f}").set("paths", 2000)
    page.get_by_role("button", name="Run", exact=True).click()
    tab.shows("#cash-long-run", "2,000 paths: default rate 7.0%")
    assert tab.accessibility_faults() == []
    tab.set("paths", 5_000_000).page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator(".job")).to_contain_text("of 5,000,000 paths")
    page.get_by_role("button", name="Cancel").click()
    page.locator(".job").wait_for(state="detached")
    tab.shows("#cash-long-run", "2,000 paths")

    tab.choose("view", "rates").set("rate_vol", 20).shows("#cash-rates-story", "20%")
    assert max(tab.traces("cash-tree")[1]["y"]) > 10


def test_a_deal_is_edited_undone_saved_and_dropped(tab):
    page = tab.open("/cash?view=deal").page

    def type_in(label, text):
        page.get_by_label(label).fill(text)
        page.get_by_label(label).press("Enter")
        return tab.settle()

    type_in("Size, row 1", "80").shows("#cash-editor [role=alert]", "not 108")
    assert page.get_by_label("Size, row 1").get_attribute("aria-invalid") == "true"
    assert tab.accessibility_faults() == []
    type_in("Size, row 1", "60").shows("#cash-classes", "0-12%")
    page.get_by_label("Note, row 5").evaluate(
        """(cell) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text", "E\\t4\\t620\\r\\nF\\t3\\t800\\r\\n");
          cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
    )
    tab.shows("#cash-classes", "9-12%")
    page.get_by_role("button", name="Undo").click()
    tab.shows("#cash-classes", "0-12%")
    assert page.locator(".cash-grid tbody tr").count() == 5

    with page.expect_download() as download:
        page.get_by_role("button", name="Save as a file").click()
    saved = json.loads(download.value.path().read_text())
    assert read_deal(saved).sizes.tolist() == [60, 12, 6, 6, 4, 12]
    page.reload()
    assert tab.settle().page.get_by_label("Size, row 1").input_value() == "60"

    def drop(terms):
        content = json.dumps(terms).encode()
        file = {"name": "mine.json", "mimeType": "text/plain", "buffer": content}
        page.locator("#cash-drop").set_input_files(file)

    drop(saved | {"perods": 4})
    tab.shows("#notices", "mine.json: perods is not a key")
    drop(read_deal("example-paper").to_dict())
    tab.shows("#cash-editor", "Held back")
    page.set_viewport_size({"width": 390, "height": 844})
    assert tab.too_wide() == []
