"""The pieces that pages are laid out from."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal

import dash
from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting.base import Figure

Tone = Literal["info", "success", "warning", "error"]
NOTICES_ID = "notices"


def workspace(sidebar: Sequence[Any], content: Sequence[Any]) -> Component:
    """Inputs on the left and results on the right; on a phone, one above the other."""
    return html.Div(
        [
            html.Section(list(sidebar), className="sidebar", **aria(label="Settings")),
            html.Div(list(content), className="content"),
        ],
        className="workspace",
    )


def grid(*panels: Any) -> Component:
    """Panels in two columns, or one where that is all that fits."""
    return html.Div(list(panels), className="grid columns-2")


def row(*children: Any) -> Component:
    """Buttons or compact controls side by side, wrapping when they must."""
    return html.Div(list(children), className="row")


def headline(id: str, text: Any = None) -> Component:
    """The one sentence that states what the page shows."""
    return html.P(text, id=id, className="headline")


def panel(
    title: Any, *body: Any, help: str = "", term: str = "", tools: Sequence[Any] = (), **props: Any
) -> Component:
    """A titled card. `tools` are compact controls, and `term` is an anchor in the glossary."""
    heading = [html.H2(title), help_tip(help, term) if help else None]
    header = html.Div(heading, className="panel-head")
    toolbar = html.Div(list(tools), className="row panel-tools") if tools else None
    return html.Section([header, toolbar, *body], className="panel", **props)


def chart(id: str, label: str, figure: Figure | None = None, height: int | None = None) -> Widget:
    """A chart that can be enlarged and saved. A callback writes its `figure`."""
    return Widget("Chart", id=id, label=label, figure=figure, height=height)


def chart_panel(
    id: str,
    title: str,
    *,
    help: str,
    term: str = "",
    tools: Sequence[Any] = (),
    figure: Figure | None = None,
    height: int | None = None,
) -> Component:
    return panel(title, chart(id, title, figure, height), help=help, term=term, tools=tools)


def layered_panel(
    id: str, title: str, *, help: str, term: str = "", tools: Sequence[Any] = ()
) -> Component:
    """A chart that also takes an `overlay` and a `ghost`, and clicks: see assets/js/layers.js."""
    layered = Widget("LayeredChart", id=id, label=title)
    return panel(title, layered, help=help, term=term, tools=tools)


def table(
    header: Sequence[Any],
    rows: Iterable[Sequence[Any]],
    *,
    label: str,
    text_columns: Collection[int] = (0,),
    minor_rows: Collection[int] = (),
) -> Component:
    """Formatted cells, aligned as numbers except in `text_columns`. It can be copied or saved.

    Each of `minor_rows` is set small, as a remark on the row above it.
    """

    def cells(tag: str, values: Sequence[Any], **props: str) -> dict[str, Any]:
        kinds = ["text" if i in text_columns else None for i in range(len(values))]
        made = [_tag(tag, v, className=k) for v, k in zip(values, kinds, strict=True)]
        return _tag("Tr", made, **props)

    body = [
        cells("Td", row, className="minor") if at in minor_rows else cells("Td", row)
        for at, row in enumerate(rows)
    ]
    parts = [_tag("Thead", cells("Th", header)), _tag("Tbody", body)]
    return Widget("TableFrame", label=label, children=_tag("Table", parts))


def _tag(name: str, children: Any, **props: Any) -> dict[str, Any]:
    """An HTML component as Dash sends it. A table's worth of objects costs more than its prices."""
    props["children"] = children
    return {"namespace": "dash_html_components", "type": name, "props": props}


def button(
    label: Any, id: Any, kind: Literal["plain", "primary", "danger"] = "plain", **props: Any
) -> Component:
    return html.Button(label, id=id, className=f"button {kind}", type="button", **props)


def link_button(
    label: Any, href: str, kind: Literal["plain", "primary"] = "plain", **props: Any
) -> Component:
    return html.A(label, href=href, className=f"button {kind}", **props)


def reset_button(keeps: Sequence[str] = (), subject: str = "market") -> Widget:
    """Puts every field back to its default, except the market and those that it `keeps`."""
    return Widget("Reset", keeps=list(keeps), subject=subject)


def more(summary: str, *children: Any, open: bool = False) -> Component:
    body = html.Div(list(children), className="more-body")
    return html.Details([html.Summary(summary), body], className="more", open=open)


def notice(text: Any, tone: Tone = "info") -> Component:
    role = "alert" if tone == "error" else "status"
    return html.Div(text, className=f"notice {tone}", role=role)


def notify(text: str, tone: Tone = "info") -> None:
    """From inside a callback, show a message that floats over the page."""
    dash.set_props(NOTICES_ID, {"latest": {"text": text, "tone": tone}})


def footnote(text: Any) -> Component:
    return html.P(text, className="footnote")


def help_tip(text: str, term: str = "") -> Widget:
    return Widget("Help", text=text, term=term)


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}
