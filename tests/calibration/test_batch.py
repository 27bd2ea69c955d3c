import math
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest

from cdodash.calibration import batch
from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.batch import Cancelled, calibrate_history, calibrations_frame
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Quote
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD
from tests.storage.made_up import market, markets

DAYS = [*markets(4), market(4, quotes=[Quote(0, 0.03, 0.05, 0.99)])]


def assert_same_as_in_process(executor):
    there = calibrate_history(DAYS, executor=executor)
    assert calibrations_frame(there).equals(calibrations_frame(calibrate_history(DAYS)))


def test_results_are_each_markets_curves_in_order():
    models, lgd = [Gaussian(), ShiftedGamma(2)], BetaLGD(0.6, 0.1)
    results = calibrate_history(markets(2), models, lgd, conventions={"recovery": 0.3})
    assert [(each.market, each.model) for each in results] == [
        (day, model) for day in markets(2) for model in models
    ]
    curve = base_correlation(replace(market(1), recovery=0.3), models[1], lgd)
    assert results[-1].correlations == tuple(curve.correlations)
    assert results[-1].flatness == curve.flatness


def test_a_day_that_fails_does_not_lose_the_others(monkeypatch):
    def failing(day, model, lgd):
        if day == market(1):
            raise FloatingPointError("overflow")
        return base_correlation(day, model, lgd)

    monkeypatch.setattr(batch, "base_correlation", failing)
    results = calibrate_history(markets(3), [Gaussian()])
    assert [math.isnan(each.flatness) for each in results] == [False, True, False]
    assert results[1].detachments == (0.03, 0.06, 0.09)
    assert "overflow" in results[1].notes[0]


@pytest.mark.parametrize("threads", [0, 1])
def test_progress_counts_up_and_cancel_stops_the_work(threads, monkeypatch):
    seen, started = [], []
    monkeypatch.setattr(
        batch, "base_correlation", lambda *args: started.append(1) or base_correlation(*args)
    )
    with ThreadPoolExecutor(1) as pool:
        executor = pool if threads else None
        calibrate_history(markets(2), executor=executor, progress=lambda *at: seen.append(at))
        assert seen == [(0, 6), (3, 6), (6, 6)]
        started.clear()
        with pytest.raises(Cancelled):
            calibrate_history(markets(100), executor=executor, cancelled=lambda: len(started) > 3)
    assert len(started) < 300


def test_long_jobs_get_processes_which_give_identical_results(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 1}, raising=False)
    with batch.executor_for(3) as executor:
        assert executor is None
    with batch.executor_for(3000) as executor:
        assert isinstance(executor, ProcessPoolExecutor)
        assert_same_as_in_process(executor)


def test_a_worker_that_dies_loses_nothing():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        executor.submit(os._exit, 1)
        assert_same_as_in_process(executor)


def test_a_local_dask_cluster_gives_identical_results():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    http = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    cluster = LocalCluster(n_workers=2, scheduler_kwargs=http, **options)
    with cluster, Client(cluster) as client:
        assert_same_as_in_process(client.get_executor())


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"markets": []}, "markets"),
        ({"markets": ["quotes.csv"]}, "markets"),
        ({"models": [Gaussian]}, "models"),
        ({"lgd": 0.6}, "lgd"),
        ({"executor": 4}, "executor"),
        ({"conventions": {"tenor": 3}}, "conventions"),
        ({"conventions": {"recovery": 40}}, "recovery"),
    ],
)
def test_bad_arguments_are_named(arguments, name):
    with pytest.raises(ValueError, match=f"{name} must be"):
        calibrate_history(**{"markets": DAYS, **arguments})


def test_no_more_workers_start_than_windows_allows(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(128), raising=False)
    with batch.executor_for(10_000) as executor:
        assert executor._max_workers == 61


def test_another_recovery_is_the_constituents_too():
    def listed(recovery):
        names = [Name(f"Name {n}", [5], [0.002 * (1 + n % 9)], recovery) for n in range(25)]
        return replace(DAYS[0], recovery=recovery, constituents=Constituents(names))

    [found] = calibrate_history([listed(0.4)], [Gaussian()], conventions={"recovery": 0.2})
    wanted = base_correlation(listed(0.2), Gaussian()).correlations
    assert found.correlations[0] == pytest.approx(wanted[0])
