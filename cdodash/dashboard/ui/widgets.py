"""Dash components that assets/js draws.

Controls talk to the page's state directly and charts call Plotly directly, so a drag costs one
pass through Dash's renderer for each answer rather than several for each mouse move.
"""

from typing import Any

from dash.development.base_component import Component


class Widget(Component):
    _namespace = "cdodash"

    def __init__(self, kind: str, **props: Any) -> None:
        self._type = kind
        self._prop_names = ["id", "children", *props]
        self._valid_wildcard_attributes: list[str] = []
        given = {name: value for name, value in props.items() if value is not None}
        super().__init__(**given)  # type: ignore[no-untyped-call]
