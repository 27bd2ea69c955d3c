"""Markets and calibrations as rows of the store. `store_contents` reads them back."""

import math
import sqlite3
from collections.abc import Mapping

from cdodash.calibration.batch import Calibration
from cdodash.storage.identifiers import digest
from cdodash.storage.records import (
    AttachmentKey,
    AttachmentRecord,
    MarketRecord,
    Slot,
    StoredMarket,
    to_json,
)
from cdodash.storage.store_file import put

AT_SLOT = "data_set = ? AND index_name = ? AND tenor = ? AND date = ? AND suffix = ?"


def columns_of(slot: Slot) -> tuple[str, str, float, str, str]:
    return slot.data_set, slot.index_name, slot.tenor, slot.date.isoformat(), slot.suffix


def put_markets(connection: sqlite3.Connection, markets: Mapping[Slot, StoredMarket]) -> None:
    for slot, (imported, used, flags) in markets.items():
        key = put_quotes(connection, used)
        imported_key = key if imported == used else put_quotes(connection, imported)
        put(connection, "markets", *columns_of(slot), key, imported_key, to_json(flags))


def put_quotes(connection: sqlite3.Connection, record: MarketRecord) -> str:
    key, names = digest(record.body), _put_text(connection, record.constituents)
    fields = (record.fingerprint, record.origin, record.index_spread, record.body, names)
    put(connection, "quotes", key, *fields)
    return key


def put_attachments(
    connection: sqlite3.Connection, attachments: Mapping[AttachmentKey, AttachmentRecord]
) -> None:
    for (*place, date), (source, body) in attachments.items():
        put(connection, "attachments", *place, str(date or ""), source, _put_text(connection, body))


def delete_unused(connection: sqlite3.Connection) -> None:
    connection.execute(
        "DELETE FROM quotes WHERE id NOT IN (SELECT quotes FROM markets"
        " UNION SELECT imported FROM markets UNION SELECT quotes FROM calibrations)"
    )
    connection.execute(
        "DELETE FROM shared_texts"
        " WHERE id NOT IN (SELECT constituents FROM quotes UNION SELECT text FROM attachments)"
    )


def _put_text(connection: sqlite3.Connection, text: str) -> str:
    """A curve or a list is kept once, however many rows refer to it."""
    key = digest(text) if text else ""
    if key and not connection.execute("SELECT 1 FROM shared_texts WHERE id = ?", (key,)).fetchone():
        put(connection, "shared_texts", key, text)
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
