"""`cdodash serve`."""

from typing import Annotated

from typer import Option

from cdodash import interrupts


def command(
    host: Annotated[
        str, Option(help="The address to listen on. Beyond loopback the store is read-only.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    prefix: Annotated[
        str, Option(envvar="CDODASH_PREFIX", help="The path to serve under, such as /cdo/.")
    ] = "/",
    allow_host: Annotated[
        list[str] | None,
        Option(help="A name that visitors use, as behind a proxy. Makes the store read-only."),
    ] = None,
    allow_writes: Annotated[
        bool,
        Option(
            "--allow-writes",
            envvar="CDODASH_ALLOW_WRITES",
            help="Let every visitor of a shared dashboard change the store.",
        ),
    ] = False,
) -> None:
    """Serve the dashboard, and open it in the browser."""
    with interrupts.ending_at_once():
        from cdodash.dashboard.server import access, serving

    names = [*(allow_host or ()), *access.Settings.from_environment().hosts]
    settings = serving.settings_for(host, prefix, allow_writes, names)
    serving.serve(host, port, settings, open_browser=not no_browser)
