"""The HTML document that every address gets, and the scripts that it loads."""

from typing import Any

import flask
from dash import Dash

from cdodash.dashboard.server.startup import document_start
from cdodash.plotting.base import model_colours

_TEMPLATE = """{%metas%}
<title>{%title%}</title>
<script>
{
  const root = document.documentElement.dataset;
  root.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  try { root.theme = localStorage.getItem("cdodash-theme") || root.theme; } catch {}
}
</script>
<link rel="icon" type="image/svg+xml" href="PREFIXassets/icon.svg">
{%css%}
<style id="model-colours">COLOURS</style>
</head>
<body>
<noscript>cdodash needs JavaScript.</noscript>
{%app_entry%}
<div hidden>{%config%}{%scripts%}{%renderer%}</div>
</body>
</html>"""
# Each costs a page some tenths of a second. Dash's polyfill is only for the components that it
# loads on demand, such as dcc.Markdown.
_GRID, _POLYFILL = "/dash_ag_grid/", "/deps/polyfill@"
_UNUSED_SCRIPTS = {
    "": (_GRID, _POLYFILL),
    "fit": (_GRID,),
    "history": (_GRID,),
    "price": (_GRID,),
    "learn": (_GRID,),
    "cash": (_GRID, _POLYFILL),
}


def _model_styles() -> str:
    def rule(selector: str, colours: dict[str, str]) -> str:
        return f"{selector} {{ {' '.join(f'{name}: {each};' for name, each in colours.items())} }}"

    return rule(":root", model_colours()) + rule(
        '[data-theme="dark"]:root', model_colours(dark=True)
    )


class App(Dash):
    """Dash gives every address every script. This leaves out those that a page does not use."""

    def __init__(self, name: str, prefix: str, **options: Any) -> None:
        rest = _TEMPLATE.replace("COLOURS", _model_styles()).replace("PREFIX", prefix)
        template = document_start(prefix) + rest
        super().__init__(name, url_base_pathname=prefix, index_string=template, **options)

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        page = flask.request.path.removeprefix(self.config.url_base_pathname).rstrip("/")
        unused = _UNUSED_SCRIPTS.get(page, ())
        lines = parts["scripts"].split("\n")
        kept = (line for line in lines if not any(script in line for script in unused))
        whole = super().interpolate_index(**parts | {"scripts": "\n".join(kept)})  # type: ignore[no-untyped-call]
        return str(whole)
