"""Work for the tests of long jobs, which must be importable from another process."""

import os
import time
from pathlib import Path


def wait_for(progress, signal):
    progress(1, 2, "Half way", partial={"so far": 1})
    while not Path(signal).exists():
        progress(1, 2, "Half way")
        time.sleep(0.02)
    return {"total": 2}


def ignore_cancel(progress):
    progress(0, 1, "Deaf", partial=os.getpid())
    time.sleep(120)


def refuse(progress):
    raise ValueError("tenor must be 5")


def crash(progress):
    os._exit(3)
