"""The user's folders. `CDODASH_HOME` moves both; asking for a folder never creates it."""

import os
from pathlib import Path

import platformdirs

_APP = "cdodash"


def data_folder() -> Path:
    """What the user saved, and must not lose."""
    return _moved("data") or platformdirs.user_data_path(_APP, appauthor=False)


def cache_folder() -> Path:
    """What can be computed again."""
    return _moved("cache") or platformdirs.user_cache_path(_APP, appauthor=False)


def store_path() -> Path:
    return data_folder() / "store.sqlite"


def store_is_writable() -> bool:
    """SQLite needs the folder too, for its journal. What is missing is made by the first save."""
    path = store_path()
    folder = next((each for each in path.parents if os.access(each, os.F_OK)), None)
    if folder is None:
        return False  # The drive or the network share is not there.
    file_allows = os.access(path, os.W_OK) or not os.access(path, os.F_OK)
    return file_allows and folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)


def _moved(part: str) -> Path | None:
    home = os.environ.get("CDODASH_HOME")
    return Path(home, part).expanduser().absolute() if home else None
