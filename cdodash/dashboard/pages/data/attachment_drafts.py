"""Discount curves and constituents on their way in, and which of them a dropped file holds.

No Dash is imported here, so that a job's process starts quickly.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.ui.uploads import name_lists, review, settings
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.plotting.formats import counted
from cdodash.readers import Findings, NameList, Upload, examine_names, examine_quotes, reporting
from cdodash.readers.attachments import CONSTITUENTS, RATE_CURVE, names_in
from cdodash.readers.rate_curves import DatedCurve, examine_rate_curves

_CURVE_OPTIONS = ("date", "rate_unit", "day_first", "decimal")
_INDEX_RECOVERY = " Unless you set one, they take the index's recovery when they are attached."
# A few labelled figures could be anything, so a list must be this long to be taken for one.
_FEWEST_CONSTITUENTS = 10


def review_curve(progress: Progress, draft: object, answers: dict[str, object]) -> review.Review:
    """How a file of rates reads. `found` has the curves' dates."""
    upload = BrowserUpload.of(draft)
    try:
        reading = examine_rate_curves(upload.upload(), settings.options_of(answers))
    except ValueError as error:
        return review.refusal(error, answers, _CURVE_OPTIONS)
    holds, dates = "no curve that can be used", [each.date for each in reading.curves]
    if dates:
        last = reading.curves[-1].curve
        holds = (
            f"a discount curve for {review.span(dates)}. {'The last' if dates[1:] else 'It'} has "
            f"{counted(len(last.times), 'point')}, out to {last.times[-1]:.3g} years, where its "
            f"zero rate is {100 * last.zero_rates[-1]:.3f}%"
        )
    return review.review_of(
        upload.subject,
        reading,
        answers,
        _CURVE_OPTIONS,
        holds=holds,
        found=review.found_dates(dates),
    )


def review_names(progress: Progress, draft: object, answers: dict[str, object]) -> review.Review:
    """How a file of constituents reads. `found` has the lists' dates."""
    result = name_lists.review_list(progress, draft, answers)
    for row in result["settings"].get("rows", ()):
        if row.get("name") == "recovery" and "recovery" not in answers:
            row["text"] += _INDEX_RECOVERY
    return result


def read_curves(draft: Any) -> tuple[DatedCurve, ...]:
    """The curves in an upload and its answers, or none if there is no upload."""
    if not draft:
        return ()
    upload = BrowserUpload.of(draft[0])
    rates = examine_rate_curves(upload.upload(), settings.options_of(draft[1]))
    _require(rates.curves, rates, upload)
    return rates.curves


def read_lists(draft: Any, markets: Sequence[Market], progress: Progress) -> tuple[NameList, ...]:
    """The same for constituents. Names with no recovery take that of the `markets`."""
    if not draft:
        return ()
    upload = BrowserUpload.of(draft[0])
    report = review.reader_progress(progress, upload)
    names = names_in(upload.upload(), settings.options_of(draft[1]), markets, report)
    _require(names.lists, names, upload)
    return names.lists


def _require(items: Sequence[object], findings: Findings, upload: BrowserUpload) -> None:
    if not items:
        why = reporting.refusal(findings, reporting.as_keyword)
        raise ValueError(f"Nothing was saved, as {upload.name or 'the text'} cannot be used: {why}")


def kind_of(sample: BrowserUpload) -> str:
    """Whether the start of a file holds "quotes", a "rate_curve" or "constituents".

    Quotes come first, and are the answer when in doubt: their review says what was looked for.
    """
    tests: dict[str, Callable[[Upload], object]] = {
        "quotes": _holds_quotes,
        CONSTITUENTS.key: _holds_constituents,
        RATE_CURVE.key: examine_rate_curves,
    }
    for kind, holds in tests.items():
        with suppress(ValueError):
            if holds(_whole_lines(sample)):
                return kind
    return "quotes"


def _holds_quotes(upload: Upload) -> bool:
    reading = examine_quotes(upload)
    return bool(reading.markets or reading.blocked)


def _holds_constituents(upload: Upload) -> bool:
    reading = examine_names(upload)
    sizes = [len(each.constituents.names) for each in reading.lists]
    has_rows = max((sheet.row_count for sheet in reading.preview.sheets), default=0)
    return max(sizes, default=has_rows if reading.blocked else 0) >= _FEWEST_CONSTITUENTS


def _whole_lines(sample: BrowserUpload) -> Upload:
    """Only the start of a large text file is sent, and it may end in the middle of a line."""
    upload = sample.upload()
    if isinstance(upload.content, bytes) and len(upload.content) < sample.size:
        newline = b"\n\0" if upload.content.startswith(b"\xff\xfe") else b"\n"
        return replace(upload, content=upload.content.rpartition(newline)[0])
    return upload
