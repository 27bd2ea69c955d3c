"""Inputs too large for an address, kept in the cache under an id that the address carries.

An id is a digest of the content, so only those who have the content or the link can ask for it.
"""

import hashlib
import json
from dataclasses import asdict
from typing import Any

from cdodash.calibration.constituents import Constituents, Name
from cdodash.storage import cache

_LIST, _MATRIX, _LOADINGS = "list-", "matrix-", "loadings-"


def hold_list(title: str, constituents: Constituents) -> str:
    return _put(_LIST, {"title": title, "names": [asdict(each) for each in constituents.names]})


def is_list(key: str) -> bool:
    return key.startswith(_LIST)


def list_title(key: str) -> str:
    return str(_fetch(_LIST, key)["title"])


def list_names(key: str) -> Constituents:
    return Constituents([Name(**each) for each in _fetch(_LIST, key)["names"]])


def hold_matrix(rows: list[list[float]]) -> str:
    return _put(_MATRIX, rows)


def matrix(key: str) -> list[list[float]]:
    rows: list[list[float]] = _fetch(_MATRIX, key)
    return rows


def hold_loadings(figures: list[float]) -> str:
    return _put(_LOADINGS, figures)


def loadings(key: str) -> list[float]:
    figures: list[float] = _fetch(_LOADINGS, key)
    return figures


def _put(kind: str, content: object) -> str:
    text = json.dumps(content)
    key = kind + hashlib.sha256(text.encode()).hexdigest()[:24]
    if cache.results().put_surely(key, text):
        return key
    raise ValueError("The server's cache is busy or unusable, so this could not be kept")


def _fetch(kind: str, key: str) -> Any:
    content = cache.results().get(key) if key.startswith(kind) else None
    if content is None:
        raise ValueError(f"The server no longer holds {key}. Give it again")
    return content
