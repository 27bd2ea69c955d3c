import math
from dataclasses import replace

import numpy as np
import pytest

import cdodash as cdo
from cdodash.models.rate_tree import short_rate_tree
from cdodash.pricing.cash import defaults
from cdodash.pricing.cash.deal import run_scenario
from cdodash.pricing.cash.rates import with_volatility
from cdodash.readers.deals import read_deal

CLO = read_deal("example-clo")
# With no coupons, recovery or reinvestment, each class is a synthetic tranche.
BARE_TERMS = {
    "kind": "paper",
    "periods": 5,
    "frequency": 1,
    "pool": {"par": 100, "fixed": 0, "recovery": 0},
    "notes": [{"name": "A", "size": 70, "fixed": 0}, {"name": "B", "size": 20, "fixed": 0}],
}
BARE = read_deal(BARE_TERMS)
HAZARDS, WEIGHTS = np.linspace(0.01, 0.08, 20), np.tile([1.0, 3.0], 10)
POOLS = {
    "homogeneous": cdo.Pool(0.04, 0, size=20),
    "listed": cdo.Pool(HAZARDS, 0, weights=WEIGHTS),
    "large": cdo.Pool(HAZARDS, 0, size=None, weights=WEIGHTS),
}


def assert_losses_match(flows, expected):
    errors = 4 * flows.standard_errors / BARE.sizes
    assert (np.abs(flows.expected_losses - expected) < errors).all()


def tranche_losses(pool, model, rho):
    tranches = [cdo.Tranche(*strikes, 5) for strikes in BARE.strikes]
    return [1 - each.survival[-1] for each in cdo.price_tranches(tranches, pool, model, rho)]


@pytest.mark.parametrize("pool", POOLS.values(), ids=POOLS)
@pytest.mark.parametrize(
    "model", [cdo.Gaussian(), cdo.ShiftedGamma(), cdo.NIG(1, -0.3), cdo.DoubleT()]
)
def test_a_bare_deal_loses_what_the_formula_says(model, pool):
    flows = BARE.simulate(pool, model, 0.4, rate=0, paths=10_000)
    assert_losses_match(flows, tranche_losses(pool, model, 0.4))


@pytest.mark.parametrize("rho", [0, 1])
@pytest.mark.parametrize("model", [cdo.Gaussian(), cdo.ShiftedGamma()])
def test_the_pools_expected_loss_holds_at_the_ends_of_the_range(model, rho):
    flows = BARE.simulate(POOLS["listed"], model, rho, rate=0, paths=10_000)
    expected = -np.expm1(-5 * HAZARDS) @ WEIGHTS / WEIGHTS.sum()
    assert 1 - flows.values.sum() / 100 == pytest.approx(expected, abs=0.012)


def test_a_correlation_matrix_gives_what_its_one_factor_does():
    flows = BARE.simulate(POOLS["listed"], cdo.Gaussian(), 0.4 + 0.6 * np.eye(20), 0, paths=10_000)
    assert_losses_match(flows, tranche_losses(POOLS["listed"], cdo.Gaussian(), 0.4))


@pytest.mark.parametrize("model", [cdo.Gaussian(), cdo.ShiftedGamma(), cdo.NIG()])
def test_the_same_draws_serve_every_correlation_and_either_kind_of_pool(model):
    def values(pool, rho):
        return CLO.simulate(pool, model, rho, paths=500).values

    alike, listed = cdo.Pool(0.03, size=50), cdo.Pool(0.03 + 1e-12 * np.arange(50))
    assert values(listed, 0.3) == pytest.approx(values(alike, 0.3), abs=1e-9)
    assert values(alike, 0.3001) == pytest.approx(values(alike, 0.3), abs=0.005)


def test_a_t_copula_keeps_the_pools_loss_and_hurts_the_senior_note():
    normal, heavy = (
        BARE.simulate(POOLS["homogeneous"], model, 0.1, rate=0, paths=10_000)
        for model in (cdo.Gaussian(), cdo.StudentT(3))
    )
    assert heavy.values.sum() == pytest.approx(100 * math.exp(-0.2), abs=0.7)
    assert heavy.expected_losses[0] > 1.5 * normal.expected_losses[0]


def test_a_safe_note_yields_its_coupon_and_lives_to_maturity():
    notes = [{"name": "A", "size": 70, "fixed": 0.05}]
    pool = {"par": 100, "fixed": 0.08, "recovery": 0}
    flows = read_deal(BARE_TERMS | {"notes": notes, "pool": pool}).run(cadr=0)
    assert flows.yields == pytest.approx(np.log([1.05, 1.15]))
    assert flows.average_lives == pytest.approx([5, 5])
    assert flows.to_frame()["loss_probability"].tolist() == [0, 0]
    assert flows.payments_frame().iloc[-2].tolist() == pytest.approx([5, "A", 3.5, 70])


def test_a_class_that_gets_nothing_has_no_yield_or_life():
    flows = BARE.run(default_times=[1, math.inf, None, 9], weights=[1, 1, 1, 2])
    assert flows.expected_losses == pytest.approx([0, 0.5, 1])
    assert flows.yields[1] == pytest.approx(math.log(0.5) / 5)
    assert np.isnan([flows.yields[2], flows.average_lives[2]]).all()


def test_break_evens_have_a_closed_form_in_a_bare_deal():
    assert BARE.break_even() == pytest.approx(1 - np.array([0.7, 0.9]) ** 0.2, abs=1e-9)
    recovering = read_deal(BARE_TERMS | {"pool": {"par": 90, "fixed": 0, "recovery": 0.8}})
    assert recovering.break_even() == pytest.approx([math.nan, 0], nan_ok=True, abs=1e-9)


def test_coverage_ratios_count_a_note_and_its_seniors():
    ledger = CLO.run(rate=0, cadr=0).ledger
    assert ledger["oc"][0] == pytest.approx(100 / np.array([62, 74, 80, 86, 90]))
    assert ledger["ic"][0, 1] == pytest.approx((3.5 - 0.2) / (62 * 0.013 + 12 * 0.018))


def test_sampled_tree_paths_agree_with_all_of_them_within_their_error():
    deal = replace(CLO, periods=13, reinvestment_periods=4, frequency=1)
    tree, fractions = (
        with_volatility(deal, 0.04, 0.3),
        defaults.at_constant_rates(deal, np.array([0.03])),
    )
    exact, sampled = (run_scenario(deal, fractions, tree, paths) for paths in (4096, 512))
    assert not exact.standard_errors.any()
    assert (np.abs(sampled.values - exact.values) < 4 * sampled.standard_errors).all()


def test_progress_is_reported_and_can_stop_a_run():
    seen = []

    def progress(done, total):
        seen.append((done, total))
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        BARE.simulate(cdo.Pool(0.02), cdo.Gaussian(), 0.3, paths=10**7, progress=progress)
    assert 0 < seen[0][0] < seen[1][0] < seen[1][1] == 10**7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CLO.run(), "either cadr or default_times"),
        (lambda: CLO.run(cadr=0.1, default_times=[1]), "either cadr or default_times"),
        (lambda: CLO.run(cadr=2), "cadr must be"),
        (lambda: CLO.run(cadr=0.1, weights=[1]), "weights go with default_times"),
        (lambda: CLO.run(default_times=[1, math.nan]), r"default_times\[1\]"),
        (lambda: CLO.run(default_times=[-1]), r"default_times\[0\]"),
        (lambda: CLO.run(default_times=[1, 2], weights=[1]), "weights must be 2 numbers"),
        (lambda: CLO.run(default_times=[1], weights=[0]), "sum of weights"),
        (lambda: CLO.run(-0.02, cadr=0), "note A a negative coupon"),
        (lambda: CLO.run(short_rate_tree([0.9], 0.2), cadr=0), "tree's step must"),
        (lambda: BARE.run(short_rate_tree([0.9], 0.2), cadr=0), "tree's steps must"),
        (lambda: BARE.break_even(short_rate_tree([0.9], 0.2)), "on a tree"),
        (lambda: CLO.simulate(cdo.Pool(0.1, lgd=cdo.BetaLGD()), cdo.Gaussian(), 0.3), "BetaLGD"),
        (lambda: CLO.simulate(cdo.Pool(0.1), cdo.Gaussian(), 30), "rho"),
        (lambda: CLO.simulate(cdo.Pool(0.1), cdo.Gaussian(), True), "rho"),
        (lambda: CLO.simulate(cdo.Pool(0.1), "gaussian", 0.3), "model"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
