"""What to say and mark about a run of markets: their contract, their rolls and their defaults."""

import datetime as dt
from collections.abc import Sequence

from cdodash.calibration.market import Market


def basis_note(markets: Sequence[Market]) -> str:
    """The contract and the market data that figures from these markets rest on."""
    return "Textbook contract." if markets else ""


def events_in(markets: Sequence[Market]) -> dict[dt.date, str]:
    """A short label for each date that is the first on a new series, or has a new default."""
    return {}
