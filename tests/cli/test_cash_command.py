import csv
import io
import json
import math

import pytest

import cdodash as cdo
from cdodash.cli.main import main
from cdodash.readers.deals import read_deal
from tests.pricing.cash_figures import FIGURES

CASES = {case["id"]: case for name in FIGURES if "waterfall" in name for case in FIGURES[name]}


@pytest.fixture
def run(capsys, tmp_path):
    def run(deal, *flags):
        if deal in CASES:
            (tmp_path / "deal.json").write_text(json.dumps(CASES[deal]["deal"]))
            deal = str(tmp_path / "deal.json")
        with pytest.raises(SystemExit) as stop:
            main(["cash", deal, *map(str, flags)])
        return stop.value.code, *capsys.readouterr()

    return run


def test_the_table_has_each_class_and_says_what_was_assumed(run):
    code, out, err = run("example-clo")
    assert code == 0 and "Made up" in err and "2% of the pool a year" in err and "flat 4%" in err
    lines = [line.split() for line in out.splitlines()]
    assert [line[0] for line in lines[2:]] == ["A", "B", "C", "D", "E", "Equity"]
    assert lines[-2][-1] == f"{100 * read_deal('example-clo').break_even(0.04)[-1]:.2f}"


def test_default_times_give_the_reference_payments_and_ledger(run):
    expected = CASES["clo-small-heavy"]["expected"]
    flags = ("--rate-pct", 3, "--default-times", "0.2 0.9 1 2.4 inf", "--weights", "1 1 1 1 6")
    out = run("clo-small-heavy", *flags, "--show", "payments", "--format", "csv")[1]
    interest = [float(row["interest"]) for row in csv.DictReader(io.StringIO(out))]
    assert interest == pytest.approx([each for period in expected["interest"] for each in period])
    rows = json.loads(run("clo-small-heavy", *flags, "--show", "ledger", "--format", "json")[1])
    assert [row["arrears_B"] for row in rows] == pytest.approx([b for _, b in expected["arrears"]])


def test_a_curve_and_a_volatility_give_the_reference_values_on_the_tree(run, tmp_path):
    curve = tmp_path / "curve.csv"
    curve.write_text("Tenor,Continuous zero rate (%)\n1Y,2.5\n2Y,3.4\n4Y,4.6\n")
    out = run("clo-on-tree", "--rate-curve", curve, "--rate-vol-pct", 25, "--format", "json")[1]
    values = [row["value"] for row in json.loads(out)]
    assert values == pytest.approx(CASES["clo-on-tree"]["expected"]["value"], abs=1e-7)


def test_a_simulation_gives_the_librarys_figures_in_each_model(run):
    flags = ("--rho-pct", 40, "--cadr-pct", 5, "--names", 20, "--paths", 500, "--seed", 3)
    rows = json.loads(run("example-paper", *flags, "--gamma-a", 2, "--format", "json")[1])
    assert [row["model"] for row in rows[::5]] == ["gaussian", "gamma", "nig"]
    pool, deal = cdo.Pool(-math.log(0.95), size=20), read_deal("example-paper")
    flows = deal.simulate(pool, cdo.ShiftedGamma(2), 0.4, 0.04, paths=500, seed=3)
    assert [row["value"] for row in rows[5:10]] == pytest.approx(flows.values)
    assert rows[8]["loss_probability_pct"] == pytest.approx(100 * flows.loss_probabilities[3])
    assert rows[-1]["break_even_cadr_pct"] is None


def test_a_list_runs_at_its_own_spreads_unless_it_is_scaled(run):
    flags = ("--rho-pct", 30, "--pool", "itraxx-s8", "--model", "gaussian", "--paths", 300)
    own, scaled = (
        json.loads(run("example-clo", *flags, *more, "--format", "json")[1])[-1]["value"]
        for more in ((), ("--cadr-pct", 5))
    )
    assert own > 1.5 * scaled


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--model", "nig"), "--model is for a simulation, so it needs --rho-pct"),
        (("--pool", "itraxx-s8"), "needs --rho-pct"),
        (("--rho-pct", 130), "--rho-pct must be"),
        (("--rho-pct", 30, "--default-times", "1"), "cannot go with --rho-pct"),
        (("--rho-pct", 30, "--names", 5, "--pool", "cdx-ig9"), "--names cannot go with --pool"),
        (("--cadr-pct", 2, "--default-times", "1"), "--cadr-pct cannot go with"),
        (("--cadr-pct", 101), "--cadr-pct must be"),
        (("--default-times", "1,5"), "--default-times must be numbers with spaces"),
        (("--weights", "1"), "--weights needs --default-times"),
        (("--rate-pct", 0, "--rate-vol-pct", 20), "forward rates must be positive"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(run, flags, message):
    code, out, err = run("example-clo", *flags)
    assert code != 0 and not out and message in err


def test_a_missing_file_is_named(run):
    code, _, err = run("nowhere.json")
    assert code != 0 and "nowhere.json" in err


def test_messages_name_what_the_user_can_give(run, tmp_path):
    assert "example-clo and example-paper" in run("nope")[2]
    file = tmp_path / "given.csv"
    file.write_text("Tenor,Rate\n1Y,0.036\n5Y,0.034")
    assert '"Rate (fraction)" for 3.6%' in run("example-paper", "--rate-curve", file)[2]
    for heading in ("Rate (fraction)", "Rate (%)"):
        file.write_text(f"Tenor,{heading}\n1Y,0.036\n5Y,0.034")
        code, _, err = run("example-paper", "--rate-curve", file)
        assert code == 0 and "confirm" not in err
    file.write_text("Name,Bid,Ask\nAlder,95,105\nBirch,190,210")
    flags = ("--rho-pct", 30, "--model", "gaussian", "--paths", 10, "--pool", file)
    assert "give their mid. [--pool-column]" in run("example-paper", *flags)[2]
