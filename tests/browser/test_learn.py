import math

import pytest
from playwright.sync_api import expect

import cdodash as cdo
from cdodash.dashboard.pages.learn.charts import CHARTS
from cdodash.storage import catalog
from tests.browser.driving import serving

LESSON_FAULTS = """() => {
  const box = (selector) => document.querySelector(selector).getBoundingClientRect();
  const text = document.getElementById("learn-text");
  const share = box("#learn-text").width / box(".learn-screen").width;
  const low = [...document.querySelectorAll(".learn-figure :is(.canvas, .field, .button)")];
  return [
    Math.abs(share - 1 / 3) > 0.02 && "the text is not a third",
    text.scrollHeight > text.clientHeight && "the text scrolls",
    box(".canvas").height < 380 && "the chart is small",
    low.some((part) => part.getBoundingClientRect().bottom > innerHeight) && "below the fold",
    document.querySelector("[data-mjx-error], #notices .error") && "an error shows",
  ].filter(Boolean);
}"""


def press(tab, *keys):
    for key in keys:
        tab.page.keyboard.press(key)
        tab.settle()
    return tab


def heading(tab):
    return tab.page.locator("#learn-text h2").inner_text()


def sentence(tab):
    return tab.page.locator("#learn-sentence").inner_text().replace("\N{NO-BREAK SPACE}", " ")


def typeset(tab):
    tab.page.locator("#learn-text mjx-container[display] svg").first.wait_for()
    return tab.settle()


def wait_for_address(tab, ending):
    tab.page.wait_for_function("ending => location.href.endsWith(ending)", arg=ending)
    return tab.settle()


def test_the_arrow_keys_walk_all_lessons_and_each_fit_a_projector_and_a_phone(new_tab):
    tab = new_tab(width=1280, height=720).open("/learn")
    headings = []
    for _ in range(len(CHARTS)):
        answer = typeset(tab).page.locator(".learn-answer .prose")
        assert answer.is_hidden()
        assert press(tab, "a").page.evaluate(LESSON_FAULTS) == []
        assert answer.is_visible() and tab.traces("learn-chart")
        assert tab.accessibility_faults() == []
        headings.append(heading(tab))
        press(tab, "ArrowRight")
    assert len(set(headings)) == len(CHARTS)
    tab.page.get_by_role("button", name="light and dark").click()
    tab.page.set_viewport_size({"width": 390, "height": 844})
    for expected in reversed(headings):
        assert heading(typeset(tab)) == expected
        assert tab.too_wide() == []
        assert tab.accessibility_faults() == []
        press(tab, "ArrowLeft")


def test_a_slider_draws_the_core_s_numbers_and_the_address_restores_them(tab):
    tab.open("/learn").set("rho", 69).slider("rho").focus()
    press(tab, "ArrowRight", "a")
    market = catalog.market(catalog.DEFAULT_MARKET)
    equity = cdo.price(cdo.Tranche(0, 0.03, 5), market.pool(), cdo.Gaussian(), 0.7, market.rate)
    tab.open(wait_for_address(tab, "rho=70&answer=true").page.url.removeprefix(tab.address))
    bars = tab.traces("learn-chart")[-1]
    assert bars["y"][0] == pytest.approx(100 * (1 - equity.survival[-1]), rel=1e-5)
    assert f"{1e4 * equity.fair_spread:,.0f} bp" in sentence(tab)
    tab.page.get_by_text("Neither: it stays").wait_for()

    tab.page.get_by_role("link", name="Large pool").first.click()
    assert wait_for_address(tab, "?lesson=large-pool").box("rho").input_value() == "20"
    tab.page.go_back()
    tab.page.get_by_role("heading", name="Correlation moves risk").wait_for()


def test_a_lesson_opens_in_explore_on_the_same_numbers(tab):
    tab.open("/learn?lesson=large-pool").set("names", 500)
    pool = cdo.Pool(-math.log(0.99), 0.55, 500)
    worst = cdo.loss_distribution(pool, cdo.Gaussian(), 0.2, 1).value_at_risk(0.999)
    assert f"{worst:.2%}" in sentence(tab) and "6.55%" in sentence(tab)
    with tab.page.expect_navigation():
        tab.page.get_by_role("link", name="Open in Explore").click()
    tab.page.locator("#explore-risk").get_by_text(f"{worst:.2%}").wait_for()


@pytest.mark.webgl
def test_page_down_presents_the_tour_with_each_date_s_origin(tab):
    tab.open("/learn?lesson=crisis")
    origins = catalog.surface(catalog.DEFAULT_SURFACE).origins
    assert tab.field("date").locator(".badge").all_inner_texts() == list(origins)
    assert sentence(tab).startswith("2007-01-31, quoted. Calm.")
    assert sentence(press(tab, "PageDown")).startswith("2007-07-31, rebuilt. Subprime")
    assert tab.traces("learn-chart")[-1]["y"][0] == "2007-07-31"
    assert sentence(tab.choose("date", "2008-01-31")).startswith("2008-01-31, quoted. The index")
    tab.page.get_by_role("button", name="Next stop").click()
    assert sentence(tab.settle()).startswith("2008-03-31, rebuilt.")
    assert sentence(press(tab, "PageUp")).startswith("2007-07-31")
    answer = press(tab, *["PageDown"] * 4).page.locator(".learn-answer .prose")
    assert sentence(tab).startswith("2009-01-30, quoted.")
    expect(answer).to_be_visible()
    assert heading(press(tab, "PageDown")).startswith("More names")


def test_a_help_link_lands_on_its_term_and_a_lesson_s_link_leads_back(tab):
    tab.open("/?market=quoted.itraxx-5y.2007-01-31").slider("lgd_vol").focus()
    with tab.page.expect_navigation():
        tab.field("lgd_vol").get_by_role("link", name="Glossary").click()
    term = tab.page.locator("#lgd.chosen")
    term.get_by_text("share of a name's notional").wait_for()
    tab.settle().page.wait_for_function(
        """() => {
          const { top, bottom } = document.getElementById("lgd").getBoundingClientRect();
          return top > 90 && bottom < innerHeight;
        }"""
    )
    assert tab.accessibility_faults() == []

    tab.page.get_by_role("link", name="Bootstrap").click()
    assert "59.3%" in sentence(tab.settle().choose("tranche", "2"))
    assert "market=quoted.itraxx-5y.2007-01-31" in wait_for_address(tab, "tranche=2").page.url
    tab.page.locator("#learn-text").get_by_role("link", name="skew").click()
    tab.page.locator("#skew.chosen").wait_for()
    tab.page.go_back()
    tab.page.locator("#learn-chart").wait_for()
    assert sentence(tab.settle()).startswith("Step 2.")


def test_a_teacher_edits_a_copy_breaks_it_and_mends_it(new_tab, home):
    with serving(home) as address:
        tab = new_tab(address).open("/learn?lesson=tails")
        tab.page.get_by_text("Edit this lesson").click()
        folder = home / "data" / "lessons"
        assert str(folder) in tab.page.locator("#learn-editing").inner_text()
        with tab.page.expect_download() as download:
            tab.page.get_by_role("link", name="a copy of 4-tails.md").click()
        copy = folder / download.value.suggested_filename
        download.value.save_as(copy)
        original = copy.read_text("utf-8")

        copy.write_text(original.replace("gamma_a: 1", "gamma_a: one"), "utf-8")
        message = tab.open("/learn?lesson=tails").page.get_by_role("alert").inner_text()
        assert "4-tails.md" in message and "from 0.2 to 20, not 'one'" in message
        assert tab.accessibility_faults() == []
        assert heading(press(tab, "ArrowRight")).startswith("Random LGD")

        edited = original.replace("gamma_a: 1", "gamma_a: 2").replace("# Heavy", "# <b>Fat</b>")
        copy.write_text(edited, "utf-8")
        assert heading(tab.open("/learn?lesson=tails")) == "<b>Fat</b> tails flatten the skew"
        assert tab.box("gamma_a").input_value() == "2.00"
        tab.leave()
