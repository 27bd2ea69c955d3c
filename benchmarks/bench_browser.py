"""In Chromium: the first page, and a slider's repaint beside a bare Dash app's."""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import Result
from tests.browser import chromium
from tests.browser.driving import Tab, running, serving

CHARTS = ["explore-loss", "explore-survival", "explore-skew"]
WINDOW = {"width": 1440, "height": 900}
_MOVES = 20
_DRAG_SECONDS = 6

# Resolves with the time from the next key press to the frame after every chart shows new numbers.
_STOPWATCH = """charts => {
  const plots = charts.map(id => document.querySelector(`#${id} .js-plotly-plot`));
  const shapes = plot => [...plot.querySelectorAll(".js-line")].map(l => l.outerHTML).join();
  const before = plots.map(shapes);
  window.repainted = new Promise(resolve => addEventListener("keydown", ({timeStamp}) => {
    const check = () => plots.every((plot, i) => shapes(plot) !== before[i])
      ? setTimeout(() => resolve(performance.now() - timeStamp))
      : requestAnimationFrame(check);
    check();
  }, {once: true, capture: true}));
}"""
# Counts the frames in which each chart's lines differ from the frame before.
_COUNT_REPAINTS = """charts => {
  const shapes = id => [...document.querySelectorAll(`#${id} .js-line`)]
    .map(line => line.getAttribute("d")).join();
  const last = charts.map(shapes), counts = charts.map(() => 0);
  let frame;
  const count = () => {
    charts.map(shapes).forEach((now, i) => { counts[i] += now !== last[i]; last[i] = now; });
    frame = requestAnimationFrame(count);
  };
  count();
  window.stopCounting = () => { cancelAnimationFrame(frame); return counts; };
}"""
_FIRST_CHARTS = """new MutationObserver(() => {
  if (%s.every(id => document.querySelector(`#${id} .js-line`))) window.drawnAt ??= Date.now();
}).observe(document, {childList: true, subtree: true})"""
_FIGURES = """charts => Object.fromEntries(charts.map(id => {
  const {data, layout} = document.querySelector(`#${id} .js-plotly-plot`);
  return [id, JSON.parse(JSON.stringify({data, layout}))];
}))"""


def run() -> Iterator[Result]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
        browser = chromium.launch(playwright)
        flat, whole = map(
            statistics.median, zip(*(_first_page(browser) for _ in range(5)), strict=True)
        )
        yield Result("From the command to the three 2D panels", flat, "s")
        yield Result("From the command to the whole page, 3D included", whole, "s", 3)
        with serving(home) as address:
            tab = Tab(browser.new_page(viewport=WINDOW), address).open()
            yield from _drag(tab)
            yield from _repaints(browser, tab, Path(home))


def _first_page(browser: Browser) -> tuple[float, float]:
    """With nothing cached by the server or the browser."""
    with tempfile.TemporaryDirectory() as home, browser.new_context(viewport=WINDOW) as context:
        page = context.new_page()
        page.add_init_script(_FIRST_CHARTS % json.dumps(CHARTS))
        start = time.time()
        with serving(home) as address:
            Tab(page, address).open()
            whole = time.time()
            return page.evaluate("window.drawnAt") / 1e3 - start, whole - start


def _drag(tab: Tab) -> Iterator[Result]:
    """The correlation slider, dragged to and fro with the mouse while the 3D panel is on screen."""
    track = tab.slider("rho").bounding_box()
    mouse, middle = tab.page.mouse, track["y"] + track["height"] / 2
    mouse.move(track["x"] + track["width"] / 2, middle)
    mouse.down()
    tab.page.evaluate(_COUNT_REPAINTS, CHARTS)
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < _DRAG_SECONDS:
        there_and_back = 1 - abs(1 - 2 * elapsed / _DRAG_SECONDS)
        mouse.move(track["x"] + track["width"] * (0.15 + 0.7 * there_and_back), middle)
    counts = tab.page.evaluate("window.stopCounting()")
    mouse.up()
    tab.settle()
    slowest = min(counts) / _DRAG_SECONDS
    yield Result("Repaints in a drag, slowest 2D panel", slowest, "a second", 10, at_least=True)


def _repaints(browser: Browser, tab: Tab, home: Path) -> Iterator[Result]:
    frames = [tab.set("rho", rho).page.evaluate(_FIGURES, CHARTS) for rho in (20, 30)]
    (home / "frames.json").write_text(json.dumps(frames))
    command = [sys.executable, "-m", "benchmarks.bare_app", str(home / "frames.json")]
    with running(command, home) as (address, _):
        bare = browser.new_page(viewport=WINDOW)
        bare.goto(address)
        bare.wait_for_selector(f"#{CHARTS[-1]} .js-line", state="attached")
        pairs = [(_repaint(tab.page), _repaint(bare)) for _ in range(_MOVES)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    yield Result("Slider to repaint, with the server's work", ours, "ms")
    yield Result("Slider to repaint, a bare Dash app with constants", theirs, "ms")
    yield Result("Slider to repaint, over the bare app's", ours / theirs, "times", 0.5)


def _repaint(page: Page) -> float:
    page.locator("[role=slider]").first.focus()
    page.evaluate(_STOPWATCH, CHARTS)
    page.keyboard.press("ArrowRight")
    milliseconds = page.evaluate("window.repainted")
    page.wait_for_timeout(600)
    return milliseconds
