"""The flags that correct a reading, on the commands that take them."""

import csv
import io
import shlex

import pytest

from cdodash.cli.main import main
from tests.readers.helpers import HEADER, day

QUOTES = "iTraxx 2008-07-31\nTranche,Kurs,Niveau\n0-3%,31.48,93\n3-6%,355.7,93\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        with pytest.raises(SystemExit) as ended:
            main([*shlex.split(command), "--format", "csv"])
        out, err = capsys.readouterr()
        return ended.value.code, list(csv.DictReader(io.StringIO(out))), err

    return run


def test_a_refusal_shows_the_roles_and_the_flag_that_changes_them(run):
    status, _, said = run("calibrate q.csv --model gaussian", q=QUOTES)
    assert status
    assert '--column "Kurs=quote"' in said
    assert "Tranche=tranche" in said
    assert "given twice" not in said
    told = '--column Kurs=quote --column "niveau=index spread" --rate-pct 4'
    _, rows, said = run(f"calibrate q.csv --model gaussian {told}")
    assert "Kurs=quote, Niveau=index_spread" in said
    assert rows == run("calibrate c.csv --model gaussian --rate-pct 4", c=HEADER + day())[1][:2]


def test_a_pools_columns_can_be_given_and_its_unit_is_checked_against_the_index(run):
    price = "price q.csv --tranche 0-10 --mapping none --pool p.csv"
    _, clean, _ = run(price, q=HEADER + day(), p="Name,Spread\nA1,60\nB2,120")
    assert run(price, p="Nome,Valore\nA1,60\nB2,120")[0]
    assert run(f"{price} --pool-column Valore=spread")[1] == clean
    _, rows, said = run(price, p="Name,Spread (bp)\nA1,0.6\nB2,1.2")
    assert rows == clean
    assert "read as percent" in said


def test_the_contracts_flags_equal_its_columns(run):
    table = "date,index,attach_pct,detach_pct,upfront_pct,running_bp{}\n"
    table += "2025-11-19,CDX HY,0,15,41,500{}"
    columns = (",series,index_price,index_coupon_bp,default_recoveries_pct", ",43,107,500,10 35")
    _, expected, _ = run("calibrate q.csv --model gaussian", q=table.format(*columns))
    flags = '--series 43 --index-price 107 --index-coupon-bp 500 --default-recoveries-pct "10 35"'
    assert run(f"calibrate q.csv --model gaussian {flags}", q=table.format("", ""))[1] == expected
    assert (expected[0]["contract"], expected[0]["series"]) == ("standard", "43")
    assert "not both" in run(f"calibrate q.csv {flags} --index-bp 300")[2]
