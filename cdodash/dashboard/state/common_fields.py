"""Kinds of field that several pages have. Unlike `Shared`'s, their values stay on their page."""

import datetime as dt

from cdodash import checks
from cdodash.dashboard.state.fields import Number, Reference
from cdodash.storage import catalog

_MOST_TRANCHES = 999


def day(text: str) -> dt.date:
    """The date that an ISO text such as 2008-07-31 names."""
    return checks.day("date", text)


def _check_position(text: str) -> None:
    if not (text.isascii() and text.isdigit() and 1 <= int(text) <= _MOST_TRANCHES):
        raise ValueError(text)


CORRELATION = Number(
    "Correlation",
    0.45,
    0,
    1,
    unit="%",
    term="correlation",
    help="How much the names' fortunes depend on one common factor. More of it moves risk from "
    "the equity tranche to the senior ones.",
)
RECOVERY = Number("Recovery", None, 0, 0.9, unit="%", term="recovery")
INDEX_SPREAD = Number(
    "Index spread",
    None,
    0.001,
    0.1,
    unit="bp",
    term="index-spread",
    help="A what-if: the index moves, and the tranche quotes stay where they were.",
)
HISTORY = Reference(
    "History",
    None,
    catalog.history,
    resets=("market",),
    help="The dates to use. It follows the chosen market until you pick another.",
)
SURFACE = Reference("Surface", None, catalog.known_method)
DATE = Reference("Date", None, day, deletable=False)
# Its value is a position among the market's quotes, from 1.
TRANCHE = Reference("Tranche", None, _check_position, deletable=False)
