import csv
import errno
import io
import json
import subprocess
import sys

import pytest

from cdodash.cli.main import main
from cdodash.storage import catalog

QUOTES = "Tranche,Quote\n0-3%,31.48\n3-6%,355.7\n6-9%,220\n9-12%,141\n12-22%,69.8\n"
OMITTED = ("--date", "2008-07-31", "--index-bp", "93", "--rate-pct", "4")
COLUMNS = ["date", "index", "tenor", "model", "detach_pct", "base_correlation_pct", "note"]
COLUMNS += ["contract", "series", "basis"]


@pytest.fixture
def calibrate(tmp_path, capsys):
    path = tmp_path / "marks.csv"
    path.write_text(QUOTES)

    def run(*flags, status=0, file=path):
        with pytest.raises(SystemExit) as stopped:
            main(["calibrate", str(file), *flags])
        assert stopped.value.code == status
        return capsys.readouterr()

    return run


def correlations(out):
    return [float(row["base_correlation_pct"]) for row in csv.DictReader(io.StringIO(out))]


def test_csv_has_only_results_and_assumptions_go_to_standard_error(calibrate):
    out, err = calibrate(*OMITTED, "--model", "gaussian", "--format", "csv")
    assert out.splitlines()[0] == ",".join(COLUMNS)
    assert out.splitlines()[1].startswith("2008-07-31,iTraxx Europe,5,gaussian,3,47.43")
    assert correlations(out) == pytest.approx([47.437, 59.296, 65.956, 71.490, 85.947], abs=0.01)
    assert "coupon of 500 bp, as is usual before 2010. [--coupon-bp]" in err


@pytest.mark.parametrize(
    ("flags", "equity"),
    [
        (("--model", "nig", "--nig-beta", "-0.4"), 64.722),
        (("--model", "gamma", "--lgd", "factor_beta", "--lgd-vol-pct", "20"), 48.00),
        (("--model", "gaussian", "--lgd", "markdown"), 40.93),
    ],
)
def test_model_and_lgd_parameters(calibrate, flags, equity):
    out, _ = calibrate(*OMITTED, *flags, "--format", "csv")
    assert correlations(out)[0] == pytest.approx(equity, abs=0.05)


def test_a_gap_is_empty_and_explained_in_every_format(calibrate):
    flags = (*OMITTED, "--index-bp", "180", "--model", "gaussian", "--format")
    *_, top = json.loads(calibrate(*flags, "json").out)
    assert list(top) == COLUMNS
    assert (top["detach_pct"], top["base_correlation_pct"]) == (22, None)
    assert calibrate(*flags, "csv").out.splitlines()[-1].split(",")[5] == ""
    assert top["note"] in calibrate(*flags, "table").out


def test_the_table_has_a_row_for_each_of_three_models(calibrate):
    rows = [line.split() for line in calibrate(*OMITTED).out.splitlines() if line[:4] == "2008"]
    assert [row[2] for row in rows] == ["gaussian", "gamma", "nig"]
    assert rows[1][3:8] == ["64.88", "63.71", "62.84", "63.18", "69.05"]


def test_only_save_writes_and_saving_twice_adds_nothing(calibrate, home):
    calibrate(*OMITTED)
    assert not home.exists()
    assert "1 new" in calibrate(*OMITTED, "--save").err
    assert "0 new, 0 changed, 1 unchanged" in calibrate(*OMITTED, "--save").err
    [saved] = [each for each in catalog.data_sets() if not each.bundled]
    assert (saved.name, len(catalog.calibrations(saved.id))) == ("marks", 3)


def test_another_file_of_the_same_name_loses_nothing_and_says_so(calibrate, tmp_path):
    other = tmp_path / "elsewhere" / "marks.csv"
    other.parent.mkdir()
    other.write_text(QUOTES.replace("31.48", "35"))
    flags = (*OMITTED, "--model", "gaussian", "--save")
    assert "--name" not in calibrate(*flags).err.partition("Saved in")[2]
    said = calibrate(*flags, file=other).err
    assert "kept in 'marks (replaced" in said and "give each a --name" in said
    own = [catalog.markets(each.id) for each in catalog.data_sets() if not each.bundled]
    assert [market.quotes[0].upfront for [market] in own] == [0.35, 0.3148]


def test_a_closed_pipe_still_saves(calibrate, monkeypatch):
    def closed(*_):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")

    monkeypatch.setattr("cdodash.cli.commands.calibrate.emit", closed)
    # Typer wraps both streams when a pipe closes.
    monkeypatch.setattr(sys, "stdout", sys.stdout)
    monkeypatch.setattr(sys, "stderr", sys.stderr)
    assert "1 new" in calibrate(*OMITTED, "--format", "csv", "--save", status=1).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (OMITTED[:2], "Give --index-bp"),
        (OMITTED[2:], "Give --date"),
        (
            (*OMITTED, "--recovery-pct", "140"),
            "--recovery-pct must be a number at least 0 and below 100",
        ),
        ((*OMITTED, "--rate-pct", "nan"), "--rate-pct must be"),
        ((*OMITTED, "--date", "soon"), "--date must be a date"),
        ((*OMITTED, "--tenor", "long"), "--tenor must be"),
        ((*OMITTED, "--names", "5000"), "--names must be a whole number from 1 to 2,000"),
        ((*OMITTED, "--gamma-a", "-1"), "--gamma-a: a must be"),
        ((*OMITTED, "--t-nu", "4"), "--t-nu needs --model double_t"),
        ((*OMITTED, "--lgd-vol-pct", "10"), "--lgd-vol-pct needs --lgd"),
        ((*OMITTED, "--lgd", "beta", "--lgd-vol-pct", "60"), "--lgd-vol-pct must be"),
        ((*OMITTED, "--model", "clayton"), "clayton"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_flag(calibrate, flags, message):
    out, err = calibrate(*flags, status=2)
    assert out == ""
    assert message in err


def test_a_missing_file_is_bad_input(calibrate):
    assert "absent.csv: No such file" in calibrate(status=2, file="absent.csv").err


def test_standard_input_is_read_and_no_dash_is_loaded():
    script = (
        "import atexit, sys; from cdodash.cli.main import main;"
        "atexit.register(lambda: print('dash' in sys.modules)); main()"
    )
    command = [sys.executable, "-c", script, "calibrate", "-", *OMITTED, "--model", "gaussian"]
    done = subprocess.run(command, input=QUOTES, capture_output=True, text=True, check=True)
    assert "47.44" in done.stdout
    assert done.stdout.endswith("False\n")


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.startswith("cdodash 0.")


def rows(out):
    return list(csv.DictReader(io.StringIO(out)))


GAUSSIAN_CSV = ("--model", "gaussian", "--format", "csv")


@pytest.mark.parametrize(
    ("name", "dates"),
    [("crisis", 14), ("Published quotes", 6), ("papers.cdx-5y", 3), (catalog.DEFAULT_MARKET, 1)],
)
def test_a_data_sets_name_stands_for_a_file(calibrate, name, dates):
    out, err = calibrate(*GAUSSIAN_CSV, file=name)
    assert len({row["date"] for row in rows(out)}) == dates
    assert ("up to 23%" in err) == (name == "crisis")


def test_a_data_set_takes_no_flags_for_reading_and_is_not_copied_by_saving(calibrate):
    assert "--rate-pct is for reading" in calibrate("--rate-pct", "1", file="crisis", status=2).err
    assert "no quotes" in calibrate(file="botha", status=2).err
    calibrate("--model", "gamma", "--gamma-a", "3", "--save", file=catalog.DEFAULT_MARKET)
    assert all(each.bundled for each in catalog.data_sets())
    assert catalog.surface_entries("quoted.itraxx-5y")[-1].stored


def test_every_format_says_the_contract_and_textbook_gives_the_earlier_figures(calibrate):
    latest = "quoted.itraxx-5y.2025-03-28"
    standard = rows(calibrate(*GAUSSIAN_CSV, file=latest).out)[0]
    textbook = rows(calibrate(*GAUSSIAN_CSV, "--contract", "textbook", file=latest).out)[0]
    assert (standard["contract"], standard["series"]) == ("standard", "42")
    assert textbook["contract"] == "textbook"
    assert float(textbook["base_correlation_pct"]) == pytest.approx(54.59053, abs=1e-4)
    assert "All: standard contract, series 42" in calibrate("--model", "gaussian", file=latest).out


def test_attachments_are_used_saved_and_taken_up_by_later_days(calibrate, tmp_path):
    (tmp_path / "ois.csv").write_text("Tenor,OIS rate\n1Y,1.5\n5Y,2.5\n")
    names = "".join(f"Name {n},{40 + 10 * n}\n" for n in range(12))
    (tmp_path / "names.csv").write_text("Name,Spread 5Y\n" + names)
    files = (
        "--rate-curve",
        str(tmp_path / "ois.csv"),
        "--constituents",
        str(tmp_path / "names.csv"),
    )
    flags = ("--index-bp", "93", *GAUSSIAN_CSV, "--save", "--date")
    first = calibrate(*flags, "2008-07-31", *files)
    assert "ACT/360" in first.err and "stands for" in first.err
    assert rows(first.out)[0]["basis"] == "textbook contract, discount curve, 12 constituents"
    later = calibrate(*flags, "2008-08-01")
    assert "already holds is used too" in later.err
    assert correlations(later.out)[0] == correlations(first.out)[0]
    key = catalog.data_sets()[-1].id
    assert [each.source for each in catalog.attachments(key)] == ["ois.csv", "names.csv"]
    [surface] = catalog.surface_entries(catalog.histories(key)[0].id)
    assert surface.complete and not surface.out_of_date


def test_the_importers_flags_are_saved(calibrate, tmp_path):
    (tmp_path / "odd.csv").write_text(QUOTES.replace("141", "241"))
    calibrate(*OMITTED, *GAUSSIAN_CSV, "--save", file=tmp_path / "odd.csv")
    [[flag]] = catalog.histories(catalog.data_sets()[-1].id)[0].flags
    assert "pays more than the junior" in flag


def test_the_table_says_what_differs_between_its_rows(calibrate, tmp_path):
    lines = [
        f"{date},CDX IG,{tenor},0,3,{20 + tenor},100,{50 + tenor},{defaults}"
        for date, defaults in (("2024-11-19", ""), ("2024-11-20", "25"))
        for tenor in (5, 7)
    ]
    heading = "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,index_bp"
    (tmp_path / "q.csv").write_text("\n".join([f"{heading},default_recoveries_pct", *lines]))
    assert calibrate("--model", "gaussian", file=tmp_path / "q.csv").out.splitlines()[-4:] == [
        "All: standard contract, series 43, index coupon 100 bp, hazard curve from 5Y and 7Y.",
        "5Y: maturing 2029-12-20.",
        "7Y: maturing 2031-12-20.",
        "2024-11-20: 1 default.",
    ]
