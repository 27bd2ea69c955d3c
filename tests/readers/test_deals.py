import json

import pytest

from cdodash.readers.deals import EXAMPLES, deal_from_bytes, read_deal
from cdodash.resources import DATA

CLO = read_deal("example-clo")


def changed(*path, to):
    terms = part = CLO.to_dict()
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = to
    return terms


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_says_it_is_made_up_and_survives_saving(name, tmp_path):
    deal = read_deal(name)
    assert "made up" in deal.source.lower()
    (tmp_path / "deal.json").write_text(json.dumps(deal.to_dict()))
    assert read_deal(tmp_path / "deal.json") == deal


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends_change_nothing(name, line_end, encoding):
    text = (DATA / "deals" / EXAMPLES[name]).read_text().replace('"A"', '"Séniore"')
    deal = deal_from_bytes(text.replace("\n", line_end).encode(encoding), "deal.txt")
    expected = read_deal(name).to_dict()
    expected["notes"][0]["name"] = "Séniore"
    assert deal.to_dict() == expected


def test_the_kind_may_be_in_capitals():
    assert read_deal(changed("kind", to=" CLO")) == CLO


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (changed("notes", 0, "size", to=80), "notes must .* at most pool.par, 100, not 108"),
        (changed("notes", 1, "sprad", to=0.1), r"notes\[1\].sprad is not a key.*mean spread"),
        (changed("Periods", to=4), "Periods is not a key.*mean periods"),
        (changed("pool", "colour", to=1), "pool.colour is not a key.*The keys are par"),
        (changed("pool", "recovery", to=None), "pool.recovery is missing"),
        (changed("pool", "recovery", to=60), "pool.recovery must be a fraction"),
        (changed("pool", "fixed", to=0.05), "pool must have either spread or fixed.*both"),
        (changed("pool", to=[1]), "pool must be a table"),
        (changed("notes", 2, "spread", to=None), r"notes\[2\] must have either.*neither"),
        (changed("notes", 1, "oc", to=125), r"notes\[1\].oc must be a ratio.*1.25 for 125%"),
        (changed("notes", 1, "size", to=-1), r"notes\[1\].size"),
        (changed("notes", 1, "size", to="12"), r"notes\[1\].size"),
        (changed("notes", 1, "size", to=float("nan")), r"notes\[1\].size"),
        (changed("notes", 1, "name", to="A"), r"notes\[1\].name must be a name that no other"),
        (changed("notes", 4, "name", to="equity"), r"notes\[4\].name cannot be"),
        (changed("notes", to=[]), "notes must be a list"),
        (changed("kind", to="cdo"), "kind must be one of"),
        (changed("kind", to=["clo"]), "kind must be one of"),
        (changed("kind", to="paper"), r"notes\[1\].oc has no place in a deal of kind 'paper'"),
        (changed("alpha", to=0.5), "alpha has no place in a deal of kind 'clo'"),
        (changed("periods", to=2.5), "periods must be a whole number"),
        (changed("reinvestment_periods", to=41), "reinvestment_periods must be"),
        (changed("repayment", to=[0.1, 1]), "repayment must be .* each of the 40 periods"),
        (changed("diversion", "share", to=50), "diversion.share"),
    ],
)
def test_a_bad_deal_names_its_field(terms, message):
    with pytest.raises(ValueError, match=message):
        read_deal(terms)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", b" \n", "a.json: the file is empty"),
        ("a.json", b'{"kind": "clo",\n}', "not valid JSON.*line [12]"),
        ("a.json", b'{"periods": 4, "periods": 5}', "periods is given twice"),
        ("a.json", b"[1]", "a deal must be a table"),
        ("a.json", b"[" * 100_000, "nested too deeply"),
        ("a.toml", b"kind = clo", "not valid TOML.*line 1"),
        ("a.csv", b"name,size\nA,62", "not JSON or TOML"),
        ("a.xlsx", b"PK\x03\x04\x14\x00", "not text"),
        ("a.json", b" " * 2**21, "at most 1 MB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_says_what_is_wrong(name, content, message):
    with pytest.raises(ValueError, match=message):
        deal_from_bytes(content, name)
