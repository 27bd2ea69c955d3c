import math
import pickle
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from cdodash.storage import cache
from cdodash.storage.cache import ResultCache, cached


class Bomb:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def tamper(folder, statement, *arguments):
    with closing(sqlite3.connect(folder / "cache.db")) as database, database:
        database.execute(statement, arguments)


def test_a_result_is_kept_by_its_arguments_and_the_codes_version(monkeypatch):
    calls = []

    @cached
    def double(x):
        calls.append(x)
        return {"twice": (2 * x,)}

    assert [double(1), double(1), double(2)] == [{"twice": [2]}, {"twice": [2]}, {"twice": [4]}]
    assert calls == [1, 2]
    monkeypatch.setattr(cache, "code_version", lambda: "newer")
    double(1)
    assert calls == [1, 2, 1]


@pytest.mark.parametrize("value", [[0.1, -1e-300], [None, math.nan, math.inf], {"é\ud800": 1}])
def test_a_result_comes_back_as_it_was_made(value, tmp_path):
    for _ in range(2):
        assert repr(ResultCache(tmp_path).get_or_make("key", lambda: value)) == repr(value)


def test_visitors_who_ask_together_share_one_computation(tmp_path):
    results, calls = ResultCache(tmp_path), []
    started, finish = threading.Event(), threading.Event()

    def make():
        calls.append(1)
        started.set()
        assert finish.wait(30)
        return [7]

    with ThreadPoolExecutor(5) as threads:
        asks = [threads.submit(results.get_or_make, "key", make) for _ in range(4)]
        assert started.wait(30)
        assert threads.submit(results.get_or_make, "other", lambda: 1).result(30) == 1
        finish.set()
    assert [ask.result() for ask in asks] == [[7]] * 4
    assert calls == [1]


def test_another_worker_sees_the_result(tmp_path):
    ResultCache(tmp_path).put("key", "[1.5]")
    assert ResultCache(tmp_path).get("key") == [1.5]


def test_old_entries_make_way_at_the_size_limit(tmp_path):
    results = ResultCache(tmp_path, size_limit=200_000)
    for n in range(300):
        results.put(str(n), str([hash((n, i, 0.1)) for i in range(400)]))
    assert results.get("0") is None
    assert results.get("299") is not None


def test_a_pickled_entry_is_never_loaded(tmp_path, caplog):
    results = ResultCache(tmp_path)
    results.put("key", "1")
    tamper(tmp_path, "UPDATE Cache SET mode = 4, value = ?", pickle.dumps(Bomb(tmp_path / "ran")))
    assert results.get("key") is None
    assert not (tmp_path / "ran").exists()
    assert "not plain bytes" in caplog.text


def test_a_value_cut_short_is_not_used(tmp_path):
    results = ResultCache(tmp_path)
    results.put("key", "123456789")
    tamper(tmp_path, "UPDATE Cache SET value = substr(value, 1, length(value) - 6)")
    assert results.get("key") is None


@pytest.mark.parametrize("damage", ["results/cache.db", "results"])
def test_a_corrupt_or_unwritable_cache_warns_once_and_work_goes_on(
    damage, tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(cache.home, "cache_folder", lambda: tmp_path)
    (tmp_path / damage).parent.mkdir(exist_ok=True)
    (tmp_path / damage).write_bytes(b"not a database" * 500)
    square = cached(lambda x: x * x)
    assert [square(2), square(3), square(2)] == [4, 9, 4]
    assert len(caplog.records) == 1
    assert "cannot be used" in caplog.text
