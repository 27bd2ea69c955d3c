"""FinancePy is GPL and pins an older numpy, so it is installed apart and only called."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_HERE = Path(__file__).parent
_ENVIRONMENT = _HERE.parent / ".venv-peer"
_PYTHON = _ENVIRONMENT / "bin" / "python"


@contextmanager
def financepy() -> Iterator[Callable[..., tuple[float, list[float]]]]:
    """A function that runs a job in FinancePy, and returns its seconds and its result."""
    installed = _ENVIRONMENT / ".installed"
    if not installed.exists():
        subprocess.run([sys.executable, "-m", "venv", _ENVIRONMENT], check=True)
        subprocess.run([_PYTHON, "-m", "pip", "install", "--quiet", "financepy==1.1.2"], check=True)
        installed.touch()
    command = [_PYTHON, _HERE / "financepy_peer.py"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:

        def run(**job: object) -> tuple[float, list[float]]:
            print(json.dumps(job), file=peer.stdin, flush=True)
            seconds, result = json.loads(peer.stdout.readline())
            return seconds, result

        yield run
