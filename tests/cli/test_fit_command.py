import csv
import io
import json

import pytest

import cdodash as cdo
from cdodash.calibration.fitting.fit import fit
from cdodash.cli.main import main
from cdodash.models.lgd import DiscreteLGD
from tests.calibration.model_markets import CRISIS

HEADER = "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,index_bp,rate_pct\n"
TRANCHES = ["0,3,31.48,500", "3,6,0,355.7", "6,9,0,220", "9,12,0,141", "12,22,0,69.8"]


@pytest.fixture
def run(capsys, tmp_path):
    """Runs the command on a file with one date for each count of tranches."""

    def run(*flags, counts=(5,)):
        rows = [
            f"2008-07-{31 - day},iTraxx Europe,5,{tranche},93,4\n"
            for day, count in enumerate(counts)
            for tranche in TRANCHES[:count]
        ]
        (tmp_path / "quotes.csv").write_text(HEADER + "".join(rows))
        try:
            code = main(["fit", str(tmp_path / "quotes.csv"), *flags])
        except SystemExit as stop:
            code = stop.code
        return code or 0, *capsys.readouterr()

    return run


def test_the_table_gives_the_verdict_the_prices_and_the_bounds(run):
    code, out, _ = run()
    assert code == 0
    assert "Shifted gamma explains this market best, missing its quotes by 20.3%" in out
    assert "gamma: ρ = 53.3%, a = 0.82" in out and "α = 50.00 is on a bound" in out
    assert "355.70" in out and "NIG has all but become gamma" in out


def test_csv_holds_the_librarys_figures_in_the_markets_units(run):
    _, out, _ = run("--model", "gamma", "--format", "csv")
    assert out.splitlines()[0] == (
        "date,index,tenor,model,rho_pct,a,alpha,beta,nu,rms_error_pct,flatness_pct,"
        "attach_pct,detach_pct,unit,market,fitted,error_pct,note,"
        "absolute_error_bp,contract,series,basis"
    )
    equity, mezzanine, *_ = csv.DictReader(io.StringIO(out))
    best = fit(CRISIS, cdo.ShiftedGamma)
    assert (equity["unit"], equity["market"], equity["nu"]) == ("upfront_pct", "31.48", "")
    assert float(equity["rho_pct"]) == pytest.approx(100 * best.rho, abs=0.01)
    assert float(mezzanine["fitted"]) == pytest.approx(1e4 * best.levels[1], abs=0.01)


def test_flags_hold_parameters_and_choose_the_objective_and_the_lgd(run):
    flags = "--model gamma --gamma-a 1 --objective equity --lgd factor_beta --format json"
    equity = json.loads(run(*flags.split())[1])[0]
    assert (equity["a"], equity["fitted"]) == (1, pytest.approx(31.48, abs=1e-4))
    assert equity["rho_pct"] == pytest.approx(48.00, abs=0.05)
    held = json.loads(run("--model", "gaussian", "--rho-pct", "27.3", "--format", "json")[1])
    assert held[0]["rms_error_pct"] == pytest.approx(78.5, abs=0.05)


def test_a_date_with_too_few_quotes_has_a_note_and_no_figures(run):
    code, out, errors = run("--model", "gamma", "--format", "json", counts=(5, 1))
    failed, *fitted = json.loads(out)
    assert (code, failed["rho_pct"], len(fitted)) == (0, None, 5)
    assert "Too few quotes" in failed["note"] and "1 of 2 fits could not be made" in errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model nig", "Too few quotes"),
        ("--rho-pct 120", "--rho-pct must be"),
        ("--gamma-a -1", "a must be"),
        ("--t-nu 4", "--t-nu needs --model double_t"),
        ("--objective best", "--objective"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(run, flags, message):
    code, out, errors = run(*flags.split(), counts=(2,))
    assert (code, out) == (2, "")
    assert message in errors


def test_the_absolute_fit_and_a_discrete_grid_reach_the_library(run):
    grid = [
        "--lgd",
        "discrete",
        "--lgd-recoveries-pct",
        "60 20",
        "--lgd-probabilities-pct",
        "50,50",
    ]
    _, out, _ = run("--model", "gaussian", "--objective", "absolute", *grid, "--format", "csv")
    row = next(csv.DictReader(io.StringIO(out)))
    best = fit(CRISIS, cdo.Gaussian, DiscreteLGD((0.6, 0.2), (0.5, 0.5)), objective="absolute")
    assert float(row["absolute_error_bp"]) == pytest.approx(1e4 * best.score, rel=1e-5)
    assert (row["contract"], row["basis"]) == ("textbook", "textbook contract")


@pytest.mark.parametrize("grid", ["70 x 10", "10 40 70", "170 40 10", "70 10", ""])
def test_a_bad_discrete_grid_is_refused_by_its_flag(run, grid):
    code, _, err = run("--lgd", "discrete", "--lgd-recoveries-pct", grid)
    assert code == 2 and "--lgd-recoveries-pct" in err
