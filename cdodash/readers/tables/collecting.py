"""Walks a table's cells and files each figure under its market and tranche."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from cdodash.readers.dates import Day
from cdodash.readers.entries import Entry, Facts, Key
from cdodash.readers.findings import Log
from cdodash.readers.labels import Label
from cdodash.readers.notation import Notation, decimal_question
from cdodash.readers.numbers import in_32nds
from cdodash.readers.options import Options, in_words
from cdodash.readers.sheets import Cell, Row, Sheet, column_letters, shown
from cdodash.readers.tables.cells import cell_label, figures_in, why_no_figure
from cdodash.readers.tables.columns import Column, column_groups
from cdodash.readers.tables.dated_tranches import ADVICE, strikes_behind
from cdodash.readers.tables.layout import Layout, Table
from cdodash.readers.tables.rows import Described, described_rows
from cdodash.readers.tables.titles import Statement
from cdodash.readers.vocabulary import MARKET_TERMS, TERMS

_NAMED_AT_MOST = 8


@dataclass
class Collector:
    notation: Notation
    options: Options
    log: Log
    book: dict[Key, Facts] = field(default_factory=dict)
    unused: dict[str, None] = field(default_factory=dict)
    _tranches_are_rows: bool = True
    # A title such as "Correlation" sets a table aside, unless the first tranches stand under one.
    _titles_exclude: bool | None = None

    def add(self, layout: Layout) -> None:
        for table in layout.tables:
            for columns in column_groups(table, self.notation):
                self._add_table(table, columns, layout.sheet)
        for statement in layout.statements:
            self._add_statement(statement, layout.sheet)

    def finish(self) -> dict[Key, Facts]:
        if self.unused:
            names = list(self.unused)
            more = f" and {len(names) - _NAMED_AT_MOST} more" if names[_NAMED_AT_MOST:] else ""
            self.log.assume(f"Not used: {', '.join(names[:_NAMED_AT_MOST])}{more}.")
        return self.book

    def _add_table(self, table: Table, columns: list[Column], sheet: Sheet) -> None:
        values = [column for column in columns if column.role == "value"]
        has_tranches = self._has_tranches(table, columns)
        if not has_tranches and not self._has_index(table, columns):
            self.unused[f"the table at {sheet.place(table.rows[0][0].line)}"] = None
            return
        if has_tranches and self._titles_exclude is None:
            self._titles_exclude = not table.rows[0][1].ignored
        self._tranches_are_rows = not any(column.label.strikes for column in values)
        for column in columns:
            if column.role == "ignored":
                self._leave_out_column(column)
            elif column.label.on_index and not self.notation.label(column.heading).on_index:
                self.log.assume(f"Column {column.heading!r} is read as the index's quote.")
        width = _width(table, columns, sheet)
        for described in described_rows(table, columns, sheet, self.notation, self.log):
            if width and len(described.row.cells) > width:
                described.errors.append(_too_wide(described.row, width, sheet))
            self._add_row(described, values, sheet, has_tranches)

    def _row_labels(self, table: Table, columns: list[Column]) -> Iterator[Label]:
        describing = [column.number for column in columns if column.role in ("describe", "hint")]
        yield from (column.label for column in columns if column.role == "value")
        for row, context in table.rows:
            yield context
            yield from (self.notation.label(row.cell(number)) for number in describing)

    def _has_tranches(self, table: Table, columns: list[Column]) -> bool:
        return any(column.role in ("attach", "detach") for column in columns) or any(
            label.strikes for label in self._row_labels(table, columns)
        )

    def _has_index(self, table: Table, columns: list[Column]) -> bool:
        if any(column.role == "index" and column.label.key for column in columns):
            return False
        return any(label.on_index for label in self._row_labels(table, columns))

    def _add_row(self, row: Described, values: list[Column], sheet: Sheet, tranches: bool) -> None:
        if row.label.ignored or (row.context.ignored and self._titles_exclude):
            name = f"row {row.name!r}" if row.label.ignored else "rows of other figures"
            self.unused[name] = None
            return
        for column in values:
            label = cell_label(row.label, column.label, row.context, tranches)
            cell = row.row.cell(column.number)
            placed = label.strikes or label.on_index or label.field in TERMS
            if row.unplaced or not placed:
                if self.notation.number(cell):
                    self._leave_out(row, column, sheet)
                continue
            facts = self._facts(label, row.day or label.day, sheet, row.row.line)
            facts.errors += row.errors
            facts.source = facts.source or row.source
            if row.note and label.strikes:
                facts.notes[label.strikes] = row.note
            self._add_cell(facts, label, cell, (sheet, row.row.line, column.number, column.heading))

    def _leave_out(self, row: Described, column: Column, sheet: Sheet) -> None:
        if row.unplaced or self._tranches_are_rows:
            self.log.skip(row.unplaced or row.not_a_tranche(sheet, self.notation))
        else:
            self._leave_out_column(column)

    def _leave_out_column(self, column: Column) -> None:
        name = repr(column.heading) if column.heading else column_letters(column.number)
        if not self._tranches_are_rows and strikes_behind(column.heading, self.notation):
            self.log.skip(f"column {name} is not a tranche such as 3-6%. {ADVICE}")
        else:
            self.unused[f"column {name}"] = None

    def _add_statement(self, statement: Statement, sheet: Sheet) -> None:
        label, cell, line, in_sentence = statement
        option = "index_spread" if label.on_index else label.field or ""
        if in_sentence:
            if getattr(self.options, option) is not None:
                return
            text = f"The {in_words(option)} is taken from the text around the table."
            self.log.assume(text, option)
        facts = self._facts(label, label.day, sheet, line)
        self._add_cell(facts, label, cell, (sheet, line, None, ""))

    def _facts(self, label: Label, day: Day | None, sheet: Sheet, line: int) -> Facts:
        for each in (day, label.maturity):
            if each and each.rival:
                self.log.ask(each.question(f"in {sheet.place(line)}"))
        # A tenor can be worked out from a maturity only once the date is known.
        maturity = label.maturity.date if label.maturity and not label.tenor else None
        key = Key(day.date if day else None, label.tenor, maturity, label.index, label.series)
        facts = self.book.get(key) or self.book.setdefault(key, Facts(sheet, line))
        if label.maturity:
            facts.maturities.setdefault(label.maturity.date, line)
        return facts

    def _add_cell(
        self, facts: Facts, label: Label, cell: Cell, where: tuple[Sheet, int, int | None, str]
    ) -> None:
        entries = None
        if label.field not in MARKET_TERMS:
            if label.on_index:
                entries = facts.index
            elif label.strikes:
                entries = facts.tranches.setdefault(label.strikes, [])
        if self.notation.is_blank(cell):
            return
        if isinstance(cell, str) and not self.notation.number(cell) and in_32nds(cell):
            label = self._for_32nds(label)
        parts = figures_in(cell, label, self.notation)
        if not parts:
            place = where[0].place(*where[1:])
            facts.errors.append(f"{place} holds {shown(cell)!r}, {why_no_figure(cell)}")
        for name, side, number in parts:
            unit = number.unit or label.unit
            entry = Entry(
                name, side, number.value, unit, bool(number.unit), bool(label.vague), *where
            )
            if number.doubt:
                self.log.ask(decimal_question(number, entry.place))
            if entries is None:
                facts.terms.setdefault((name, entry.value, unit), entry)
            else:
                entries.append(entry)

    def _for_32nds(self, label: Label) -> Label:
        """Only a price is quoted so. Among spreads, 121-23 is short for a bid and an ask."""
        if self.options.prices and label.field in (None, "quote"):
            label = label._replace(field="price")
        if label.field == "price":
            self.log.assume("Prices with a dash are in 32nds: 94-16 is 94.5.", "prices")
        else:
            self.log.assume("Figures such as 94-16 are not taken for prices in 32nds.", "prices")
        return label


def _width(table: Table, columns: list[Column], sheet: Sheet) -> int | None:
    """The most cells that a comma-separated row can have, unless a comma has split one."""
    if sheet.separator != "," or not table.headings or columns[-1].role in ("source", "note"):
        return None
    usual = Counter(len(row.cells) for row, _ in table.rows).most_common(1)[0][0]
    heading = len(table.headings[-1].cells)
    padded = all(not any(row.cells[heading:]) for row, _ in table.rows)
    return max(heading, usual) if padded else heading


def _too_wide(row: Row, width: int, sheet: Sheet) -> str:
    return (
        f"{sheet.place(row.line)} has {len(row.cells)} cells under {width} headings; "
        "a number with a comma in it needs quotation marks"
    )
