"""Figures that cdodash must reproduce, each with its source.

Unless a row says otherwise: 125 names, 5 years, the textbook schedule and 40% recovery. Rows
marked BRUTE_FORCE come from an independent calculation by dense quadrature and exact binomials.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

import cdodash as cdo
from cdodash.storage import catalog

BRUTE_FORCE = "brute force"
HULL_WHITE = "Hull and White (2004), Table 7"
ITRAXX = (0, 0.03, 0.06, 0.09, 0.12, 0.22, 1)
GAUSSIAN, GAMMA, NIG = cdo.Gaussian(), cdo.ShiftedGamma(1), cdo.NIG(1, -0.4)
BETA, FACTOR_BETA = cdo.BetaLGD(0.6, 0.2), cdo.FactorBetaLGD(0.6, 0.2)
MARKDOWN = cdo.MarkdownLGD(0)
STANDARD_POOL = cdo.Pool(0.01)


def quoted(date, index="iTraxx Europe", tenor=5):
    [market] = [
        market
        for market in catalog.markets("quoted")
        if (str(market.date), market.index, market.tenor) == (date, index, tenor)
    ]
    return market


def tranches(strikes=ITRAXX, **terms):
    return [cdo.Tranche(a, d, **terms) for a, d in pairwise(strikes)]


@dataclass
class Spreads:
    """Fair spreads in bp, to within the larger of a relative and an absolute tolerance."""

    source: str
    spreads: tuple
    model: object = GAUSSIAN
    pool: object = STANDARD_POOL
    rho: float = 0.3
    rate: float = 0.04
    contracts: tuple = tuple(tranches())
    relative: float = 2e-4
    absolute: float = 0.002


def _rough(spreads, model, pool):
    return Spreads(BRUTE_FORCE, spreads, model, pool, relative=2e-3)


def _hull_white(spreads, model, rho):
    contracts = tranches((0, 0.03, 0.06, 0.1, 1))
    return Spreads(
        HULL_WHITE, spreads, model, cdo.Pool(0.01, size=100), rho, 0.05, contracts, 0.025, 1
    )


def _baskets(spreads, rho):
    baskets = [cdo.NthToDefault(n) for n in (1, 2, 3)]
    source = "Hull and White (2004), nth to default"
    return Spreads(source, spreads, GAUSSIAN, cdo.Pool(0.01, size=10), rho, 0.05, baskets, 0, 1.5)


_UNEQUAL = cdo.Pool(
    [0.01] * 10 + [0.03] * 10, [0.4] * 10 + [0.2] * 10, weights=[0.075] * 10 + [0.025] * 10
)

SPREADS = [
    Spreads(BRUTE_FORCE, (1499.456, 472.984, 224.129, 118.376, 38.501, 0.8525)),
    Spreads(BRUTE_FORCE, (1845.145, 222.590, 96.938, 63.387, 37.987, 8.4997), GAMMA),
    Spreads(BRUTE_FORCE, (1879.170, 212.392, 82.263, 56.572, 38.114, 9.0271), NIG),
    Spreads(BRUTE_FORCE, (1726.118, 356.903, 148.981, 84.247, 39.656, 3.8954), cdo.DoubleT(5)),
    Spreads(
        BRUTE_FORCE,
        (1581.033, 458.274, 213.477, 111.362, 35.608, 0.7503),
        pool=cdo.Pool(0.01, size=None),
    ),
    Spreads(BRUTE_FORCE, (151.075, 133.900, 126.023, 120.453, 111.754, 42.686), rho=0.99),
    Spreads(BRUTE_FORCE, (60.3007,), contracts=tranches((0, 1))),
    _rough((1490.34, 474.55, 225.06, 119.04, 38.92, 0.871), GAUSSIAN, cdo.Pool(0.01, lgd=BETA)),
    _rough((1830.97, 229.01, 97.59, 63.61, 38.08, 8.509), GAMMA, cdo.Pool(0.01, lgd=BETA)),
    _rough(
        (1557.83, 609.89, 351.56, 224.98, 104.88, 6.491), GAUSSIAN, cdo.Pool(0.01, lgd=FACTOR_BETA)
    ),
    _rough(
        (1739.13, 332.79, 159.48, 104.08, 61.54, 19.794), GAMMA, cdo.Pool(0.01, lgd=FACTOR_BETA)
    ),
    _rough((1360.81, 443.98, 226.65, 131.01, 52.18, 2.340), GAUSSIAN, cdo.Pool(0.01, lgd=MARKDOWN)),
    _rough(
        (1538.10, 473.45, 218.02, 111.73, 34.38), GAUSSIAN, cdo.Pool(np.linspace(0.002, 0.018, 125))
    ),
    _rough((1857.14, 960.05, 529.77, 328.36, 136.90), GAUSSIAN, _UNEQUAL),
    _hull_white((2279, 450, 89, 1), GAUSSIAN, 0.1),
    _hull_white((1487, 472, 203, 7), GAUSSIAN, 0.3),
    _hull_white((1713, 359, 136, 9), cdo.DoubleT(5), 0.3),
    _baskets((603, 98, 12), 0),
    _baskets((440, 139, 53), 0.3),
    _baskets((293, 137, 79), 0.6),
    Spreads(
        "Liu (2007), Table 1",
        (968.5,),
        pool=cdo.Pool(0.03),
        rate=0.05,
        contracts=tranches((0.03, 0.14)),
        relative=0.015,
    ),
    Spreads(
        "ORE 1.8.17",
        (1479.80, 466.71, 221.17, 116.82, 38.01),
        contracts=tranches(maturity="2013-03-20", trade_date="2008-03-20"),
        relative=2e-3,
    ),
]

# Market, model, LGD law, base correlations in percent, and the tolerance in points. Brute force.
BASE_CORRELATIONS = [
    (("2008-07-31",), GAUSSIAN, None, (47.437, 59.296, 65.956, 71.490, 85.947), 0.01),
    (("2008-07-31",), GAMMA, None, (64.877, 63.708, 62.837, 63.177, 69.047), 0.01),
    (("2008-07-31",), NIG, None, (64.722, 62.947, 61.769, 62.100, 69.604), 0.01),
    (("2008-07-31",), GAUSSIAN, BETA, (47.21, 59.18, 65.87, 71.42, 85.91), 0.05),
    (("2008-07-31",), GAUSSIAN, FACTOR_BETA, (35.83, 47.20, 53.32, 58.36, 71.74), 0.05),
    (("2008-07-31",), GAMMA, FACTOR_BETA, (48.00, 48.02, 47.11, 47.15, 50.97), 0.05),
    (("2008-07-31",), GAUSSIAN, MARKDOWN, (40.93, 50.62, 55.90, 60.32, 72.30), 0.05),
    (("2025-03-28",), GAUSSIAN, None, (54.59, 64.76, 75.27), 0.01),
    (("2007-01-31", "CDX.NA.IG", 10), GAUSSIAN, None, (16.24, 20.57, 28.30, 39.12, 65.55), 0.01),
]

# Sun (2010), Appendix C: its inputs, then names, LGD law and base correlations in percent.
SUN_TIMES = (
    0.044, 0.297, 0.547, 0.803, 1.058, 1.311, 1.561, 1.817, 2.072, 2.325, 2.575, 2.831, 3.086,
    3.339, 3.592, 3.847, 4.103, 4.356, 4.606, 4.861, 5.117,
)  # fmt: skip
SUN_DISCOUNT_FACTORS = (
    0.9978, 0.9852, 0.9730, 0.9607, 0.9485, 0.9365, 0.9249, 0.9132, 0.9016, 0.8903, 0.8792,
    0.8680, 0.8570, 0.8462, 0.8356, 0.8250, 0.8145, 0.8083, 0.7943, 0.7842, 0.7743,
)  # fmt: skip
SUN_SURVIVAL = (
    0.9993, 0.9951, 0.9909, 0.9867, 0.9825, 0.9784, 0.9743, 0.9702, 0.9661, 0.9620, 0.9580,
    0.9539, 0.9499, 0.9459, 0.9419, 0.9379, 0.9339, 0.9300, 0.9261, 0.9222, 0.9183,
)  # fmt: skip
SUN_QUOTES = (
    cdo.Quote(0, 0.03, 0.05, upfront=0.45),
    cdo.Quote(0.03, 0.06, 0.0566),
    cdo.Quote(0.06, 0.09, 0.03075),
    cdo.Quote(0.09, 0.12, 0.0169),
    cdo.Quote(0.12, 0.22, 0.0027),
)
SUN_CURVES = [
    (None, None, (35.80, 43.45, 48.63, 54.07, 76.80)),
    (50, None, (29.36, 40.08, 46.07, 52.16, 75.87)),
    (50, MARKDOWN, (25.40, 33.25, 37.78, 42.26, 61.75)),
]

# Bloomberg's screen for Altria in Botha et al. (2007), Appendix II, valued 2007-12-17:
# maturity, par spread in bp and default probability.
ALTRIA = [
    ("2008-06-20", 18.200, 0.0016),
    ("2008-12-22", 18.200, 0.0032),
    ("2009-12-21", 22.299, 0.0076),
    ("2010-12-20", 26.399, 0.0135),
    ("2011-12-20", 30.399, 0.0207),
    ("2012-12-20", 34.200, 0.0292),
    ("2014-12-22", 43.200, 0.0521),
    ("2017-12-20", 55.000, 0.0953),
]
