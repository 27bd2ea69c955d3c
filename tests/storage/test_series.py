"""The series is part of a market's identity."""

import datetime as dt
from dataclasses import replace

import pytest

import cdodash as cdo
from cdodash.calibration.rolls import newest_series
from cdodash.readers import Flag
from cdodash.storage import catalog, store
from cdodash.storage.entries import Roll
from tests.storage.made_up import market


def standard(series, day=0, **changes):
    return market(day, **{"index": "CDX.NA.IG", **changes}, contract="standard", series=series)


def ids(data_set):
    return {entry.series: entry.id for entry in catalog.market_entries(data_set)}


@pytest.mark.parametrize("order", [(32, 33), (33, 32)])
def test_two_series_on_a_date_are_two_markets_whose_ids_never_move(order):
    key = store.save_markets("Mine", [standard(order[0])]).id
    first = ids(key)
    assert store.would_replace("Mine", [standard(order[1])]) == 0
    assert store.save_markets("Mine", [standard(order[1])]) == store.Saved(key, "Mine", 1, 0, 0)
    assert ids(key).items() > first.items()
    assert [catalog.market(ids(key)[series]) for series in order] == list(map(standard, order))

    moved = standard(32, index_spread=0.0095)
    assert store.would_replace("Mine", [moved]) == store.save_markets("Mine", [moved]).changed == 1
    assert catalog.markets(key) == (moved, standard(33))


def test_a_history_follows_the_newest_series_and_marks_the_roll():
    days = [standard(32, 0), standard(32, 1), standard(33, 1), standard(33, 2)]
    key = store.save_markets("Mine", days).id
    made = cdo.calibrate_history(days, [cdo.Gaussian()])
    store.save_calibrations(key, made)
    [history] = catalog.histories(key)
    assert history.rolls == (Roll(dt.date(2020, 1, 2), 32, 33),)
    assert list(catalog.markets(history.id)) == newest_series(days) == [days[0], *days[2:]]
    surface = catalog.surface(f"{history.id}.gaussian")
    assert made[1].correlations != made[2].correlations == tuple(surface.correlations[1])
    assert catalog.market(surface.market_ids[1]) == days[2]
    assert "standard contract, series 33" in surface.contracts[1]
    assert list(catalog.calibrations(key)) == made


def test_only_an_older_series_calibrated_makes_no_surface():
    key = store.save_markets("Mine", [standard(32), standard(33)]).id
    store.save_calibrations(key, cdo.calibrate_history([standard(32)], [cdo.Gaussian()]))
    assert catalog.surface_entries(catalog.histories(key)[0].id) == ()
    assert len(catalog.calibrations(key)) == 1


@pytest.mark.parametrize("stored_as", ["CDX.NA.IG", "CDX.NA.IG.32", "Our S32"])
def test_a_day_stored_without_a_series_is_updated_and_not_doubled(stored_as):
    key = store.save_markets("Mine", [market(index=stored_as)]).id
    [old_id] = ids(key).values()
    days = [standard(32), standard(33, quotes=market().quotes[:2])]
    saved = store.save_markets("Mine", days)
    assert (saved.added, saved.changed) == (1, 1)
    assert catalog.market(old_id) == days[0] and set(catalog.markets(key)) == set(days)
    store.save_calibrations(key, cdo.calibrate_history(days, [cdo.Gaussian()]))
    assert store.save_markets("Mine", days).unchanged == len(catalog.calibrations(key)) == 2


def test_a_series_that_is_only_a_label_moves_no_figure():
    key = store.save_markets("Mine", [market()]).id
    store.save_calibrations(key, cdo.calibrate_history([market()], [cdo.Gaussian()]))
    assert store.save_markets("Mine", [market(series=9)]) == store.Saved(key, "Mine", 0, 0, 1)
    store.save_markets("Mine", [market()])
    assert catalog.markets(key) == (market(series=9),)
    assert not catalog.surface_entries(catalog.histories(key)[0].id)[0].out_of_date


def test_other_quotes_for_another_maturity_do_not_replace_a_day_without_a_series():
    old = market(index="CDX.NA.IG", maturity=standard(32).maturity, quotes=market().quotes[:2])
    key = store.save_markets("Mine", [old]).id
    assert store.save_markets("Mine", [standard(33)]).added == 1
    assert catalog.markets(key) == (old, standard(33))


def test_tenors_saved_apart_share_one_hazard_curve():
    five, seven = standard(33), standard(33, tenor=7, index_spread=0.011)
    key = store.save_markets("Mine", [five, standard(32)]).id
    store.save_calibrations(key, cdo.calibrate_history([five], [cdo.Gaussian()]))
    assert store.save_markets("Mine", [seven]).changed == 0
    shared = tuple(replace(each, index_curve={5: 0.009, 7: 0.011}) for each in (five, seven))
    assert catalog.tenors_of(catalog.market_entries(key)[1].id) == shared
    assert catalog.markets(key)[0].index_curve is None
    assert "Out of date" in catalog.calibrations(key)[0].notes[0]
    assert store.as_saved("Mine", [five]) == [shared[0]]


def test_the_importers_flags_stay_with_their_date_until_its_quotes_change():
    days = [standard(33, 0), standard(33, 1)]
    flags = [Flag("3-6% jumps", days[1].label, "3-6%"), Flag("about no market")]
    key = store.save_markets("Mine", days, flags=flags).id
    store.save_markets("Mine", days)
    assert catalog.histories(key)[0].flags == ((), ("3-6% jumps",))
    store.save_markets("Mine", [replace(days[1], index_spread=0.0095)])
    assert catalog.histories(key)[0].flags == ((), ())


def test_the_bundled_market_of_2025_is_standard_and_the_others_are_not():
    *earlier, latest = cdo.bundled_markets()
    assert (latest.contract, latest.series) == ("standard", 42)
    assert catalog.market("quoted.itraxx-5y.2025-03-28") == latest
    assert {(each.contract, each.series) for each in earlier} == {("textbook", None)}
