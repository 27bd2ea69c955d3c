import sqlite3
import tempfile
import time
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

from cdodash.dashboard.jobs import ledger as ledgers
from cdodash.dashboard.jobs.ledger import MOST_RUNNING, Ledger
from cdodash.dashboard.jobs.runner import launch
from tests.dashboard import sample_jobs


@pytest.fixture
def ledger(tmp_path):
    return Ledger(tmp_path / "jobs.db")


def start(ledger, work, **arguments):
    job = ledger.admit("test", "visitor")
    launch(ledger, job, work, arguments)
    return job


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def ending(ledger, job):
    until(lambda: ledger.status(job).phase != "running")
    return ledger.status(job)


def test_any_worker_sees_progress_then_partial_results_then_the_result(ledger, tmp_path):
    job = start(ledger, sample_jobs.wait_for, signal=str(tmp_path / "go"))
    other = Ledger(ledger.path)
    assert until(lambda: other.status(job).partial) == {"so far": 1}
    status = other.status(job, seen=1)
    assert (status.fraction, status.message, status.partial) == (0.5, "Half way", None)
    assert other.running("test", "visitor") == job
    (tmp_path / "go").touch()
    assert ending(other, job).result == {"total": 2}


def test_cancel_ends_even_a_job_that_does_not_listen(ledger):
    job = start(ledger, sample_jobs.ignore_cancel)
    process = until(lambda: ledger.status(job).partial)
    ledger.cancel(job)
    assert ending(ledger, job).phase == "cancelled"
    until(lambda: not psutil.pid_exists(process))


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (sample_jobs.refuse, "tenor must be 5."),
        (sample_jobs.crash, "The job stopped unexpectedly."),
    ],
)
def test_a_failure_is_reported(ledger, work, message):
    status = ending(ledger, start(ledger, work))
    assert (status.phase, status.message) == ("failed", message)


def test_jobs_are_limited_for_each_visitor_and_for_the_server(ledger):
    jobs = [ledger.admit("test", f"visitor {n}") for n in range(MOST_RUNNING)]
    with pytest.raises(ValueError, match="You already have"):
        ledger.admit("another", "visitor 0")
    with pytest.raises(ValueError, match="server is busy"):
        ledger.admit("test", "latecomer")
    ledger.finish(jobs[0], "done", "Done.")
    assert ledger.status(ledger.admit("test", "latecomer")).phase == "running"


def test_a_silent_job_with_no_process_gives_up_its_place(ledger, monkeypatch):
    job = ledger.admit("test", "visitor")
    monkeypatch.setattr(ledgers, "SILENT_SECONDS", -1)
    assert ledger.status(job).phase == "failed"
    assert ledger.running("test", "visitor") is None


def test_a_paused_job_is_not_taken_for_dead(ledger, monkeypatch, tmp_path):
    job = start(ledger, sample_jobs.wait_for, signal=str(tmp_path / "go"))
    until(lambda: ledger.status(job).partial)
    later = time.time() + 3 * 24 * 3600
    monkeypatch.setattr(ledgers, "time", SimpleNamespace(time=lambda: later))
    ledger.admit("test", "another visitor")
    assert ledger.status(job).phase == "running"
    (tmp_path / "go").touch()
    assert ending(ledger, job).result == {"total": 2}


def test_a_file_can_be_read_while_other_jobs_fill_the_server(ledger):
    for number in range(MOST_RUNNING):
        ledger.admit("test", f"visitor {number}")
    assert ledger.status(ledger.admit("quotes-read", "visitor 0")).phase == "running"
    with pytest.raises(ValueError, match="You already have"):
        ledger.admit("quotes-read", "visitor 0")


def overwrite(path):
    path.write_text("not a database" * 500)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:5000])


def change_columns(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript("DROP TABLE jobs; CREATE TABLE jobs (id TEXT)")


def replace_with_folder(path):
    path.unlink()
    path.mkdir()


@pytest.mark.parametrize("damage", [overwrite, cut_short, change_columns, replace_with_folder])
def test_workers_share_their_jobs_after_the_ledger_is_damaged(ledger, damage, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(ledger.path.parent))
    ledger.admit("test", "visitor")
    damage(ledger.path)
    assert ledger.running("test", "visitor") is None
    job = ledger.admit("test", "visitor")
    assert Ledger(ledger.path).running("test", "visitor") == job


def test_a_running_job_outlives_damage_to_the_ledger(ledger, tmp_path):
    job = start(ledger, sample_jobs.wait_for, signal=str(tmp_path / "go"))
    until(lambda: ledger.status(job).partial)
    overwrite(ledger.path)
    assert ledger.status(job).phase == "running"
    (tmp_path / "go").touch()
    assert ending(ledger, job).result == {"total": 2}
