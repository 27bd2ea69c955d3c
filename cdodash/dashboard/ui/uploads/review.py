"""How an upload was read, as plain JSON. No Dash is imported here, so a job can produce it."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypedDict

from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.ui.uploads import settings
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.readers import ENCODINGS, Findings, Preview, UnreadableError, reporting

_MOST_LISTED = 200


class Lines(TypedDict):
    """The first of a long list of findings, and how many there are in all."""

    first: list[str]
    count: int


class Review(TypedDict):
    """`summary` follows `subject` in a sentence, and is a refusal's own words if there is none.

    `settings` has the properties of the ReadingSettings widget. `found` is for the page, and is
    None if nothing can be used.
    """

    subject: str
    summary: str
    tone: str
    problems: Lines
    flags: Lines
    settings: dict[str, Any]
    found: Any


def span(dates: Iterable[dt.date | None]) -> str:
    """A date, or how many there are from when to when. None stands for any date."""
    days = sorted({date for date in dates if date})
    if not days[1:]:
        return str(days[0]) if days else "any date"
    return f"{len(days):,} dates from {days[0]} to {days[-1]}"


def found_dates(dates: Sequence[dt.date | None]) -> dict[str, object] | None:
    """A review's `found`, for a file of curves or of lists by date."""
    return {"dates": [date and str(date) for date in dates]} if dates else None


def lines(findings: Sequence[object]) -> Lines:
    """The findings as text, cut to what a page can list."""
    return {"first": reporting.shortened(findings, _MOST_LISTED), "count": len(findings)}


def reader_progress(progress: Progress, upload: BrowserUpload) -> Callable[[int, int], None]:
    """Passes a reader's progress on to a job's bar."""
    name = upload.name if upload.kind == "file" else "the pasted text"
    return lambda done, total: progress(done, total, f"Reading {name}: {done / total:.0%}")


def review_of(
    subject: str,
    findings: Findings,
    answers: Mapping[str, object],
    offered: Collection[str],
    *,
    holds: str,
    found: object,
) -> Review:
    """A reading that `holds` what is described, with a control for each `offered` option."""
    summary, tone = f"holds {holds}.", ""
    if findings.blocked:
        summary = "needs an answer before it can be read."
    elif found is None:
        tone = "error"
    return {
        "subject": subject,
        "summary": summary,
        "tone": tone,
        # While a question is open, the days that it holds up are not lost.
        "problems": lines(() if findings.blocked else findings.problems),
        "flags": lines(findings.flags),
        "settings": _settings(findings, answers, offered, doubtful=found is None),
        "found": found,
    }


def refusal(error: ValueError, answers: Mapping[str, object], offered: Collection[str]) -> Review:
    """A refused file opens its preview. After a mistyped option the controls stay as they are."""
    preview = error.preview if isinstance(error, UnreadableError) else Preview()
    controls = _settings(
        Findings(preview=preview), answers, offered if preview.sheets else (), doubtful=True
    )
    if answers and not isinstance(error, UnreadableError):
        # These are shown only if there are no controls yet, as when a kept draft is put back.
        controls = {"answered": controls["rows"]}
    return {
        "subject": "",
        "summary": message_for(error),
        "tone": "error",
        "problems": lines(()),
        "flags": lines(()),
        "settings": controls,
        "found": None,
    }


def _settings(
    findings: Findings, answers: Mapping[str, object], offered: Collection[str], *, doubtful: bool
) -> dict[str, Any]:
    preview = findings.preview
    is_guess = preview.encoding or any(each.option == "encoding" for each in findings.assumptions)
    has_preview = bool(preview.sheets or is_guess or answers.get("memory"))
    extras = {"encodings": ENCODINGS, "doubtful": doubtful, "first": "memory" not in answers}
    rows = settings.assumptions(findings, answers)
    questions = settings.questions(findings)
    listed = {each.get("name") for each in (*rows, *questions)}
    return {
        "questions": questions,
        "rows": rows,
        "others": settings.controls(name for name in offered if name not in listed),
        "preview": asdict(preview) | extras if has_preview else None,
    }
