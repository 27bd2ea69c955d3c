"""Joins the Data page's parts."""

from dash import Input, Output

from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.data import attached, calibrating, grid, review, saved
from cdodash.dashboard.pages.data.layout import layout
from cdodash.dashboard.pages.data.state import DataState

page = Page("data", DataState, layout)
page.live_hints()
for part in (review, calibrating, saved, attached):
    part.register(page)

page.clientside_callback(
    f"() => window.cdodash.gridRows('{grid.ID}')",
    Output("data-submitted", "data"),
    Input("data-submit", "n_clicks"),
    prevent_initial_call=True,
)
page.clientside_callback(
    "() => [null, null, null]",
    [Output(importer.draft, "data") for importer in review.IMPORTERS.values()],
    Input("data-discard", "n_clicks"),
    prevent_initial_call=True,
)
