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
from cdodash.storage import catalog, store
from cdodash.storage.reading import examine_quotes
from tests.browser import chromium
from tests.browser.driving import Tab, serving

# Milliseconds for each of 30 frames, with the camera moved before each as a drag moves it.
_TURN = """async plot => {
  const {camera} = plot._fullLayout.scene._scene;
  const times = [];
  for (let frame = 0; frame < 30; frame++) {
    const start = performance.now();
    camera.rotate(0.03, 0, 0);
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, CDODASH_HOME=home):
        histories = (catalog.DEFAULT_HISTORY, _long_history(Path(home) / "quotes.csv"))
        with sync_playwright() as playwright, serving(home) as address:
            page = chromium.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
            short, long = (_frame_ms(Tab(page, address), history) for history in histories)
    yield Result("A frame while a 1,000-date surface turns", long, "ms")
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
