"""Times FinancePy on request. It runs in an environment of its own: see `peer.py`.

Each line of input is a job as JSON, and each line of output gives its seconds and its result.
"""

import contextlib
import json
import sys
import time

import numpy as np
from scipy.optimize import brentq

with contextlib.redirect_stdout(sys.stderr):
    from financepy.market.curves.cds_curve import CDSCurve
    from financepy.market.curves.flat_discount_curve import FlatDiscountCurve
    from financepy.products.credit.cds_tranche import CDSTranche
    from financepy.utils.date import Date

TODAY = Date(20, 6, 2008)
MATURITY = Date(20, 6, 2013)


def credit_curve(hazard: float, rate: float) -> CDSCurve:
    curve = CDSCurve(TODAY, [], FlatDiscountCurve(TODAY, rate), 0.4)
    times = np.array([0.0, 10.0])
    curve.set_times(times)
    curve.set_qs(np.exp(-hazard * times))
    return curve


def five_tranches(curves: list[CDSCurve], job: dict) -> list[float]:
    tranches = [CDSTranche(TODAY, MATURITY, attach, detach) for attach, detach, *_ in job["quotes"]]
    return [t.value_bc(TODAY, curves, 0.0, 0.0, job["rho"], job["rho"])[3] for t in tranches]


def bootstrap(curves: list[CDSCurve], job: dict) -> list[float]:
    def value(rho: float, tranche: CDSTranche, upfront: float, running: float) -> float:
        return tranche.value_bc(TODAY, curves, upfront, running, correlations[-1], rho)[0]

    correlations = [0.01]
    for attach, detach, upfront, running in job["quotes"]:
        terms = CDSTranche(TODAY, MATURITY, attach, detach), upfront, running
        # A tight bracket favours it, and is needed: its price turns back up at high correlations.
        high = correlations[-1] + 0.2 if attach else 0.99
        correlations.append(brentq(value, correlations[-1], high, args=terms, xtol=1e-6))
    return correlations[1:]


for line in sys.stdin:
    job = json.loads(line)
    curves = [credit_curve(hazard, job["rate"]) for hazard in job["hazards"]]
    work = {"five_tranches": five_tranches, "bootstrap": bootstrap}[job["work"]]
    start = time.perf_counter()
    result = work(curves, job)
    print(json.dumps([time.perf_counter() - start, list(map(float, result))]), flush=True)
