import os

from cdodash.storage.home import store_is_writable, store_path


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
