"""On a server's PYTHONPATH, this holds each long job at its start while the JOB_GATE file exists.

A test can then see a job's bar, or cancel it, however fast the machine is.
"""

import importlib
import os
import sys
import time
from pathlib import Path

_import_module = importlib.import_module


def _import_when_let_through(name, package=None):
    while name.startswith("cdodash.dashboard.pages.") and Path(os.environ["JOB_GATE"]).exists():
        time.sleep(0.02)
    return _import_module(name, package)


if "cdodash.dashboard.jobs.runner" in sys.orig_argv:
    importlib.import_module = _import_when_let_through
