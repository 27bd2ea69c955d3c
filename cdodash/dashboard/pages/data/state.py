"""The Data page's state. The data set on show is the one that holds the chosen market."""

from dataclasses import dataclass

from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.storage import catalog
from cdodash.storage.entries import DataSet


@dataclass(frozen=True)
class DataState(Shared):
    def data_set(self) -> DataSet:
        """The data set on show."""
        return catalog.data_set(catalog.market_entry(self.market).data_set)

    def data_ids(self) -> list[str]:
        return [self.market, catalog.market_entry(self.market).history]

    def hints(self) -> dict[str, Hint]:
        entries = catalog.market_entries(self.data_set().id)
        options = [Option(entry.id, entry.label, badge=entry.origin) for entry in entries]
        return {"market": Hint(options=options)}


def first_to_show(data_set_id: str) -> str:
    """The latest market at the tenor nearest to five years, which is the most traded."""
    entries = catalog.market_entries(data_set_id)
    if not entries:
        raise ValueError("That data set has no quotes")
    return max(entries, key=lambda entry: (-abs(entry.tenor - 5), entry.date, entry.series or 0)).id
