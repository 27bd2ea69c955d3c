"""Thirty visitors on loopback, each moving a slider every two seconds for a minute."""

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
from cdodash.plotting import chart_data
from tests.browser.driving import running

VISITORS = 30
MOVES = 30
PAUSE_SECONDS = 2.0
WAITRESS = [sys.executable, "app.py", "--port", "0", "--no-browser"]
GUNICORN = [sys.executable, "-m", "gunicorn", "--workers", "2", "--threads", "8", "--preload"]
GUNICORN += ["--bind", "127.0.0.1:0", "app:server"]


def run() -> Iterator[Result]:
    yield from _lesson("waitress", WAITRESS)
    yield from _lesson("gunicorn, one of two workers killed", GUNICORN, kill=True)
    yield from _lesson("waitress, random LGD", WAITRESS, moves=4, lgd_vol=20)


def _lesson(
    name: str, command: list[str], *, moves: int = MOVES, kill: bool = False, **settings: object
) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as home, running(command, home) as (address, process):
        server = psutil.Process(process.pid)
        Visitor(address, "teacher", **settings).move("rho")
        if kill:
            threading.Timer(moves * PAUSE_SECONDS / 5, lambda: server.children()[0].kill()).start()
        with ThreadPoolExecutor(VISITORS) as threads:
            seats = [threads.submit(_attend, address, n, moves, settings) for n in range(VISITORS)]
            memory = []
            while not all(seat.done() for seat in seats):
                memory.append(_megabytes(server))
                time.sleep(1)
    answered = [move for seat in seats for move in seat.result()]
    wrong = sum(curve != _expected(sent) for _, sent, curve in answered)
    tail = 1e3 * np.percentile([seconds for seconds, _, _ in answered], 95)
    yield Result(f"Classroom, {name}: errors", VISITORS * moves - len(answered), "moves", 0)
    yield Result(f"Classroom, {name}: numbers not their own", wrong, "moves", 0)
    yield Result(f"Classroom, {name}: 95th percentile", tail, "ms", None if settings else 500)
    if not settings:
        third, last = map(statistics.median, np.array_split(memory, 4)[2:])
        yield Result(f"Classroom, {name}: memory", last, "MB")
        yield Result(f"Classroom, {name}: last quarter's over third's", last / third, "times", 1.05)


def _attend(address: str, seat: int, moves: int, settings: dict) -> list[tuple[float, dict, list]]:
    """Each answered move's time, its state, and the equity survival curve that came back."""
    visitor, answered = Visitor(address, seat, **settings), []
    start = time.monotonic() + PAUSE_SECONDS * seat / VISITORS
    for move in range(moves):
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


def _expected(sent: dict) -> list[float]:
    chosen = codec.read(Explore, sent)
    uncached = chart_data.prices.__wrapped__
    found = uncached(chosen.priced_market(), chosen.pool(), chosen.model("gaussian"), chosen.rho)
    return found["survival"][0]


def _megabytes(server: psutil.Process) -> float:
    total = 0
    for process in (server, *server.children()):
        try:
            total += process.memory_info().rss
        except psutil.NoSuchProcess:
            continue
    return total / 2**20
