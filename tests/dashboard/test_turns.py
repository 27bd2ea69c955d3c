import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cdodash.dashboard.turns import Turns


def test_no_more_than_two_work_at_once():
    turns, pair, working, counts = Turns(at_once=2, seconds=600), threading.Barrier(2), [], []

    def work(number):
        with turns.take():
            working.append(number)
            pair.wait(timeout=60)
            counts.append(len(working))
            working.remove(number)

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(work, range(40)))
    assert max(counts) == 2


def test_slow_work_loses_its_turn():
    turns, entered = Turns(at_once=1, seconds=0.01), threading.Event()

    def enter():
        with turns.take():
            entered.set()

    with turns.take():
        threading.Thread(target=enter).start()
        assert entered.wait(timeout=60)


def test_a_failure_gives_the_turn_back():
    turns = Turns(at_once=1, seconds=600)
    with pytest.raises(ValueError, match="bad"), turns.take():
        raise ValueError("bad")
    assert turns._wait() == 0
