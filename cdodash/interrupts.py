"""Ctrl+C with no traceback, at the moments when Python cannot turn it into a clean stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager


def ending_at_once() -> AbstractContextManager[None]:
    """Ctrl+C ends the process at once: for an import or a wait, which has nothing to tidy up."""
    return _handled_by(signal.SIG_DFL)


@contextmanager
def held_back() -> Iterator[None]:
    """Ctrl+C takes effect afterwards, and a process that is started meanwhile never hears it."""
    heard: list[int] = []
    with _handled_by(lambda number, _: heard.append(number)), _masked():
        yield
    if heard:
        raise KeyboardInterrupt


@contextmanager
def _handled_by(handler: Callable[[int, object], object] | signal.Handlers) -> Iterator[None]:
    is_default = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_default or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def _masked() -> Iterator[None]:
    """Unlike a handler, a mask passes to a new process. Windows has none."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
