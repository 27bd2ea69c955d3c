"""The quote reader: its time and memory grow linearly, and it refuses large files quickly."""

import datetime as dt
import io
import random
import statistics
import tracemalloc
import zipfile
from collections.abc import Callable, Iterator

from benchmarks.harness import Result, median_seconds, timings
from cdodash.readers import Upload, examine_quotes
from cdodash.readers.sheets import MAX_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES
from cdodash.storage.export import Table, Value, to_csv, to_xlsx
from cdodash.storage.export_tables import QUOTE_COLUMNS

_ROUNDS = 3
_TRANCHES = ((0, 3, 500), (3, 6, 350), (6, 9, 220), (9, 12, 140), (12, 22, 70))


def run() -> Iterator[Result]:
    writers: dict[str, Callable[[Table], bytes]] = {
        "CSV": lambda table: to_csv(table).encode(),
        "xlsx": lambda table: to_xlsx(table, "quotes"),
    }
    for kind, write in writers.items():
        usual, larger = write(_history(1000)), write(_history(10_000))
        # In turns, so that a change in the machine's load falls on both sizes.
        rounds = [(_seconds(usual, 3), _seconds(larger, 1)) for _ in range(_ROUNDS)]
        short, long = map(statistics.median, zip(*rounds, strict=True))
        yield Result(f"Read 1,000 dates from {kind}", short, "s")
        yield Result(f"Ten times the dates, {kind}: time", long / short, "×", 12)
    usual, larger = (to_csv(_history(dates)).encode() for dates in (300, 3000))
    yield Result("Ten times the dates, CSV: memory", _peak(larger) / _peak(usual), "×", 12)
    for name, content in _too_large().items():
        yield Result(f"Refuse {name}", _seconds_to_refuse(content), "s", 2)


def _history(dates: int) -> Table:
    """Made-up quotes, no two alike, so that no cell is parsed from a cache."""
    wobble = random.Random(dates)
    rows: list[list[Value]] = []
    for number in range(dates):
        date = dt.date(1995, 1, 1) + dt.timedelta(days=number)
        index = round(93 + wobble.random(), 5)
        for attach, detach, running in _TRANCHES:
            quote = (
                (0, running + round(wobble.random(), 5))
                if attach
                else (round(31 + wobble.random(), 5), 500)
            )
            rows.append([date, "iTraxx Europe", 5, None, attach, detach, *quote, index, 4])
    return Table(QUOTE_COLUMNS[:10], rows)


def _seconds(content: bytes, repeats: int) -> float:
    return median_seconds(lambda _: examine_quotes(Upload(content)), repeats)


def _peak(content: bytes) -> int:
    tracemalloc.start()
    examine_quotes(Upload(content))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _too_large() -> dict[str, bytes]:
    def archive(content: bytes) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as opened:
            opened.writestr("xl/worksheets/sheet1.xml", content)
        return packed.getvalue()

    return {
        "a file past 20 MB": b"1" * (MAX_BYTES + 1),
        "a CSV past 200,000 rows": b"2008-07-31,0-3%,31.48\n" * (4 * MAX_ROWS),
        "a CSV past 16,384 columns": b"1.5," * 4_500_000,
        "a workbook past 200,000 rows": archive(
            (b"<row>" + b"<c><v>1</v></c>" * 10 + b"</row>") * 2 * MAX_ROWS
        ),
        "a workbook that unpacks past 200 MB": archive(bytes(MAX_UNPACKED_BYTES + 1)),
    }


def _seconds_to_refuse(content: bytes) -> float:
    def refused(_: int) -> None:
        try:
            examine_quotes(Upload(content))
        except ValueError as error:
            if "limit" in str(error):
                return
        raise AssertionError("The file was not refused for its size")

    return timings(refused, 1)[0]
