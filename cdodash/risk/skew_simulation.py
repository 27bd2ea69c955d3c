"""A check by simulation of a price that is read off a skew."""

from collections.abc import Iterator

from cdodash.arrays import Array
from cdodash.calibration.offmarket import SkewPricer
from cdodash.instruments.contracts import Tranche
from cdodash.loss.default_times import DefaultTimes
from cdodash.pricing.simulation import Simulation, checked_run, path_legs, summarise


def simulate_off_curve(
    pricer: SkewPricer, attach: float, detach: float, paths: int = 50_000, seed: int = 0
) -> Simulation:
    """Simulate the two base tranches, each at its own linearly interpolated correlation."""
    paths, rng = checked_run(paths, seed)
    pool, legs = pricer.pool, pricer.legs
    attach, detach = pricer.seasoning.strikes(attach, detach)

    def base(strike: float) -> Iterator[Array]:
        rho = pricer.correlation(strike)
        times = DefaultTimes(pool, pricer.curve.model, rho, legs.times, pricer.holds_loss)
        tranche = Tranche(0.0, strike, legs.schedule)
        for batch in path_legs(tranche, pool, legs, times.batches(paths, rng)):
            yield batch * strike / (detach - attach)

    if attach == 0:
        return summarise(base(detach), paths)
    pairs = zip(base(detach), base(attach), strict=True)
    return summarise((upper - lower for upper, lower in pairs), paths)
