"""Quotes on their way in. They stay in the browser, which sends them with each request."""

import base64
import binascii
from dataclasses import dataclass

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.data import grid, settings
from cdodash.dashboard.pages.data.grid import GridRow
from cdodash.storage import catalog
from cdodash.storage.reading import Reading, Upload, examine_quotes
from cdodash.storage.reading.sheets import MAX_BYTES, refuse_size

_KINDS = ("file", "text", "template", "data_set")


@dataclass(frozen=True)
class Draft:
    """`content` is a file in base64, pasted text, a template's key or a data set's id."""

    kind: str
    content: str
    name: str
    size: float = 0

    @classmethod
    def of(cls, sent: object) -> "Draft":
        given = checks.instance("draft", sent, dict, "a file, text, template or data set")
        return cls(
            checks.one_of("kind", given.get("kind"), _KINDS),
            checks.instance("content", given.get("content"), str, "text"),
            checks.instance("name", given.get("name", ""), str, "text"),
            checks.number("size", given.get("size", 0), 0),
        )

    @property
    def title(self) -> str:
        """The data set that it is saved in, unless the user names another."""
        if self.kind == "data_set":
            data_set = catalog.data_set(self.content)
            return f"{data_set.name} (copy)" if data_set.bundled else data_set.name
        return {"text": "Pasted quotes", "template": "Typed quotes"}.get(self.kind) or Upload(
            "", self.name
        ).title

    def read(self, answers: object) -> Reading:
        if self.kind == "template":
            return Reading()
        if self.kind == "data_set":
            return Reading(markets=catalog.markets(self.content))
        return examine_quotes(self.upload(), settings.options_of(answers))

    def rows(self, reading: Reading) -> list[GridRow]:
        if self.kind == "template":
            return grid.template_rows(self.content)
        return grid.rows_of(reading.markets)

    def markets(self, answers: object, rows: list[GridRow]) -> list[Market]:
        """What the grid holds now, and any markets that it had no room for."""
        edited = grid.read_rows(rows)
        if faults := faults_of(edited):
            raise ValueError(f"Nothing was saved. {faults[0]}")
        full = len(rows) > grid.MOST_ROWS / 2
        original = self.read(answers).markets if full else ()
        return [*edited.markets, *original[grid.fitting(original) :]]

    def upload(self) -> Upload:
        if self.size > MAX_BYTES:
            refuse_size(f"is larger than {MAX_BYTES // 2**20} MB")
        if self.kind == "text":
            return Upload(self.content)
        try:
            return Upload(base64.b64decode(self.content, validate=True), self.name)
        except (binascii.Error, ValueError):
            checks.refuse("content", self.content, "a file in base64")


def faults_of(edited: Reading) -> list[str]:
    """What must be put right in the grid before it can be saved."""
    unclear = [f"{q.text} Type it another way." for q in edited.questions if q.choices]
    return [*edited.problems, *unclear]
