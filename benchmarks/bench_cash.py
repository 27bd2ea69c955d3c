"""A cash CDO of 40 periods and six classes: one scenario, simulation, and the page's sliders."""

import multiprocessing
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil

import cdodash as cdo
from benchmarks.harness import Result, median_seconds
from cdodash.readers.deals import read_deal

_PATHS, _NAMES = 50_000, 125


def run() -> Iterator[Result]:
    deal = read_deal("example-clo")

    def scenario(call: int) -> None:
        deal.run(0.04 + call / 1e4, cadr=0.05)
        deal.break_even(0.04 + call / 1e4)

    yield Result(
        "Cash CDO: a scenario and its break-evens", 1e3 * median_seconds(scenario), "ms", 50
    )
    seconds, megabytes = _in_new_process(cdo.Gaussian(), _PATHS, listed=False)
    yield Result("50,000 paths of 125 identical names, Gaussian", seconds, "s", 2)
    yield Result("Peak memory of that process", megabytes, "MB", 300)
    longer, larger = _in_new_process(cdo.Gaussian(), 10 * _PATHS, listed=False)
    yield Result("Ten times the paths: time", longer / seconds, "×", 12)
    yield Result("Ten times the paths: memory", larger / megabytes, "×", 1.05)
    for model in (cdo.Gaussian(), cdo.ShiftedGamma(), cdo.NIG()):
        seconds, megabytes = _in_new_process(model, _PATHS, listed=True)
        yield Result(f"50,000 paths of 125 different names, {model.name}", seconds, "s", 2)
    yield Result("Peak memory of that process", megabytes, "MB", 300)
    yield from _sliders()


def _sliders() -> Iterator[Result]:
    from cdodash.dashboard.pages.cash import correlation, scenario
    from cdodash.dashboard.pages.cash.state import Cash

    def move_correlation(call: int) -> None:
        correlation.summary(Cash(rho=0.31 + call / 100))
        correlation.chart(Cash(rho=0.31 + call / 100))

    work = {
        "default rate, to four charts": lambda call: scenario.flows_view(Cash(cadr=0.01 * call)),
        "correlation, three models": move_correlation,
        "all the curves against correlation": lambda call: correlation.chart(
            Cash(cadr=0.01 * call)
        ),
    }
    for name, each in work.items():
        yield Result(f"Cash CDO page: {name}", 1e3 * median_seconds(each), "ms")


def _in_new_process(model: object, paths: int, *, listed: bool) -> tuple[float, float]:
    """So that the memory is this work's alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_simulate, model, paths, listed).result()


def _simulate(model: object, paths: int, listed: bool) -> tuple[float, float]:
    deal, process, done = read_deal("example-clo"), psutil.Process(), threading.Event()
    pool = cdo.Pool(np.linspace(0.01, 0.05, _NAMES) if listed else 0.03, size=_NAMES)
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    deal.simulate(pool, model, 0.3, 0.04, paths=paths, seed=1)
    seconds = time.perf_counter() - start
    done.set()
    return seconds, max(sizes) / 2**20
