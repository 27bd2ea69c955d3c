import numpy as np
import pytest

from cdodash.models.rate_tree import short_rate_tree
from tests.pricing.cash_figures import each, refusal


def tree_of(case):
    terms = (case[key] for key in ("discount_factors", "vols", "step", "compounding", "vols_are"))
    return short_rate_tree(*terms)


def rolled_back(tree, values, index):
    return tree.discounts(index) * (values[:-1] + values[1:]) / 2


@each("trees")
def test_rates_match_the_reference_and_reprice_the_curve(case):
    tree = tree_of(case)
    for rates, expected in zip(tree.rates, case["expected"]["rates"], strict=True):
        assert rates == pytest.approx(expected, abs=1e-9)
    assert tree.discount_factors() == pytest.approx(case["discount_factors"], abs=1e-13)


@each("trees")
def test_bond_options_match_the_reference(case):
    tree, option = tree_of(case), case["option"]
    bond = np.full(option["bond_steps"] + 1, 100.0)
    for index in reversed(range(option["bond_steps"])):
        bond = rolled_back(tree, bond + 100 * option["coupon"] * tree.step, index)
        if index == option["expiry_steps"]:
            call, put = (np.maximum(sign * (bond - option["strike"]), 0) for sign in (1, -1))
        elif index < option["expiry_steps"]:
            call, put = rolled_back(tree, call, index), rolled_back(tree, put, index)
    expected = [case["expected"][name] for name in ("bond", "call", "put")]
    assert [*bond, *call, *put] == pytest.approx(expected, abs=1e-7)


def test_a_negative_forward_is_refused():
    case = refusal("negative-forward")
    with pytest.raises(ValueError, match=f"{case['expected']}.* from 1 to 2 years"):
        short_rate_tree(*case["inputs"].values())


@pytest.mark.parametrize(("vols", "fault"), [([0.2, 0.4, 0.02], "low"), ([0.2, 0.05, 2.9], "high")])
def test_yield_volatilities_that_no_tree_has_are_refused(vols, fault):
    with pytest.raises(ValueError, match=f"3Y yield volatility: it is too {fault}"):
        short_rate_tree([0.96, 0.92, 0.88], vols, vols_are="yield")


@pytest.mark.parametrize("vols_are", ["short_rate", "yield"])
def test_with_no_volatility_every_node_is_the_forward(vols_are):
    tree = short_rate_tree(np.exp(-np.cumsum([0.02, 0.03, 0.05])), 0, vols_are=vols_are)
    assert np.concatenate(tree.rates) == pytest.approx([0.02, 0.03, 0.03, 0.05, 0.05, 0.05])


def test_a_long_wild_tree_still_reprices_its_curve():
    factors = np.exp(-0.04 * np.arange(1, 361) / 12)
    assert short_rate_tree(factors, 1.5, 1 / 12).discount_factors() == pytest.approx(factors)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"vols": [0.2]}, "vols must be 2 numbers"),
        ({"vols": 20}, "vols"),
        ({"step": 0}, "step"),
        ({"compounding": "annual"}, "compounding"),
        ({"vols_are": "price"}, "vols_are"),
    ],
)
def test_bad_arguments_are_named(arguments, name):
    with pytest.raises(ValueError, match=name):
        short_rate_tree(**{"discount_factors": [0.96, 0.92], "vols": 0.2} | arguments)
