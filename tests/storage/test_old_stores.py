"""Stores written by released versions must open for ever. Run this module to add today's."""

import datetime as dt
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from cdodash.calibration.batch import calibrate_history
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Quote
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD
from cdodash.readers import Flag, NameList
from cdodash.readers.attachments import Attachments
from cdodash.readers.rate_curves import DatedCurve
from cdodash.storage import catalog, store, store_file
from cdodash.storage.home import store_path
from tests.storage.made_up import market

STORES = Path(__file__).parent / "stores"
TODAYS = STORES / f"format-{len(store_file.MIGRATIONS)}.sqlite"
DAYS = (
    market(0),
    market(1, rate=DiscountCurve([1, 5], [0.01, 0.02]), maturity=dt.date(2024, 12, 20)),
    market(2, hazard_curve=HazardCurve([1, 5], [0.01, 0.016]), payment_times=(1, 2, 3, 4, 5)),
    market(3, quotes=[Quote(0, 0.03, 0.05, 0.3), Quote(0.03, 0.06, None, note="No quote")]),
)
POOL = Constituents((Name("A", (3, 5), (0.01, 0.012), 0.4, 3), Name("B", (5,), (0.02,), 0.2, 1)))
CURVE = DiscountCurve([1, 5], [0.02, 0.025])
SERIES = (
    market(index="CDX.NA.IG", contract="standard", series=32, defaults=[0.25]),
    market(index="CDX.NA.IG", contract="standard", series=33),
)


def restore(name):
    store_path().parent.mkdir(parents=True)
    shutil.copyfile(STORES / name, store_path())


def write_store():
    key = store.save_markets("Desk", [market(0, index_spread=0.0095), *DAYS[1:]]).id
    store.save_calibrations(key, calibrate_history(catalog.markets(key), [Gaussian()]))
    store.save_markets("Desk", DAYS, replace=True)
    settings = {"lgd": BetaLGD(0.6, 0.1), "conventions": {"recovery": 0.35}}
    store.save_calibrations(key, calibrate_history(DAYS[:1], [ShiftedGamma(2)], **settings))
    store.save_pool("Book", POOL)
    attachments = Attachments([DatedCurve(None, CURVE)], [NameList(SERIES[0].date, POOL)])
    flags = [Flag("looks odd", SERIES[1].label)]
    key = store.save_markets("Books", SERIES, flags=flags, attachments=attachments).id
    store.save_calibrations(key, calibrate_history(catalog.markets(key), [Gaussian()]))


def test_todays_format_has_a_store():
    assert TODAYS.exists()


@pytest.mark.parametrize("old", sorted(STORES.glob("*.sqlite")), ids=lambda path: path.stem)
def test_an_old_store_opens_and_takes_new_work(old):
    restore(old.name)
    assert catalog.problem() is None
    desk = catalog.data_sets()[-1]
    assert (desk.name, catalog.markets(desk.id)) == ("Desk", DAYS)
    assert catalog.pool(catalog.pool_entries()[-1].id) == POOL

    gaussian, gamma = catalog.surface_entries(f"{desk.id}.test_532eaa-5y")
    surface = catalog.surface(gaussian.id)
    assert surface.out_of_date == (True, False, False, False)
    assert surface.correlations[1, 0] == pytest.approx(0.497409, abs=1e-6)
    assert gamma.method == "gamma-3ec9910b"
    assert catalog.method(gamma.id).lgd == BetaLGD(0.6, 0.1)

    assert store.save_markets("Desk", [*DAYS, market(4)]) == store.Saved(desk.id, "Desk", 1, 0, 4)


def everything():
    own = [each for each in catalog.data_sets() if not each.bundled]
    return [
        (each, catalog.market_entries(each.id), catalog.markets(each.id), surfaces_of(each.id))
        for each in own
    ]


def surfaces_of(data_set):
    entries = [e for each in catalog.histories(data_set) for e in catalog.surface_entries(each.id)]
    return [(each, catalog.surface(each.id).to_frame().to_csv()) for each in entries]


def test_format_1_is_the_same_after_a_save_has_upgraded_it():
    restore("format-1.sqlite")
    before = everything()
    assert store_path().read_bytes() == (STORES / "format-1.sqlite").read_bytes()
    store.save_pool("Another", Constituents(POOL.names[:1]))
    with closing(sqlite3.connect(store_path())) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (2,)
    assert everything() == before and len(before[0][2]) == len(DAYS)
    assert {day.contract for _, _, days, _ in before for day in days} == {"textbook"}


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE quotes SET body = replace(body, '0.034', '0.043')",
        "UPDATE markets SET tenor = 7",
        "UPDATE calibrations SET result = replace(result, '0.4', '0.5')",
    ],
)
def test_the_upgrade_does_not_hide_damage(damage):
    restore("format-1.sqlite")
    with closing(sqlite3.connect(store_path(), isolation_level=None)) as connection:
        assert connection.execute(damage).rowcount
    assert "fails its checksum" in catalog.problem()


def test_format_2_keeps_series_flags_and_attachments():
    restore("format-2.sqlite")
    [books] = [each.id for each in catalog.data_sets() if each.name == "Books"]
    assert catalog.markets(books, attached=False) == SERIES
    attached = tuple(replace(each, rate=CURVE, constituents=POOL) for each in SERIES)
    assert catalog.markets(books) == attached
    [history] = catalog.histories(books)
    assert (history.series, history.flags) == ((33,), (("looks odd",),))
    assert [each.market for each in catalog.calibrations(books)] == list(attached)
    assert catalog.market(f"{history.id}.2020-01-01.s32").defaults == (0.25,)
    assert not catalog.surface(f"{history.id}.gaussian").entry.out_of_date


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, TODAYS.open("xb") as fixture:
        os.environ["CDODASH_HOME"] = folder
        write_store()
        fixture.write(store_path().read_bytes())
