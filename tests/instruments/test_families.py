import datetime as dt

import pytest

from cdodash.instruments.families import CROSSOVER, HIGH_YIELD, INVESTMENT_GRADE, ITRAXX, UNKNOWN


@pytest.mark.parametrize(
    ("family", "terms"),
    [
        (INVESTMENT_GRADE, (125, 0.01, 0.4)),
        (HIGH_YIELD, (100, 0.05, 0.3)),
        (ITRAXX, (125, 0.01, 0.4)),
        (CROSSOVER, (75, 0.05, 0.4)),
    ],
)
def test_names_coupon_and_recovery(family, terms):
    assert (family.names_in(40), family.index_coupon, family.recovery) == terms


def test_crossover_grew_at_series_22():
    assert [CROSSOVER.names_in(series) for series in (21, 22, None)] == [50, 75, 75]


def test_tranche_coupons_fell_to_100_bp_in_2010():
    days = dt.date(2009, 12, 31), dt.date(2010, 1, 1)
    assert [ITRAXX.coupon(day) for day in days] == [0.05, 0.01]
    assert [HIGH_YIELD.coupon(day) for day in days] == [0.05, 0.05]


def test_well_known_series():
    assert str(INVESTMENT_GRADE.maturity(9, 10)) == "2017-12-20"
    assert str(ITRAXX.maturity(9, 5)) == "2013-06-20"
    assert str(HIGH_YIELD.start(45)) == "2025-09-29"  # The 27th is a Saturday.
    assert UNKNOWN.on_the_run(dt.date(2025, 1, 1)) is None
