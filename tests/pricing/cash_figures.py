"""Reference figures for waterfalls, bonds and rate trees. The JSON file says how to read them."""

import json
from pathlib import Path

import pytest

from cdodash import DiscountCurve

FIGURES = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def each(section):
    """Run a test once for each `case` of the section."""
    cases = FIGURES[section]
    return pytest.mark.parametrize("case", cases, ids=[case.get("id") for case in cases])


def rate_of(case):
    rate = case["rate"]
    return DiscountCurve(**rate) if isinstance(rate, dict) else rate


def refusal(name):
    return next(case for case in FIGURES["refusals"] if case["id"] == name)
