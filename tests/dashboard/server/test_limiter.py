import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cdodash.dashboard.server.limiter import ConcurrencyLimiter


def test_no_more_than_two_work_at_once():
    limiter = ConcurrencyLimiter(at_once=2, seconds=600, crowd=100)
    pair, working, counts = threading.Barrier(2), [], []

    def work(number):
        with limiter.take():
            working.append(number)
            pair.wait(timeout=60)
            counts.append(len(working))
            working.remove(number)

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(work, range(40)))
    assert max(counts) == 2


@pytest.mark.parametrize(("waiting", "must_wait"), [(3, False), (4, True)])
def test_a_crowd_goes_one_at_a_time(waiting, must_wait):
    limiter = ConcurrencyLimiter(at_once=2, seconds=600, crowd=4)
    with limiter.take():
        limiter._waiting.update(range(waiting))
        assert (limiter._wait() > 0) == must_wait


def test_slow_work_loses_its_slot():
    limiter, entered = ConcurrencyLimiter(at_once=1, seconds=0.01, crowd=100), threading.Event()

    def enter():
        with limiter.take():
            entered.set()

    with limiter.take():
        threading.Thread(target=enter).start()
        assert entered.wait(timeout=60)


def test_a_failure_gives_the_slot_back():
    limiter = ConcurrencyLimiter(at_once=1, seconds=600, crowd=100)
    with pytest.raises(ValueError, match="bad"), limiter.take():
        raise ValueError("bad")
    assert limiter._wait() == 0
