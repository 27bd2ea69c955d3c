import csv
import io
import json

import pytest

from cdodash.cli.main import main
from cdodash.resources import DATA
from cdodash.risk.backtesting.backtest import backtest
from cdodash.risk.backtesting.methods import METHODS
from cdodash.storage import catalog, store
from tests.storage.made_up import markets


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            code = main(["backtest", *map(str, arguments)])
        except SystemExit as stop:
            code = stop.code
        return code or 0, *capsys.readouterr()

    return run


def test_it_ranks_every_method_on_the_crisis_by_default(run):
    code, out, _ = run()
    assert code == 0 and len(METHODS) == 11
    assert all(method.name in out for method in METHODS.values())
    assert "7 dates (4 rebuilt, not quoted)" in out


def test_csv_holds_the_librarys_figures_and_the_notes_go_to_standard_error(run):
    _, out, errors = run("--start", "2008-01-31", "--method", "tlp", "--format", "csv")
    assert out.splitlines()[0] == (
        "index,tenor,start,method,tranche,relative_error_pct,upfront_error_pct,spread_error_bp,"
        "rank,dates,rebuilt_dates,note,contract,series,basis"
    )
    rows = list(csv.DictReader(io.StringIO(out)))
    scores = backtest(catalog.markets("crisis"), "2008-01-31", ["tlp"]).scores
    found = [float(row["relative_error_pct"]) for row in rows]
    assert found == pytest.approx([100 * score.relative_error for score in scores])
    assert float(rows[0]["upfront_error_pct"]) == pytest.approx(100 * scores[0].absolute_error)
    assert float(rows[1]["spread_error_bp"]) == pytest.approx(1e4 * scores[1].absolute_error)
    assert "rebuilt" in errors


def test_a_file_is_tested_series_by_series_and_short_ones_are_skipped(run):
    file = DATA / "published" / "quotes.csv"
    code, out, errors = run(file, "--method", "base", "--format", "json")
    assert code == 0
    assert {row["index"] for row in json.loads(out)} == {"iTraxx Europe"}
    assert "Skipped CDX.NA.IG 7Y" in errors


def test_a_saved_data_set_is_found_by_its_name(run):
    store.save_markets("My desk", markets(3))
    code, out, _ = run("--history", "My desk", "--method", "base")
    assert code == 0 and out.startswith("Test 5Y")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--start", "2008-02-01"], "the nearest is 2008-01-31"),
        (["--start", "soon"], "--start must be a date"),
        (["--history", "botha"], "crisis.itraxx-5y"),
        (["--history", "quoted.cdx-5y"], "at least two dates"),
        (["quotes.csv", "--history", "crisis"], "not both"),
        (["--rate-pct", "4"], "need a FILE"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, arguments, message):
    code, out, errors = run(*arguments)
    assert (code, out) == (2, "") and message in errors


def test_the_unhedgeable_error_is_in_the_table_and_in_csv_when_asked_for(run):
    assert (
        "needs two dates with the same index spread"
        in run("--history", "quoted.itraxx-5y", "--method", "base")[1]
    )
    expected = backtest(catalog.markets("crisis"), methods=["base"]).unhedgeable(5e-4)
    assert "Unhedgeable error " in run("--method", "base", "--group-bp", 5)[1]
    rows = json.loads(run("--method", "base", "--group-bp", 5, "--format", "json")[1])
    found = [row["relative_error_pct"] for row in rows if row["method"] == "unhedgeable"]
    assert found == pytest.approx([100 * score.relative_error for score in expected])
    assert {row["contract"] for row in rows} == {"textbook"}
