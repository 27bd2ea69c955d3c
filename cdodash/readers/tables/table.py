"""A table: its headings, its rows, and its columns with the evidence for their roles."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cdodash.readers.findings import Question
from cdodash.readers.labels import Label
from cdodash.readers.roles import FIGURE_ROLES, UNUSED
from cdodash.readers.sheets import Cell, Row, Sheet, column_letters
from cdodash.text import tidy


@dataclass
class Column:
    """A column's heading, a sample of its cells, and the role that these give it."""

    number: int
    heading: str
    label: Label
    cells: list[Cell]
    labels: list[Label]  # what each of the cells says
    values: list[float]  # those of the cells that are numbers, but not dates
    sparse: bool  # whether enough cells are empty for them to have been merged
    key: str = ""  # what the user calls it
    role: str = UNUSED
    chosen: bool = False  # whether the user gave the role
    remark: str = ""  # what to tell the user, if the role rests on little
    credit: str = ""  # the name whose figures it holds, where names run across

    @property
    def title(self) -> str:
        return repr(self.heading) if self.heading else column_letters(self.number)

    @property
    def holds_figures(self) -> bool:
        return self.role in FIGURE_ROLES

    @property
    def is_text(self) -> bool:
        """Words, and not figures in an odd spelling or a spreadsheet's errors."""
        texts = (str(cell).strip("$€£¥ ") or "?" for cell in self.cells)
        odd = any(t[0] == "#" or (t[0].isdigit() and not t[-1].isalpha()) for t in texts)
        is_dates = self.mostly(lambda each: each.day and not self.values)
        return len(self.values) < len(self.cells) / 2 and (is_dates or not odd)

    def mostly(self, test: Callable[[Label], object]) -> bool:
        return sum(bool(test(label)) for label in self.labels) > len(self.cells) / 2

    def is_called(self, key: str) -> bool:
        return tidy(key) in (tidy(self.heading), f"column {column_letters(self.number).lower()}")


@dataclass
class Table:
    """Each row comes with what the titles above it say."""

    sheet: Sheet
    headings: list[Row]
    rows: list[tuple[Row, Label]] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    number: int = 0
    used: bool = False
    is_guess: bool = False  # used only if the file has no table with better headings
    question: Question | None = None

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def ask_which(self, columns: list[Column], role: str) -> None:
        choices = tuple((f"{c.key}={role}", f"column {c.title}") for c in columns[:6])
        self.question = Question(
            f"Which column holds the {role.replace('_', ' ')}s?", "columns", choices
        )
