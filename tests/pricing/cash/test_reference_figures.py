import itertools
import math

import numpy as np
import pytest
from scipy import special

import cdodash as cdo
from cdodash.pricing.cash.rates import with_volatility
from cdodash.pricing.cash.waterfalls import waterfall
from cdodash.readers.deals import read_deal
from tests.pricing.cash_figures import FIGURES, each, rate_of

EXACT = [case for case in FIGURES["waterfall_values"] if "balance" in case["expected"]]


@each("waterfall_scenarios")
def test_scenarios(case):
    flows = read_deal(case["deal"]).run(rate_of(case), **case["scenario"])
    found = {"interest": flows.interest, "principal": flows.principal, "value": flows.values}
    for name, expected in case["expected"].items():
        figures = (found | flows.ledger)[name]
        assert figures == pytest.approx(np.array(expected, dtype=float), abs=1e-9), name


@each("break_even")
def test_break_evens(case):
    found = read_deal(case["deal"]).break_even(rate_of(case))
    assert found == pytest.approx(case["expected"]["break_even_cadr"], abs=2e-7)


@each("waterfall_values")
def test_simulated_values(case):
    expected, paths = case["expected"], 20_000
    deal, pool = read_deal(case["deal"]), cdo.Pool(case["hazard"], size=case["names"])
    flows = deal.simulate(pool, cdo.Gaussian(), case["rho"], rate_of(case), paths=paths, seed=1)
    error = np.array(expected["value_sd_per_path"]) / math.sqrt(paths)
    allowed = 4 * np.hypot(error, expected.get("standard_error", 0))
    assert (np.abs(flows.values - expected["value"]) < allowed).all()
    # The sample deviation of a note that almost never loses is itself noisy.
    assert flows.standard_errors[2:] == pytest.approx(error[2:], rel=0.1)


@pytest.mark.parametrize("case", EXACT, ids=lambda case: case["id"])
def test_every_scenario_weighted_by_its_probability(case):
    deal, names, rho, expected = (
        read_deal(case["deal"]),
        case["names"],
        case["rho"],
        case["expected"],
    )
    scores, weights = special.roots_hermitenorm(120)
    thresholds = special.ndtri(-np.expm1(-case["hazard"] * deal.times))[:, None]
    by_date = special.ndtr((thresholds - math.sqrt(rho) * scores) / math.sqrt(1 - rho))
    in_period = np.diff(by_date, axis=0, prepend=0, append=1)
    scenarios = itertools.combinations_with_replacement(range(deal.periods + 1), names)
    counts = np.array([np.bincount(each, minlength=deal.periods + 1) for each in scenarios])
    orders = math.factorial(names) / special.factorial(counts).prod(axis=1)
    chances = orders * ((in_period ** counts[:, :, None]).prod(axis=1) @ weights) / weights.sum()
    alive = names - counts.cumsum(axis=1) + counts
    fractions = (counts / np.maximum(alive, 1)).T[:-1]
    values, repaid, balances = 0, 0, []
    base_rates = np.full((deal.periods, 1), math.expm1(case["rate"]))
    for time, period in zip(deal.times, waterfall(deal, fractions, base_rates), strict=True):
        values += (period.interest + period.principal) * math.exp(-case["rate"] * time)
        repaid += period.principal
        balances.append(period.ledger["balance"] @ chances)
    totals = {
        "value": values @ chances,
        "value_sd_per_path": np.sqrt(values**2 @ chances - (values @ chances) ** 2),
        "principal_loss": (deal.sizes - repaid @ chances)[:-1],
        "balance": np.array(balances),
    }
    for name, figures in expected.items():
        assert totals[name] == pytest.approx(np.array(figures), abs=1e-7), name


@each("waterfall_on_tree")
def test_values_on_a_tree(case):
    deal, expected = read_deal(case["deal"]), case["expected"]["value"]
    tree = with_volatility(deal, rate_of(case), case["short_rate_vol"])
    assert deal.run(tree, cadr=case["cadr"]).values == pytest.approx(expected, abs=1e-9)
    pool = cdo.Pool(-math.log1p(-case["cadr"]), size=None)
    flows = deal.simulate(pool, cdo.Gaussian(), 0.0, tree, paths=20_000)
    assert (np.abs(flows.values - expected) < 4 * flows.standard_errors).all()
