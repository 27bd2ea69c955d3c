"""Who may reach the dashboard, and who may change the store."""

import os
import re
import secrets
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import urlsplit

import flask

from cdodash import checks

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
READ_ONLY = (
    "This dashboard is shared, so its store is read-only. "
    "Whoever runs it can allow writes with --allow-writes or CDODASH_ALLOW_WRITES=1."
)
_VISITOR_COOKIE = "cdodash-visitor"
SECURITY_HEADERS = {
    # Plotly and Dash need inline code and styles. The point is that nothing leaves this server.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:",
    "X-Content-Type-Options": "nosniff",
}
# Python takes media types from Windows' registry, where they are often wrong, and a browser that
# is told not to sniff then refuses the file. So every kind of file that is served is listed here.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".map": "application/json",
    ".ico": "image/x-icon",
    ".png": "image/png",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}
_FILE_ROUTES = ("assets/", "_dash-component-suites/", "_favicon")


@dataclass(frozen=True)
class Settings:
    """With `hosts`, a request addressed to any other name, or sent from its pages, is refused."""

    prefix: str = "/"
    may_write: bool = False
    hosts: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        prefix = f"/{self.prefix.strip('/')}/".replace("//", "/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/", prefix, re.ASCII):
            checks.refuse("prefix", self.prefix, "a path such as /cdo/")
        checks.settle(self, prefix=prefix)

    @classmethod
    def from_environment(cls) -> "Settings":
        hosts = frozenset(os.environ.get("CDODASH_HOSTS", "").lower().replace(",", " ").split())
        return cls(
            prefix=os.environ.get("CDODASH_PREFIX", "/"),
            may_write=os.environ.get("CDODASH_ALLOW_WRITES", "").lower() in ("1", "true", "yes"),
            hosts=hosts and hosts | LOOPBACK_NAMES,
        )


def settings() -> Settings:
    """The running app's settings; outside a request, the defaults."""
    found: Settings = flask.current_app.config["CDODASH"] if flask.current_app else Settings()
    return found


def may_write() -> bool:
    """Whether visitors are allowed to change the store."""
    return settings().may_write


def can_save() -> bool:
    """Whether writes are allowed, and the store is sound enough to take them."""
    # Imported here, so that the server can listen before the numerics are loaded.
    from cdodash.storage import catalog, home

    return may_write() and not catalog.problem() and home.store_is_writable()


def is_private() -> bool:
    """Whether only this machine is served, so that the visitor is whoever runs the server."""
    return may_write() and settings().hosts == LOOPBACK_NAMES


def require_write() -> None:
    """Call this in every callback that changes the store: a hidden button stops nobody."""
    if not may_write():
        raise ValueError(READ_ONLY)


def visitor() -> str:
    """Tells one browser from another, to share out long jobs. It grants nothing."""
    return flask.request.cookies.get(_VISITOR_COOKIE, flask.request.remote_addr or "")[:64]


def protect(server: flask.Flask, chosen: Settings) -> None:
    """Refuse foreign requests, and give every response its security headers and media type."""
    server.config["CDODASH"] = chosen
    server.before_request(_refuse_foreign)
    server.after_request(_add_headers)
    server.after_request(_correct_media_type)


def _refuse_foreign() -> flask.Response | None:
    headers, hosts = flask.request.headers, settings().hosts
    host, origin = headers.get("Host", ""), headers.get("Origin")
    if hosts and _hostname(f"//{host}") not in hosts:
        return _forbidden("its Host is not this server's. To allow a name, see --allow-host")
    # Another port of this machine is another site. A proxy may rewrite Host, but not Origin.
    named = hosts - LOOPBACK_NAMES
    if hosts and origin and origin.partition("://")[2] != host and _hostname(origin) not in named:
        return _forbidden("its Origin is another site")
    if flask.request.method == "POST" and headers.get("Sec-Fetch-Site") == "cross-site":
        return _forbidden("it comes from another site")
    return None


def _hostname(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


def _forbidden(reason: str) -> flask.Response:
    return flask.Response(f"The request was refused: {reason}.\n", 403, mimetype="text/plain")


def _correct_media_type(response: flask.Response) -> flask.Response:
    path = flask.request.path.removeprefix(settings().prefix)
    media_type = _MEDIA_TYPES.get(PurePosixPath(path).suffix.lower())
    if media_type and path.startswith(_FILE_ROUTES) and response.status_code < 400:
        response.mimetype = media_type
    return response


def _add_headers(response: flask.Response) -> flask.Response:
    response.headers.update(SECURITY_HEADERS)
    # The layout too, since a front page that is sent during start-up has no cookie.
    is_page = response.mimetype == "text/html" or flask.request.path.endswith("/_dash-layout")
    if is_page and _VISITOR_COOKIE not in flask.request.cookies:
        token = secrets.token_hex(16)
        response.set_cookie(_VISITOR_COOKIE, token, httponly=True, samesite="Lax")
    return response
