"""Data frames for notebooks. pandas loads on first use, since it doubles the import time."""

import html
from numbers import Real
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 60


def frame(**columns: object) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)


class Tabular:
    """A result that Jupyter shows as a table: that of its `to_frame()`, or else its fields."""

    def _repr_html_(self) -> str:
        # Names and notes may come from a file. pandas escapes those in the cells.
        caption, table = html.escape(self._caption()), self._table()
        return f"<p>{caption}</p>" * bool(caption) + table.mask(table.isna()).to_html(
            index=False, na_rep="", float_format=_figure, max_rows=_MOST_ROWS
        )

    def _table(self) -> "pd.DataFrame":
        if to_frame := getattr(self, "to_frame", None):
            table: pd.DataFrame = to_frame()
            return table
        figures = {k: v for k, v in vars(self).items() if isinstance(v, Real) and k[0] != "_"}
        return frame(**{name: [value] for name, value in figures.items()})

    def _caption(self) -> str:
        """A line above the table. By default the market, its contract and the model, if any."""
        market: Any = getattr(self, "market", self)
        summary = getattr(market, "contract_summary", None)
        parts = [f"{market.label}: {summary}"] if summary else []
        models = (getattr(self, name, None) for name in ("model", "lgd"))
        return ". ".join([*parts, *(repr(each) for each in models if each is not None)])


def _figure(value: float) -> str:
    """Six digits, but money in full."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
