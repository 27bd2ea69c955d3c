"""Addresses within the dashboard, under whatever path prefix it is served at."""

from typing import Any

from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.server import access
from cdodash.dashboard.state import codec
from cdodash.dashboard.state.shared import Shared


def href(path: str) -> str:
    """`path` under the prefix: "/learn#lgd" may become "/cdo/learn#lgd"."""
    return access.settings().prefix + path.removeprefix("/")


def link(page: str, carry: Shared | None = None, **values: Any) -> str:
    """The address of a page, with the shared settings of `carry` and `values` in Python's units."""
    target = pages()[page]
    carried = {name: getattr(carry, name) for name in codec.fields_of(Shared)} if carry else {}
    query = codec.to_query(target.table(**carried | values))
    return href(target.path) + (f"?{query}" if query else "")
