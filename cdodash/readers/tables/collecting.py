"""Walks a table's cells and files each figure under its market and tranche."""

import re
from collections import Counter
from dataclasses import dataclass, field

from cdodash.readers.dates import Day
from cdodash.readers.entries import MarketFigures, MarketKey
from cdodash.readers.findings import Log
from cdodash.readers.labels import Label
from cdodash.readers.notation import Notation
from cdodash.readers.numbers import Number, in_32nds
from cdodash.readers.options import Options, in_words
from cdodash.readers.sheets import Cell, Row, Sheet, shown
from cdodash.readers.tables.cells import Where, cell_label, entries_in
from cdodash.readers.tables.dated_tranches import ADVICE, strikes_behind
from cdodash.readers.tables.rows import LabelledRow, labelled_rows
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.tables.titles import Statement
from cdodash.readers.vocabulary import MARKET_TERMS, TERMS


@dataclass
class Collector:
    notation: Notation
    options: Options
    log: Log
    book: dict[MarketKey, MarketFigures] = field(default_factory=dict)
    # A title such as "Correlation" sets a table aside, unless the first tranches stand under one.
    _titles_exclude: bool | None = None

    def add_table(self, table: Table) -> None:
        sheet, values = table.sheet, [column for column in table.columns if column.holds_figures]
        across = any(column.label.strikes for column in values)
        has_tranches = across or bool(table.having("tranche", "attach", "detach", "label"))
        has_tranches |= bool(table.rows[0][1].strikes)
        if has_tranches and self._titles_exclude is None:
            self._titles_exclude = not table.rows[0][1].ignored
        if self._titles_exclude and all(context.ignored for _, context in table.rows):
            table.used = False
        for column in table.having("unused", "quote") if across else ():
            if not column.label.strikes and strikes_behind(column.heading, self.notation):
                self.log.skip(f"column {column.title} is not a tranche such as 3-6%. {ADVICE}")
        width, rows = _width(table), labelled_rows(table, self.notation, self.log)
        for row in self.log.track(rows, "figures", len(table.rows)):
            if width and len(row.row.cells) > width:
                row.errors.append(_too_wide(row.row, width, sheet))
            if row.context.ignored and self._titles_exclude:
                self.log.leave_out("rows of other figures")
            elif name := self._other_figures(row, values, across):
                self.log.leave_out(f"row {name!r}")
            else:
                self._add_row(row, values, sheet, has_tranches)

    def _other_figures(self, row: LabelledRow, values: list[Column], across: bool) -> str:
        """The label, wherever it stands, of a row of correlations or the like; or nothing."""
        if row.label.ignored:
            return row.name
        is_unknown = across and row.label.vague and not row.label.understood
        if is_unknown and row.naming and any(each.names_value for each in row.naming.labels):
            return row.name
        for cell in (row.row.cell(column.number) for column in values):
            if not self.notation.number(cell) and self.notation.label(cell).ignored:
                return shown(cell) if across or not row.label.strikes else ""
        return ""

    def _add_row(
        self, row: LabelledRow, values: list[Column], sheet: Sheet, tranches: bool
    ) -> None:
        for column in values:
            label = cell_label(row.label, column.label, row.context, tranches)
            cell = row.row.cell(column.number)
            placed = label.strikes or label.on_index or label.field in TERMS
            if row.unplaced or not placed:
                if self.notation.number(cell):
                    self.log.skip(row.unplaced or row.not_a_tranche(sheet, self.notation))
                continue
            facts = self._facts(label, row.day or label.day, sheet, row.row.line)
            facts.errors += row.errors
            for column_of_text, text in row.texts:
                if column_of_text.role == "source":
                    facts.source = facts.source or _text(text)
                elif column_of_text.role == "note" and label.strikes:
                    facts.notes[label.strikes] = _text(text)
                elif column_of_text.role != "note":
                    where = (sheet, row.row.line, column_of_text.number, column_of_text.heading)
                    self._add_text(facts, column_of_text.role, text, where)
            where = (sheet, row.row.line, column.number, column.heading)
            self._add_cell(facts, label, cell, where, column.chosen)

    def add_statement(self, statement: Statement, sheet: Sheet) -> None:
        label, cell, line, in_sentence = statement
        option = f"index_{label.field or 'spread'}" if label.on_index else label.field or ""
        option = label.key or option
        if in_sentence:
            if getattr(self.options, option) is not None:
                return None
            value = f"{1e4 * cell.value:g} bp" if isinstance(cell, Number) else cell
            what = in_words(option).replace("index spread", "index level")
            self.log.assume(f"The text around the table gives the {what}: {value}.", option)
        facts = self._facts(label, label.day, sheet, line)
        if label.key:
            return self._add_text(facts, label.key, cell, (sheet, line, None, ""))
        return self._add_cell(facts, label, cell, (sheet, line, None, ""))

    def _add_text(self, facts: MarketFigures, role: str, cell: Cell, where: Where) -> None:
        text = " ".join(_text(cell).split())
        if self.notation.decimal == "," or (self.notation.decimal is None and " " in text):
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        if role in facts.texts and facts.texts[role][0].lower() != text.lower():
            first, place = facts.texts[role]
            twice = f"{first!r} in {place} and {text!r} in {where[0].place(*where[1:])}"
            facts.errors.append(f"{role} is given twice: {twice}")
        elif role not in facts.texts and (
            text.lower() == "none" or not self.notation.is_blank(cell)
        ):
            facts.texts[role] = (text, where[0].place(*where[1:]))

    def _facts(self, label: Label, day: Day | None, sheet: Sheet, line: int) -> MarketFigures:
        for each in (day, label.maturity):
            if each and each.rival:
                self.log.ask(each.question(f"in {sheet.place(line)}"))
        # A tenor can be worked out from a maturity only once the date is known.
        maturity = label.maturity.date if label.maturity and not label.tenor else None
        key = MarketKey(day.date if day else None, label.tenor, maturity, label.index, label.series)
        facts = self.book.get(key) or self.book.setdefault(key, MarketFigures(sheet, line))
        if label.maturity:
            facts.maturities.setdefault(label.maturity.date, line)
        return facts

    def _add_cell(
        self, facts: MarketFigures, label: Label, cell: Cell, where: Where, is_chosen: bool = False
    ) -> None:
        entries = None
        if label.field not in MARKET_TERMS:
            if label.on_index:
                entries = facts.index
            elif label.strikes:
                entries = facts.tranches.setdefault(label.strikes, [])
        if isinstance(cell, str) and not self.notation.number(cell) and in_32nds(cell):
            label = self._for_32nds(label)
        for entry in entries_in(cell, label, where, self.notation, self.log, facts.errors):
            if entries is facts.index and label.field == "coupon":
                entry = entry._replace(field="index_coupon")
            if entries is None or entry.field == "index_coupon":
                facts.terms.setdefault((entry.field, entry.value, entry.unit), entry)
            else:
                entries.append(entry._replace(is_chosen=True) if is_chosen else entry)

    def _for_32nds(self, label: Label) -> Label:
        """Only a price is quoted so. Among spreads, 121-23 is short for a bid and an ask."""
        if self.options.prices and label.field in (None, "quote"):
            label = label._replace(field="price")
        if label.field == "price":
            self.log.assume("Prices with a dash are in 32nds: 94-16 is 94.5.", "prices")
        else:
            self.log.assume("Figures such as 94-16 are not taken for prices in 32nds.", "prices")
        return label


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else shown(cell)


def _width(table: Table) -> int | None:
    """The most cells that a comma-separated row can have, unless a comma has split one."""
    ends_in_text = table.columns[-1].role in ("source", "note")
    if table.sheet.separator != "," or not table.headings or ends_in_text:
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
