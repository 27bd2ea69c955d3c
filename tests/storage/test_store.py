import datetime as dt
import sqlite3
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version

import numpy as np
import pytest

from cdodash.calibration.batch import calibrate_history, calibrations_frame
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Quote
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD, DiscreteLGD
from cdodash.storage import catalog, store
from cdodash.storage.export import to_csv
from cdodash.storage.export_tables import stored_calibrations_table
from cdodash.storage.home import store_path
from tests.storage.made_up import market, markets

POOL = Constituents((Name("A", (3, 5), (0.01, 0.012), 0.4, 3), Name("B", (5,), (0.02,), 0.2, 1)))


def saved_with_surface(days):
    saved = store.save_markets("Mine", days)
    store.save_calibrations(saved.id, calibrate_history(days, [Gaussian()]))
    [history] = catalog.histories(saved.id)
    return saved.id, f"{history.id}.gaussian"


def count(table):
    with closing(sqlite3.connect(store_path())) as connection:
        return connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"rate": DiscountCurve([1, 5], [0.01, 0.1 / 3])},
        {"hazard_curve": HazardCurve([1, 5], [0.01, 0.02]), "payment_times": (0.4, 1.1, 5.0)},
        {"names": None, "recovery": 0.25, "maturity": dt.date(2024, 12, 20), "tenor": 4.75},
        {"contract": "standard", "index": "CDX.NA.HY", "series": 32, "defaults": [0.1, 0.35]},
        {"contract": "standard", "index_curve": {3: 0.007, 5: 0.009}, "index_coupon": 0.05},
        {"constituents": POOL, "series": 9},
        {"index": "индекс '); DROP TABLE markets; <b>", "source": "a\nb"},
        {"quotes": [Quote(0, 0.03, 0.01, -0.02, "odd"), Quote(0.03, 1, None)]},
    ],
)
def test_a_market_comes_back_whole(changes):
    saved = store.save_markets("Mine", [market(**changes)])
    [entry] = catalog.market_entries(saved.id)
    assert catalog.market(entry.id) == market(**changes)


def test_the_same_quotes_again_add_nothing_even_after_a_rename():
    first = store.save_markets("Mine", markets(3))
    before = store_path().read_bytes()
    assert store.save_markets("Mine", markets(3)) == store.Saved(first.id, "Mine", 0, 0, 3)
    assert store_path().read_bytes() == before
    store.rename(first.id, "Desk")
    assert store.save_markets("Mine", markets(3)) == store.Saved(first.id, "Desk", 0, 0, 3)
    assert count("data_sets") == 1


def test_new_days_join_a_data_set_and_replace_drops_the_rest():
    key, surface_id = saved_with_surface(markets(2))
    assert store.save_markets("Mine", markets(2, first=1)) == store.Saved(key, "Mine", 1, 0, 1)
    surface = catalog.surface(surface_id)
    assert np.isnan(surface.correlations).all(axis=1).tolist() == [False, False, True]
    assert "not been calibrated" in surface.notes[2][0] and not surface.entry.complete
    store.save_markets("Mine", [market(1)], replace=True)
    assert catalog.markets(key) == (market(1),)
    assert count("calibrations") == count("quotes") == 1


def test_changed_quotes_mark_their_calibrations_until_they_are_redone():
    key, surface_id = saved_with_surface(markets(3))
    moved = market(1, index_spread=0.0095)
    assert store.save_markets("Mine", [moved]).changed == 1
    surface = catalog.surface(surface_id)
    assert surface.out_of_date == (False, True, False)
    assert surface.entry.out_of_date and "out of date" in surface.entry.label
    kept = catalog.calibrations(key)[1]
    assert kept.market == market(1) and "Out of date" in kept.notes[0]

    store.save_calibrations(key, calibrate_history([moved], [Gaussian()]))
    redone = catalog.surface(surface_id)
    assert not redone.entry.out_of_date
    assert redone.correlations[1, 0] > surface.correlations[1, 0]


def test_replaced_quotes_are_set_aside_once_with_their_calibrations():
    key, _ = saved_with_surface(markets(3))
    first = catalog.calibrations(key)[1]
    unrelated = [market(1, index_spread=0.0095), market(7)]
    saved = store.save_markets("Mine", unrelated)
    assert (saved.added, saved.changed) == (1, 1)
    [aside] = [each for each in catalog.data_sets() if each.name == saved.set_aside_in]
    assert aside.name.startswith("Mine (replaced 20")
    assert (catalog.markets(aside.id), catalog.calibrations(aside.id)) == ((market(1),), (first,))

    assert store.save_markets("Mine", [market(1)]).set_aside_in == f"{aside.name} (2)"
    assert store.save_markets("Mine", unrelated).set_aside_in == aside.name
    assert count("data_sets") == 3


@pytest.mark.parametrize("elsewhere", [Gaussian(), ShiftedGamma(1)])
def test_a_calibration_is_set_aside_even_if_another_data_set_has_its_quotes(elsewhere):
    day = store.save_markets("Day", [market(1)]).id
    store.save_calibrations(day, calibrate_history([market(1)], [elsewhere]))
    history = store.save_markets("Hist", markets(3)).id
    store.save_calibrations(history, calibrate_history(markets(3), [ShiftedGamma(1)]))
    kept, untouched = catalog.calibrations(history)[1], catalog.calibrations(day)
    moved = market(1, index_spread=0.0095)
    name = store.save_markets("Hist", [moved]).set_aside_in
    store.save_calibrations(history, calibrate_history([moved], [ShiftedGamma(1)]))
    [aside] = [each for each in catalog.data_sets() if each.name == name]
    assert kept in catalog.calibrations(aside.id)
    assert catalog.calibrations(day) == untouched


@pytest.mark.parametrize(
    ("lgd", "words"),
    [
        (DiscreteLGD(), "discrete LGD (around the recovery)"),
        (DiscreteLGD((0.6, 0.2), (0.5, 0.5)), "(recoveries 60/20%, chances 50/50%)"),
    ],
)
def test_a_discrete_lgd_is_kept_and_named(lgd, words):
    key = store.save_markets("Mine", [market()]).id
    store.save_calibrations(key, calibrate_history([market()], [Gaussian()], lgd))
    [entry] = catalog.surface_entries(catalog.histories(key)[0].id)
    assert catalog.method(entry.id).lgd == lgd and words in entry.label
    assert "discrete " in to_csv(stored_calibrations_table(catalog.calibrations(key)))


def test_a_data_set_that_is_replaced_whole_is_set_aside_too():
    store.save_markets("x" * 200, [market()])
    saved = store.save_markets("x" * 200, [market(rate=0.01)])
    [aside] = [each for each in catalog.data_sets() if each.name == saved.set_aside_in]
    assert aside.id != saved.id and len(aside.name) <= store.LONGEST_NAME
    assert catalog.markets(aside.id) == (market(),)


def test_an_edit_sets_nothing_aside():
    store.save_markets("Mine", [market()])
    assert store.save_markets("Mine", [market(rate=0.01)], replace=True).changed == 1
    assert count("data_sets") == 1


def test_the_same_quotes_again_keep_their_source_and_notes():
    noted = market(source="Broker", quotes=[replace(q, note="firm") for q in market().quotes])
    key = store.save_markets("Mine", [noted]).id
    store.save_markets("Mine", [market()])
    assert catalog.markets(key) == (noted,)


def test_a_late_job_on_old_quotes_does_not_undo_a_newer_one():
    late = calibrate_history([market(index_spread=0.0095)], [Gaussian()])
    key, surface_id = saved_with_surface([market()])
    store.save_calibrations(key, late)
    assert not catalog.surface(surface_id).entry.out_of_date


def test_a_new_source_is_kept_and_leaves_calibrations_current():
    key, surface_id = saved_with_surface([market()])
    store.save_markets("Mine", [market(source="Broker")])
    assert catalog.markets(key)[0].source == "Broker"
    assert not catalog.surface(surface_id).entry.out_of_date


def test_a_calibration_keeps_its_model_law_conventions_and_code_version():
    key = store.save_markets("Mine", [market()]).id
    conventions = {"recovery": 0.35, "names": 50, "rate": DiscountCurve([5], [0.02])}
    made = calibrate_history(
        [market()], [ShiftedGamma(2.5)], BetaLGD(0.65, 0.1), conventions=conventions
    )
    store.save_calibrations(key, made)
    assert list(catalog.calibrations(key)) == made
    with closing(sqlite3.connect(store_path())) as connection:
        kept = connection.execute("SELECT code_version FROM calibrations").fetchall()
    assert kept == [(version("cdodash"),)]


def test_gaps_and_their_notes_survive():
    days = [market(0), market(1, quotes=[Quote(0, 0.03, 0.05, 0.99), Quote(0.03, 0.07, 0.03)])]
    key, surface_id = saved_with_surface(days)
    made = calibrations_frame(calibrate_history(days, [Gaussian()]))
    assert calibrations_frame(catalog.calibrations(key)).equals(made)
    surface = catalog.surface(surface_id)
    assert surface.detachments.tolist() == [0.03, 0.06, 0.07, 0.09]
    assert np.isnan(surface.correlations[0]).tolist() == [False, False, True, False]
    assert np.isnan(surface.correlations[1]).all() and all(surface.notes[1])
    assert np.isnan(surface.flatness).tolist() == [False, True]


def test_other_settings_make_another_surface_of_a_bundled_history():
    crisis = catalog.markets("crisis")
    store.save_calibrations("crisis", calibrate_history(crisis[:2], [ShiftedGamma(3)]))
    *standard, mine = catalog.surface_entries(catalog.DEFAULT_HISTORY)
    assert [entry.stored for entry in standard] == [False] * 3
    assert mine.stored and "a = 3" in mine.label
    assert catalog.method(mine.id).model == ShiftedGamma(3)

    store.delete_surface(mine.id)
    assert list(catalog.surface_entries(catalog.DEFAULT_HISTORY)) == standard
    with pytest.raises(store.StoreError, match="no saved surface"):
        store.delete_surface(standard[0].id)


def test_deleting_takes_everything_of_that_data_set_and_nothing_else():
    key, _ = saved_with_surface(markets(2))
    other = store.save_markets("Other", markets(1))
    late = calibrate_history(markets(2), [Gaussian()])
    store.delete(key)
    assert [each.id for each in catalog.data_sets() if not each.bundled] == [other.id]
    assert catalog.markets(other.id) == (market(),)
    with pytest.raises(store.StoreError, match="has no market"):
        store.save_calibrations(key, late)
    assert (count("calibrations"), count("quotes")) == (0, 1)


def test_indices_with_similar_names_keep_their_own_ids():
    days = [market(index=name) for name in ("CDX IG", "cdx-ig", "指数", "指標")]
    entries = catalog.market_entries(store.save_markets("Mine", days).id)
    assert {catalog.market(entry.id) for entry in entries} == set(days)


def test_pools_are_saved_once_and_never_overwritten():
    key = store.save_pool("Book", POOL)
    assert store.save_pool("Book", POOL) == key
    other = store.save_pool("Book", Constituents((replace(POOL.names[0], recovery=0.3),)))
    assert catalog.pool(key) == POOL
    assert [each.name for each in catalog.pool_entries()[2:]] == ["Book", "Book (2)"]
    store.delete_pool(key)
    assert [each.id for each in catalog.pool_entries()[2:]] == [other]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda key: store.save_markets(" ", markets(1)), "name must be"),
        (lambda key: store.save_markets("x" * 201, markets(1)), "name must be"),
        (lambda key: store.save_markets("New", []), "markets must be"),
        (lambda key: store.save_markets("New", [market(), market(rate=0.01)]), "two sets"),
        (lambda key: store.rename(key, "Other"), "already called"),
        (lambda key: store.rename("crisis", "Mine now"), "Bundled"),
        (lambda key: store.delete("quoted"), "Bundled"),
        (lambda key: store.delete_pool("cdx-ig9"), "Bundled"),
    ],
)
def test_bad_requests_are_refused_and_change_nothing(call, message):
    key = store.save_markets("Mine", markets(1)).id
    store.save_markets("Other", markets(2))
    before = store_path().read_bytes()
    with pytest.raises(ValueError, match=message):
        call(key)
    assert store_path().read_bytes() == before
