"""The server's answer to a slider: three models, over HTTP, on values that are in no cache."""

import statistics
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.harness import Result
from benchmarks.visitor import SLIDERS, Visitor
from tests.browser.driving import serving

RANDOM_LAWS = {
    "independent beta": ({"lgd": "beta", "lgd_vol": 20}, "lgd_vol"),
    "factor-driven beta": ({"lgd": "factor_beta", "lgd_vol": 20}, "lgd_vol"),
    "markdown": ({"lgd": "markdown"}, "lgd_floor"),
}


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as home, serving(home) as address:
        yield from _fixed_lgd(address)
        for name, (state, own_slider) in RANDOM_LAWS.items():
            visitor = Visitor(address, name, **state)
            visitor.move("rho")
            for slider, span in (("rho", None), (own_slider, (5, 30))):
                median = statistics.median(visitor.move(slider, span) for _ in range(7))
                yield Result(f"Answer to `{slider}`, {name} LGD, median", 1e3 * median, "ms", 400)
        yield _quick_beside_slow(address)


def _fixed_lgd(address: str) -> Iterator[Result]:
    times = {}
    for slider in SLIDERS:
        visitor = Visitor(address, slider)
        times[slider] = [1e3 * visitor.move(slider) for _ in range(26)][1:]
    median, tail = np.percentile(list(times.values()), [50, 95])
    yield Result("Answer to a slider, fixed LGD, median", median, "ms", 35)
    yield Result("Answer to a slider, fixed LGD, 95th percentile", tail, "ms", 70)
    for slider, each in times.items():
        yield Result(f"Answer to `{slider}` alone, median", statistics.median(each), "ms")


def _quick_beside_slow(address: str) -> Result:
    """Both requests at once, as the page sends them."""
    shares = []
    with ThreadPoolExecutor(2) as threads:
        for step in range(7):
            state = {"lgd_vol": 11.5 + 2 * step}
            asks = [threads.submit(Visitor(address, 0, **state).ask, n) for n in ("skew", "pool")]
            shares.append(asks[1].result() / asks[0].result())
    work = "Quick panels' wait over the skew panel's, random LGD"
    return Result(work, statistics.median(shares), "times", 1)
