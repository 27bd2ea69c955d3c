"""Crowds on loopback, in which each visitor moves a slider every two seconds for a minute."""

import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import numpy as np
import psutil

from benchmarks.harness import Result
from benchmarks.visitor import SLIDERS, Visitor
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state import codec
from cdodash.pricing.pricer import price
from tests.browser.driving import running

MOVES = 30
PAUSE_SECONDS = 2.0
SERVE = [sys.executable, "app.py", "--port", "0", "--no-browser"]
GUNICORN = [sys.executable, "-m", "gunicorn", "--workers", "2", "--threads", "8", "--preload"]
GUNICORN += ["--bind", "127.0.0.1:0", "app:server"]


def run() -> Iterator[Result]:
    yield from _lesson("30 visitors, random LGD", SERVE, 30, target_ms=500, lgd_vol=20)
    yield from _lesson("100 visitors, fixed LGD", SERVE, 100, target_ms=300)
    name = "30 visitors, gunicorn with one of two workers killed"
    yield from _lesson(name, GUNICORN, 30, target_ms=500, kill=True)


def _lesson(
    name: str,
    command: list[str],
    visitors: int,
    *,
    target_ms: float,
    kill: bool = False,
    **settings: object,
) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as home, running(command, home) as (address, process):
        server = psutil.Process(process.pid)
        Visitor(address, "teacher", **settings).move("rho")
        if kill:
            threading.Timer(MOVES * PAUSE_SECONDS / 5, lambda: server.children()[0].kill()).start()
        with ThreadPoolExecutor(visitors) as threads:
            seats = [
                threads.submit(_attend, address, n, visitors, settings) for n in range(visitors)
            ]
            memory = []
            while not all(seat.done() for seat in seats):
                memory.append(_megabytes(server))
                time.sleep(1)
    answered = [move for seat in seats for move in seat.result()]
    wrong = sum(not _is_own(curve, sent) for _, sent, curve in answered)
    tail = 1e3 * np.percentile([seconds for seconds, _, _ in answered], 95)
    yield Result(f"{name}: errors", visitors * MOVES - len(answered), "moves", 0)
    yield Result(f"{name}: numbers not their own", wrong, "moves", 0)
    yield Result(f"{name}: 95th percentile", tail, "ms", target_ms)
    if not settings:
        third, last = map(statistics.median, np.array_split(memory, 4)[2:])
        yield Result(f"{name}: memory", last, "MB")
        yield Result(f"{name}: last quarter's over third's", last / third, "times", 1.05)


def _attend(
    address: str, seat: int, visitors: int, settings: dict
) -> list[tuple[float, dict, list]]:
    """Each answered move's time, its state, and the equity survival curve that came back."""
    visitor, answered = Visitor(address, seat, **settings), []
    start = time.monotonic() + PAUSE_SECONDS * seat / visitors
    for move in range(MOVES):
        time.sleep(max(0.0, start + move * PAUSE_SECONDS - time.monotonic()))
        try:
            seconds = visitor.move(list(SLIDERS)[(seat + move) % len(SLIDERS)])
            visitor.ask("figures")
        except (OSError, ValueError, HTTPException) as error:
            print(f"Seat {seat}: {error!r}", file=sys.stderr)
            continue
        curve = visitor.answers["explore-survival"]["figure"]["data"][0]["y"]
        answered.append((seconds, dict(visitor.state), curve))
    return answered


def _is_own(curve: list[float], sent: dict) -> bool:
    """Whether the curve is the one that the library gives for these settings."""
    chosen = codec.read(Explore, sent)
    market = chosen.priced_market()
    equity = market.tranche(market.quotes[0])
    value = price(equity, chosen.pool(), chosen.model("gaussian"), chosen.rho, market.rate)
    return np.allclose(curve[1:], 100 * value.survival, rtol=0, atol=1e-3)


def _megabytes(server: psutil.Process) -> float:
    total = 0
    for process in (server, *server.children()):
        try:
            total += process.memory_info().rss
        except psutil.NoSuchProcess:
            continue
    return total / 2**20
