"""Ids that go into addresses, so they never change.

A history is `crisis.itraxx-5y`. A market adds its date, and a surface adds its method.
"""

import hashlib
import re
from functools import lru_cache

_SHORT_NAMES = {"iTraxx Europe": "itraxx", "CDX.NA.IG": "cdx"}


def digest(text: str, length: int = 32) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:length]


@lru_cache(maxsize=1024)
def history_id(data_set: str, index: str, tenor: float) -> str:
    years = repr(float(tenor)).removesuffix(".0").replace(".", "_")
    return f"{data_set}.{_SHORT_NAMES.get(index) or _slug(index)}-{years}y"


def _slug(text: str) -> str:
    # The digest keeps apart names that differ only in case, punctuation or another alphabet.
    letters = re.sub("[^a-z0-9]", "", text.lower())[:12]
    return f"{letters}_{digest(text, 6)}"
