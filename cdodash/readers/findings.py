"""What the reader has to say about a file, beside the markets or names that it found."""

import datetime as dt
from dataclasses import dataclass, field
from typing import TypeAlias

Answer: TypeAlias = bool | int | str | dt.date


class QuoteWarning(UserWarning):
    """The reader assumed something, flagged a value or skipped part of a file."""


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

    @property
    def blocked(self) -> bool:
        return any(question.blocking for question in self.questions)


@dataclass
class Log:
    """Findings as they are made, each once. `heeded` has the options that made a difference."""

    assumptions: dict[Assumption, None] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    flags: dict[Flag, None] = field(default_factory=dict)
    problems: dict[str, None] = field(default_factory=dict)
    heeded: set[str] = field(default_factory=set)

    def assume(self, text: str, option: str = "", *, routine: bool = False) -> None:
        self.assumptions[Assumption(text, option, routine)] = None

    def ask(self, question: Question) -> None:
        self.questions.setdefault(question.option, question)

    def flag(self, text: str, market: str = "", tranche: str = "") -> None:
        self.flags[Flag(text, market, tranche)] = None

    def skip(self, text: str) -> None:
        self.problems[text] = None

    def findings(self) -> Findings:
        return Findings(
            assumptions=tuple(self.assumptions),
            questions=tuple(self.questions.values()),
            flags=tuple(self.flags),
            problems=tuple(self.problems),
        )
