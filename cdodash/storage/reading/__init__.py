"""Readers for tranche quotes."""

import csv
import datetime as dt
from itertools import groupby
from pathlib import Path

from cdodash.calibration.market import Market, Quote


def read_quotes(path: str | Path) -> list[Market]:
    """A market for each date, index and tenor in a quote file."""
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        rows = sorted(csv.DictReader(file), key=_key)
    return [_market(list(group)) for _, group in groupby(rows, _key)]


def _key(row: dict[str, str]) -> tuple[str, str, float]:
    return row["date"], row["index"], float(row["tenor"])


def _quote(row: dict[str, str]) -> Quote:
    return Quote(
        float(row["attach_pct"]) / 100,
        float(row["detach_pct"]) / 100,
        float(row["running_bp"]) / 1e4 if row["running_bp"] else None,
        float(row["upfront_pct"] or 0) / 100,
        row.get("note", ""),
    )


def _market(rows: list[dict[str, str]]) -> Market:
    first = rows[0]
    return Market(
        dt.date.fromisoformat(first["date"]),
        first["index"],
        float(first["tenor"]),
        float(first["index_bp"]) / 1e4,
        [_quote(row) for row in rows],
        rate=float(first.get("rate_pct") or 3) / 100,
        recovery=float(first.get("recovery_pct") or 40) / 100,
        names=int(first.get("names") or 125),
        maturity=dt.date.fromisoformat(first["maturity"]) if first.get("maturity") else None,
        source=first.get("source", ""),
    )
