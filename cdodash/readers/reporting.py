"""Findings in words, for a caller who can spell its own options: a keyword or a flag."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from cdodash.readers.findings import Answer, Findings, Question, by_cause
from cdodash.readers.preview import Preview, UnreadableError

Spelling: TypeAlias = Callable[[str, Answer | None], str]

_LISTED = 10


def as_keyword(option: str, value: Answer | None) -> str:
    if value is None:
        return f"{option}=True" if option in ("on_the_run", "par_spreads") else f"{option}=…"
    if option == "columns":
        return f"columns={dict([str(value).rsplit('=', 1)])}"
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


def role_lines(preview: Preview, most: int = _LISTED) -> list[str]:
    """Each table's columns, spelled as the user would give their roles."""
    lines: dict[str, str] = {}
    for table in preview.tables:
        roles = [f"{c.key}={c.role} {c.detail}".strip() for c in table.columns]
        where = f"{table.label} of sheet {table.sheet!r}" if table.sheet else table.label
        lines.setdefault(", ".join(shortened(roles, 3 * most)), where)
    return shortened([f"{where}: {roles}" for roles, where in lines.items()], most)


def refusal(findings: Findings, spell: Spelling) -> ValueError:
    """For a file from which nothing could be read."""
    questions = [question_line(each, spell) for each in findings.questions if each.blocking]
    return UnreadableError("\n".join([*shortened(findings.problems), *questions]), findings.preview)


def sections(
    findings: Findings, spell: Spelling, most: int = _LISTED
) -> list[tuple[str, list[str]]]:
    """A heading and its lines for each kind of finding that there is."""
    problems = by_cause(findings.problems) if findings.problems[most:] else findings.problems
    kinds = (
        ("Assumed", assumption_lines(findings, spell)),
        ("Flagged and kept", shortened(findings.flags, most)),
        ("Skipped", shortened(problems, most)),
        ("Please confirm", [question_line(each, spell) for each in findings.questions]),
    )
    return [(heading, lines) for heading, lines in kinds if lines]
