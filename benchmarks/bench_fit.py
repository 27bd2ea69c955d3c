"""Fitting, on markets that no cache has seen."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import cdodash as cdo
from benchmarks.harness import Result, timings
from cdodash.calibration.compound import compound_correlation
from cdodash.calibration.fitting.batch import Recipe
from cdodash.calibration.fitting.fit import fit
from cdodash.calibration.fitting.implied_copula import implied_copula, log_t_copula
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.fit import results
from cdodash.storage import catalog

_nudges = count(1)


def _slowest(work: Callable[[Market], object]) -> float:
    """Over the quoted markets, each with an index spread that nothing has priced before."""
    markets = [
        replace(market, index_spread=market.index_spread * (1 + 1e-7 * next(_nudges)))
        for market in catalog.markets("quoted")
    ]
    return max(timings(lambda call: work(markets[call]), len(markets)))


def _three_models(market: Market) -> object:
    return [fit(market, kind) for kind in (cdo.Gaussian, cdo.ShiftedGamma, cdo.NIG)]


def _three_columns_of_the_page(market: Market) -> object:
    recipes = [Recipe(key, None, "rms", {}) for key in ("gaussian", "gamma", "nig")]
    return [results.fitted(market, recipe) for recipe in recipes]


def run() -> Iterator[Result]:
    where = "slowest quoted market"
    yield Result(f"Fit Gaussian, gamma and NIG, {where}", _slowest(_three_models), "s", 2)
    yield Result(
        "The same with the Fit page's curves", _slowest(_three_columns_of_the_page), "s", 2
    )
    roots = _slowest(lambda market: compound_correlation(market, cdo.Gaussian()))
    yield Result(f"Gaussian compound correlations, {where}", 1000 * roots, "ms")
    copulas = _slowest(lambda market: (implied_copula(market), log_t_copula(market)))
    yield Result(f"Both implied copulas, {where}", 1000 * copulas, "ms")
