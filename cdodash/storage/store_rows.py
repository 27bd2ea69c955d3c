"""Markets and calibrations as rows of the store. `store_contents` reads them back."""

import math
import sqlite3

from cdodash.calibration.batch import Calibration
from cdodash.storage.destination import Records
from cdodash.storage.entries import DataSet
from cdodash.storage.identifiers import digest
from cdodash.storage.records import Contents, MarketRecord, Slot, to_json
from cdodash.storage.store_file import put


def columns_of(slot: Slot) -> tuple[str, str, float, str]:
    return slot.data_set, slot.index_name, slot.tenor, slot.date.isoformat()


def put_markets(
    connection: sqlite3.Connection, data_set: DataSet, records: Records, contents: Contents
) -> None:
    if data_set not in contents.data_sets:
        put(connection, "data_sets", data_set.id, data_set.name)
    for slot, record in records.items():
        put(connection, "markets", *columns_of(slot), put_quotes(connection, record))


def put_quotes(connection: sqlite3.Connection, record: MarketRecord) -> str:
    key = digest(record.body)
    fields = (record.fingerprint, record.origin, record.index_spread, record.body)
    put(connection, "quotes", key, *fields)
    return key


def result_of(calibration: Calibration) -> str:
    return to_json(
        {
            "detachments": calibration.detachments,
            "correlations": [_finite(rho) for rho in calibration.correlations],
            "notes": calibration.notes,
            "top_quote_error": _finite(calibration.top_quote_error),
        }
    )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
