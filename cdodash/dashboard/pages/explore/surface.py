"""The skew over time at the sliders: a stored calibration, or one made in the background."""

from collections.abc import Callable
from typing import Any

from cdodash.calibration.batch import Calibration, calibrate_history
from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.slices import in_slices
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.models.catalog import MODELS, SHAPES
from cdodash.plotting import base
from cdodash.plotting.labels import method_label
from cdodash.plotting.surface_chart import small_surface, with_ghost
from cdodash.plotting.surface_grid import SurfaceGrid
from cdodash.storage import catalog
from cdodash.storage.entries import SurfaceEntry
from cdodash.storage.methods import Method

Progress = Callable[[int, int], None]


def chosen_key(state: Explore) -> str:
    """A model's key, or the method of a stored calibration with settings of its own."""
    stored = catalog.surface_entries(state.chosen_history())
    if state.surface in (*MODELS, *(entry.method for entry in stored)):
        return str(state.surface)
    if moved := [key for key in state.models if state.has_moved(SHAPES[key])]:
        return moved[0]
    if not stored:
        return state.models[0]
    return stored[0].model if state.chosen_lgd() or state.conventions() else stored[0].method


def figure(state: Explore, progress: Progress) -> base.Figure:
    """Raises `Unfinished` until every date that it needs has been calibrated."""
    history, key = catalog.history(state.chosen_history()), chosen_key(state)
    grid, remark = _grid(state, history.id, key, progress)
    date = state.chosen_market().date
    found = small_surface(grid, date, remark)
    if pinned := state.pinned():
        before, _ = _grid(pinned, history.id, key, progress)
        found = with_ghost(found, grid, date, before, pinned.chosen_market().date)
    if history.has_quotes:
        markets = {str(entry.date): entry.id for entry in catalog.market_entries(history.id)}
        found["loads"] = {"history": history.id, "markets": markets}
    return found


def _grid(state: Explore, history: str, key: str, progress: Progress) -> tuple[SurfaceGrid, str]:
    """The surface, and anything to say under it."""
    stored = {entry.method: entry for entry in catalog.surface_entries(history)}
    if not catalog.history(history).has_quotes:
        entry = min(stored.values(), key=lambda entry: key not in (entry.method, entry.model))
        return _stored(entry), f"{entry.label}, as published: there are no quotes to calibrate."
    if key not in MODELS:
        changed = " Some quotes have changed since." if stored[key].out_of_date else ""
        return _stored(stored[key]), f"As stored, whatever the sliders say.{changed}"
    conventions = tuple(sorted(state.conventions().items()))
    method = Method(state.model(key), state.chosen_lgd(), conventions)
    label = method_label(key, method.label)
    remark = "" if method.is_standard else f"{label}."
    if (kept := stored.get(method.id)) and kept.complete and not kept.out_of_date:
        return _stored(kept), remark
    markets = catalog.markets(history)
    rows = in_slices(
        ("surface", catalog.revision(), history, method.text),
        markets,
        lambda market: _calibrated(market, method),
        progress,
    )
    curves = [
        Calibration(market, method.model, method.lgd, tuple(strikes), tuple(rhos), tuple(notes))
        for market, (strikes, rhos, notes) in zip(markets, rows, strict=True)
    ]
    return SurfaceGrid.from_calibrations(curves, label), remark


def _stored(entry: SurfaceEntry) -> SurfaceGrid:
    return SurfaceGrid.from_surface(catalog.surface(entry.id))


def _calibrated(market: Market, method: Method) -> list[Any]:
    """Its strikes, correlations and notes. A date that refuses the conventions is a row of gaps."""
    try:
        conventions = dict(method.conventions)
        [found] = calibrate_history([market], [method.model], method.lgd, conventions=conventions)
    except ValueError as error:
        strikes = [quote.detach for quote in market.quotes if quote.detach < 1]
        return [strikes, [float("nan")] * len(strikes), [str(error)] * len(strikes)]
    return [found.detachments, found.correlations, found.notes]
