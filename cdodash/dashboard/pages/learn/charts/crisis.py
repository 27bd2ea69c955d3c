"""A tour of a stored surface, a date at a time."""

import numpy as np

from cdodash.dashboard.pages.learn.charts.base import LessonChart, Link, Numbers, View, date_option
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.dashboard.ui.controls import Option
from cdodash.plotting import formats
from cdodash.plotting.labels import surface_label
from cdodash.plotting.skew_surface import surface_figure
from cdodash.plotting.surface_grid import SurfaceGrid
from cdodash.storage import catalog

# The furthest that a rebuilt spread is from a published chart of the same months.
_REBUILT_ERROR = 0.29


def draw(state: LessonState) -> View:
    surface, date, found = catalog.surface(state.surface), state.chosen_date(), numbers(state)
    figure = surface_figure([SurfaceGrid.from_surface(surface)], date, flat=state.flat)
    if notes := figure.get("notes"):
        notes[0] = f"{surface.history.label}, {surface_label(surface.entry)}. {notes[0]}"
    sentence = (
        f"*{date}, {found['origin']}.* The index is at *{found['index']}*, and base correlation "
        f"runs from *{found['equity']}* to *{found['senior']}*."
    )
    market = surface.market_ids[surface.dates.index(date)]
    values = {"history": surface.history.id, "surface": surface.entry.method}
    return View(figure, sentence, Link("explore", values | ({"market": market} if market else {})))


def numbers(state: LessonState) -> Numbers:
    """`date`, `origin`, `index`, `equity` and `senior` follow the date, as a tour's stops need."""
    surface = catalog.surface(state.surface)
    dates, equity = surface.dates, surface.correlations[:, 0]
    row, peak = dates.index(state.chosen_date()), int(np.argmax(np.nan_to_num(equity)))
    return {
        "date": str(dates[row]),
        "origin": surface.origins[row],
        "index": formats.basis_points(surface.index_spreads[row], 0),
        "equity": formats.percent(equity[row], 0),
        "senior": formats.percent(surface.correlations[row, -1], 0),
        "dates": str(len(dates)),
        "quoted_dates": str(surface.origins.count("quoted")),
        "rebuilt_error": formats.percent(_REBUILT_ERROR, 0),
        "first_equity": formats.percent(equity[0], 0),
        "peak_equity": formats.percent(equity[peak], 0),
        "last_equity": formats.percent(equity[-1], 0),
        "last_index": formats.basis_points(surface.index_spreads[-1], 0),
        "least_flatness": formats.number(100 * np.fmin.reduce(surface.flatness), 0),
        "most_flatness": formats.number(100 * np.fmax.reduce(surface.flatness), 0),
    }


def _dates(state: LessonState) -> list[Option]:
    surface = catalog.surface(state.surface)
    return list(map(date_option, surface.dates, surface.origins))


def _data_ids(state: LessonState) -> list[str]:
    return [catalog.surface(state.surface).history.id]


CHART = LessonChart(
    ("date", "flat"), draw, numbers, {"date": _dates}, stepped="date", data_ids=_data_ids
)
