"""Whatever happens to a writer or to the file, what was saved is not lost."""

import os
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from cdodash.storage import catalog, store, store_file
from cdodash.storage.home import store_path
from tests.storage.made_up import markets

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")
IMPORTS = "from cdodash.storage import store; from tests.storage.made_up import markets\n"
# A limit on file size fails writes part of the way through a commit, as a full disk does.
SMALL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))\n"


def writer(code):
    return subprocess.Popen(
        [sys.executable, "-c", IMPORTS + code],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def yours():
    assert catalog.problem() is None
    return {each.name: catalog.markets(each.id) for each in catalog.data_sets() if not each.bundled}


def run_sql(statement):
    with closing(sqlite3.connect(store_path(), isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def kept():
    store.save_markets("Kept", markets(3))
    return {"Kept": tuple(markets(3))}


@posix_only
def test_a_kill_in_mid_import_loses_nothing(kept):
    stall_half_way = """
from cdodash.storage import store_rows
put = store_rows.put
def stalling(connection, table, *row):
    put(connection, table, *row)
    if "2020-02-01" in row:
        print("half way", flush=True)
        input()
store_rows.put = stalling
store.save_markets("Kept", markets(60))
"""
    with writer(stall_half_way) as process:
        assert process.stdout.readline() == "half way\n"
        assert yours() == kept
        process.kill()
    assert yours() == kept
    assert store.save_markets("Kept", markets(60)).added == 57


@posix_only
def test_a_kill_in_mid_commit_is_rolled_back(kept):
    before = store_path().read_bytes()
    fatal = """
import signal
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
store.save_markets("Kept", markets(500))
"""
    process = writer(SMALL_DISK + fatal)
    process.communicate()
    assert process.returncode == -signal.SIGXFSZ
    assert store_path().read_bytes() != before
    assert yours() == kept


@posix_only
def test_a_full_disk_is_reported_and_loses_nothing(kept):
    _, errors = writer(SMALL_DISK + 'store.save_markets("Kept", markets(500))').communicate()
    assert "StoreError" in errors and "the disk is full" in errors
    assert yours() == kept
    assert store.save_markets("Kept", markets(4)).added == 1


def test_two_writers_at_once_both_land_even_in_a_new_store():
    code = """
print("ready", flush=True)
input()
for day in markets(15, first={first}):
    store.save_markets("Shared", [day])
"""
    processes = [writer(code.format(first=first)) for first in (0, 15)]
    for process in processes:
        assert process.stdout.readline() == "ready\n"
    for process in processes:
        print(file=process.stdin, flush=True)
    assert [process.communicate()[1] for process in processes] == ["", ""]
    assert yours() == {"Shared": tuple(markets(30))}


def test_readers_see_whole_imports_only():
    def write():
        for batch in range(8):
            store.save_markets("Mine", markets(10, first=10 * batch))

    thread = threading.Thread(target=write)
    thread.start()
    while thread.is_alive():
        assert len(yours().get("Mine", ())) % 10 == 0
    assert len(yours()["Mine"]) == 80


def overwrite(change):
    store_path().write_bytes(change(store_path().read_bytes()))


def put_another_database_there():
    store_path().unlink()
    run_sql("CREATE TABLE recipes (name)")


SPOILERS = {
    "not a database": lambda: overwrite(lambda old: b"not a database" * 100),
    "cut short": lambda: overwrite(lambda old: old[: len(old) // 2]),
    "a page zeroed": lambda: overwrite(lambda old: old[:16384] + bytes(4096) + old[20480:]),
    "one digit changed": lambda: overwrite(lambda old: old.replace(b"0.034", b"0.035", 1)),
    "invalid text": lambda: overwrite(lambda old: old.replace(b"0.034", b"0.0\xff4", 1)),
    "a table dropped": lambda: run_sql("DROP TABLE pools"),
    "quotes deleted": lambda: run_sql("DELETE FROM quotes"),
    "a data set deleted": lambda: run_sql("DELETE FROM data_sets"),
    "another program's": put_another_database_there,
    "newer": lambda: run_sql("PRAGMA user_version = 99"),
}


@pytest.mark.parametrize("how", SPOILERS)
def test_a_damaged_or_newer_store_is_left_untouched(kept, how):
    assert yours() == kept
    sound = store_path().read_bytes()
    SPOILERS[how]()
    spoilt = store_path().read_bytes()
    cause = "newer version" if how == "newer" else "is damaged"

    assert cause in catalog.problem() and str(store_path()) in catalog.problem()
    assert all(each.bundled for each in catalog.data_sets())
    assert len(catalog.surface(catalog.DEFAULT_SURFACE).dates) == 14
    with pytest.raises(store.StoreError, match=cause):
        store.save_markets("New", markets(1))
    assert store_path().read_bytes() == spoilt
    assert list(store_path().parent.iterdir()) == [store_path()]

    store_path().write_bytes(sound)
    assert yours() == kept


def test_a_home_that_cannot_hold_a_store_is_reported(home):
    home.write_text("a file, not a folder")
    assert yours() == {}
    with pytest.raises(store.StoreError, match="could not be saved to"):
        store.save_markets("Mine", markets(1))


def test_a_store_held_by_another_program_is_reported_only_while_it_is(kept, monkeypatch):
    monkeypatch.setattr(store_file, "_WAIT_TO_READ", 0.01)
    with closing(sqlite3.connect(store_path(), isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        assert "another program" in catalog.problem()
    assert yours() == kept


def test_an_older_store_is_read_as_it_is_and_migrated_by_the_next_write(kept, monkeypatch):
    before = store_path().read_bytes()
    steps = (*store_file.MIGRATIONS, ("CREATE TABLE later (anything)",))
    monkeypatch.setattr(store_file, "MIGRATIONS", steps)
    assert yours() == kept
    assert store_path().read_bytes() == before
    store.save_markets("Kept", markets(4))
    assert run_sql("PRAGMA user_version") == [(len(steps),)]
    assert run_sql("SELECT * FROM later") == []


def test_a_migration_that_fails_changes_nothing(kept, monkeypatch):
    before = store_path().read_bytes()
    steps = (*store_file.MIGRATIONS, ("DELETE FROM markets", "NOT SQL"))
    monkeypatch.setattr(store_file, "MIGRATIONS", steps)
    with pytest.raises(store.StoreError):
        store.save_markets("Kept", markets(4))
    assert store_path().read_bytes() == before
