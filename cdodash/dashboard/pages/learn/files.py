"""Finds the Markdown files: those that ship with cdodash, and a teacher's own over them.

They are read at every request, so an edit shows as soon as the page is reloaded.
"""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from cdodash import resources
from cdodash.storage import home

GLOSSARY = "glossary"
_MOST_BYTES = 200_000
_NUMBERED = re.compile(r"(\d{1,6})[-_. ]+(.+)")
_LAST = 10**6


@dataclass(frozen=True)
class Source:
    """`slug` names a lesson in its address, and `order` is the number before its file's name."""

    path: Path
    slug: str
    order: int

    def text(self) -> str:
        try:
            with self.path.open("rb") as file:
                content = file.read(_MOST_BYTES + 1)
        except OSError as error:
            raise ValueError(f"It cannot be read: {error.strerror}") from None
        if len(content) > _MOST_BYTES:
            raise ValueError(f"It is over the limit of {_MOST_BYTES // 1000} kB")
        # A Mac types a no-break space if Option is still down from typing the #.
        return "\n".join(_decoded(content).splitlines()).replace("#\N{NO-BREAK SPACE}", "# ")


def user_folder() -> Path:
    return home.data_folder() / "lessons"


def lesson_sources() -> dict[str, Source]:
    """In order. A teacher's file replaces the bundled one of its name, whatever its number."""
    sources = _sources_in(resources.LESSONS)
    for slug, own in _sources_in(user_folder()).items():
        keeps_place = own.order == _LAST and slug in sources
        sources[slug] = Source(own.path, slug, sources[slug].order) if keeps_place else own
    sources.pop(GLOSSARY, None)
    return dict(sorted(sources.items(), key=lambda item: item[1].order))


def glossary_sources() -> list[Source]:
    found = (_sources_in(folder).get(GLOSSARY) for folder in (resources.LESSONS, user_folder()))
    return [source for source in found if source]


def slug_of(words: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", words.lower()))


def _decoded(content: bytes) -> str:
    """A few accents are too little to tell a code page from, so none is guessed."""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    for number, line in enumerate(text.splitlines(), start=1):
        if "\0" in line or "\N{REPLACEMENT CHARACTER}" in line:
            raise ValueError(f"Line {number} is not UTF-8 text. Save it as plain text, in UTF-8")
    return text


def _sources_in(folder: Path) -> dict[str, Source]:
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".md")
    except OSError:
        return {}
    sources: dict[str, Source] = {}
    for path in paths:
        if path.name.startswith((".", "~")):  # An editor's own files.
            continue
        numbered = _NUMBERED.fullmatch(path.stem)
        slug = slug_of(numbered[2] if numbered else path.stem) or "lesson"
        while slug in sources:
            slug += "-again"
        sources[slug] = Source(path, slug, int(numbered[1]) if numbered else _LAST)
    return sources
