"""The map of each model's error, from which a click opens Explore."""

from functools import partial
from typing import Any

import dash
from dash import Input, Output, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.slices import in_slices
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.fit import answers, results
from cdodash.dashboard.pages.fit.state import VIEW, FitState
from cdodash.dashboard.ui import components
from cdodash.models.catalog import SHAPES
from cdodash.plotting import base
from cdodash.plotting.error_map import error_map_figure
from cdodash.plotting.labels import MODEL_LABELS

_WITH_SHAPE = (
    "The error at each correlation and shape. A long, bright valley is a shape that the quotes do "
    "not pin down. Any further parameters keep the best fit's skew."
)
_WITHOUT_SHAPE = (
    "Each tranche's error at each correlation. One correlation would fit if the bright cells "
    "stood in one column."
)


def section() -> Component:
    panels = [
        html.Div(
            components.layered_panel(
                f"fit-map-{key}",
                f"{label} error map",
                help=(_WITH_SHAPE if SHAPES[key] else _WITHOUT_SHAPE),
                term="fit-error",
            ),
            id=f"fit-map-{key}-frame",
        )
        for key, label in MODEL_LABELS.items()
    ]
    return html.Div([*panels, dcc.Store("fit-maps-found")], id="fit-maps")


def register(page: Page[FitState], job: LongJob) -> None:
    @page.live(ignore=VIEW, pause_ms=400)
    def maps(state: FitState) -> list[object]:
        """Slow settings leave the maps to the job that fits them."""
        if state.is_slow():
            raise PreventUpdate
        market, found = state.chosen_market(), {}
        for key, name in state.signatures().items():
            recipe = state.recipe(key)
            each = partial(in_slices, ("error map", name))
            found[results.map_name(name)] = results.error_map(market, recipe, each)
        dash.set_props("fit-maps-found", {"data": found})
        return []

    @page.callback(
        *(Output(f"fit-map-{key}", "figure") for key in MODEL_LABELS),
        *(Output(f"fit-map-{key}-frame", "hidden") for key in MODEL_LABELS),
        Output("fit-maps", "className"),
        Input("fit-wanted", "data"),
        Input("fit-maps-found", "data"),
        job.result,
        page.state,
        prevent_initial_call=True,
    )
    def draw_maps(*arguments: object) -> list[Any]:
        *stores, sent = arguments
        state = page.read(sent)
        names = state.signatures()
        found = {key: answers.find(results.map_name(name), stores) for key, name in names.items()}
        with answers.from_browser():
            drawn = [each for each in found.values() if isinstance(each, dict)]
            figures = [
                no_update if found.get(key) is None else _figure(state, key, found[key], drawn)
                for key in MODEL_LABELS
            ]
        hidden = [key not in names for key in MODEL_LABELS]
        return [*figures, *hidden, "waiting" if None in found.values() else ""]


def _figure(
    state: FitState, key: str, found: results.Mapped | str, drawn: list[Any]
) -> base.Figure:
    if isinstance(found, str):
        return base.message(f"There is no fit to map. {found}")
    figure = error_map_figure(found, found["best"], base.model_line(key), drawn)
    return figure | {"linked": state.explore_link(key), "notes": ["Click to open Explore there."]}
