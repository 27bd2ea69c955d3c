"""Files that were once misread. Each must give the figures of its clean twin."""

from pathlib import Path

import pytest

from cdodash.readers import examine_names, examine_quotes

FOLDER = Path(__file__).with_name("misread")


def twins(kind):
    clean = sorted(FOLDER.glob(f"{kind}-*.clean.csv"))
    return [pytest.param(p.with_name(p.name.replace(".clean", "")), p, id=p.name) for p in clean]


@pytest.mark.parametrize(("awkward", "clean"), twins("quotes"))
def test_quotes(awkward, clean):
    reading = examine_quotes(awkward)
    assert not reading.problems
    assert reading.markets == examine_quotes(clean).markets != ()


@pytest.mark.parametrize(("awkward", "clean"), twins("names"))
def test_names(awkward, clean):
    reading = examine_names(awkward)
    assert not reading.problems
    assert reading.lists[-1].constituents == examine_names(clean).lists[0].constituents
