"""Serving the dashboard with waitress."""

import errno
import ipaddress
import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence

from waitress.server import create_server

from cdodash import interrupts
from cdodash.dashboard.factory import create_app
from cdodash.dashboard.server.access import LOOPBACK_NAMES, Settings

# Enough that a few slow requests leave threads free for everyone else's quick ones.
_THREADS = 16
_CONNECTIONS = 400


def settings_for(host: str, prefix: str, allow_writes: bool, names: Sequence[str]) -> Settings:
    """Only a server that nobody else can reach is writable without being told to be."""
    local = _is_loopback(host)
    known = frozenset(name.lower() for name in names)
    return Settings(
        prefix=prefix,
        may_write=allow_writes or (local and not known),
        hosts=known | LOOPBACK_NAMES | {host.lower()} if local or known else frozenset(),
    )


def serve(host: str, port: int, settings: Settings, *, open_browser: bool) -> None:
    with _listen(host, port) as listener:
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        shown = f"[{shown}]" if ":" in shown else shown
        address = f"http://{shown}:{listener.getsockname()[1]}{settings.prefix}"
        # The browser can start while the app is built: its request waits at the socket.
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with interrupts.ending_at_once():
            app = create_app(settings).server
        server = create_server(
            app, sockets=[listener], threads=_THREADS, connection_limit=_CONNECTIONS
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        store = "" if settings.may_write else " The store is read-only."
        print(f"cdodash is at {address} (Ctrl+C stops it).{store}", file=sys.stderr, flush=True)
        server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(
                f"Port {port} is already in use. Stop what is using it, or choose another: "
                "cdodash serve --port 0 takes any that is free."
            ) from None
        raise ValueError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
