"""`make pictures`: the README's animation and the tutorial's screenshots, from a live server."""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.driving import Tab, serving

DOCS = Path(__file__).parent
WINDOW = {"width": 1280, "height": 760}
CORRELATIONS = range(15, 86, 5)
FRAME_MS = 130


def screenshot(tab: Tab) -> Image.Image:
    return Image.open(io.BytesIO(tab.settle().page.screenshot())).convert("RGB")


def save(tab: Tab, name: str) -> None:
    tab.page.mouse.move(0, 0)
    screenshot(tab).save(DOCS / "images" / name, optimize=True)


def save_drag(tab: Tab) -> None:
    """Correlation goes up and comes back. One palette for all frames keeps the file small."""
    frames = []
    for rho in CORRELATIONS:
        tab.page.evaluate("rho => cdodash.state.change({ rho })", rho)
        frames.append(screenshot(tab))
    palette = frames[len(frames) // 2].quantize(255, Image.Quantize.MAXCOVERAGE)
    there = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    first, *rest = there + there[-2:0:-1]
    looping = {"save_all": True, "append_images": rest, "duration": FRAME_MS, "loop": 0}
    first.save(DOCS / "images" / "drag.gif", optimize=True, **looping)


def main() -> None:
    tutorial = (DOCS / "tutorial.md").read_text("utf-8")
    quotes = re.findall(r"^```csv\n(.*?)^```", tutorial, re.M | re.S)[0]
    upload = {"name": "my-quotes.csv", "mimeType": "text/csv", "buffer": quotes.encode()}
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as home,
        serving(home) as address,
    ):
        tab = Tab(chromium.launch(playwright).new_page(viewport=WINDOW), address)
        save(tab.open("/"), "explore.png")
        save_drag(tab)
        save(tab.open("/fit"), "fit.png")
        save(tab.open("/price"), "price.png")
        tab.open("/data").page.set_input_files("#data-file", upload)
        tab.page.wait_for_selector("#data-grid [row-index='0']")
        save(tab, "data.png")
        tab.leave()


if __name__ == "__main__":
    main()
