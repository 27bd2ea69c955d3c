"""What each panel shows for a state."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from cdodash.arrays import floats
from cdodash.calibration.history_notes import basis_note
from cdodash.dashboard.pages.history import curves
from cdodash.dashboard.pages.history.state import HistoryState
from cdodash.dashboard.state.addresses import link
from cdodash.plotting import base, formats, skew_series
from cdodash.plotting.base import Figure
from cdodash.plotting.labels import MODEL_LABELS, surface_label
from cdodash.plotting.skew_curves import Points, points_of, skew_figure
from cdodash.plotting.skew_surface import surface_figure
from cdodash.plotting.surface_grid import Curve, SurfaceGrid
from cdodash.storage import catalog
from cdodash.storage.entries import History, Surface, SurfaceEntry

_MOST_DATES_NAMED = 3
NO_SURFACE = "This history has no surface yet. Press “Calibrate this history” to make one."


def headline(state: HistoryState) -> list[Any]:
    """How far the lowest strike moved, and which model is flattest."""
    entry = state.chosen_entry()
    if entry is None:
        return [NO_SURFACE]
    surface = state.surface_of(entry)
    stale = sum(surface.out_of_date)
    warning = f" Quotes have changed on {stale:,} of these dates: calibrate again." if stale else ""
    return [
        *_movement(surface),
        *_flattest([state.surface_of(each) for each in state.peers()]),
        html.B(warning),
    ]


def player(state: HistoryState) -> dict[str, Any]:
    """The dates to play through, and the address that opens any one of them in Explore."""
    history = state.chosen_history()
    dates = set(history.dates)
    entries = [entry for entry in catalog.market_entries(history.id) if entry.date in dates]
    return {
        "markets": [entry.id for entry in entries],
        "dates": [str(date) for date in history.dates],
        "origins": [entry.origin for entry in entries] or ["as published"] * len(history.dates),
        "flags": ["; ".join(texts) for texts in history.flags],
        "opening": str(state.chosen_date()),
        "explore": link("explore", state, **_settings_of(state)) if history.has_quotes else None,
    }


def surface(state: HistoryState) -> Figure:
    """Strike by date, or strike by maturity on the chosen date."""
    entry, against = state.chosen_entry(), state.chosen_against()
    history, date = state.chosen_history(), state.chosen_date()
    if entry is None:
        return base.message(NO_SURFACE)
    if state.by == "maturity" and len(curves.tenors_on(history, date)) < 2:
        return base.message(_one_tenor(history, date))
    if state.view != "difference":
        grids = [
            _grid(state, each) for each in (state.peers() if state.view == "side" else [entry])
        ]
    elif against is None:
        return base.message("A difference needs two surfaces. Calibrate another model first.")
    else:
        grids = [_grid(state, entry).minus(_grid(state, against))]
    marked = history.tenor if state.by == "maturity" else date
    return surface_figure(grids, marked, flat=state.style == "map")


def by_model(state: HistoryState) -> Figure:
    """The chosen date's skew in each model."""
    entries, date = state.peers(), state.chosen_date()
    if not entries:
        return base.message("No surface yet.")
    lines = {
        surface_label(each): (
            points(curves.curve_on(catalog.surface(each.id), date)),
            base.model_line(each.model),
        )
        for each in entries
    }
    shown = {each.model for each in entries}
    absent = ", ".join(MODEL_LABELS[key] for key in state.models if key not in shown)
    flags = _flags_on(state.chosen_history(), date)
    notes = [
        _basis([state.chosen_history()], date),
        flags and f"Flagged: {flags}.",
        absent and f"No such surface is stored for {absent}.",
    ]
    return skew_figure(lines, [note for note in notes if note])


def by_tenor(state: HistoryState) -> Figure:
    """The chosen date's skew at each tenor, in the surface's model."""
    entry, date = state.chosen_entry(), state.chosen_date()
    if entry is None:
        return base.message("No surface yet.")
    tenors = curves.tenors_on(state.chosen_history(), date)
    lines = {
        f"{each.tenor:g}Y": (
            points(curves.curve_like(entry, each, date)),
            {"color": base.series_colour(i)},
        )
        for i, each in enumerate(tenors)
    }
    note = _basis(tenors, date) + " This date has no other tenor." * (len(tenors) == 1)
    return skew_figure(lines, [note.strip()] if note else [])


def through_time(state: HistoryState) -> tuple[Figure, Figure]:
    """Each strike, and each model's flatness."""
    entry, date = state.chosen_entry(), state.chosen_date()
    if entry is None:
        return base.message("No surface yet."), base.message("No surface yet.")
    strikes = skew_series.strikes_through_time(state.surface_of(entry), date)
    peers = [state.surface_of(each) for each in state.peers()]
    return strikes, skew_series.flatness_through_time(peers, date)


def points(curve: Curve) -> Points:
    return points_of(curve.detachments, curve.correlations, curve.notes)


def _grid(state: HistoryState, entry: SurfaceEntry) -> SurfaceGrid:
    if state.by == "date":
        return SurfaceGrid.from_surface(state.surface_of(entry))
    date = state.chosen_date()
    tenors = curves.tenors_on(state.chosen_history(), date)
    grid = SurfaceGrid.from_curves(
        surface_label(entry),
        [each.tenor for each in tenors],
        [curves.market_on(h, date).origin if h.has_quotes else "as published" for h in tenors],
        [curves.curve_like(entry, each, date) for each in tenors],
    )
    flags = {each.tenor: text for each in tenors if (text := _flags_on(each, date))}
    return replace(grid, basis=f"{tenors[0].index} on {date}. {_basis(tenors, date)}", flags=flags)


def _one_tenor(history: History, date: dt.date) -> str:
    others = sorted(curves.dates_with_several_tenors(history), key=lambda other: abs(other - date))
    if not (nearest := [str(other) for other in others if other != date][:_MOST_DATES_NAMED]):
        return (
            f"This data set has {history.index} at {history.tenor:g}Y only, and a surface by "
            "maturity needs two tenors on one date. Choose another history, or import more tenors."
        )
    return f"{date} has only {history.tenor:g}Y. For several tenors, try {', '.join(nearest)}."


def _basis(histories: Sequence[History], date: dt.date) -> str:
    return basis_note([curves.market_on(each, date) for each in histories if each.has_quotes])


def _flags_on(history: History, date: dt.date) -> str:
    return "; ".join(history.flags[history.dates.index(date)] if history.flags else ())


def _settings_of(state: HistoryState) -> dict[str, Any]:
    """Explore's settings for the surface on show, so that it opens on the same numbers."""
    entry = state.chosen_entry()
    if entry is None:
        return {}
    method = catalog.method(entry.id)
    settings: dict[str, Any] = {"lgd": HistoryState.lgd, "lgd_mean": None, "lgd_vol": 0.0}
    settings |= {"history": entry.history, "surface": entry.method}
    settings["models"] = tuple(k for k in MODEL_LABELS if k in (*state.models, entry.model))
    for peer in state.peers():
        settings |= vars(catalog.method(peer.id).model)
    if method.lgd:
        # A discrete law's grid has no control: Explore uses the usual one.
        sliders = {f"lgd_{name}": value for name, value in vars(method.lgd).items()}
        settings |= {name: value for name, value in sliders.items() if name in vars(state)}
        settings["lgd"] = method.lgd.key
    return settings | {name: value for name, value in method.conventions if name == "recovery"}


def _movement(surface: Surface) -> list[Any]:
    equity = surface.correlations[:, 0] if len(surface.detachments) else floats([])
    solved = np.flatnonzero(np.isfinite(equity))
    if not len(solved):
        return ["No date of this history has a base correlation in this model."]
    name = (
        f"{MODEL_LABELS[surface.entry.model]} base correlation at {100 * surface.detachments[0]:g}%"
    )
    low, high = (solved[pick(equity[solved])] for pick in (np.argmin, np.argmax))
    lowest, highest = (
        [html.B(formats.percent(equity[row])), f" on {surface.dates[row]}"] for row in (low, high)
    )
    if low == high:
        return [f"{name} was ", *lowest, "."]
    return [f"{name} ranged from ", *lowest, " to ", *highest, "."]


def _flattest(surfaces: Sequence[Surface]) -> list[Any]:
    """Models are compared on the dates where all of them have a whole curve."""
    entries = [surface.entry for surface in surfaces]
    flatness = np.array([surface.flatness for surface in surfaces])
    common = np.isfinite(flatness).all(axis=0)
    if len(entries) < 2 or not common.any():
        return []
    means = flatness[:, common].mean(axis=1)
    best, worst = int(means.argmin()), int(means.argmax())
    if math.isclose(means[best], means[worst]):
        return []
    where = "" if common.all() else f" over the {common.sum():,} dates with no gaps"
    return [
        f" {MODEL_LABELS[entries[best].model]} is flattest, spanning ",
        html.B(f"{formats.number(100 * means[best], 1)} points"),
        f" on average{where}, against {formats.number(100 * means[worst], 1)} for "
        f"{MODEL_LABELS[entries[worst].model]}.",
    ]
