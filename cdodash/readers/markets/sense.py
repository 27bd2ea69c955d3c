"""Tries other units where the figures, as first read, make no sense."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product

from cdodash.calibration.market import Market
from cdodash.readers.findings import Log, Question
from cdodash.readers.markets import plausibility
from cdodash.readers.options import UNITS, Options
from cdodash.readers.units import NOUNS, UNIT_WORDS

_KINDS = ("upfront", "spread", "index")


def sensible_units(
    read: Callable[[Mapping[str, str]], Sequence[Market]], options: Options, log: Log
) -> dict[str, str]:
    """The units that overrule the headings: none, unless exactly one other reading makes sense.

    `read` gives a few of the file's markets, with the figures of some kinds in the units given.
    """
    first = read({})
    faults = [fault for market in first if (fault := plausibility.fault_in(market))]
    if 2 * len(faults) <= len(first):
        return {}
    given = [getattr(options, f"{kind}_unit") for kind in _KINDS]
    trials = product(*((None, unit) if unit else (None, *UNITS) for unit in given))
    readings: dict[tuple[Market, ...], dict[str, str]] = {}
    for units in sorted(trials, key=lambda units: -units.count(None)):
        forced = {kind: unit for kind, unit in zip(_KINDS, units, strict=True) if unit}
        # An upfront that passed for a percent is too small to be in basis points.
        markets = () if forced.get("upfront") == "bp" else tuple(read(forced))
        if 2 * sum(map(plausibility.makes_sense, markets)) > len(first):
            readings.setdefault(markets, forced)
    stated = {kind: unit for kind, unit in zip(_KINDS, given, strict=True) if unit}
    found = [each for each in readings.values() if stated.items() <= each.items()]
    return settle_units(found or list(readings.values()), faults[0], log)


def settle_units(readings: list[dict[str, str]], fault: str, log: Log) -> dict[str, str]:
    """Take the one reading that makes sense and say so, or ask which of several it is."""
    if len(readings) == 1:
        for kind, unit in readings[0].items():
            text = f"The {NOUNS[kind]} are read as {UNIT_WORDS[unit]}, as otherwise {fault}."
            log.assume(text, f"{kind}_unit")
    elif readings:
        kind = next(k for k in _KINDS if len({each.get(k) for each in readings}) > 1)
        usual = "pct" if kind == "upfront" else "bp"
        units = dict.fromkeys(each.get(kind, usual) for each in readings)
        text = f"As written, {fault}. In what unit are the {NOUNS[kind]}?"
        log.ask(Question(text, f"{kind}_unit", tuple((u, UNIT_WORDS[u]) for u in units)))
    return readings[0] if readings else {}
