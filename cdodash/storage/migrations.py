"""The store's tables, as the steps that lead from each format to the next.

`MIGRATIONS[n]` takes a store from format n to n + 1. Append to it; never edit a released step.
A step that changes a row renews its checksum, with the SQL function `row_checksum`.
"""

APPLICATION_ID = int.from_bytes(b"cdod")

_TO_FORMAT_1 = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    "CREATE TABLE state (revision TEXT NOT NULL)",
    "INSERT INTO state VALUES ('')",
    "CREATE TABLE data_sets (id TEXT PRIMARY KEY, name TEXT UNIQUE, checksum TEXT)",
    """CREATE TABLE quotes (id TEXT PRIMARY KEY, fingerprint TEXT, origin TEXT,
            index_spread REAL, body TEXT, checksum TEXT)""",
    """CREATE TABLE markets (data_set TEXT, index_name TEXT, tenor REAL, date TEXT,
            quotes TEXT, checksum TEXT, PRIMARY KEY (data_set, index_name, tenor, date))""",
    """CREATE TABLE calibrations (data_set TEXT, index_name TEXT, tenor REAL, date TEXT,
            method TEXT, quotes TEXT, result TEXT, code_version TEXT, checksum TEXT,
            PRIMARY KEY (data_set, index_name, tenor, date, method))""",
    """CREATE TABLE pools (id TEXT PRIMARY KEY, name TEXT UNIQUE, size INTEGER, body TEXT,
            checksum TEXT)""",
)


def _rebuilt(table: str, columns: str, old: str, new: str) -> tuple[str, ...]:
    """Steps that give a table new `columns`, whose values `new` makes from the `old` ones.

    A row that was damaged gets no checksum, so that it is still seen to be.
    """
    checksum = f"CASE WHEN checksum = row_checksum({old}) THEN row_checksum({new}) ELSE '' END"
    return (
        f"ALTER TABLE {table} RENAME TO earlier",
        f"CREATE TABLE {table} ({columns})",
        f"INSERT INTO {table} SELECT {new}, {checksum} FROM earlier",
        "DROP TABLE earlier",
    )


# Format 2 has room for several series on a date, the importer's flags, and attachments.
_TO_FORMAT_2 = (
    *_rebuilt(
        "quotes",
        """id TEXT PRIMARY KEY, fingerprint TEXT, origin TEXT, index_spread REAL, body TEXT,
            constituents TEXT, checksum TEXT""",
        old="id, fingerprint, origin, index_spread, body",
        new="id, fingerprint, origin, index_spread, body, ''",
    ),
    *_rebuilt(
        "markets",
        """data_set TEXT, index_name TEXT, tenor REAL, date TEXT, suffix TEXT, quotes TEXT,
            imported TEXT, flags TEXT, checksum TEXT,
            PRIMARY KEY (data_set, index_name, tenor, date, suffix)""",
        old="data_set, index_name, tenor, date, quotes",
        new="data_set, index_name, tenor, date, '', quotes, quotes, '[]'",
    ),
    *_rebuilt(
        "calibrations",
        """data_set TEXT, index_name TEXT, tenor REAL, date TEXT, suffix TEXT, method TEXT,
            quotes TEXT, result TEXT, code_version TEXT, checksum TEXT,
            PRIMARY KEY (data_set, index_name, tenor, date, suffix, method)""",
        old="data_set, index_name, tenor, date, method, quotes, result, code_version",
        new="data_set, index_name, tenor, date, '', method, quotes, result, code_version",
    ),
    "CREATE TABLE shared_texts (id TEXT PRIMARY KEY, text TEXT, checksum TEXT)",
    """CREATE TABLE attachments (data_set TEXT, kind TEXT, index_name TEXT, date TEXT, source TEXT,
        text TEXT, checksum TEXT, PRIMARY KEY (data_set, kind, index_name, date))""",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_TO_FORMAT_1, _TO_FORMAT_2)
