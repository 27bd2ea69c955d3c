"""The hazard rates at which a random LGD leaves the index spread where a fixed one has it.

An LGD that rises in bad times raises the pool's spread s. Every hazard rate is multiplied by the
one number k that solves s(k·λ, LGD law) = s(λ, 1 − recovery). The spread is nearly a power of k,
so the secant method on ln s against ln k needs about three prices of the whole pool.
"""

import math
from dataclasses import replace

from cdodash.instruments.contracts import Tranche
from cdodash.instruments.curves import Rate, scaled_hazard
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule
from cdodash.models.base import Model
from cdodash.pricing.cds import index_value
from cdodash.pricing.legs import Legs
from cdodash.pricing.pricer import price

_TOLERANCE = 1e-5  # Of the spread: a thousandth of a basis point in 100.
_MOST_STEPS = 30
_LONGEST_STEP = 2.0


def with_hazards_scaled(pool: Pool, scale: float) -> Pool:
    if isinstance(pool.hazard, tuple):
        return replace(pool, hazard=tuple(scaled_hazard(each, scale) for each in pool.hazard))
    return replace(pool, hazard=scaled_hazard(pool.hazard, scale))


def scale_holding_spread(
    pool: Pool, model: Model, rho: float, schedule: Schedule, rate: Rate
) -> float:
    """The multiplier of the pool's hazard rates, k above."""
    whole = Tranche(0, 1, schedule)
    wanted = index_value(pool, Legs.of(whole, rate)).fair_spread
    # The whole pool's loss does not depend on its size, and the large pool is quickest to price.
    large = replace(pool, size=None)

    def excess(log_scale: float) -> float:
        scaled = with_hazards_scaled(large, math.exp(log_scale))
        return math.log(price(whole, scaled, model, rho, rate).fair_spread / wanted)

    here, error, slope = 0.0, excess(0.0), 1.0
    for _ in range(_MOST_STEPS):
        if abs(error) < _TOLERANCE:
            return math.exp(here)
        step = max(-_LONGEST_STEP, min(-error / slope, _LONGEST_STEP))
        here, before, error = here + step, error, excess(here + step)
        slope = max((error - before) / step, 1e-3)
    raise ValueError(
        f"No hazard rate gives an index spread of {1e4 * wanted:,.1f} bp under this LGD law"
    )
