"""The Data page: ways in on the left; on the right, a draft under review or a saved data set."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from cdodash.dashboard.pages.data import attached, grid, grid_rows, review
from cdodash.dashboard.pages.data.calibrating import CALIBRATE, SAVE
from cdodash.dashboard.pages.data.review import ATTACHMENTS, IMPORTERS, QUOTES
from cdodash.dashboard.pages.data.saved import EXPORTS
from cdodash.dashboard.pages.data.state import DataState
from cdodash.dashboard.server import access
from cdodash.dashboard.state import shared
from cdodash.dashboard.ui import components, controls
from cdodash.dashboard.ui.components import aria, button, panel, row
from cdodash.dashboard.ui.widgets import Widget
from cdodash.readers.sheets import MAX_BYTES

_EXAMPLE = "Date\t2022-12-05\nIndex\t87.5\n0-3%\t43.9\n3-6%\t11.7\n6-12%\t191"
_NO_REPORT: dict[str, Any] = {"data-no-report": ""}
_ATTACHMENT_PANELS = {
    "rate_curve": (
        "Check the discount curve",
        "Zero rates, discount factors, or swap or OIS rates, by tenor, for one date or many. Each "
        "market takes its own date's, or else the latest from the week before.",
    ),
    "constituents": (
        "Check the constituents",
        "The index's names and their spreads, for one date or many. They are scaled to reprice "
        "each market's index spread.",
    ),
}


def layout(state: DataState) -> Component:
    """The page, with no upload under review."""
    stores = [review.FAULTY, "data-submitted", *map(review.status_of, IMPORTERS.values())]
    content = [
        None if access.may_write() else components.notice(access.READ_ONLY),
        Widget("KeptDrafts", form="data"),
        html.Div(CALIBRATE.bar(), className="data-job", id="data-calibrating"),
        html.Div(_review(), id="data-review", className="content", hidden=True),
        html.Div(_saved(), id="data-saved", className="content"),
        *(_busy(f"data-{word.lower()}", f"{word}…") for word in ("Reading", "Saving")),
        *(importer.store() for importer in IMPORTERS.values()),
        *(dcc.Store(id=name) for name in stores),
        dcc.Download(id="data-download"),
    ]
    return components.workspace(_sidebar(), content)


def _busy(id: str, text: str) -> Component:
    return html.Div(text, id=id, className="notice data-busy", role="status", hidden=True)


def _sidebar() -> list[Component]:
    templates = [{"key": key, "label": label} for key, (label, *_) in grid_rows.TEMPLATES.items()]
    return [
        html.H2("Add your quotes", className="data-heading"),
        Widget(
            "QuoteSources",
            id="data-sources",
            limit=MAX_BYTES,
            templates=templates,
            example=_EXAMPLE,
        ),
        html.Hr(),
        shared.model_toggles(),
        html.Hr(),
        html.H2("Data sets", className="data-heading"),
        html.Ul(id="data-sets", className="data-sets"),
    ]


def _review() -> list[Component]:
    name = dcc.Input(id="data-name", list="data-names", debounce=0.3, className="data-input")
    naming = [html.Label("Data set", htmlFor="data-name"), name, html.Datalist(id="data-names")]
    submit = "Save and calibrate" if access.can_save() else "Calibrate without saving"
    actions = [
        html.Div(naming, className="row data-naming", hidden=not access.can_save()),
        button(submit, "data-submit", "primary", disabled=True),
        button("Discard", "data-discard"),
        html.P(id="data-destination", className="footnote"),
        html.Div(SAVE.bar(), className="data-job"),
    ]
    return [
        html.Div(_quotes(), id="data-quotes", className="content", hidden=True),
        *(_attachment(kind) for kind in ATTACHMENTS),
        html.Div(actions, className="panel data-actions", **_NO_REPORT),
        html.Div(id="data-unsaved"),
    ]


def _quotes() -> list[Component]:
    check = panel(
        "Check the quotes",
        html.Div(Widget("UploadKind", holds="quotes"), id="data-kind"),
        QUOTES.bar(),
        html.Div(id="data-summary", className="data-summary", **aria(live="polite")),
        html.Div(id="data-skipped"),
        QUOTES.controls(),
        help="Each column's role, and whatever the file does not say, with a control to change it.",
    )
    editor = panel(
        "Quotes",
        grid.grid(),
        Widget("GridTools", id=grid.EDITS, grid=grid.ID, flagged=[]),
        # Below the grid, so that cells stay put while they are typed in.
        html.Div(id="data-flags", className="data-stack"),
        help="Double-click a cell, or just type over it. A change to the date, index, tenor or "
        "contract applies to all of that market's tranches.",
    )
    return [check, html.Div(editor, id="data-editor", hidden=True)]


def _attachment(kind: str) -> Component:
    importer, (title, help) = ATTACHMENTS[kind], _ATTACHMENT_PANELS[kind]
    return panel(
        title,
        Widget("UploadKind", holds=kind),
        importer.bar(),
        html.Div(
            id=f"{importer.name}-summary",
            className="data-summary data-stack",
            **aria(live="polite"),
        ),
        importer.controls(),
        help=help,
        id=f"{importer.name}-review",
        hidden=True,
    )


def _saved() -> list[Component]:
    pending = [html.Span(id="data-pending-text"), button("Calibrate", "data-calibrate", "primary")]
    return [
        html.Section(
            [
                html.Div(id="data-title", className="data-title"),
                attached.section(),
                row(
                    components.link_button("Open in Explore", "", id="data-explore"),
                    components.link_button("See its history", "", id="data-history"),
                    button("Edit quotes", "data-edit"),
                    *_exports(),
                ),
                html.Div(_manage(), id="data-manage", hidden=True),
            ],
            className="panel data-head",
        ),
        html.Div(pending, id="data-pending", className="notice warning row", hidden=True),
        components.grid(
            components.chart_panel(
                "data-skew",
                "Base correlation",
                help="One market's stored base correlations, with the LGD fixed at 1 − recovery. "
                "The History page calibrates with other settings.",
                term="base-correlation",
                tools=[controls.select("market", compact=True)],
            ),
            components.chart_panel(
                "data-surface",
                "Skew over time",
                help="Base correlation by strike and date, in the first model that is switched on.",
            ),
        ),
        panel(
            "Base correlations (%), by detachment",
            html.Div(id="data-table"),
            help="The chosen index and tenor, newest first. Flatness is highest minus lowest.",
        ),
    ]


def _exports() -> list[Component]:
    groups: dict[str, list[Component]] = {}
    for choice in EXPORTS:
        kind, extension = choice.split(".")
        text = "CSV" if extension == "csv" else "xlsx"
        label = aria(label=f"Export {kind} as {text}")
        groups.setdefault(kind, []).append(button(text, {"data-export": choice}, **label))
    return [
        html.Div([html.Span(f"Export {kind}"), *buttons], className="data-export", **_NO_REPORT)
        for kind, buttons in groups.items()
    ]


def _manage() -> Component:
    return components.more(
        "Rename or delete",
        row(
            html.Label("Name", htmlFor="data-new-name"),
            dcc.Input(id="data-new-name", className="data-input"),
            button("Rename", "data-rename"),
            button("Delete this data set", "data-delete", "danger"),
        ),
        dcc.ConfirmDialog(id="data-confirm"),
    )
