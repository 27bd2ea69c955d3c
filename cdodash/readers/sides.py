"""One figure from the several that a file may give for it: bid, ask, mid and last."""

from cdodash.readers.entries import Doubt, Entry
from cdodash.readers.findings import Log
from cdodash.readers.numbers import PER_UNIT, rounded


def by_field(
    entries: list[Entry], what: str, market: str, log: Log, side: str | None = None
) -> dict[str, Entry]:
    """Each field's figure: that `side` if the file has it, or else the mid.

    Raises ValueError where the file contradicts itself.
    """
    fields: dict[str, list[Entry]] = {}
    for entry in entries:
        fields.setdefault(entry.field, []).append(entry)
    chosen = {}
    for name, group in fields.items():
        sides = _by_side(group, what) if group[1:] else {group[0].side: group[0]}
        if side and side in sides:
            log.options_used.add("quote_side")
            chosen[name] = sides[side]
        else:
            chosen[name] = _mid(sides, what, market, log)
    return chosen


def _by_side(entries: list[Entry], what: str) -> dict[str | None, Entry]:
    on_one_row = len({entry.line for entry in entries}) == 1
    allowed = Doubt.NONE if on_one_row else Doubt.UNKNOWN_WORDS
    most_doubt = max(min(entry.doubt for entry in entries), allowed)
    sides: dict[str | None, Entry] = {}
    for entry in (each for each in entries if each.doubt <= most_doubt):
        first = sides.setdefault(entry.side, entry)
        if _in_unit_of(first, entry) != first.value:
            raise ValueError(
                f"{what} is given twice: {first.value:g} in {first.place} "
                f"and {entry.value:g} in {entry.place}"
            )
    return sides


def _in_unit_of(model: Entry, entry: Entry) -> float:
    if model.unit and entry.unit and model.unit != entry.unit:
        return rounded(entry.value * PER_UNIT[model.unit] / PER_UNIT[entry.unit])
    return entry.value


def _mid(sides: dict[str | None, Entry], what: str, market: str, log: Log) -> Entry:
    bid, ask = sides.get("bid"), sides.get("ask")
    if bid and ask and bid.value > _in_unit_of(bid, ask):
        log.flag(f"{what} has its bid, {bid.value:g}, above its ask, {ask.value:g}", market, what)
    best = sides.get("mid") or sides.get(None)
    if not best and bid and ask:
        log.assume("A bid and an ask give their mid.", "quote_side")
        middle = rounded((bid.value + _in_unit_of(bid, ask)) / 2)
        best = bid._replace(value=middle, unit=bid.unit or ask.unit)
    if best:
        if "last" in sides:
            log.assume("Where there is both a mid and a last price, the mid is used.", "quote_side")
        return best
    only = sides.get("last") or next(iter(sides.values()))
    if only.side != "last":
        log.flag(f"{what} has only its {only.side}, which is used as the mid", market, what)
    return only
