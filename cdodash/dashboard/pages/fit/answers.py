"""Results wait in the browser, by signature, until the state asks for them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


def find(signature: str, stores: Iterable[object]) -> Any:
    """The result, or None. A job's final result comes after its partial one, and wins."""
    found = [store[signature] for store in stores if isinstance(store, dict) and signature in store]
    return found[-1] if found else None


@contextmanager
def from_browser() -> Iterator[None]:
    """Results that come back changed are bad input, not a fault of the server's."""
    try:
        yield
    except (LookupError, TypeError, AttributeError, ArithmeticError):
        raise ValueError("The fits must be as the server sent them. Reload the page.") from None
