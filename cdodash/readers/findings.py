"""What the reader has to say about a file, beside the markets or names that it found."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from cdodash.readers.preview import Preview

Answer: TypeAlias = bool | int | str | dt.date
Progress: TypeAlias = Callable[[int, int], object]
T = TypeVar("T")

# The share of a reading, in percent, at which each stage starts and ends.
_STAGES = {"cells": (0, 25), "tables": (25, 40), "figures": (40, 75), "markets": (75, 100)}
_REPORT_EVERY = 2000
_NAMED_AT_MOST = 8
_PARTICULARS = re.compile(r"^.*?\d{4}-\d\d-\d\d: |^.* in row|'.*?'|column \w+ \(.*?\)|-?[\d.]+")


class QuoteWarning(UserWarning):
    """`read_quotes` assumed something, flagged a value or skipped part of a file.

    Example:
        >>> import cdodash as cdo
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", cdo.QuoteWarning)  # so that any doubt stops a script
        ...     issubclass(cdo.QuoteWarning, UserWarning)
        True
    """


@dataclass(frozen=True)
class Assumption:
    """Something that the file did not say. `option` names the `Options` field that changes it.

    A `routine` one is a documented default of the quote file.
    """

    text: str
    option: str = ""
    routine: bool = False


@dataclass(frozen=True)
class Question:
    """Something that only the user knows, answered by setting `option`.

    Each choice is an answer and what it would mean; with none, the answer is a value to type.
    A question that is not `blocking` was given its likeliest answer, and asks to be confirmed.
    """

    text: str
    option: str
    choices: tuple[tuple[Answer, str], ...] = ()
    blocking: bool = True


@dataclass(frozen=True)
class Flag:
    """A value that looks wrong and was kept, with its market's and its tranche's labels."""

    text: str
    market: str = ""
    tranche: str = ""

    def __str__(self) -> str:
        return f"{self.market}: {self.text}" if self.market else self.text


@dataclass(frozen=True, kw_only=True)
class Findings:
    """`problems` says why each day or row that is missing was left out."""

    assumptions: tuple[Assumption, ...] = ()
    questions: tuple[Question, ...] = ()
    flags: tuple[Flag, ...] = ()
    problems: tuple[str, ...] = ()
    preview: Preview = field(default_factory=Preview, compare=False)

    @property
    def blocked(self) -> bool:
        return any(question.blocking for question in self.questions)


@dataclass
class Log:
    """Findings as they are made, each once. `options_used` has those that made a difference."""

    assumptions: dict[Assumption, None] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    flags: dict[Flag, None] = field(default_factory=dict)
    problems: dict[str, None] = field(default_factory=dict)
    options_used: set[str] = field(default_factory=set)
    unused: dict[str, None] = field(default_factory=dict)
    encoding: str = ""
    progress: Progress | None = None
    interruption: Exception | None = None  # what `progress` raised, to cancel
    _percent: int = 0

    def track(self, items: Iterable[T], stage: str, count: int = 1) -> Iterator[T]:
        """The items, with progress reported as they pass. `count` is for those with no length."""
        start, end = _STAGES[stage]
        count = len(items) if isinstance(items, Sized) else count
        for done, item in enumerate(items):
            if self.progress and done % _REPORT_EVERY == 0:
                self._percent = max(
                    self._percent, start + (end - start) * done // max(count, done + 1)
                )
                try:
                    self.progress(self._percent, 100)
                except Exception as error:
                    self.interruption = error
                    raise
            yield item

    def assume(self, text: str, option: str = "", *, routine: bool = False) -> None:
        self.assumptions[Assumption(text, option, routine)] = None

    def ask(self, question: Question) -> None:
        self.questions.setdefault(question.option, question)

    def flag(self, text: str, market: str = "", tranche: str = "") -> None:
        self.flags[Flag(text, market, tranche)] = None

    def skip(self, text: str) -> None:
        self.problems[text] = None

    def leave_out(self, what: str) -> None:
        self.unused[what] = None

    def findings(self, preview: Preview | None = None, *, refused: bool = False) -> Findings:
        """For a file that is `refused`, problems with one cause are given once."""
        if names := list(self.unused):
            more = f" and {len(names) - _NAMED_AT_MOST} more" if names[_NAMED_AT_MOST:] else ""
            self.assume(f"Not used: {', '.join(names[:_NAMED_AT_MOST])}{more}.")
        if "columns" in self.questions:
            # Whatever else seems wrong may only follow from the column that is in doubt.
            self.problems, self.questions = {}, {"columns": self.questions["columns"]}
        if self.progress:
            self.progress(100, 100)
        return Findings(
            assumptions=tuple(self.assumptions),
            questions=tuple(self.questions.values()),
            flags=tuple(self.flags),
            problems=tuple(by_cause(self.problems) if refused else self.problems),
            preview=preview or Preview(),
        )

    @property
    def blocked(self) -> bool:
        return any(question.blocking for question in self.questions.values())


def by_cause(problems: Iterable[str]) -> list[str]:
    """The first of each group of problems that differ only in their market, place and value."""
    groups: dict[str, list[str]] = {}
    for problem in problems:
        groups.setdefault(_PARTICULARS.sub("", problem), []).append(problem)
    return [
        f"{first} (and {len(others):,} more like it)" if others else first
        for first, *others in groups.values()
    ]
