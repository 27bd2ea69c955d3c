"""Quotes on their way in."""

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.data import grid
from cdodash.dashboard.pages.data.grid import GridRow
from cdodash.dashboard.ui.uploads import settings
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.readers import Reading, Upload, examine_quotes
from cdodash.storage import catalog
from cdodash.storage.identifiers import digest

_TITLES = {"text": "Pasted quotes", "template": "Typed quotes"}


class Draft(BrowserUpload):
    """`content` may also be a template's key, or a data set's id with its `edition` as `name`."""

    KINDS = (*BrowserUpload.KINDS, "template", "data_set")

    @property
    def title(self) -> str:
        """The data set that it is saved in, unless the user names another."""
        if self.kind == "data_set":
            data_set = catalog.data_set(self.content)
            return f"{data_set.name} (copy)" if data_set.bundled else data_set.name
        return _TITLES.get(self.kind) or Upload("", self.name).title

    def replaces(self, name: str) -> bool:
        """Whether saving under this name is an edit of the user's data set, and not an addition."""
        opened = catalog.data_set(self.content) if self.kind == "data_set" else None
        return opened is not None and not opened.bundled and opened.name == " ".join(name.split())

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


def edition(data_set_id: str) -> str:
    """Changes with the data set's quotes, so that an edit cannot undo what was saved meanwhile."""
    return digest(repr(catalog.markets(data_set_id)))


def faults_of(edited: Reading) -> list[str]:
    """What must be put right in the grid before it can be saved."""
    unclear = [f"{q.text} Type it another way." for q in edited.questions if q.choices]
    return [*edited.problems, *unclear]
