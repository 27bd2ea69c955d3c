"""The numbers behind a drawn surface: base correlation by strike, and by date or maturity."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, starmap
from typing import Any, Protocol, Self

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.calibration.history_notes import basis_note, events_in
from cdodash.calibration.market import Market
from cdodash.plotting.formats import counted
from cdodash.plotting.labels import surface_label
from cdodash.plotting.timeline import Timeline, gaps_in, timeline
from cdodash.storage import catalog
from cdodash.storage.entries import Surface
from cdodash.storage.surfaces import NOT_A_STRIKE

_STRIKE_DIGITS = 9


class Curve(Protocol):
    """Base correlations at some strikes, with a note for each."""

    @property
    def detachments(self) -> Sequence[float] | Array: ...
    @property
    def correlations(self) -> Sequence[float] | Array: ...
    @property
    def notes(self) -> Sequence[str]: ...


class MarketCurve(Curve, Protocol):
    """A `Calibration` or a `BaseCorrelationCurve`."""

    @property
    def market(self) -> Market: ...


@dataclass(frozen=True, eq=False)
class SurfaceGrid:
    """A surface's numbers, or the difference between two surfaces'.

    Attributes:
        label: The model, as a title.
        rows: Rising dates, or for one date's surface, rising tenors in years.
        origins: Where each row's quotes come from.
        strikes: The detachment points of all rows together, as fractions.
        levels: Correlations, rows by strikes. NaN is a gap, or a strike that the row lacks.
        notes: For each level, the reason for a gap or a warning.
        basis: The contract and market data that the numbers rest on, as a sentence.
        events: The rolls and defaults to mark, by date.
        flags: What the importer found wrong, by row.
        is_difference: Whether the levels are one surface less another.
        is_unbroken: Whether this is one run of a longer history, and so has no gap of its own.
    """

    label: str
    rows: tuple[Any, ...]
    origins: tuple[str, ...]
    strikes: Array
    levels: Array
    notes: Sequence[Sequence[str]]
    basis: str = ""
    events: Mapping[dt.date, str] = field(default_factory=dict)
    flags: Mapping[Any, str] = field(default_factory=dict)
    is_difference: bool = False
    is_unbroken: bool = False

    @classmethod
    def from_surface(cls, surface: Surface) -> Self:
        """A stored surface, by date."""
        markets = markets_of(surface)
        flagged = zip(surface.dates, surface.history.flags, strict=False)
        return cls(
            surface_label(surface.entry),
            surface.dates,
            surface.origins,
            surface.detachments,
            surface.correlations,
            surface.notes,
            basis_note(markets),
            events_in(markets),
            {date: "; ".join(texts) for date, texts in flagged if texts},
        )

    @classmethod
    def from_calibrations(cls, curves: Sequence[MarketCurve], label: str) -> Self:
        """One model's curves for one index and tenor, by date."""
        ordered = sorted(curves, key=lambda curve: curve.market.date)
        markets = [curve.market for curve in ordered]
        grid = cls.from_curves(
            label, [each.date for each in markets], [each.origin for each in markets], ordered
        )
        return replace(grid, basis=basis_note(markets), events=events_in(markets))

    @classmethod
    def by_maturity(cls, curves: Sequence[MarketCurve], label: str) -> Self:
        """One model's curves for one index and date, by tenor."""
        ordered = sorted(curves, key=lambda curve: curve.market.tenor)
        markets = [curve.market for curve in ordered]
        grid = cls.from_curves(
            label, [each.tenor for each in markets], [each.origin for each in markets], ordered
        )
        return replace(grid, basis=basis_note(markets))

    @classmethod
    def from_curves(
        cls, label: str, rows: Sequence[Any], origins: Sequence[str], curves: Sequence[Curve]
    ) -> Self:
        """A curve for each row, laid out on all of their strikes."""
        if repeated := [row for row, count in Counter(rows).items() if count > 1]:
            raise ValueError(f"A surface needs one curve in each row, but {repeated[0]} has two")
        points = [
            {
                round(float(strike), _STRIKE_DIGITS): (level, note)
                for strike, level, note in zip(c.detachments, c.correlations, c.notes, strict=True)
            }
            for c in curves
        ]
        strikes = sorted(set().union(*points))
        cells = [[row.get(strike, (np.nan, NOT_A_STRIKE)) for strike in strikes] for row in points]
        levels = floats([[level for level, _ in row] for row in cells])
        notes = [[note for _, note in row] for row in cells]
        return cls(label, tuple(rows), tuple(origins), floats(strikes), levels, notes)

    @property
    def is_by_date(self) -> bool:
        return isinstance(self.rows[0], dt.date)

    @property
    def title(self) -> str:
        return "Difference (points)" if self.is_difference else "Base correlation (%)"

    @property
    def row_names(self) -> tuple[str, ...]:
        """Each row as it is on the axis: an ISO date, or a number of years."""
        return tuple(str(row) if self.is_by_date else f"{row:g}" for row in self.rows)

    @property
    def timeline(self) -> Timeline:
        """The rows to draw, with blanks across each long stretch without quotes."""
        if self.is_by_date and not self.is_unbroken:
            return timeline(self.rows)
        return Timeline(self.row_names, tuple(range(len(self.rows))))

    def columns_on(self, row: int) -> list[int]:
        """The strikes that a row has. They differ where an index changed its tranches."""
        return [column for column, note in enumerate(self.notes[row]) if note != NOT_A_STRIKE]

    def runs(self) -> list[Self]:
        """The grid cut at each long stretch without quotes."""
        cuts = [0, *(gaps_in(self.rows) if self.is_by_date else ()), len(self.rows)]
        return [
            replace(
                self,
                rows=self.rows[run],
                origins=self.origins[run],
                levels=self.levels[run],
                notes=self.notes[run],
                is_unbroken=True,
            )
            for run in starmap(slice, pairwise(cuts))
        ]

    def lone_rows(self) -> list[int]:
        """The rows with no neighbour near enough for a surface to reach it."""
        return [self.rows.index(run.rows[0]) for run in self.runs() if len(run.rows) == 1]

    def bridges(self) -> list[Self]:
        """A strip for each two strikes that are neighbours in some rows, but not in the grid."""
        rows = defaultdict(list)
        for row in range(len(self.rows)):
            for left, right in pairwise(self.columns_on(row)):
                if right > left + 1:
                    rows[left, right].append(row)
        return [self._strip(list(pair), used) for pair, used in rows.items() if len(used) > 1]

    def unsolved(self) -> tuple[list[str], list[float], list[str]]:
        """The rows, strikes and reasons of the points that should have had a value."""
        names, blank = self.row_names, np.argwhere(np.isnan(self.levels)).tolist()
        cells = [(row, column) for row, column in blank if self.notes[row][column] != NOT_A_STRIKE]
        unit = "" if self.is_by_date else "Y"
        return (
            [names[row] for row, _ in cells],
            [float(self.strikes[column]) for _, column in cells],
            [f"{names[row]}{unit}: {self.notes[row][column]}" for row, column in cells],
        )

    def minus(self, other: Self) -> Self:
        """This surface less another with the same rows, at the strikes that both have."""
        strikes, ours, theirs = np.intersect1d(self.strikes, other.strikes, return_indices=True)
        notes = [
            [
                " ".join(dict.fromkeys((first[i], second[j]))).strip()
                for i, j in zip(ours, theirs, strict=True)
            ]
            for first, second in zip(self.notes, other.notes, strict=True)
        ]
        levels = self.levels[:, ours] - other.levels[:, theirs]
        label = f"{self.label} minus {other.label}"
        return replace(
            self, label=label, strikes=strikes, levels=levels, notes=notes, is_difference=True
        )

    def _strip(self, columns: list[int], rows: list[int]) -> Self:
        levels = np.full((len(self.rows), len(columns)), np.nan)
        levels[rows] = self.levels[np.ix_(rows, columns)]
        notes = [[notes[column] for column in columns] for notes in self.notes]
        return replace(self, strikes=self.strikes[columns], levels=levels, notes=notes)


def markets_of(surface: Surface) -> list[Market]:
    """The markets on a surface's dates. A paper's own table has none."""
    if not surface.history.has_quotes:
        return []
    shown = set(surface.dates)
    return [market for market in catalog.markets(surface.history.id) if market.date in shown]


def caption(grids: Sequence[SurfaceGrid], brief: bool = False) -> str:
    """What the surfaces rest on, and what their marks mean."""
    first = grids[0]
    noun = "date" if first.is_by_date else "tenor"
    origins = Counter(first.origins).most_common()
    counts = [f"{counted(count, noun)} {origin}" for origin, count in origins]
    sentences = [first.label] if first.is_difference else []
    sentences += [", ".join(counts).replace(" yours", " from your quotes"), first.basis]
    if first.is_by_date and gaps_in(first.rows) and not brief:
        sentences.append("Long stretches without quotes are left empty")
    if first.events and not brief:
        sentences.append("Upright lines mark rolls and defaults")
    if first.flags:
        sentences.append(f"Diamonds mark {counted(len(first.flags), 'flagged ' + noun)}")
    if gaps := sum(len(grid.unsolved()[0]) for grid in grids):
        sentences.append(f"Gaps: {gaps:,}, each a cross that gives its reason")
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences if sentence)
