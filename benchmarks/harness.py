"""Timing and reporting that every benchmark shares."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """A measured figure, beside the most (or with `at_least`, the least) that it should be."""

    work: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False

    @property
    def verdict(self) -> str:
        if self.target is None:
            return ""
        met = self.value >= self.target if self.at_least else self.value <= self.target
        return f"{'≥' if self.at_least else '≤'} {self.target:g}: {'met' if met else 'MISSED'}"


def timings(work: Callable[[int], object], repeats: int) -> list[float]:
    """Seconds for each call. `work` gets the call's number, so that it can vary its inputs."""
    seconds = []
    for call in range(repeats):
        start = time.perf_counter()
        work(call)
        seconds.append(time.perf_counter() - start)
    return seconds


def median_seconds(work: Callable[[int], object], repeats: int = 9) -> float:
    return statistics.median(timings(work, repeats))
