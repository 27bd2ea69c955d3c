"""The discrete LGD, against a recursion that shares no code with the pricer, and simulation."""

import json

import numpy as np
import pytest
from scipy import special

import cdodash as cdo
from cdodash.loss.conditional_pool import mean_recovery_given_factor
from cdodash.models.catalog import lgd_from_spec, to_spec
from cdodash.models.lgd import DiscreteLGD
from tests.reference import GAMMA, GAUSSIAN, NIG

YEARS, RHO = 5.0, 0.4
HAZARDS = np.geomspace(0.005, 0.08, 20)


def losses_by_recursion(hazards, grids, chances, a=None):
    """The probability of each whole percent of one name's notional. `a` selects gamma."""
    # Tanh-sinh rules over the factor's rank. Under gamma they end at each threshold's cusp.
    levels = -np.expm1(-np.unique(hazards) * YEARS) * np.cumsum(chances[::-1])[:, None]
    cusps = special.gammaincc(a * RHO, special.gammainccinv(a, levels)) if a else [0.01, 0.1, 0.4]
    edges, steps = np.unique(np.append(cusps, [0, 1])), np.linspace(-2.8, 2.8, 41)
    along = special.expit(np.pi * np.sinh(steps))
    rank = (edges[:-1, None] + np.diff(edges)[:, None] * along).ravel()
    weight = np.outer(np.diff(edges), along * (1 - along) * np.cosh(steps)).ravel()
    found = np.eye(100 * len(hazards) + 1, 1) * np.ones_like(rank)
    for name, (hazard, grid) in enumerate(zip(hazards, grids, strict=True)):
        q = -np.expm1(-hazard * YEARS) * np.cumsum([0, *chances[::-1]])[::-1, None]
        if a is None:
            p = special.ndtr((special.ndtri(q) - RHO**0.5 * special.ndtri(rank)) / (1 - RHO) ** 0.5)
        else:
            gap = special.gammainccinv(a, q) - special.gammainccinv(a * RHO, rank)
            p = special.gammaincc(a * (1 - RHO), np.maximum(gap, 0))
        before = found[: 100 * name + 1].copy()
        found[: len(before)] *= 1 - p[0]
        for recovery, chance in zip(grid, -np.diff(p, axis=0), strict=True):
            found[100 - recovery :][: len(before)] += before * chance
    return found @ weight / weight.sum()


@pytest.mark.parametrize(("model", "a"), [(GAUSSIAN, None), (GAMMA, 1.0)])
@pytest.mark.parametrize(
    ("hazards", "recovery", "law", "grids"),
    [
        ([0.03] * 12, 0.4, DiscreteLGD(), [(70, 40, 10)] * 12),
        ([0.05] * 12, 0.3, DiscreteLGD(), [(50, 30, 10)] * 12),
        (HAZARDS[::2], [0.4, 0.1] * 5, DiscreteLGD(), [(70, 40, 10), (15, 10, 5)] * 5),
        (
            [0.03] * 9,
            0.4,
            DiscreteLGD([1, 0.57, 0.2, 0], [0.1, 0.2, 0.3, 0.4]),
            [(100, 57, 20, 0)] * 9,
        ),
    ],
)
def test_prices_and_distributions_agree_with_a_recursion(model, a, hazards, recovery, law, grids):
    pool = cdo.Pool(hazards, recovery, lgd=law)
    exact = losses_by_recursion(hazards, grids, law.probabilities, a)
    levels = np.linspace(0, 1, len(exact))
    losses = cdo.loss_distribution(pool, model, RHO, YEARS)
    for attach, detach in (0, 0.05), (0.05, 0.2), (0.2, 0.6), (0.6, 1):
        wanted = (levels.clip(attach, detach) - attach) @ exact
        value = cdo.price(cdo.Tranche(attach, detach), pool, model, RHO)
        assert (1 - value.survival[-1]) * (detach - attach) == pytest.approx(wanted, rel=2e-4)
        found = (losses.levels.clip(attach, detach) - attach) @ losses.probabilities
        assert found == pytest.approx(wanted, rel=2e-4)


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG, cdo.DoubleT(4)])
@pytest.mark.parametrize("hazard", [0.06, 2 * HAZARDS], ids=["homogeneous", "heterogeneous"])
def test_both_legs_agree_with_simulation(model, hazard):
    pool = cdo.Pool(hazard, 0.32, size=20, lgd=DiscreteLGD())
    for tranche in cdo.Tranche(0.03, 0.12, 1), cdo.Tranche(0.25, 1, 1):
        simulated = cdo.simulate(tranche, pool, model, 0.5, paths=40_000)
        value = cdo.price(tranche, pool, model, 0.5)
        assert abs(simulated.fair_spread - value.fair_spread) < 3.5 * simulated.standard_error
        assert simulated.annuity == pytest.approx(value.annuity, rel=6e-3)


def test_the_large_pool_loses_its_conditional_mean():
    factor = np.linspace(-8, 8, 20_001)
    q = -np.expm1(-0.1) * np.array([[1], [0.65], [0.35]])
    loss = 0.3 * special.ndtr((special.ndtri(q) - RHO**0.5 * factor) / (1 - RHO) ** 0.5).sum(axis=0)
    wanted = np.average(loss.clip(0.03, 0.12) - 0.03, weights=np.exp(-(factor**2) / 2)) / 0.09
    pool = cdo.Pool(0.02, size=None, lgd=DiscreteLGD())
    value = cdo.price(cdo.Tranche(0.03, 0.12), pool, GAUSSIAN, RHO)
    assert 1 - value.survival[-1] == pytest.approx(wanted, rel=2e-5)


def test_a_grid_with_another_mean_moves_the_price_and_calibration_removes_that():
    pool = cdo.Pool(0.02, 0.4, lgd=DiscreteLGD([0.5, 0.1], [0.5, 0.5]))
    given, held = (
        cdo.price_tranches([cdo.Tranche(0, 1)], pool, NIG, RHO, hold_loss=hold)[0]
        for hold in (False, True)
    )
    assert 1 - given.survival[-1] == pytest.approx(-0.7 * np.expm1(-0.1))
    assert 1 - held.survival[-1] == pytest.approx(-0.6 * np.expm1(-0.1))


def test_recovery_falls_with_the_factor_from_the_top_of_the_grid_to_the_bottom():
    pool, scores = cdo.Pool(0.02, lgd=DiscreteLGD()), np.array([-6.0, -1.0, 1.0])
    p = special.ndtr(
        (special.ndtri(-np.expm1(-0.1) * np.array([[1], [0.65], [0.35]])) - 0.5**0.5 * scores)
        / 0.5**0.5
    )
    found = mean_recovery_given_factor(pool, GAUSSIAN, 0.5, YEARS, scores)
    assert found == pytest.approx(0.7 - 0.3 * (p[1] + p[2]) / p[0])


@pytest.mark.parametrize("law", [DiscreteLGD(), DiscreteLGD([0.6, 0.2], [0.25, 0.75])])
def test_it_is_the_same_law_after_a_trip_through_json(law):
    assert lgd_from_spec(json.loads(json.dumps(to_spec(law)))) == law


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"recoveries": [0.1, 0.4, 0.7]}, "recoveries must be in falling order"),
        ({"recoveries": [70, 40, 10]}, r"recoveries\[0\]"),
        ({"recoveries": [0.7, 0.1]}, "one for each of 2 recoveries"),
        ({"probabilities": [0.5, 0.3, 0.3]}, "add up to 1"),
        ({"recoveries": [1], "probabilities": [1]}, "below 1 on average"),
    ],
)
def test_a_bad_grid_is_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        DiscreteLGD(**arguments)


def test_a_basket_refuses_it_by_name():
    with pytest.raises(ValueError, match="must not be a DiscreteLGD"):
        cdo.price(cdo.NthToDefault(1), cdo.Pool(0.01, size=5, lgd=DiscreteLGD()), GAUSSIAN, RHO)
