"""Finds the pages."""

import importlib
from functools import cache
from pathlib import Path
from typing import Any

from cdodash.dashboard.pages.base import Page

_ORDER = ["explore", "fit", "history", "price", "cash", "data", "learn"]


@cache
def pages() -> dict[str, Page[Any]]:
    """Each page by name, in the order of the navigation bar. Any other page comes last."""
    found = sorted(path.parent.name for path in Path(__file__).parent.glob("*/page.py"))
    names = [name for name in _ORDER if name in found] + [n for n in found if n not in _ORDER]
    return {name: importlib.import_module(f"{__package__}.{name}.page").page for name in names}
