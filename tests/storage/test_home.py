import os
import sqlite3

import pytest

from cdodash.storage.home import store_is_writable, store_path
from cdodash.storage.store_file import sqlite_address


def test_a_store_that_is_yet_to_be_made_is_writable(home):
    assert store_is_writable()
    assert not home.exists()


def test_a_file_in_the_place_of_its_folder_is_not(home):
    home.write_text("")
    assert not store_is_writable()


def test_both_the_file_and_its_folder_must_allow_writing(monkeypatch):
    store_path().parent.mkdir(parents=True)
    store_path().touch()
    assert store_is_writable()
    # Permissions do not bind root, who may be running the tests.
    for locked in (store_path(), store_path().parent):
        monkeypatch.setattr(
            os, "access", lambda p, mode, at=locked: not (p == at and mode & os.W_OK)
        )
        assert not store_is_writable()


@pytest.mark.parametrize(
    ("uri", "address"),
    [
        ("file://server/share/a%20b/store.sqlite", "file:////server/share/a%20b/store.sqlite"),
        ("file://%3F/UNC/server/share/store.sqlite", "file:////server/share/store.sqlite"),
        ("file://%3F/C%3A/data/store.sqlite", "file:///C%3A/data/store.sqlite"),
        ("file:///C:/data/store.sqlite", "file:///C:/data/store.sqlite"),
    ],
)
def test_windows_paths_become_addresses_that_sqlite_takes(uri, address):
    assert sqlite_address(uri) == address


@pytest.mark.skipif(os.name == "nt", reason="Only elsewhere is //tmp the same as /tmp.")
def test_sqlite_opens_an_address_that_began_with_a_server(tmp_path):
    as_share = (tmp_path / "store.sqlite").as_uri().replace("file:///", "file://")
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(as_share, uri=True)
    sqlite3.connect(sqlite_address(as_share), uri=True).close()
    assert (tmp_path / "store.sqlite").exists()


def test_a_share_that_is_offline_cannot_be_written(monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    assert not store_is_writable()
