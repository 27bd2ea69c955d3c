"""Thin tranches across the capital structure, which show where a skew leaves arbitrage."""

import math
from dataclasses import dataclass

from cdodash import checks
from cdodash.calibration.offmarket import SkewPricer
from cdodash.instruments.contracts import SAME_STRIKE, strikes_label

THINNEST, WIDEST = 0.0025, 0.05
_PAST_THE_QUOTES = 0.03
_SPREAD_NOISE = 1e-7


@dataclass(frozen=True)
class Slice:
    """A slice with no price has a NaN spread, and `gap` says why."""

    attach: float
    detach: float
    spread: float
    arbitrage: str = ""
    gap: str = ""

    @property
    def label(self) -> str:
        return strikes_label(self.attach, self.detach)


def thin_tranches(pricer: SkewPricer, width: float = 0.01) -> list[Slice]:
    """From the first loss that is still to come, to a little past the last quoted strike."""
    width = checks.number("width", width, THINNEST, WIDEST)
    top = min(pricer.curve.detachments.max(initial=pricer.seasoning.loss) + _PAST_THE_QUOTES, 1.0)
    slices: list[Slice] = []
    for step in range(math.ceil(top / width - SAME_STRIKE)):
        attach, detach = (min(round(i * width, 12), 1.0) for i in (step, step + 1))
        if pricer.seasoning.is_gone(attach, detach):
            continue
        try:
            spread = pricer.value(attach, detach).fair_spread
        except ValueError as error:
            slices.append(Slice(attach, detach, math.nan, gap=str(error)))
        else:
            junior = slices[-1] if slices else None
            slices.append(Slice(attach, detach, spread, _arbitrage(spread, junior)))
    return slices


def _arbitrage(spread: float, junior: Slice | None) -> str:
    if spread < -_SPREAD_NOISE:
        return "The spread is negative."
    if junior and spread > junior.spread + _SPREAD_NOISE:
        return f"It pays more than the {1e4 * junior.spread:,.1f} bp of {junior.label} below it."
    return ""
