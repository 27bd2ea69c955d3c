"""The numbers behind a drawn surface, and the words under it."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdodash.arrays import Array
from cdodash.dashboard.formats import counted
from cdodash.storage.surfaces import NOT_A_STRIKE


@dataclass(frozen=True, eq=False)
class Sheet:
    """A surface's numbers, or the difference between two surfaces'."""

    label: str
    dates: tuple[dt.date, ...]
    origins: tuple[str, ...]
    strikes: Array
    levels: Array
    notes: Sequence[Sequence[str]]
    is_difference: bool = False

    @property
    def title(self) -> str:
        return "Difference (points)" if self.is_difference else "Base correlation (%)"

    def gaps(self) -> tuple[list[str], list[float], list[str]]:
        """The dates, strikes and reasons of the points that should have had a value."""
        blank = np.argwhere(np.isnan(self.levels)).tolist()
        cells = [(row, column) for row, column in blank if self.notes[row][column] != NOT_A_STRIKE]
        return (
            [str(self.dates[row]) for row, _ in cells],
            [float(self.strikes[column]) for _, column in cells],
            [f"{self.dates[row]}: {self.notes[row][column]}" for row, column in cells],
        )


def difference(first: Sheet, second: Sheet) -> Sheet:
    """`first` less `second`, two surfaces of one history, at the strikes that both have."""
    strikes, ours, theirs = np.intersect1d(first.strikes, second.strikes, return_indices=True)
    notes = [
        [
            " ".join(dict.fromkeys((one[i], other[j]))).strip()
            for i, j in zip(ours, theirs, strict=True)
        ]
        for one, other in zip(first.notes, second.notes, strict=True)
    ]
    levels = first.levels[:, ours] - second.levels[:, theirs]
    label = f"{first.label} minus {second.label}"
    return replace(
        first, label=label, strikes=strikes, levels=levels, notes=notes, is_difference=True
    )


def caption(sheets: Sequence[Sheet]) -> list[str]:
    origins = Counter(sheets[0].origins).most_common()
    counts = [f"{counted(count, 'date')} {origin}" for origin, count in origins]
    sentences = [sheets[0].label] if sheets[0].is_difference else []
    sentences.append(", ".join(counts).replace(" yours", " from your quotes"))
    if gaps := sum(len(sheet.gaps()[0]) for sheet in sheets):
        sentences.append(f"Gaps: {gaps:,}, each a cross that gives its reason")
    return [". ".join(sentences) + "."]
