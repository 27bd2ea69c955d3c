"""Stores written by released versions must open for ever. Run this module to add today's."""

import datetime as dt
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from cdodash.calibration.batch import calibrate_history
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Quote
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD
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


def write_store():
    key = store.save_markets("Desk", [market(0, index_spread=0.0095), *DAYS[1:]]).id
    store.save_calibrations(key, calibrate_history(catalog.markets(key), [Gaussian()]))
    store.save_markets("Desk", DAYS)
    settings = {"lgd": BetaLGD(0.6, 0.1), "conventions": {"recovery": 0.35}}
    store.save_calibrations(key, calibrate_history(DAYS[:1], [ShiftedGamma(2)], **settings))
    store.save_pool("Book", POOL)


def test_todays_format_has_a_store():
    assert TODAYS.exists()


@pytest.mark.parametrize("old", sorted(STORES.glob("*.sqlite")), ids=lambda path: path.stem)
def test_an_old_store_opens_and_takes_new_work(old):
    store_path().parent.mkdir(parents=True)
    shutil.copyfile(old, store_path())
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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, TODAYS.open("xb") as fixture:
        os.environ["CDODASH_HOME"] = folder
        write_store()
        fixture.write(store_path().read_bytes())
