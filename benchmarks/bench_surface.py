"""In Chromium: a frame while a 1,000-date surface turns, beside one of the bundled 14 dates."""

import os
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from playwright.sync_api import sync_playwright

from benchmarks.bench_history import write_synthetic_quotes
from benchmarks.harness import Result
from cdodash.calibration.batch import calibrate_history
from cdodash.models.gaussian import Gaussian
from cdodash.readers import examine_quotes
from cdodash.storage import catalog, store
from tests.browser import chromium
from tests.browser.driving import Tab, serving

# Milliseconds for each frame of a turn. Reading a pixel back waits until the frame is drawn.
_TURN = """plot => {
  const {glplot} = plot._fullLayout.scene._scene;
  const gl = glplot.gl;
  return Array.from({length: 20}, (_, frame) => {
    const start = performance.now();
    glplot.camera.eye = [2 * Math.cos(frame / 10), 2 * Math.sin(frame / 10), 1];
    glplot.redraw();
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return performance.now() - start;
  });
}"""


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, CDODASH_HOME=home):
        histories = (catalog.DEFAULT_HISTORY, _long_history(Path(home) / "quotes.csv"))
        with sync_playwright() as playwright, serving(home) as address:
            page = chromium.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
            short, long = (_frame_ms(Tab(page, address), history) for history in histories)
    yield Result("A frame while a 1,000-date surface turns, in software WebGL", long, "ms")
    yield Result("The same, beside the 14-date surface", long / short, "times", 12)


def _long_history(quotes: Path) -> str:
    write_synthetic_quotes(quotes, 1000)
    markets = examine_quotes(quotes).markets
    saved = store.save_markets("Synthetic", markets)
    store.save_calibrations(saved.id, calibrate_history(markets, [Gaussian()]))
    return catalog.histories(saved.id)[0].id


def _frame_ms(tab: Tab, history: str) -> float:
    plot = tab.open(f"/history?history={history}").page.locator("#history-surface .js-plotly-plot")
    return statistics.median(plot.evaluate(_TURN))
