"""Says what saving a draft under a name would do, before it is done."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.data import grid
from cdodash.dashboard.pages.data.draft import Draft
from cdodash.dashboard.pages.data.formatting import extent
from cdodash.dashboard.pages.data.grid import GridRow
from cdodash.dashboard.server import access
from cdodash.plotting.formats import counted
from cdodash.storage import catalog
from cdodash.storage.destination import displaced
from cdodash.storage.records import MarketRecord, Slot


def outcome(name: str, draft: Draft, rows: list[GridRow]) -> list[Component | str]:
    if not access.can_save():
        return ["Nothing can be saved here, so the results are shown and not kept."]
    existing = next((d for d in catalog.data_sets() if d.name == name and not d.bundled), None)
    if existing is None:
        return ["A new data set. To build a history, give each day's file the same name here."]
    if draft.replaces(name):
        return ["The grid takes the place of this data set's quotes."]
    held, apart = catalog.markets(existing.id), "To keep these quotes apart, change the name."
    if changed := _changed(held, rows):
        warning = f"Replaces the quotes of {counted(changed, 'saved market')}."
        return [html.B(warning), f" The old ones move to a data set of their own. {apart}"]
    return [f"Adds to this data set's {extent(held)}. {apart}"]


def _changed(held: Sequence[Market], rows: list[GridRow]) -> int:
    try:
        offered = grid.read_rows(rows).markets
    except ValueError:
        return 0
    before, after = ({Slot.of("", m): MarketRecord.of(m) for m in each} for each in (held, offered))
    return len(displaced(before, after))
