"""What each panel shows for a state."""

import math
from typing import Any

import numpy as np
from dash import html

from cdodash.arrays import floats
from cdodash.calibration.batch import calibrate_history
from cdodash.dashboard.pages.history import charts
from cdodash.dashboard.pages.history.charts import curve_on
from cdodash.dashboard.pages.history.state import HistoryState
from cdodash.dashboard.state.addresses import link
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure
from cdodash.plotting.labels import MODEL_LABELS, surface_label
from cdodash.plotting.skew_curves import Points, points_of, skew_figure
from cdodash.plotting.skew_surface import sheet_of, surface_figure
from cdodash.plotting.surface_grid import difference
from cdodash.storage import catalog
from cdodash.storage.entries import History, Surface, SurfaceEntry

NO_SURFACE = "This history has no surface yet. Press “Calibrate this history” to make one."


def headline(state: HistoryState) -> list[Any]:
    entry = state.chosen_entry()
    if entry is None:
        return [NO_SURFACE]
    surface = catalog.surface(entry.id)
    stale = sum(surface.out_of_date)
    warning = f" Quotes have changed on {stale:,} of these dates: calibrate again." if stale else ""
    return [*_movement(surface), *_flattest(state.peers()), html.B(warning)]


def player(state: HistoryState) -> dict[str, Any]:
    """The dates to play through, and the address that opens any one of them in Explore."""
    history = state.chosen_history()
    origins = [entry.origin for entry in catalog.market_entries(history.id)]
    return {
        "history": history.id,
        "dates": [str(date) for date in history.dates],
        "origins": origins or ["as published"] * len(history.dates),
        "opening": str(state.chosen_date()),
        "explore": link("explore", state, **_settings_of(state)) if history.has_quotes else None,
    }


def surface(state: HistoryState) -> Figure:
    entry, against = state.chosen_entry(), state.chosen_against()
    if entry is None:
        return base.message(NO_SURFACE)
    if state.view != "difference":
        shown = state.peers() if state.view == "side" else [entry]
        sheets = [sheet_of(catalog.surface(each.id)) for each in shown]
    elif against is None:
        return base.message("A difference needs two surfaces. Calibrate another model first.")
    else:
        sheets = [difference(*(sheet_of(catalog.surface(each.id)) for each in (entry, against)))]
    return surface_figure(sheets, state.chosen_date(), flat=state.style == "map")


def by_model(state: HistoryState) -> Figure:
    entries, date = state.peers(), state.chosen_date()
    if not entries:
        return base.message("No surface yet.")
    curves = {
        surface_label(each): (curve_on(catalog.surface(each.id), date), base.model_line(each.model))
        for each in entries
    }
    shown = {each.model for each in entries}
    absent = ", ".join(MODEL_LABELS[key] for key in state.models if key not in shown)
    return skew_figure(curves, [f"No such surface is stored for {absent}."] if absent else [])


def by_tenor(state: HistoryState) -> Figure:
    entry, history, date = state.chosen_entry(), state.chosen_history(), state.chosen_date()
    if entry is None:
        return base.message("No surface yet.")
    tenors = [h for h in catalog.histories(history.data_set) if h.index == history.index]
    curves = {
        f"{each.tenor:g}Y": (_curve_like(entry, each, state), {"color": base.series_colour(i)})
        for i, each in enumerate(tenors)
        if date in each.dates
    }
    return skew_figure(curves, ["This date has no other tenor."] if len(curves) == 1 else [])


def through_time(state: HistoryState) -> tuple[Figure, Figure]:
    entry, date = state.chosen_entry(), state.chosen_date()
    if entry is None:
        return base.message("No surface yet."), base.message("No surface yet.")
    peers = [catalog.surface(each.id) for each in state.peers()]
    strikes = charts.strikes_through_time(catalog.surface(entry.id), date)
    return strikes, charts.flatness_through_time(peers, date)


def _curve_like(entry: SurfaceEntry, history: History, state: HistoryState) -> Points:
    """Another tenor's curve in the same model: stored if it is, or else calibrated now."""
    date = state.chosen_date()
    for other in catalog.surface_entries(history.id):
        if other.method == entry.method:
            return curve_on(catalog.surface(other.id), date)
    method, market = catalog.method(entry.id), catalog.market(f"{history.id}.{date}")
    [made] = calibrate_history(
        [market], [method.model], method.lgd, conventions=dict(method.conventions)
    )
    return points_of(made.detachments, made.correlations, made.notes)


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
        settings |= {f"lgd_{name}": value for name, value in vars(method.lgd).items()}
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


def _flattest(entries: list[SurfaceEntry]) -> list[Any]:
    """Models are compared on the dates where all of them have a whole curve."""
    flatness = np.array([catalog.surface(entry.id).flatness for entry in entries])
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
