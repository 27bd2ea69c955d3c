"""Says what saving would do, before it is done."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from dash import html
from dash.development.base_component import Component

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.data import grid_rows
from cdodash.dashboard.pages.data.draft import Draft, copy_name
from cdodash.dashboard.pages.data.formatting import extent
from cdodash.dashboard.pages.data.grid_rows import GridRow
from cdodash.dashboard.server import access
from cdodash.plotting.formats import counted
from cdodash.readers.attachments import KINDS, ByDate
from cdodash.storage import catalog, store

Text = list[Component | str]
# The dates of each kind of attachment that is under review. None serves any date.
Dates = Mapping[str, Sequence[str | None]]

_READ_ONLY = "Nothing can be saved here, so the results are shown and not kept."


def for_quotes(name: str, draft: Draft, rows: list[GridRow], attached: Dates) -> Text:
    """What saving the grid under this name would do."""
    markets: Sequence[Market] = ()
    with suppress(ValueError):
        markets = grid_rows.read_rows(rows).markets
    return [*_to_name(name, draft, markets), *_coverage({each.date for each in markets}, attached)]


def for_attachments(market_id: str, attached: Dates) -> Text:
    """What attaching to the data set on show would do."""
    shown = catalog.market_entry(market_id)
    data_set = catalog.data_set(shown.data_set)
    entries = [each for each in catalog.market_entries(data_set.id) if each.index == shown.index]
    lead: Text = ["For ", html.B(data_set.name), f", {shown.index}. "]
    if not access.can_save():
        lead.append(_READ_ONLY)
    elif data_set.bundled:
        lead.append(f"It is bundled, so its quotes are saved as {copy_name(data_set)}.")
    return [*lead, *_coverage({each.date for each in entries}, attached)]


def _to_name(name: str, draft: Draft, markets: Sequence[Market]) -> Text:
    if not access.can_save():
        return [_READ_ONLY]
    existing = next((d for d in catalog.data_sets() if d.name == name and not d.bundled), None)
    if existing is None:
        return ["A new data set. To build a history, give each day's file the same name here."]
    if draft.replaces(name):
        return ["The grid takes the place of this data set's quotes."]
    apart, changed = "To keep these quotes apart, change the name.", 0
    with suppress(ValueError):
        changed = store.would_replace(name, markets)
    if changed:
        warning = f"Replaces the quotes of {counted(changed, 'saved market')}."
        return [html.B(warning), f" The old ones move to a data set of their own. {apart}"]
    return [f"Adds to this data set's {extent(catalog.market_entries(existing.id))}. {apart}"]


def _coverage(dates: Collection[dt.date], attached: Dates) -> Text:
    parts: Text = []
    for key, texts in attached.items() if dates else ():
        kind = KINDS[key]
        offered = ByDate(kind, ((checks.day("date", t) if t else None, True) for t in texts))
        served = sum(offered.on(date) is not None for date in dates)
        text = f" The {kind.noun} serves {served:,} of {counted(len(dates), 'date')}."
        parts.append(text if served == len(dates) else html.B(text))
    return parts
