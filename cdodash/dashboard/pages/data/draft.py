"""Quotes on their way in."""

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.data import grid
from cdodash.dashboard.pages.data.grid import GridRow
from cdodash.dashboard.uploads import settings
from cdodash.dashboard.uploads.offer import Offer
from cdodash.storage import catalog
from cdodash.storage.reading import Reading, Upload, examine_quotes


class Draft(Offer):
    """`content` may also be a template's key or a data set's id."""

    KINDS = (*Offer.KINDS, "template", "data_set")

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


def faults_of(edited: Reading) -> list[str]:
    """What must be put right in the grid before it can be saved."""
    unclear = [f"{q.text} Type it another way." for q in edited.questions if q.choices]
    return [*edited.problems, *unclear]
