"""The pricing core, beside FinancePy and against its own size."""

import statistics
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

import cdodash as cdo
from benchmarks.harness import Result, median_seconds
from benchmarks.peer import financepy
from cdodash.storage import catalog

MARKET = catalog.market(catalog.DEFAULT_MARKET)
TRANCHES = [MARKET.tranche(quote) for quote in MARKET.quotes]
QUOTES = [(q.attach, q.detach, q.upfront, q.running) for q in MARKET.quotes]
MODELS = GAUSSIAN, GAMMA, NIG = cdo.Gaussian(), cdo.ShiftedGamma(1), cdo.NIG(1, 0)
ROUNDS = 5
_random = np.random.default_rng(0)


def unseen_market(names: int = 125) -> cdo.Market:
    nudge = 1 + _random.uniform(-0.01, 0.01)
    return replace(MARKET, index_spread=MARKET.index_spread * nudge, names=names)


def unseen_pool(names: int) -> cdo.Pool:
    return cdo.Pool(_random.uniform(0.002, 0.018, names))


def unseen_grid() -> cdo.DiscreteLGD:
    """Recoveries that share no coarse lattice, which is the slow case."""
    step = _random.uniform(0.25, 0.35)
    return cdo.DiscreteLGD([0.4 + step, 0.4, 0.4 - step])


UNSEEN_LAWS = {
    "factor-driven": lambda: cdo.FactorBetaLGD(0.6, _random.uniform(0.15, 0.25)),
    "markdown": lambda: cdo.MarkdownLGD(_random.uniform(0.0, 0.2)),
    "discrete": unseen_grid,
}


def seconds_on(make: Callable[[], tuple], work: Callable[..., object], repeats: int = 5) -> float:
    """The median time of `work`, on inputs that `make` draws beforehand."""
    inputs = [make() for _ in range(repeats)]
    return median_seconds(lambda call: work(*inputs[call]), repeats)


def bootstrap_seconds(model: object, law: Callable = lambda: None, names: int = 125) -> float:
    return seconds_on(lambda: (unseen_market(names), model, law()), cdo.base_correlation)


def constituents_seconds(model: object) -> float:
    return seconds_on(
        lambda: (unseen_market(), unseen_pool(125)),
        lambda market, pool: cdo.base_correlation(market, model, pool=pool),
        repeats=3,
    )


def five_tranches(pool: cdo.Pool, model: object = GAUSSIAN) -> list[float]:
    values = cdo.price_tranches(TRANCHES, pool, model, 0.3, MARKET.rate)
    return [value.fair_spread for value in values]


def five_tranches_seconds(names: int, model: object = GAUSSIAN) -> float:
    return seconds_on(lambda: (unseen_pool(names), model), five_tranches)


def name_risk_seconds(model: object, names: int, repeats: int = 1) -> float:
    """Every name's delta and jump to default, for a bespoke pool that is mapped to the index."""
    curve, tranche = cdo.base_correlation(MARKET, model), cdo.Tranche(0.04, 0.08)
    return seconds_on(
        lambda: (unseen_pool(names),),
        lambda pool: cdo.Position(curve, tranche, pool=pool, mapping="tlp").risk_by_name(),
        repeats,
    )


def timed_beside_financepy() -> dict[str, tuple[Callable[[], float], float]]:
    """Each piece of work, and how many times quicker than FinancePy's bootstrap it should be."""
    works = {
        f"Five-point bootstrap, {model.name}": (partial(bootstrap_seconds, model), target)
        for model, target in zip(MODELS, (1000, 300, 300), strict=True)
    }
    for (name, law), model in product(UNSEEN_LAWS.items(), MODELS):
        work = f"Five-point bootstrap, {model.name}, new {name} LGD"
        works[work] = partial(bootstrap_seconds, model, law), 150
    for model, target in (GAUSSIAN, 25), (GAMMA, 10):
        work = f"Five-point bootstrap, {model.name}, 125 different names"
        works[work] = partial(constituents_seconds, model), target
    works["Deltas of 250 different names, gamma"] = partial(name_risk_seconds, GAMMA, 250), 2
    return works


def beside_financepy() -> Iterator[Result]:
    pool, works = unseen_pool(125), timed_beside_financepy()
    with financepy() as peer:
        job = partial(peer, quotes=QUOTES, rate=MARKET.rate, rho=0.3)
        their_bootstrap = partial(job, work="bootstrap", hazards=[MARKET.hazard] * 125)
        their_tranches = partial(job, work="five_tranches", hazards=pool.hazard)
        # These first calls compile it, and show that both do the same job. Its day counts differ.
        ours = cdo.base_correlation(MARKET, GAUSSIAN).correlations
        np.testing.assert_allclose(their_bootstrap()[1], ours, atol=0.02)
        np.testing.assert_allclose(their_tranches()[1], five_tranches(pool), rtol=0.03)
        # Taking turns lets a busy spell slow both sides alike.
        rounds = [
            (
                their_tranches()[0],
                five_tranches_seconds(125),
                their_bootstrap()[0],
                *(work() for work, _ in works.values()),
            )
            for _ in range(ROUNDS)
        ]
    their_pricing, pricing, theirs, *times = map(statistics.median, zip(*rounds, strict=True))
    yield Result("FinancePy: five-point Gaussian bootstrap, 125 names", 1e3 * theirs, "ms")
    for (work, (_, target)), seconds in zip(works.items(), times, strict=True):
        yield Result(work, 1e3 * seconds, "ms")
        yield Result("… times faster than that", theirs / seconds, "×", target, at_least=True)
    yield Result("FinancePy: five tranches, 125 different names", 1e3 * their_pricing, "ms")
    yield Result("Five tranches, 125 different names", 1e3 * pricing, "ms", 50)
    yield Result("… times faster than FinancePy's", their_pricing / pricing, "×", 4, at_least=True)


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth() -> Iterator[Result]:
    for model in GAUSSIAN, GAMMA:
        small, large = (five_tranches_seconds(names, model) for names in (125, 1250))
        yield Result(f"Five tranches, 1,250 different names, {model.name}", large, "s", 3)
        yield Result("… time over that of 125 names", large / small, "×", 12)
    peaks = [peak_bytes(partial(five_tranches, unseen_pool(names))) for names in (125, 1250)]
    yield Result("… peak memory over that of 125 names, Gaussian", peaks[1] / peaks[0], "×", 12)
    ratio = bootstrap_seconds(NIG, names=1250) / bootstrap_seconds(NIG)
    yield Result("NIG bootstrap, 1,250 equal names over 125", ratio, "×", 12)


def one_slider_move(lgd: object, hazard: float, rho: float) -> None:
    """What Explore asks of the core: each model's distribution, prices and implied skew."""
    pool = cdo.Pool(hazard, lgd=lgd)
    for model in MODELS:
        cdo.loss_distribution(pool, model, rho, 5).density()
        cdo.implied_skew(MARKET, pool, model, rho)


def slider_work() -> Iterator[Result]:
    laws = {
        "fixed": lambda: None,
        "independent beta": lambda: cdo.BetaLGD(0.6, _random.uniform(0.15, 0.25)),
        **UNSEEN_LAWS,
    }
    for name, law in laws.items():
        seconds = seconds_on(
            lambda law=law: (law(), _random.uniform(0.01, 0.02), _random.uniform(0.1, 0.7)),
            one_slider_move,
            repeats=15,
        )
        yield Result(f"The core's share of a slider, three models, {name} LGD", 1e3 * seconds, "ms")


def risk_and_simulation() -> Iterator[Result]:
    for model in MODELS:
        seconds = name_risk_seconds(model, 125, repeats=3)
        yield Result(f"125 names' deltas and jumps to default, {model.name}", seconds, "s", 2)
    yield Result("1,000 names' deltas and jumps, gamma", name_risk_seconds(GAMMA, 1000), "s", 60)
    for model in (*MODELS, cdo.StudentT()):
        terms = cdo.Tranche(0.04, 0.08), unseen_pool(125), model, 0.3
        simulate = partial(cdo.simulate, *terms, paths=50_000)
        seconds = median_seconds(lambda seed, simulate=simulate: simulate(seed=seed), repeats=3)
        yield Result(f"50,000 paths of 125 names, {model.name}", seconds, "s", 1)


def run() -> Iterator[Result]:
    with threadpool_limits(1):
        yield from beside_financepy()
        yield from growth()
        yield from slider_work()
        yield from risk_and_simulation()
