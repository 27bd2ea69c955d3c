import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import cdodash as cdo
from cdodash.readers import Upload
from cdodash.readers.attachments import Attachments
from cdodash.storage import catalog, store
from cdodash.storage.export import to_csv
from cdodash.storage.export_tables import constituents_table, rate_curves_table
from cdodash.storage.home import store_path
from tests.storage.made_up import market

RATES = "Date,Tenor,Zero %\n2020-01-01,1Y,1\n2020-01-01,5Y,2\n2020-02-01,1Y,3\n2020-02-01,5Y,4"
NAMES = "Name,Spread 3Y,Spread 5Y\nAlpha,30,40\nBeta,100,120\nGamma,200,210"
JANUARY = cdo.DiscountCurve([1, 5], [0.01, 0.02])
FEBRUARY = cdo.DiscountCurve([1, 5], [0.03, 0.04])


def read(rates=None, names=None, **more):
    return Attachments.read(rates and Upload(rates, "ois.csv"), names and Upload(names), **more)


def said(findings):
    return " ".join(str(each.text) for each in (*findings.assumptions, *findings.flags))


def test_a_market_takes_its_dates_curve_or_a_recent_one_and_never_a_later_one():
    days = [market(day) for day in (-1, 0, 7, 8, 31)]
    attached, findings = read(RATES).applied_to(days)
    assert [each.rate for each in attached] == [0.03, JANUARY, JANUARY, 0.03, FEBRUARY]
    assert [flag.market for flag in findings.flags] == [days[0].label, days[3].label]
    assert "3 of 5 dates" in said(findings) and "2020-01-01 for 2020-01-08" in said(findings)


def test_a_short_list_stands_for_the_index_and_says_so():
    [day], findings = read(names=NAMES).applied_to([market()])
    assert day.pool().size == 3 and "3 names stands for the index's 125" in said(findings)


def test_names_with_no_recovery_take_their_indexs():
    [listed] = read(names=NAMES, markets=[market(recovery=0.3)]).lists
    assert {name.recovery for name in listed.constituents.names} == {0.3}


@pytest.mark.parametrize(
    ("files", "days", "cause"),
    [
        ((RATES, None), [market(400)], "none applies"),
        ((None, NAMES), [market(), market(index="Other")], "one index's"),
    ],
)
def test_what_does_not_fit_is_refused_and_nothing_is_saved(files, days, cause):
    key = store.save_markets("Mine", days).id
    before = store_path().read_bytes()
    with pytest.raises(ValueError, match=cause):
        store.attach(key, read(*files))
    with pytest.raises(ValueError, match=cause):
        store.save_markets("Other", days, attachments=read(*files))
    assert store_path().read_bytes() == before


def test_calibrations_follow_what_is_attached_and_detaching_undoes_it():
    key = store.save_markets("Mine", [market()]).id
    [flat] = cdo.calibrate_history([market()], [cdo.Gaussian()])
    store.save_calibrations(key, [flat])
    surface = f"{catalog.histories(key)[0].id}.gaussian"

    store.attach(key, read(RATES))
    assert catalog.markets(key) == (market(rate=JANUARY),)
    assert catalog.markets(key, attached=False) == (market(),)
    assert catalog.surface(surface).out_of_date == (True,)
    store.detach(key, "rate_curve")
    assert catalog.calibrations(key) == (flat,) and catalog.attachments(key) == ()

    store.attach(key, read(RATES))
    store.save_calibrations(key, cdo.calibrate_history(catalog.markets(key), [cdo.Gaussian()]))
    redone = catalog.surface(surface)
    assert redone.out_of_date == (False,) and "discount curve" in redone.contracts[0]
    assert redone.correlations[0, 0] != flat.correlations[0]


def test_later_days_and_edits_take_up_what_is_attached_but_other_indices_do_not():
    key = store.save_markets("Mine", [market()], attachments=read(RATES, NAMES)).id
    assert store.save_markets("Mine", [market(), market(31), market(index="Zed")]).changed == 0
    store.save_markets("Mine", catalog.markets(key, attached=False), replace=True)
    found = [(each.rate, bool(each.constituents)) for each in catalog.markets(key)]
    assert found == [(JANUARY, True), (FEBRUARY, True), (0.03, False)]
    assert [each.label for each in catalog.attachments(key)] == [
        "Discount curve from ois.csv, for 2 dates, 2020-01-01 to 2020-02-01. "
        "In use on 2 of 3 markets.",
        "Constituents, for any date. In use on 2 of 3 markets.",
    ]


def test_replaced_quotes_are_set_aside_with_their_curve_and_names():
    key = store.save_markets("Mine", [market()], attachments=read(RATES, NAMES)).id
    before = catalog.markets(key)
    name = store.save_markets("Mine", [market(index_spread=0.0095)]).set_aside_in
    [aside] = [each.id for each in catalog.data_sets() if each.name == name]
    store.delete(key)
    assert catalog.markets(aside) == before
    store.save_markets(name, [market()], replace=True)
    assert catalog.markets(aside) == before
    store.delete(aside)
    with closing(sqlite3.connect(store_path())) as connection:
        assert connection.execute("SELECT count(*) FROM shared_texts").fetchone() == (0,)


def test_the_same_quotes_with_and_without_attachments_are_kept_apart():
    plain = store.save_markets("Plain", [market()]).id
    assert store.save_markets("Curved", [market()], attachments=read(RATES)).id != plain
    store.delete(plain)
    assert store.save_markets("Plain", [market()]).name == "Plain"


@pytest.mark.parametrize(
    "names",
    [
        NAMES + "\nBeta,90,95",
        "Name,CDS 5Y,Bond spread 5Y\nAlpha,40,55\nBeta,,120\nGamma,200,",
        "Name,Z-spread 3Y,Z-spread 5Y\nAlpha,40,55\nBeta,110,120",
    ],
)
def test_exported_curves_and_constituents_attach_as_they_were(names):
    days, _ = read(RATES, names).applied_to([market(), market(31)])
    again = read(to_csv(rate_curves_table(days)), to_csv(constituents_table(days)))
    bare = [replace(each, rate=0.03, constituents=None) for each in days]
    assert again.applied_to(bare)[0] == days
