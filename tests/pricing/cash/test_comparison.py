import numpy as np
import pytest

import cdodash as cdo
from cdodash.pricing.cash.comparison import Comparisons, at_default_rate, homogeneous_pool
from cdodash.readers.deals import read_deal

CLO = read_deal("example-clo")
POOL = cdo.Pool(0.04, CLO.pool.recovery, size=100)


@pytest.mark.parametrize("model", [cdo.Gaussian(), cdo.ShiftedGamma(), cdo.NIG()])
def test_a_synthetic_note_is_worth_par_less_the_formulas_upfront(model):
    found = Comparisons(CLO, POOL, 0.0, paths=4096).at(model, 0.3)
    tranches = [cdo.Tranche(*strikes, 10) for strikes in CLO.strikes]
    prices = cdo.price_tranches(tranches, POOL, model, 0.3, rate=0)
    coupons = [note.spread for note in CLO.notes]
    coupons.append((100 * (0.035 - 0.005) - CLO.sizes[:-1] @ coupons) / 10)
    expected = [1 - price.upfront(coupon) for price, coupon in zip(prices, coupons, strict=True)]
    assert found.synthetic_values / CLO.sizes == pytest.approx(expected, abs=0.012)
    assert found.synthetic_losses == pytest.approx([1 - p.survival[-1] for p in prices], abs=0.006)


def test_with_no_defaults_a_static_bullet_deal_is_its_synthetic_twin():
    terms = CLO.to_dict() | {"repayment": 0, "reinvestment_periods": 0}
    found = Comparisons(read_deal(terms), homogeneous_pool(0, 10), 0.04, 8).at(cdo.Gaussian(), 0.3)
    assert found.synthetic_values == pytest.approx(found.cash.values)


def test_few_stratified_paths_agree_with_many_plain_ones():
    quick = Comparisons(CLO, POOL, 0.04).at(cdo.Gaussian(), 0.3).cash
    slow = CLO.simulate(POOL, cdo.Gaussian(), 0.3, 0.04, paths=16_000)
    allowed = 4 * np.hypot(quick.standard_errors, slow.standard_errors)
    assert (np.abs(quick.values - slow.values) < allowed).all()
    # Sixteen times the paths would otherwise quarter the error.
    assert quick.standard_errors[-1] < 2 * slow.standard_errors[-1]


@pytest.mark.parametrize("cadr", [0, 0.03, 0.99])
def test_a_list_is_scaled_to_the_default_rate(cadr):
    pool = at_default_rate(cdo.Pool([0.001, 0.01], weights=[1, 3]), cadr, 5)
    assert np.exp(-5 * np.array(pool.hazard)) @ [0.25, 0.75] == pytest.approx((1 - cadr) ** 5)
    assert pool.hazard[1] == pytest.approx(10 * pool.hazard[0])


def test_names_that_cannot_default_are_not_scaled_to():
    with pytest.raises(ValueError, match="No scaling"):
        at_default_rate(cdo.Pool([0, 0.01]), 0.5, 5)
