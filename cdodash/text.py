"""Text in one spelling, so that names and headings can be compared."""

import unicodedata

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−﹣", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff"))


def tidy(text: str) -> str:
    """Lower case, with one kind of dash, space and digit."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return " ".join(text.lower().split())
