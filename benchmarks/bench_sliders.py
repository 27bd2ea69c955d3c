"""The server's answer to a slider: three models, over HTTP, on values that are in no cache."""

import statistics
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.harness import Result
from benchmarks.visitor import ALL_SLIDERS, SLIDERS, Visitor
from tests.browser.driving import serving

FIXED_MS, RANDOM_MS = 16, 50
# Each law's settings, and the sliders that move its prices.
LAWS = {
    "fixed": ({}, [*SLIDERS, "lgd_mean"]),
    "factor-driven beta": ({"lgd": "factor_beta", "lgd_vol": 20}, list(ALL_SLIDERS)),
    "independent beta": ({"lgd": "beta", "lgd_vol": 20}, list(ALL_SLIDERS)),
    "markdown": ({"lgd": "markdown"}, list(SLIDERS)),
    "discrete": ({"lgd": "discrete"}, list(SLIDERS)),
}


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as home, serving(home) as address:
        for law, (state, sliders) in LAWS.items():
            moves, target = (9, RANDOM_MS) if state else (25, FIXED_MS)
            times = {slider: _milliseconds(address, slider, moves, **state) for slider in sliders}
            median, tail = np.percentile(list(times.values()), [50, 95])
            yield Result(f"Answer to a slider, {law} LGD, median", median, "ms", target)
            yield Result(f"Answer to a slider, {law} LGD, 95th percentile", tail, "ms")
            for slider, each in times.items():
                work = f"Answer to `{slider}`, {law} LGD, median"
                yield Result(work, statistics.median(each), "ms", target)
        pinned = _milliseconds(address, "rho", 25, pin="rho:30,lgd_vol:20")
        yield Result(
            "Answer to `rho` with a pin, median", statistics.median(pinned), "ms", FIXED_MS
        )
        held = _milliseconds(address, "rho", 9, lgd_vol=20, hold_spread=True)
        yield Result("Answer to `rho` with the spread held, median", statistics.median(held), "ms")
        yield _quick_beside_slow(address)


def _milliseconds(address: str, slider: str, moves: int, **state: object) -> list[float]:
    """The first move is left out, since it builds what the other sliders' values need."""
    visitor = Visitor(address, (slider, state), **state)
    return [1e3 * visitor.move(slider) for _ in range(moves + 1)][1:]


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
