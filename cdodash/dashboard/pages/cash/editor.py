"""The deal as a form of text cells in the market's units, and back. assets/js/cash.js draws it."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from cdodash import checks
from cdodash.instruments.deal import KIND_TERMS, MAX_NOTES
from cdodash.pricing.cash.deal import Deal
from cdodash.readers.deals import deal_from_terms

_SCALES = {"%": 100, "bp": 10_000}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_KINDS = {"clo": "CLO, with coverage tests", "paper": "The paper's, with write-downs"}


@dataclass(frozen=True)
class Cell:
    """`key` is its place in the deal file. `most` limits a cell that has a `unit`."""

    key: str
    label: str
    help: str
    unit: str = ""
    most: float = 100
    options: Mapping[str, str] | None = None

    @property
    def kinds(self) -> list[str]:
        term = self.key.split(".")[0]
        own = [kind for kind, terms in KIND_TERMS.items() if term in terms]
        return own or (["clo"] if term in ("oc", "ic") else list(KIND_TERMS))


_SPREAD = "Over the floating rate. Give this or a fixed rate."
_FIXED = "A fixed coupon a year. Give this or a spread."
_COLUMNS = (
    Cell("name", "Note", "The note's name. Notes rank from the top down."),
    Cell("size", "Size", "In the same units as the pool's par."),
    Cell("spread", "Spread", _SPREAD, "bp", 10_000),
    Cell("fixed", "Fixed", _FIXED, "%"),
    Cell("oc", "OC trigger", "The least collateral, over this note and its seniors.", "%", 5000),
    Cell("ic", "IC trigger", "The least interest, over theirs.", "%", 5000),
)
_GROUPS = {
    "Deal": (
        Cell("name", "Name", "Shown in the list of deals, and saved with the file."),
        Cell("kind", "Waterfall", "The rules that share out the cash.", options=_KINDS),
        Cell("periods", "Periods", "The number of payment dates, over at most 30 years."),
        Cell("frequency", "Periods a year", "From 1 to 12."),
        Cell("reinvestment_periods", "Reinvestment periods", "In these, principal buys loans."),
    ),
    "Pool": (
        Cell("pool.par", "Par", "The loans' face value. The equity is what the notes leave of it."),
        Cell("pool.spread", "Spread", _SPREAD, "bp", 10_000),
        Cell("pool.fixed", "Fixed rate", _FIXED, "%"),
        Cell("pool.recovery", "Recovery", "The share of a defaulted loan that is recovered.", "%"),
        Cell("recovery_lag", "Recovery lag (periods)", "From a default to its recovery."),
        Cell(
            "repayment",
            "Repaid each period",
            "One figure, or one for each period with spaces between.",
            "%",
        ),
        Cell(
            "amortise",
            "After reinvestment",
            "Whether the pool runs off, or repays at the end.",
            options={"true": "Amortises", "false": "Bullet"},
        ),
    ),
    "Excess interest": (
        Cell(
            "senior_fee", "Senior fee", "A year, on the pool's par, before any note.", "bp", 10_000
        ),
        Cell(
            "junior_fee", "Junior fee", "A year, on the pool's par, after the notes.", "bp", 10_000
        ),
        Cell(
            "diversion.oc",
            "Diversion trigger",
            "Below this cover of all the notes, interest buys loans. Leave it blank for none.",
            "%",
            5000,
        ),
        Cell("diversion.share", "Share diverted", "The most of the excess that buys loans.", "%"),
        Cell("alpha", "Held back", "The share that waits a period, to heal losses.", "%"),
    ),
}
_TERMS = [cell for cells in _GROUPS.values() for cell in cells]


class FormError(ValueError):
    """`cells` are those at fault: a term's key, or a note's as "notes[0].size"."""

    def __init__(self, message: str, *cells: str) -> None:
        super().__init__(message)
        self.cells = cells


def description() -> dict[str, Any]:
    """What the browser needs to draw the form."""

    def described(cells: tuple[Cell, ...]) -> list[dict[str, Any]]:
        return [asdict(cell) | {"kinds": cell.kinds} for cell in cells]

    groups = [{"title": title, "cells": described(cells)} for title, cells in _GROUPS.items()]
    return {"columns": described(_COLUMNS), "groups": groups, "most": MAX_NOTES}


def form_of(deal: Deal) -> dict[str, Any]:
    given = deal.to_dict()
    terms = {}
    for cell in _TERMS:
        table, _, key = cell.key.rpartition(".")
        terms[cell.key] = _text(cell, (given.get(table, {}) if table else given).get(key))
    notes = [
        {cell.key: _text(cell, note.get(cell.key)) for cell in _COLUMNS} for note in given["notes"]
    ]
    draft = {"terms": terms, "notes": notes, "source": deal.source}
    return {"draft": draft, "file": json.dumps(given, indent=2, ensure_ascii=False)}


def deal_of(sent: object) -> Deal:
    draft = checks.instance("draft", sent, dict, "a table of cells")
    terms = checks.instance("terms", draft.get("terms"), dict, "a table of cells")
    kind = checks.one_of("kind", terms.get("kind"), KIND_TERMS)
    given: dict[str, Any] = {"source": draft.get("source"), "pool": {}, "notes": []}
    for cell in _TERMS:
        value = _value(cell, terms.get(cell.key), cell.key) if kind in cell.kinds else None
        table, _, key = cell.key.rpartition(".")
        if value is not None:
            (given.setdefault(table, {}) if table else given)[key] = value
    for i, row in enumerate(checks.items("notes", draft.get("notes"))):
        note = checks.instance("a note", row, dict, "a table of cells")
        cells = [cell for cell in _COLUMNS if kind in cell.kinds]
        given["notes"].append(
            {cell.key: _value(cell, note.get(cell.key), f"notes[{i}].{cell.key}") for cell in cells}
        )
    try:
        return deal_from_terms(given)
    except ValueError as error:
        place, _, rest = str(error).partition(" ")
        raise _error(place, rest, len(given["notes"])) from None


def _text(cell: Cell, value: object) -> str:
    if isinstance(value, list):
        return " ".join(_text(cell, each) for each in value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value * _SCALES.get(cell.unit, 1):,.14g}"
    return str(value or "")


def _value(cell: Cell, sent: object, place: str) -> object:
    text = checks.instance(place, sent or "", str, "text").strip()
    if not text or cell.key in ("name", "kind"):
        return text or None
    if cell.options:
        return text == "true"
    words = text.replace(cell.unit, " ").split() if cell.unit else [text]
    if len(words) > 1 and cell.key == "repayment":
        return [_number(cell, word, place) for word in words]
    return _number(cell, " ".join(words), place)


def _number(cell: Cell, text: str, place: str) -> float:
    try:
        value = float(text.replace(",", "") if _THOUSANDS.fullmatch(text) else text)
    except ValueError:
        raise _error(place, f"must be a number such as 12.5, not {text[:20]!r}") from None
    if not cell.unit:
        return int(value) if value.is_integer() else value
    is_trigger = cell.key.endswith(("oc", "ic"))
    # A trigger of 1.25% is surely the ratio 1.25, typed as a file has it.
    least = 10 if is_trigger else 0
    if not least <= value <= cell.most:
        raise _error(place, f"must be from {least} to {cell.most:,g} {cell.unit}, not {value:g}")
    return float(f"{value / _SCALES[cell.unit]:.14g}")


def _error(place: str, fault: str, notes: int = 0) -> FormError:
    """The fault at a place in the deal file, in the form's own words."""
    fault = fault.replace("pool.par", "the pool's par")
    if place == "notes":
        return FormError(f"The notes {fault}", *(f"notes[{i}].size" for i in range(notes)))
    if found := re.fullmatch(r"notes\[(\d+)\]\.?(\w*)", place):
        row, key = f"Row {int(found[1]) + 1}", found[2]
        if not key:
            return FormError(f"{row} {fault}", f"{place}.spread", f"{place}.fixed")
        label = next(cell.label for cell in _COLUMNS if cell.key == key)
        return FormError(f"{row}: {label} {fault}", place)
    if place == "pool":
        return FormError(f"The pool {fault}", "pool.spread", "pool.fixed")
    labels = {cell.key: cell.label for cell in _TERMS}
    return FormError(f"{labels.get(place, place)} {fault}", place)
