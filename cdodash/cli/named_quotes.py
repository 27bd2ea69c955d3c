"""A data set's name in place of a quote file: `cdodash calibrate crisis`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from cdodash.calibration.market import Market
from cdodash.calibration.rolls import market_order
from cdodash.readers import Assumption, Flag, Options, Reading
from cdodash.readers.reporting import Spelling
from cdodash.storage import bundled, catalog
from cdodash.storage.entries import MarketEntry

# A data set is already read, so these options choose among its markets.
_CHOOSING = ("date", "index", "tenor", "series")


def entries_named(file: Path) -> tuple[MarketEntry, ...]:
    """Empty for a real file, which always wins over a data set of the same name."""
    return () if str(file) == "-" or file.is_file() else catalog.entries_named(str(file))


def reading_named(file: Path, options: Options, spell: Spelling) -> Reading | None:
    """The markets of the data set, history or market that `file` names, if it names one."""
    entries = entries_named(file)
    if not entries:
        return None
    given = {key: value for key, value in vars(options).items() if value != getattr(Options(), key)}
    if unused := [key for key in given if key not in (*_CHOOSING, "contract")]:
        raise ValueError(
            f"{spell(unused[0], None)} is for reading a file, but {file} is a data set. To change "
            "its quotes, edit or export it on the Data page."
        )
    name = catalog.data_set(entries[0].data_set).name
    wanted = {key: given[key] for key in _CHOOSING if key in given}
    entries = tuple(e for e in entries if all(getattr(e, key) == wanted[key] for key in wanted))
    if not entries:
        choice = " ".join(spell(key, value) for key, value in wanted.items())
        raise ValueError(f"{file} has no market with {choice}")
    markets = [_under(options.contract, catalog.market(entry.id)) for entry in entries]
    origins = Counter(entry.origin for entry in entries)
    counts = ", ".join(f"{count} {origin}" for origin, count in origins.items())
    said = [f"{file} is not a file, so its markets are from the data set {name!r}: {counts}."]
    said += [bundled.CRISIS.description] * ("rebuilt" in origins)
    flags = (Flag(text, m.label) for e, m in zip(entries, markets, strict=True) for text in e.flags)
    return Reading(
        markets=tuple(sorted(markets, key=market_order)),
        assumptions=tuple(map(Assumption, said)),
        flags=tuple(flags),
    )


def _under(contract: str | None, market: Market) -> Market:
    if contract in (None, market.contract):
        return market
    return replace(market, contract=str(contract), index_coupon=None, index_curve=None)
