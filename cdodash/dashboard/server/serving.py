"""Serving the dashboard with waitress."""

import errno
import ipaddress
import logging
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from contextlib import suppress

from waitress.server import create_server

from cdodash import interrupts
from cdodash.dashboard.server.access import LOOPBACK_NAMES, Settings
from cdodash.dashboard.server.startup import Startup
from cdodash.dashboard.server.workers import spare_cores

# Enough that a few slow requests leave threads free for everyone else's quick ones.
_THREADS = 32
# Each visitor's browser keeps up to six connections open. Idle ones are closed, to make room.
_IDLE_SECONDS = 20
_MOST_CONNECTIONS = 2000
# Windows cannot watch more than 512 sockets at a time.
_MOST_ON_WINDOWS = 480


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
        startup = Startup(settings.prefix)
        server = create_server(
            startup,
            sockets=[listener],
            threads=_THREADS,
            connection_limit=_connection_limit(),
            asyncore_use_poll=True,
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=5,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        serving = threading.Thread(target=server.run, daemon=True)
        with interrupts.ending_at_once():
            serving.start()
            store = "" if settings.may_write else " The store is read-only."
            print(f"cdodash is at {address} (Ctrl+C stops it).{store}", file=sys.stderr, flush=True)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            from cdodash.dashboard.factory import create_app

            startup.open(create_app(settings, workers=spare_cores()).server)
        with suppress(KeyboardInterrupt):
            while serving.is_alive():
                time.sleep(0.5)  # On Windows, Ctrl+C does not interrupt a join.
        server.task_dispatcher.shutdown()


def _connection_limit() -> int:
    if sys.platform == "win32":
        return _MOST_ON_WINDOWS
    import resource

    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    # Half of the files that may be open are left for the store, the cache and buffers.
    wanted = 2 * _MOST_CONNECTIONS
    if ceiling != resource.RLIM_INFINITY:
        wanted = min(wanted, ceiling)
    if 0 <= allowed < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, ceiling))
    return wanted // 2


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
