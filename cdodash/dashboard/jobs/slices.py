"""Background work that needs no process of its own: a live callback does a slice at a time.

What is done so far waits in the disk cache, where every worker finds it. The browser asks for the
next slice only while the controls are at rest, so work for settings that were left just stops.
"""

import json
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.pages.base import Unfinished
from cdodash.storage import cache

T = TypeVar("T")

SLICE_SECONDS = 0.05


def in_slices(
    inputs: object,
    items: Sequence[T],
    work: Callable[[T], object],
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[Any]:
    """`work` of every item, as JSON gives it back. It raises `Unfinished` until all are done.

    `inputs` must have a repr that names everything that the results depend on.
    """
    kept, key = cache.results(), f"slices-{signature(inputs)}"
    done: list[Any] = kept.get(key) or []
    while len(done) < len(items):
        deadline = time.monotonic() + SLICE_SECONDS
        for item in items[len(done) :]:
            done.append(json.loads(json.dumps(work(item))))
            if time.monotonic() > deadline:
                break
        kept.put(key, json.dumps(done))
        # A cache that keeps nothing could not be resumed from, so then finish here.
        if len(done) < len(items) and len(kept.get(key) or ()) >= len(done):
            progress(len(done), len(items))
            raise Unfinished
    return done
