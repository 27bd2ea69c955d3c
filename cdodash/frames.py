"""Data frames for notebooks. pandas loads on first use, since it doubles the import time."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def frame(**columns: object) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)
