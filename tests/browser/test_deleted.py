"""What a page shows is deleted behind its back, as from another tab."""

from dataclasses import replace

from playwright.sync_api import expect

from cdodash.storage import catalog, store
from tests.browser.driving import serving

DELETED = "was deleted, perhaps in another tab"


def save_a_market(name):
    market = replace(catalog.market(catalog.DEFAULT_MARKET), origin="yours", index=name)
    [entry] = catalog.market_entries(store.save_markets(name, [market]).id)
    return entry


def test_pages_say_so_fall_back_and_carry_on(new_tab, home):
    with serving(home) as address:
        entry = save_a_market("Doomed")
        tab = new_tab(address).open(f"/?market={entry.id}&history={entry.history}")
        store.delete(entry.data_set)
        tab.set("rho", 63).shows("#notices", DELETED)
        expect(tab.page).to_have_url(f"{address}/?rho=63")
        expect(tab.field("market")).not_to_contain_text("Doomed")
        assert tab.page.locator("[data-stale], #notices .error").count() == 0

        pool = store.save_pool("Doomed", catalog.pool("itraxx-s8"))
        tab.open(f"/price?pool={pool}")
        store.delete_pool(pool)
        tab.set("attach", 5).shows("#notices", f"“Pool” {DELETED}")
        tab.shows("#price-ticket", "iTraxx Europe")
        assert tab.page.locator("[data-stale], #notices .error").count() == 0

        # An action is refused: it must not be done to the default instead.
        entry = save_a_market("Doomed too")
        tab.open(f"/data?market={entry.id}")
        store.delete(entry.data_set)
        tab.page.get_by_role("button", name="Export quotes as CSV").click()
        tab.shows("#notices", "Nothing was done").shows("#data-title", "Published quotes")
        expect(tab.page.locator("#data-sets")).not_to_contain_text("Doomed")

        tab.open(f"/history?history={entry.history}").shows("#address-notices", "was deleted")
        tab.leave()
