"""Findings in words, for a caller who can spell its own options: a keyword or a flag."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from cdodash.readers.findings import Answer, Findings, Question

Spelling: TypeAlias = Callable[[str, Answer | None], str]

_LISTED = 10


def as_keyword(option: str, value: Answer | None) -> str:
    if value is None:
        return f"{option}=True" if option in ("on_the_run", "par_spreads") else f"{option}=…"
    return f"{option}={value if isinstance(value, int) else str(value)!r}"


def assumption_lines(findings: Findings, spell: Spelling) -> list[str]:
    return [
        f"{each.text} [{spell(each.option, None)}]" if each.option else each.text
        for each in findings.assumptions
    ]


def question_line(question: Question, spell: Spelling) -> str:
    choices = [
        f"{spell(question.option, value)} for {meaning}" for value, meaning in question.choices
    ]
    taken = "" if question.blocking or not choices else f" Read as {question.choices[0][1]}."
    return f"{question.text}{taken} Give {', or '.join(choices) or spell(question.option, None)}."


def shortened(lines: Sequence[object], most: int = _LISTED) -> list[str]:
    more = [f"… and {len(lines) - most:,} more"] if len(lines) > most else []
    return [*map(str, lines[:most]), *more]


def refusal(findings: Findings, spell: Spelling) -> ValueError:
    """For a file from which nothing could be read."""
    questions = [question_line(each, spell) for each in findings.questions if each.blocking]
    return ValueError("\n".join([*shortened(findings.problems), *questions]))


def sections(
    findings: Findings, spell: Spelling, most: int = _LISTED
) -> list[tuple[str, list[str]]]:
    """A heading and its lines for each kind of finding that there is."""
    kinds = (
        ("Assumed", assumption_lines(findings, spell)),
        ("Flagged and kept", shortened(findings.flags, most)),
        ("Skipped", shortened(findings.problems, most)),
        ("Please confirm", [question_line(each, spell) for each in findings.questions]),
    )
    return [(heading, lines) for heading, lines in kinds if lines]
