import pandas as pd
import pytest

from cdodash.resources import DATA
from cdodash.storage import build_data, bundled, catalog


def test_the_stored_numbers_are_what_the_code_gives(tmp_path):
    """If a change of model is meant, run `make data`."""
    build_data.build(tmp_path)
    for name, last_digit in ((bundled.REBUILT_QUOTES, 1e-4), (bundled.CALIBRATIONS, 1e-4)):
        fresh, stored = pd.read_csv(tmp_path / name), pd.read_csv(DATA / name)
        pd.testing.assert_frame_equal(fresh, stored, rtol=0, atol=1.5 * last_digit)


def test_rebuilding_a_quoted_date_lands_near_its_quotes():
    [day] = [market for market in build_data.rebuild() if str(market.date) == "2008-01-31"]
    equity, *others = day.quotes
    assert 100 * equity.upfront == pytest.approx(32.5, abs=0.05)
    assert [1e4 * each.running for each in others] == pytest.approx([325, 223, 147, 78], abs=0.6)


def test_cells_from_base_correlations_are_marked():
    [day] = [market for market in build_data.rebuild() if str(market.date) == "2008-07-31"]
    assert 1e4 * day.quotes[2].running == pytest.approx(180, abs=1)
    marked = [
        (str(market.date), quote.label)
        for market in catalog.markets("crisis")
        for quote in market.quotes
        if "rougher" in quote.note
    ]
    assert marked == [
        ("2007-07-31", "3-6%"),
        ("2007-11-30", "3-6%"),
        ("2008-03-31", "6-9%"),
        ("2008-03-31", "9-12%"),
        ("2008-05-30", "6-9%"),
    ]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("gaussian", [47.437, 59.296, 65.956, 71.490, 85.947]),
        ("gamma", [64.877, 63.708, 62.837, 63.177, 69.047]),
    ],
)
def test_the_bundled_surface_matches_a_brute_force_calculation(model, expected):
    surface = catalog.surface(f"crisis.itraxx-5y.{model}")
    row = surface.market_ids.index("crisis.itraxx-5y.2008-07-31")
    assert 100 * surface.correlations[row] == pytest.approx(expected, abs=0.01)
