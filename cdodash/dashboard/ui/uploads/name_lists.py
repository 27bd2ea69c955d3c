"""Lists of names on their way in. No Dash is imported here, so a job's process starts quickly."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from cdodash import checks
from cdodash.calibration.constituents import Constituents
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.ui.uploads import review, settings
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.plotting import formats
from cdodash.readers import NameReading, examine_names


def review_list(
    progress: Progress, draft: object, answers: dict[str, object], index_spread: float | None = None
) -> review.Review:
    """How a file of names reads, checked against any `index_spread`. `found` has its dates."""
    upload = BrowserUpload.of(draft)
    try:
        reading = _read(progress, upload, answers, index_spread)
    except ValueError as error:
        return review.refusal(error, answers, settings.NAME_OPTIONS)
    dates = [each.date for each in reading.lists]
    holds = extent(reading.lists[-1].constituents) if dates else "no list that can be used"
    if dates[1:]:
        holds = f"lists for {review.span(dates)}. The last has {holds}"
    elif any(dates):
        holds = f"a list for {dates[0]}, of {holds}"
    found = review.found_dates(dates)
    return review.review_of(
        upload.subject, reading, answers, settings.NAME_OPTIONS, holds=holds, found=found
    )


def choose_list(
    progress: Progress, draft: object, answers: object, index_spread: float | None, date: object
) -> dict[str, Any]:
    """The `names` of one date's list as JSON, with its `date` if the file has several."""
    reading = _read(progress, BrowserUpload.of(draft), answers, index_spread)
    lists = {str(each.date): each.constituents for each in reading.lists}
    if not lists:
        raise ValueError("There is no list to keep: see how the file was read")
    day = checks.one_of("date", date, lists) if len(lists) > 1 else ""
    chosen = lists[day or next(iter(lists))]
    return {"date": day, "names": [asdict(name) for name in chosen.names]}


def extent(constituents: Constituents) -> str:
    """A list's size, spreads and recoveries. A name's spread is the one nearest five years."""
    names = constituents.names
    spreads = [n.quoted_spreads[int(np.abs(np.subtract(n.tenors, 5)).argmin())] for n in names]
    mean = np.average(spreads, weights=[name.weight for name in names])
    ends = dict.fromkeys(formats.number(1e4 * end, 1) for end in (min(spreads), max(spreads)))
    recoveries = sorted(name.recovery for name in names)
    recovery = dict.fromkeys(f"{100 * end:g}%" for end in (recoveries[0], recoveries[-1]))
    tenors = sorted({tenor for name in names for tenor in name.tenors})
    curves = f", on curves from {tenors[0]:g}Y to {tenors[-1]:g}Y" if len(tenors) > 1 else ""
    return (
        f"{formats.counted(len(names), 'name')} at {' to '.join(ends)} bp, with a mean of "
        f"{formats.basis_points(mean)}{curves}. Recovery {' to '.join(recovery)}"
    )


def _read(
    progress: Progress, upload: BrowserUpload, answers: object, index_spread: float | None
) -> NameReading:
    options = replace(settings.options_of(answers), index_spread=index_spread)
    return examine_names(upload.upload(), options, review.reader_progress(progress, upload))
