"""The pricing core, beside FinancePy and against its own size."""

import statistics
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import cdodash as cdo
from benchmarks.harness import Result, median_seconds
from benchmarks.peer import financepy
from cdodash.storage import catalog

MARKET = catalog.market(catalog.DEFAULT_MARKET)
TRANCHES = [MARKET.tranche(quote) for quote in MARKET.quotes]
QUOTES = [(q.attach, q.detach, q.upfront, q.running) for q in MARKET.quotes]
ROUNDS = 5
_random = np.random.default_rng(0)


def unseen_market(names: int = 125) -> cdo.Market:
    nudge = 1 + _random.uniform(-0.01, 0.01)
    return replace(MARKET, index_spread=MARKET.index_spread * nudge, names=names)


def unseen_pool(names: int) -> cdo.Pool:
    return cdo.Pool(_random.uniform(0.002, 0.018, names))


def bootstrap_seconds(model: object, names: int = 125) -> float:
    return median_seconds(lambda _: cdo.base_correlation(unseen_market(names), model))


def five_tranches_seconds(names: int, repeats: int = 9) -> float:
    pools = [unseen_pool(names) for _ in range(repeats)]
    return median_seconds(lambda call: five_tranches(pools[call]), repeats)


def five_tranches(pool: cdo.Pool) -> list[float]:
    values = cdo.price_tranches(TRANCHES, pool, cdo.Gaussian(), 0.3, MARKET.rate)
    return [value.fair_spread for value in values]


def beside_financepy() -> Iterator[Result]:
    models = {cdo.Gaussian(): 300, cdo.ShiftedGamma(1): 50, cdo.NIG(1, 0): 50}
    pool = unseen_pool(125)
    with financepy() as peer:
        job = partial(peer, quotes=QUOTES, rate=MARKET.rate, rho=0.3)
        their_bootstrap = partial(job, work="bootstrap", hazards=[MARKET.hazard] * 125)
        their_tranches = partial(job, work="five_tranches", hazards=pool.hazard)
        # These first calls compile it, and show that both do the same job. Its day counts differ.
        ours = cdo.base_correlation(MARKET, cdo.Gaussian()).correlations
        np.testing.assert_allclose(their_bootstrap()[1], ours, atol=0.02)
        np.testing.assert_allclose(their_tranches()[1], five_tranches(pool), rtol=0.03)
        # Taking turns lets a busy spell slow both sides alike.
        rounds = [
            (
                their_bootstrap()[0],
                *map(bootstrap_seconds, models),
                their_tranches()[0],
                five_tranches_seconds(125),
            )
            for _ in range(ROUNDS)
        ]
    theirs, *bootstraps, their_pricing, pricing = map(statistics.median, zip(*rounds, strict=True))
    yield Result("FinancePy: five-point Gaussian bootstrap, 125 names", 1e3 * theirs, "ms")
    for (model, target), seconds in zip(models.items(), bootstraps, strict=True):
        yield Result(f"Five-point bootstrap, {model.name}", 1e3 * seconds, "ms")
        yield Result(
            "… times faster than FinancePy's", theirs / seconds, "×", target, at_least=True
        )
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
    small, large = five_tranches_seconds(125), five_tranches_seconds(1250, repeats=3)
    yield Result("Five tranches, 1,250 different names", large, "s", 3)
    yield Result("… time over that of 125 names", large / small, "×", 12)
    peaks = [peak_bytes(partial(five_tranches, unseen_pool(names))) for names in (125, 1250)]
    yield Result("… peak memory over that of 125 names", peaks[1] / peaks[0], "×", 12)
    ratio = bootstrap_seconds(cdo.NIG(), 1250) / bootstrap_seconds(cdo.NIG(), 125)
    yield Result("NIG bootstrap, 1,250 like names over 125", ratio, "×", 12)


def risk_by_name(curve: object, tranche: cdo.Tranche, _call: int) -> None:
    cdo.Position(curve, tranche, pool=unseen_pool(125), mapping="tlp").risk_by_name()


def risk_and_simulation() -> Iterator[Result]:
    tranche = cdo.Tranche(0.04, 0.08)
    for model in cdo.Gaussian(), cdo.ShiftedGamma(), cdo.NIG():
        seconds = median_seconds(
            partial(risk_by_name, cdo.base_correlation(MARKET, model), tranche), 3
        )
        yield Result(f"125 names' deltas and jumps to default, {model.name}", seconds, "s", 2)
    for model in cdo.Gaussian(), cdo.ShiftedGamma(), cdo.NIG(), cdo.StudentT():
        simulate = partial(cdo.simulate, tranche, unseen_pool(125), model, 0.3, paths=50_000)
        seconds = median_seconds(lambda seed, simulate=simulate: simulate(seed=seed), repeats=3)
        yield Result(f"50,000 paths of 125 names, {model.name}", seconds, "s", 1)


def run() -> Iterator[Result]:
    with threadpool_limits(1):
        yield from beside_financepy()
        yield from growth()
        yield from risk_and_simulation()
