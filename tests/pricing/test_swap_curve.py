import pytest

from cdodash.pricing.swap_curve import curve_from_par_rates

ACCRUAL = 365 / 360


def test_the_first_factors_match_a_calculation_by_hand():
    curve = curve_from_par_rates([0.5, 1, 2], [0.04, 0.05, 0.06])
    one = 1 / (1 + 0.05 * ACCRUAL)
    two = (1 - 0.06 * ACCRUAL * one) / (1 + 0.06 * ACCRUAL)
    assert curve.discount([0.5, 1, 2]) == pytest.approx([1 / (1 + 0.02 * ACCRUAL), one, two])


@pytest.mark.parametrize("level", [0.03, -0.012])
def test_every_swap_is_repriced_across_gaps_and_short_periods(level):
    swaps = {1.5: [0.5, 1.5], 5: [1, 2, 3, 4, 5], 30: list(range(1, 31))}
    rates = [level, level + 0.005, level + 0.01]
    curve = curve_from_par_rates(list(swaps), rates)
    for payments, rate in zip(swaps.values(), rates, strict=True):
        annuity = sum(min(t, 1) * ACCRUAL * curve.discount(t) for t in payments)
        assert (1 - curve.discount(payments[-1])) / annuity == pytest.approx(rate, abs=1e-12)


def test_a_rate_that_no_curve_fits_is_named():
    with pytest.raises(ValueError, match="at 31 years"):
        curve_from_par_rates([30, 31], [0.01, 0.2])
