"""Leaving out the dates whose quotes the importer flagged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from cdodash.storage.entries import History, Surface

T = TypeVar("T")


def clean_rows(history: History) -> list[int]:
    """The positions of the dates that have no flag."""
    flags = history.flags or [()] * len(history.dates)
    return [row for row, texts in enumerate(flags) if not texts]


def history_without_flags(history: History) -> History:
    """The history on its clean dates alone. If it has none, it is kept whole."""
    rows = clean_rows(history)
    if len(rows) in (0, len(history.dates)):
        return history
    return replace(
        history,
        dates=_picked(history.dates, rows),
        series=_picked(history.series, rows),
        flags=_picked(history.flags, rows),
    )


def surface_without_flags(surface: Surface) -> Surface:
    """The surface on the dates that `history_without_flags` keeps."""
    history, rows = history_without_flags(surface.history), clean_rows(surface.history)
    if history is surface.history:
        return surface
    return replace(
        surface,
        history=history,
        correlations=surface.correlations[rows],
        notes=_picked(surface.notes, rows),
        origins=_picked(surface.origins, rows),
        market_ids=_picked(surface.market_ids, rows),
        index_spreads=surface.index_spreads[rows],
        out_of_date=_picked(surface.out_of_date, rows),
        contracts=_picked(surface.contracts, rows),
        flatness=surface.flatness[rows],
    )


def _picked(per_date: Sequence[T], rows: Sequence[int]) -> tuple[T, ...]:
    return tuple(per_date[row] for row in rows) if per_date else ()
