"""Ctrl+C, sent as a terminal sends it: to every process of the command."""

import os
import re
import signal
import subprocess
import sys

import pytest

from cdodash.calibration.batch import executor_for
from tests.readers.helpers import HEADER, day

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups")

# Presses Ctrl+C as a module is imported, in the command's own process or in a worker's.
PRESS = """
import os, signal, sys

def press(event, arguments):
    in_worker = "--multiprocessing-fork" in sys.orig_argv
    if event == "import" and (arguments[0], in_worker) == ({module!r}, {in_worker}):
        os.killpg(0, signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(press)
"""
COMMAND = [sys.executable, "-c", "from cdodash.cli.main import main; main()"]


def interrupted(folder, module, *arguments, in_worker=False):
    (folder / "sitecustomize.py").write_text(PRESS.format(module=module, in_worker=in_worker))
    return subprocess.run(
        [*COMMAND, *arguments],
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
        start_new_session=True,
        timeout=120,
    )


@pytest.mark.parametrize("module", ["numpy", "dash"])
def test_during_start_up(tmp_path, module):
    done = interrupted(tmp_path, module, "--port", "0", "--no-browser")
    said = re.sub(r"cdodash is at \S+ \(Ctrl\+C stops it\)\.\n", "", done.stderr)
    assert (done.returncode, said) == (-signal.SIGINT, "")


def test_while_workers_start(tmp_path):
    with executor_for(360) as executor:
        if executor is None:
            pytest.skip("One core starts no workers")
    days = (f"{year}-{month:02}-15" for year in range(1990, 2000) for month in range(1, 13))
    path = tmp_path / "long.csv"
    path.write_text(HEADER + "".join(map(day, days)))
    done = interrupted(tmp_path, "numpy", "calibrate", str(path), in_worker=True)
    assert done.returncode in (130, -signal.SIGINT)
    assert done.stdout == ""
    assert "Traceback" not in done.stderr
