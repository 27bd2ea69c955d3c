"""The glossary that every page's help links to."""

import re
from dataclasses import dataclass

from cdodash.dashboard.pages.learn import files

_ENTRY = re.compile(r"^## +(.+?)(?: *\{#([\w-]+)\})? *$", re.MULTILINE)


@dataclass(frozen=True)
class Term:
    anchor: str
    title: str
    text: str


def glossary() -> tuple[list[Term], list[str]]:
    """The terms in alphabetical order, a teacher's over the bundled ones, and any problems."""
    terms: dict[str, Term] = {}
    problems = []
    for source in files.glossary_sources():
        try:
            terms |= {term.anchor: term for term in _parse(source.text())}
        except ValueError as error:
            problems.append(f"The terms in {source.path.name} are left out. {error}.")
    return sorted(terms.values(), key=lambda term: term.title.casefold()), problems


def _parse(text: str) -> list[Term]:
    _, *parts = _ENTRY.split(text)
    if not parts:
        raise ValueError("Each term needs a heading, on a line that starts with '## '")
    return [
        Term(anchor or files.slug_of(title), title, definition.strip())
        for title, anchor, definition in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    ]
