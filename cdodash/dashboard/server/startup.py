"""Answers requests while the app is still being built.

Python takes over a second to import the numerics, and a browser takes as long to run Plotly. So
the front page's first lines, which name Plotly's script, go out at once, and the two overlap.
"""

import importlib.util
import threading
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from cdodash.dashboard.server.access import LOOPBACK_NAMES, SECURITY_HEADERS

# Dash serves this from the plotly package. A version in the name lets the browser keep it.
_PLOTLY = "_dash-component-suites/plotly/package_data/plotly.v{}m0.min.js".format(
    metadata.version("plotly").replace(".", "_").replace("+", "_")
)
_A_YEAR = 365 * 24 * 3600


def document_start(prefix: str) -> str:
    """How the HTML of every page begins."""
    script = f'<script async src="{prefix}{_PLOTLY}"></script>'
    return f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{script}\n'


class Startup:
    """A WSGI app that holds requests back until `open` gives it the real one."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._ready = threading.Event()

    def open(self, app: WSGIApplication) -> None:
        self._app = app
        self._ready.set()

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if not self._ready.is_set() and _is_local_get(environ):
            headers = list(SECURITY_HEADERS.items())
            if environ["PATH_INFO"] == self._prefix:
                start("200 OK", [*headers, ("Content-Type", "text/html; charset=utf-8")])
                return self._front_page(environ)
            if environ["PATH_INFO"] == self._prefix + _PLOTLY:
                kept = ("Cache-Control", f"max-age={_A_YEAR}")
                start(
                    "200 OK", [*headers, kept, ("Content-Type", "text/javascript; charset=utf-8")]
                )
                return [_plotly_script()]
        self._ready.wait()
        return self._app(environ, start)

    def _front_page(self, environ: WSGIEnvironment) -> Iterator[bytes]:
        first_lines = document_start(self._prefix).encode()
        yield first_lines
        self._ready.wait()
        whole = b"".join(self._app(environ, lambda *_: lambda _: None))
        yield whole.removeprefix(first_lines)


def _is_local_get(environ: WSGIEnvironment) -> bool:
    """Whether every server would let it in, so that it need not wait for the app's own checks."""
    name = environ.get("HTTP_HOST", "").rpartition(":")[0].strip("[]")
    is_plain = environ["REQUEST_METHOD"] == "GET" and "HTTP_ORIGIN" not in environ
    return is_plain and name in LOOPBACK_NAMES


def _plotly_script() -> bytes:
    package = importlib.util.find_spec("plotly")
    assert package and package.origin
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()
