import csv
import io
import json

import pytest

import cdodash as cdo
from cdodash.cli.main import main
from cdodash.readers import examine_names
from cdodash.resources import DATA
from cdodash.storage import catalog, store

MARKET = catalog.market("quoted.itraxx-5y.2008-07-31")
CURVE = cdo.base_correlation(MARKET, cdo.Gaussian())
NAMES = "Name,Spread 5Y,Recovery,Weight\nAlder,50,40,1\nBirch,120,30,2\nCedar,300,40,1\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command on the bundled quotes, in a folder that holds names.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "names.csv").write_text(NAMES)

    def command(flags, status=0, market="2008-07-31", file=DATA / "published" / "quotes.csv"):
        with pytest.raises(SystemExit) as stopped:
            main(["price", str(file), "--market", market, *flags.split()])
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed

    return command


@pytest.fixture
def rows(run):
    return lambda flags, **how: json.loads(run(f"{flags} --format json", **how).out)


def column(found, name):
    return [row[name] for row in found]


def test_the_table_gives_the_price_and_the_hedge(run):
    lines = [line.split() for line in run("--tranche 4-8").out.splitlines()]
    assert [
        "fair_spread_bp",
        f"{1e4 * CURVE.price(cdo.Tranche(0.04, 0.08)).fair_spread:.2f}",
    ] in lines
    assert ["delta", "3.45"] in lines


def test_csv_has_fixed_columns_and_the_library_s_numbers(run):
    [row] = csv.DictReader(io.StringIO(run("--tranche 4-8% --format csv").out))
    assert ",".join(row).startswith(
        "date,index,tenor,model,attach_pct,detach_pct,maturity_years,pool,mapping,interpolation,"
        "side,notional,fair_spread_bp,coupon_bp,upfront_pct,spread_dv01,delta,index_hedge,"
        "index_attach_pct,index_detach_pct,attach_correlation_pct,detach_correlation_pct,note"
    )
    expected = CURVE.price(cdo.Tranche(0.04, 0.08)).fair_spread
    assert float(row["fair_spread_bp"]) == pytest.approx(1e4 * expected, rel=1e-12)


def test_with_no_tranche_the_quoted_ones_are_repriced(rows):
    found = rows("--model gaussian --model gamma")
    assert column(found, "upfront_pct")[::5] == pytest.approx([31.48] * 2)
    assert column(found, "fair_spread_bp")[6:] == pytest.approx([355.7, 220, 141, 69.8])
    assert column(found, "delta")[:5] == pytest.approx([7.40, 4.39, 2.88, 2.01, 1.15], abs=0.005)


def test_risk_is_for_the_position_that_was_asked_for(rows):
    flags = "--tranche 4-8 --side sell --notional 5e6 --running-bp 100 --maturity 2012-06-20"
    [row] = rows(f"{flags} --show risk")
    tranche = cdo.Tranche(0.04, 0.08, "2012-06-20", MARKET.date)
    risk = cdo.Position(CURVE, tranche, 5e6, 0.01, "sell").risk()
    for name in ("value", "spread_dv01", "index_hedge", "correlation_01", "jump_to_default"):
        assert row[name] == pytest.approx(getattr(risk, name))
    assert row["upfront_pct"] == pytest.approx(100 * risk.upfront)
    assert row["note"].startswith("Extrapolated")


def test_a_zero_coupon_is_all_upfront(rows):
    [row] = rows("--tranche 4-8 --running-bp 0")
    assert row["upfront_pct"] == pytest.approx(
        100 * CURVE.price(cdo.Tranche(0.04, 0.08)).protection
    )


def test_a_list_is_priced_under_each_mapping_from_a_file_or_the_store(rows):
    found = rows("--tranche 4-8 --pool names.csv --mapping none --mapping atm --mapping tlp")
    names = examine_names("names.csv").lists[0].constituents
    for row in found:
        value = CURVE.price(cdo.Tranche(0.04, 0.08), names.pool(MARKET.rate), row["mapping"])
        assert row["fair_spread_bp"] == pytest.approx(1e4 * value.fair_spread)
    store.save_pool("Trees", names)
    [saved] = rows("--tranche 4-8 --pool trees")
    assert saved["fair_spread_bp"] == found[2]["fair_spread_bp"]


def test_risk_by_name_has_a_row_for_each(rows):
    found = rows("--tranche 0-20 --pool names.csv --show names")
    assert column(found, "name") == ["Alder", "Birch", "Cedar"]
    assert column(found, "spread_bp") == pytest.approx([50, 120, 300])


def test_a_dated_list_follows_the_market_and_a_coupon_is_not_a_recovery(run, rows, tmp_path):
    lines = [
        f"{day},A,500,{bp}\n{day},B,100,{bp}"
        for day, bp in (("2008-07-30", 70), ("2008-07-31", 80))
    ]
    (tmp_path / "dated.csv").write_text("\n".join(["Date,Company,Recovery,Spread_5Y", *lines]))
    flags = "--tranche 0-50 --pool dated.csv --show names"
    assert "cannot be a recovery" in run(flags).err
    assert column(rows(flags), "spread_bp") == pytest.approx([80, 80])
    assert column(rows(f"{flags} --pool-date 2008-07-30"), "spread_bp") == pytest.approx([70, 70])
    assert "--pool-date" in run(flags, 2, market="2009-01-30").err


def test_thin_tranches_show_arbitrage_only_under_linear_interpolation(rows):
    found = rows("--show thin", market="itraxx 2007-01-31")
    assert {row["interpolation"] for row in found} == {"linear", "expected_loss"}
    marked = {(row["interpolation"], row["attach_pct"]) for row in found if row["note"]}
    assert ("linear", 6) in marked
    assert all(interpolation == "linear" for interpolation, _ in marked)


def test_the_hedge_flattens_the_scenarios(rows):
    still = [
        row for row in rows("--tranche 4-8 --show scenarios") if not row["correlation_move_pct"]
    ]
    assert still[3]["gain"] == pytest.approx(0, abs=1)
    assert abs(still[4]["hedged_gain"]) < 0.02 * still[4]["gain"]


def test_the_skew_moves_on_the_index_s_constituents(rows):
    alike, unlike = (rows(f"--show skew {flags}")[0] for flags in ("", "--constituents itraxx-s8"))
    assert alike["base_correlation_pct"] == pytest.approx(47.437, abs=0.01)
    assert unlike["base_correlation_pct"] > 48


def test_a_basket_and_its_simulation_agree(rows, tmp_path):
    basket = "--basket-size 2 --nth 2"
    [formula] = rows(f"--show baskets {basket} --rho-pct 60")
    (tmp_path / "matrix.csv").write_text("1,0.6\n0.6,1")
    [row] = rows(f"--show simulation {basket} --matrix matrix.csv")
    assert row["formula_bp"] == pytest.approx(formula["fair_spread_bp"])
    assert row["simulated_bp"] == pytest.approx(row["formula_bp"], abs=3 * row["standard_error_bp"])


def test_a_tranche_in_a_gap_loses_no_other(run, rows, tmp_path):
    text = (DATA / "published" / "quotes.csv").read_text()
    (tmp_path / "wide.csv").write_text(text.replace(",93,", ",180,"))
    low, high = rows("--tranche 4-8 --tranche 12-15", file="wide.csv")
    assert low["fair_spread_bp"] > 0
    assert high["fair_spread_bp"] is None
    assert "no base correlation" in high["note"]
    assert "12-15%: The 15% strike" in run("--tranche 4-8 --tranche 12-15", file="wide.csv").out
    assert "no base correlation" in run("--tranche 12-15", 2, file="wide.csv").err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--tranche 8-4", "crossed"),
        ("--tranche 4-800", "--tranche must be two strikes"),
        ("--maturity 31", "--maturity must be"),
        ("--maturity soon", "--maturity must be years, or a date"),
        ("--notional -1", "--notional must be"),
        ("--running-bp nan", "--running-bp must be"),
        ("--market 1999-01-01", "--market must be words from a market"),
        ("--pool nowhere.csv", "neither a file nor one of the lists"),
        ("--mapping atm", "--mapping needs --pool"),
        ("--pool-recovery-pct 30", "--pool-recovery-pct needs a file"),
        ("--pool cdx-ig9 --pool-recovery-pct 30", "--pool-recovery-pct needs a file"),
        ("--show skew --pool cdx-ig9", "--show skew is the index's own"),
        ("--show baskets --constituents cdx-ig9", "--constituents cannot go with a basket"),
        ("--nth 2", "--nth needs --show baskets or simulation"),
        ("--show baskets --nth 11", "at most the number of names, 10"),
        ("--show thin --tranche 4-8", "--tranche cannot go with --show thin"),
        ("--show simulation --rho-pct 30", "--rho-pct needs --show baskets, or a simulation with"),
        ("--show simulation --copula-nu 3", "--copula-nu needs --copula t"),
        ("--show simulation --matrix names.csv", "must be a correlation matrix"),
        ("--pool names.csv --lgd beta", "recovery must be the same for all names"),
    ],
)
def test_bad_input_exits_with_its_cause(run, flags, cause):
    printed = run(flags, 2)
    assert cause in printed.err
    assert not printed.out


def test_a_negative_weight_is_named(run, tmp_path):
    (tmp_path / "names.csv").write_text(NAMES.replace("30,2", "30,-2"))
    assert "a weight cannot be negative" in run("--pool names.csv", 2).err


SEASONED = """\
date,index,tenor,series,index_price,rate_pct,default_recoveries_pct,attach_pct,detach_pct,upfront_pct,running_bp
2025-11-19,CDX.NA.HY,5,43,106.5,3.5,10 35 2,0,15,41.388,500
2025-11-19,CDX.NA.HY,5,43,106.5,3.5,10 35 2,15,25,-1.029,500
"""
TWO_TENORS = """\
date,index,tenor,index_bp,attach_pct,detach_pct,upfront_pct,running_bp
2025-11-19,CDX.NA.IG,3,34.195,0,3,16.715798,100
2025-11-19,CDX.NA.IG,5,54.71,0,3,30.086765,100
"""


def test_a_dealers_run_gives_the_ticket(rows, run, tmp_path):
    (tmp_path / "run.csv").write_text(SEASONED)
    equity, _ = rows("--show risk", file="run.csv", market="S43")
    assert equity["cash"] == pytest.approx(3372599.25, abs=0.01)
    assert equity["tranche_factor"] == pytest.approx(0.8313333333)
    assert equity["current_detach_pct"] == pytest.approx(12.8556701)
    assert (equity["contract"], equity["settlement_date"]) == ("standard", "2025-11-24")
    assert "3 defaults" in run("--tranche 0-15", file="run.csv", market="S43").out
    assert "is gone" in run("--tranche 0-2", 2, file="run.csv", market="S43").err
    assert "expired" in run("--maturity 0.5", 2, file="run.csv", market="S43").err


def test_another_maturity_is_priced_off_the_files_tenors(rows, tmp_path):
    (tmp_path / "run.csv").write_text(TWO_TENORS)
    three, four, five = (rows(f"--maturity {n}", file="run.csv", market="5Y")[0] for n in (3, 4, 5))
    assert (three["upfront_pct"], five["upfront_pct"]) == pytest.approx((16.715798, 30.086765))
    ends = three["detach_correlation_pct"], five["detach_correlation_pct"]
    assert four["detach_correlation_pct"] == pytest.approx(sum(ends) / 2)
    assert four["note"] == "Priced between the 3Y and 5Y skews."
    assert column(rows("--show curves", file="run.csv", market="5Y"), "point_tenor") == [3, 5]


def test_a_basket_pays_the_defaulters_own_notional(rows):
    """With independent names, each is first in proportion to its hazard rate."""
    flags = "--show baskets --pool names.csv --nth 1 --rho-pct 0 --basket-notionals list"
    assert rows(flags)[0]["fair_spread_bp"] == pytest.approx((50 + 2 * 120 + 300) * 3 / 4, rel=1e-3)


def test_equal_loadings_are_one_correlation(rows, run, tmp_path):
    (tmp_path / "loadings.csv").write_text("Name,Loading\nAlder,0.5\nBirch,50%\nCedar,0.5\n")
    basket = "--pool names.csv --nth 2"
    [plain] = rows(f"--show baskets {basket} --rho-pct 25")
    [loaded] = rows(f"--show baskets {basket} --loadings loadings.csv")
    [check] = rows(f"--show simulation {basket} --loadings loadings.csv --paths 20000")
    assert loaded["fair_spread_bp"] == pytest.approx(plain["fair_spread_bp"], rel=1e-3)
    assert check["formula_bp"] == loaded["fair_spread_bp"]
    assert abs(check["simulated_bp"] - check["formula_bp"]) < 3 * check["standard_error_bp"]
    assert "each of the 10 names, not 3" in run("--show baskets --loadings loadings.csv", 2).err


def test_one_nig_sector_is_the_one_factor_model(rows):
    [row] = rows("--show simulation --nth 2 --model nig --copula sectors --sectors 1 --paths 20000")
    assert abs(row["simulated_bp"] - row["formula_bp"]) < 3 * row["standard_error_bp"]
    assert "correlation between two names is 30%" in row["note"]


def test_constituents_of_a_high_yield_index_take_its_recovery(rows, tmp_path):
    (tmp_path / "run.csv").write_text(SEASONED)
    (tmp_path / "list.csv").write_text("Name,Spread 5Y\nAlder,250\nBirch,400\n")
    flags = "--show curves --constituents list.csv"
    _, alder, _ = rows(flags, file="run.csv", market="S43")
    assert alder["hazard_pct"] == pytest.approx(2.5 / 0.7, rel=0.01)
    assert "2 constituents stands for the whole index, which has 97" in alder["note"]


def test_constituents_on_standard_input_take_the_index_s_recovery_too(rows, tmp_path, monkeypatch):
    (tmp_path / "run.csv").write_text(SEASONED)
    listed = io.TextIOWrapper(io.BytesIO(b"Name,Spread 5Y\nAlder,250\nBirch,400\n"))
    monkeypatch.setattr("sys.stdin", listed)
    _, alder, _ = rows("--show curves --constituents -", file="run.csv", market="S43")
    assert alder["hazard_pct"] == pytest.approx(2.5 / 0.7, rel=0.01)
