"""A long history from file to store, how that grows with the dates, and the catalog after it."""

import datetime as dt
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.harness import Result, median_seconds
from cdodash.calibration.batch import STANDARD_MODELS, calibrate_history, executor_for
from cdodash.readers import read_quotes
from cdodash.storage import catalog, store

HEADER = "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,index_bp,rate_pct"


def run() -> Iterator[Result]:
    short, long = _measured(100), _measured(1000)
    yield Result("1,000 dates in three models: read, calibrate, store", long["seconds"], "s", 40)
    yield Result("The same: peak memory of all its processes", long["megabytes"], "MB", 500)
    yield Result("100 to 1,000 dates: time", long["seconds"] / short["seconds"], "times", 12)
    yield Result("100 to 1,000 dates: memory", long["megabytes"] / short["megabytes"], "times", 12)
    yield Result("A 1,000-date surface, first fetch after a save", 1e3 * long["first"], "ms")
    yield Result("A market and that surface, from then on", 1e3 * long["later"], "ms")


def write_synthetic_quotes(path: Path, dates: int) -> None:
    """Days that wander between the bundled crisis dates, no two alike. Not market data."""
    crisis, lines = catalog.markets("crisis"), [HEADER]
    for day in range(dates):
        weight, step = math.modf(day / dates * (len(crisis) - 1))
        before, after = crisis[int(step)], crisis[int(step) + 1]
        index = (1 - weight) * before.index_spread + weight * after.index_spread
        for old, new in zip(before.quotes, after.quotes, strict=True):
            upfront = (1 - weight) * old.upfront + weight * new.upfront
            running = (1 - weight) * old.running + weight * new.running
            lines.append(
                f"{dt.date(2001, 1, 1) + dt.timedelta(day)},Synthetic,5,{100 * old.attach:g},"
                f"{100 * old.detach:g},{100 * upfront:.4f},{1e4 * running:.4f},{1e4 * index:.4f},4"
            )
    path.write_text("\n".join(lines))


def _measured(dates: int) -> dict[str, float]:
    """Run the job in a fresh process, watching its memory and its workers' from outside."""
    with tempfile.TemporaryDirectory() as folder:
        quotes = Path(folder) / "quotes.csv"
        write_synthetic_quotes(quotes, dates)
        command = [sys.executable, "-m", __name__, str(quotes)]
        job = psutil.Popen(
            command, env=os.environ | {"CDODASH_HOME": folder}, stdout=subprocess.PIPE
        )
        peak = 0
        while job.poll() is None:
            with suppress(psutil.Error):
                family = [job, *job.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.1)
        return json.load(job.stdout) | {"megabytes": peak / 1e6}


def _job(quotes: str) -> dict[str, float]:
    start = time.perf_counter()
    markets = read_quotes(quotes)
    with executor_for(len(markets) * len(STANDARD_MODELS)) as executor:
        calibrations = calibrate_history(markets, executor=executor)
    saved = store.save_markets("Synthetic", markets)
    store.save_calibrations(saved.id, calibrations)
    stored = time.perf_counter()
    surface = catalog.surface(f"{catalog.histories(saved.id)[0].id}.nig")
    first = time.perf_counter() - stored
    ids = surface.market_ids
    later = median_seconds(
        lambda n: (catalog.market(ids[n]), catalog.surface(surface.entry.id)), 99
    )
    return {"seconds": stored - start, "first": first, "later": later}


if __name__ == "__main__":
    print(json.dumps(_job(sys.argv[1])))
