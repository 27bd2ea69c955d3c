"""Builds the Dash app."""

import gc
from functools import partial

import flask
from dash import Dash
from threadpoolctl import threadpool_limits

from cdodash import resources
from cdodash.dashboard.jobs import bar
from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.server import access, document, frame
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.server.limiter import LiveRequests
from cdodash.dashboard.server.workers import Worker
from cdodash.dashboard.ui import components

# Room for a 20 MB upload in base64 and more, so that the reader can refuse it in its own words.
MAX_REQUEST_BYTES = 64 * 2**20


def create_app(settings: access.Settings | None = None, *, workers: int = 0) -> Dash:
    """Build the dashboard.

    Args:
        settings: Who may reach it. Without them they come from the environment: read-only.
        workers: How many more processes it may start for a crowd. Leave that to a WSGI server
            that has workers of its own.

    Returns:
        The Dash app, whose `server` is the WSGI application.
    """
    settings = settings or access.Settings.from_environment()
    server = flask.Flask(__name__, static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    access.protect(server, settings)
    found = pages()
    app = document.App(
        __name__,
        settings.prefix,
        server=server,
        title="cdodash",
        update_title=None,
        assets_folder=str(resources.ASSETS),
        suppress_callback_exceptions=True,
        health_endpoint="health",
        hooks={"callback_resolved": "(...outcome) => window.cdodash.onResolved(...outcome)"},
        on_error=lambda error: components.notify(message_for(error), "error"),
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    frame.register(app)
    bar.register(app)
    for page in found.values():
        page.register(app)
    _answer_malformed_requests(server)
    if settings.prefix != "/":
        server.add_url_rule("/", "to_prefix", lambda: flask.redirect(settings.prefix))
    limited = LiveRequests(server.wsgi_app, workers, partial(Worker, settings))
    server.wsgi_app = limited  # type: ignore[method-assign,assignment]
    # The arrays are small and the requests are many: BLAS threads would only fight each other.
    threadpool_limits(1)
    # Otherwise the collector now and then walks every imported object, in the middle of a drag.
    gc.freeze()
    return app


def _answer_malformed_requests(server: flask.Flask) -> None:
    """A callback's own failures become notices, so what fails outside one is the request."""

    def refuse(error: Exception) -> flask.Response:
        if flask.request.method != "POST":
            raise error
        text = "A callback's request must give the output, inputs and state that the page lists.\n"
        return flask.Response(text, 400, mimetype="text/plain")

    for kind in (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        server.register_error_handler(kind, refuse)
