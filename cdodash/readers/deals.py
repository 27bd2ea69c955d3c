"""Reads a cash CDO's deal file, in JSON or TOML. Every error names the field at fault."""

import difflib
import errno
import json
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import MISSING, fields
from functools import cache
from pathlib import Path, PurePath
from typing import Any

from cdodash import checks
from cdodash.instruments.deal import Collateral, Diversion, Note
from cdodash.pricing.cash.deal import Deal
from cdodash.resources import DATA
from cdodash.text import tidy

MAX_BYTES = 2**20
EXAMPLES = {"example-clo": "example-clo.toml", "example-paper": "example-paper.json"}


def read_deal(source: str | os.PathLike[str] | Mapping[str, Any]) -> Deal:
    """Read a cash CDO.

    Args:
        source: A JSON or TOML file; a dict with the same keys; or "example-clo" or
            "example-paper", two made-up deals that come with cdodash.

    Returns:
        The `Deal`.

    Raises:
        ValueError: If the deal is not valid. The message names the field.

    Example:
        >>> import cdodash as cdo
        >>> deal = cdo.read_deal({
        ...     "kind": "paper", "periods": 4, "frequency": 1,
        ...     "pool": {"par": 100, "fixed": 0.08, "recovery": 0.4},
        ...     "notes": [{"name": "A", "size": 70, "fixed": 0.04}],
        ... })
        >>> deal.sizes.tolist()
        [70.0, 30.0]
    """
    if isinstance(source, Mapping):
        return deal_from_terms(source)
    if not isinstance(source, str | os.PathLike):
        checks.refuse("source", source, "the path of a deal file, or a dict")
    path = Path(source)
    if source in EXAMPLES and not path.is_file():
        return example(str(source))
    if not path.exists():
        text = f"No such file. The example deals are {' and '.join(EXAMPLES)}"
        raise FileNotFoundError(errno.ENOENT, text, str(path))
    with path.open("rb") as file:
        return deal_from_bytes(file.read(MAX_BYTES + 1), path.name)


@cache
def example(name: str) -> Deal:
    return deal_from_bytes((DATA / "deals" / EXAMPLES[name]).read_bytes(), EXAMPLES[name])


def deal_from_bytes(content: bytes, file_name: str) -> Deal:
    """The content decides the format, since an editor may have added .txt to the name."""
    check_size(len(content), file_name)
    try:
        return deal_from_terms(_parsed(_decoded(content), PurePath(file_name).suffix.lower()))
    except ValueError as error:
        raise ValueError(f"{file_name}: {error}") from None


def check_size(size: float, file_name: str) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"{file_name}: a deal file must be at most {MAX_BYTES // 2**20} MB")


def deal_from_terms(terms: object) -> Deal:
    given = _table("", terms, Deal)
    if isinstance(given["kind"], str):
        given["kind"] = tidy(given["kind"])
    notes = enumerate(checks.items("notes", given["notes"]))
    given["notes"] = tuple(Note(**_table(f"notes[{i}]", note, Note)) for i, note in notes)
    given["pool"] = Collateral(**_table("pool", given["pool"], Collateral))
    if "diversion" in given:
        given["diversion"] = Diversion(**_table("diversion", given["diversion"], Diversion))
    return Deal(**given)


def _table(place: str, given: object, part: type) -> dict[str, Any]:
    """The keys of one table of the file, all known and none missing. A null is left out."""
    if not isinstance(given, Mapping):
        checks.refuse(place or "a deal", given, "a table of keys and values")
    prefix, known = f"{place}." if place else "", [field.name for field in fields(part)]
    for key in given:
        if key not in known:
            close = difflib.get_close_matches(str(key)[:40].strip().lower(), known, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"The keys are {', '.join(known)}."
            raise ValueError(f"{prefix}{str(key)[:40]} is not a key of a deal. {hint}")
    for field in fields(part):
        if field.default is MISSING and given.get(field.name) is None:
            raise ValueError(f"{prefix}{field.name} is missing")
    return {key: value for key, value in given.items() if value is not None}


def _decoded(content: bytes) -> str:
    """Unicode in any form, or else the Western code page. Only a name can depend on which."""
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        text = content.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise ValueError("the file is not text. A deal is a JSON or TOML file")
    return re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ")


def _parsed(text: str, suffix: str) -> object:
    if not text.strip():
        raise ValueError("the file is empty")
    is_json = text.lstrip().startswith("{") or (suffix == ".json" and "=" not in text)
    try:
        return (
            json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"the file is not valid JSON: {error.msg} (at {where})") from None
    except tomllib.TOMLDecodeError as error:
        expected = "valid TOML" if suffix == ".toml" else "JSON or TOML"
        raise ValueError(f"the file is not {expected}: {error}") from None
    except RecursionError:
        raise ValueError("the file is nested too deeply to be a deal") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """JSON would keep the last of a repeated key, and say nothing."""
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"{key[:40]} is given twice in one table")
        table[key] = value
    return table
