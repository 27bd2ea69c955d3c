"""How long the command takes to say its version, or to list its subcommands."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Result, median_seconds


def run() -> Iterator[Result]:
    for flag in ("--version", "--help"):
        command = [Path(sys.executable).with_name("cdodash"), flag]

        def call(_: int, command: list = command) -> None:
            subprocess.run(command, capture_output=True, check=True)

        yield Result(f"`cdodash {flag}`", median_seconds(call), "s", 0.3)
