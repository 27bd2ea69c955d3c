import json
import math
from dataclasses import replace

import numpy as np
import pytest

import cdodash as cdo
from cdodash.dashboard.jobs import slices
from cdodash.dashboard.pages.cash import correlation, editor, long_run, scenario
from cdodash.dashboard.pages.cash.state import Cash, packed
from cdodash.dashboard.pages.learn.lesson import course
from cdodash.dashboard.state import codec
from cdodash.pricing.cash.comparison import CORRELATIONS
from cdodash.readers.deals import EXAMPLES, read_deal
from tests.dashboard.live_callbacks import error_in

CLO = read_deal("example-clo")
LANES = {
    "flows": ["flows_view", "classes_table"],
    "correlation": ["summary", "chart"],
    "rates": ["rates_view"],
    "deal": ["form", "hints"],
}
# One period, one note and no equity, and a name that must stay text.
ODD = {
    "kind": "clo",
    "periods": 1,
    "frequency": 1,
    "pool": {"par": 4e8, "fixed": 0, "recovery": 1},
    "notes": [{"name": "<i>A</i>", "size": 4e8, "spread": 0.01, "ic": 1.1}],
}


def drawn(figure):
    return {trace["name"]: trace["y"] for trace in figure["data"]}


@pytest.mark.parametrize(
    "settings",
    [
        {"deal": "example-paper", "test": "ic", "cadr": 99, "rate": 0, "measure": "loss"},
        {"deal": "example-paper", "cadr": 0, "rate_vol": 100, "recovery": 0, "focus": "21"},
        {"deal": "yours", "terms": packed(read_deal(ODD)), "rate_vol": 20, "pool": "cdx-ig9"},
        {"deal": "yours", "terms": packed(read_deal(ODD)), "test": "ic", "names": 1, "rho": 100},
    ],
)
def test_every_view_answers_at_the_extremes(ask, settings):
    for view, lanes in LANES.items():
        for lane in lanes:
            answer = ask("cash", lane, settings | {"view": view, "models": ["gamma"]})
            assert error_in(answer) is None and len(answer) > 1
            figures = [props["figure"] for props in answer.values() if "figure" in props]
            assert "<i>" not in json.dumps([[each["data"], each["layout"]] for each in figures])


def test_the_charts_show_the_librarys_flows_at_the_sliders_recovery():
    _, payments, balances, cushions, diversions = scenario.flows_view(Cash(cadr=0.07, recovery=0.5))
    flows = replace(CLO, pool=replace(CLO.pool, recovery=0.5)).run(0.04, cadr=0.07)
    assert drawn(payments)["C"][1:] == pytest.approx(flows.interest[:, 2], rel=1e-5)
    assert drawn(balances)["A"][2:] == pytest.approx(flows.ledger["balance"][:-1, 0], rel=1e-5)
    assert drawn(diversions)["Cures E"][1:] == pytest.approx(flows.ledger["cure"][:, 4], rel=1e-5)
    # Interest is diverted to a note's tests only when one of them is failing.
    cushion, cure = np.array(drawn(cushions)["E (106%)"]), flows.ledger["cure"][:, 4]
    assert cure.any() and (cushion[cure > 0] < 0).all() and cushion[0] > 0


def test_correlation_helps_the_equity_and_hurts_the_mezzanine():
    rows = correlation.chart(Cash(models=("gaussian",)))["csv"][1:]
    values = {name: [row[3] for row in rows if row[0] == name] for name in CLO.classes}
    assert (np.diff(values["Equity"]) > 0).all() and (np.diff(values["D"][1:]) < 0).all()


def test_a_large_deals_curves_come_in_slices(ask, monkeypatch):
    settings = {"view": "correlation", "models": ["gaussian"]}
    whole = ask("cash", "chart", settings)["cash-values"]
    monkeypatch.setattr(correlation, "_LARGEST_AT_ONCE", 0)
    monkeypatch.setattr(slices, "SLICE_SECONDS", -1)
    answers = [ask("cash", "chart", settings).get("cash-values") for _ in CORRELATIONS]
    assert answers[0] is None and answers[-1] == whole


def test_a_long_run_reports_progress_and_the_librarys_figures():
    seen = []
    settings = {"paths": 5000, "models": ["gaussian", "nig"], "deal": "example-paper", "rho": 50}
    result = long_run.simulate(lambda done, total, _: seen.append(done / total), settings)
    pool = cdo.Pool(-math.log(0.96), size=100)
    flows = read_deal("example-paper").simulate(pool, cdo.NIG(), 0.5, 0.04, paths=5000)
    assert result["rows"][-1][:3] == ["Equity", "NIG", f"{flows.values[-1] / 10:.2%}"]
    assert "correlation 50%" in result["caption"]
    assert len(seen) > 2 and seen == sorted(seen) and seen[-1] == 1


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_deal_survives_the_form_and_the_address(name):
    deal = read_deal(name)
    if deal.kind == "clo":
        deal = replace(deal, repayment=tuple(np.arange(40) / 200), pool=replace(deal.pool, par=4e8))
    assert editor.deal_of(editor.form_of(deal)["draft"]) == deal
    state, notices = codec.from_query(Cash, codec.to_query(Cash(deal="yours", terms=packed(deal))))
    assert state.written_deal() == deal and not notices


def test_a_damaged_address_falls_back_with_a_notice():
    state, notices = codec.from_query(Cash, f"deal=yours&terms={packed(CLO)[:-30]}")
    assert state == Cash() and len(notices) == 2


@pytest.mark.parametrize(
    ("row", "key", "text", "message", "cell"),
    [
        (0, "size", "80", "The notes must .* the pool's par, 100, not 108", "notes[0].size"),
        (1, "size", "1,5", "Row 2: Size must be a number such as 12.5", "notes[1].size"),
        (1, "size", "nan", "Row 2: Size must be", "notes[1].size"),
        (1, "size", "", "Row 2: Size is missing", "notes[1].size"),
        (1, "oc", "1.25", "Row 2: OC trigger must be from 10 to 5,000 %", "notes[1].oc"),
        (2, "fixed", "5", "Row 3 must have either spread or fixed", "notes[2].fixed"),
        (None, "periods", "8", "Reinvestment periods must be .* 0 to 8", "reinvestment_periods"),
        (None, "pool.recovery", "150%", "Recovery must be from 0 to 100 %", "pool.recovery"),
        (None, "diversion.share", "", "Share diverted is missing", "diversion.share"),
    ],
)
def test_a_bad_cell_is_named_in_the_forms_own_words(row, key, text, message, cell):
    draft = editor.form_of(CLO)["draft"]
    (draft["terms"] if row is None else draft["notes"][row])[key] = text
    with pytest.raises(editor.FormError, match=message) as caught:
        editor.deal_of(draft)
    assert cell in caught.value.cells


def test_the_lessons_claims_hold_in_a_plain_simulation():
    lesson = course()["waterfall"]
    quoted = {k: float(v[:-1]) for k, v in lesson.chart.numbers(lesson.start).items() if "%" in v}
    notes = tuple(replace(note, oc=None, ic=None) for note in CLO.notes)
    pool = cdo.Pool(-math.log(0.96), 0.6, size=100)
    for name, deal in {
        "tested": CLO,
        "untested": replace(CLO, notes=notes, diversion=None),
    }.items():
        usual, high = (
            deal.simulate(pool, cdo.Gaussian(), r, 0.04, paths=8000) for r in (0.3, 0.95)
        )
        assert quoted[name] == pytest.approx(100 * usual.expected_losses[3], abs=2)
        assert quoted[f"equity_{name}"] == pytest.approx(10 * usual.values[-1], abs=3)
        assert quoted[f"high_{name}"] == pytest.approx(100 * high.expected_losses[3], abs=2)
    synthetic = cdo.price(cdo.Tranche(0.14, 0.2, 10), pool, cdo.Gaussian(), 0.3)
    assert quoted["synthetic"] == pytest.approx(100 * (1 - synthetic.survival[-1]), abs=1)
    assert quoted["untested"] > 3 * quoted["tested"]
    assert quoted["high_untested"] - quoted["high_tested"] <= 2
