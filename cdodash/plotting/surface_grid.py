"""The numbers behind a drawn surface, and the words under it."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cdodash.arrays import Array
from cdodash.plotting.formats import counted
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

    def columns_on(self, row: int) -> list[int]:
        """The strikes that a date has. They differ where an index changed its tranches."""
        return [column for column, note in enumerate(self.notes[row]) if note != NOT_A_STRIKE]

    def bridges(self) -> list["Sheet"]:
        """A strip for each two strikes that are neighbours on some dates, but not in the grid."""
        rows = defaultdict(list)
        for row in range(len(self.dates)):
            for left, right in pairwise(self.columns_on(row)):
                if right > left + 1:
                    rows[left, right].append(row)
        return [self._strip(list(pair), used) for pair, used in rows.items() if len(used) > 1]

    def _strip(self, columns: list[int], rows: list[int]) -> "Sheet":
        levels = np.full((len(self.dates), len(columns)), np.nan)
        levels[rows] = self.levels[np.ix_(rows, columns)]
        notes = [[notes[column] for column in columns] for notes in self.notes]
        return replace(self, strikes=self.strikes[columns], levels=levels, notes=notes)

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
