"""One figure from the several that a file may give for it: bid, ask, mid and last."""

from cdodash.storage.reading.entries import Entry
from cdodash.storage.reading.findings import Log
from cdodash.storage.reading.numbers import PER_UNIT, rounded


def by_field(entries: list[Entry], what: str, market: str, log: Log) -> dict[str, Entry]:
    """Each field's figure. Raises ValueError where the file contradicts itself."""
    fields: dict[str, list[Entry]] = {}
    for entry in entries:
        fields.setdefault(entry.field, []).append(entry)
    return {
        name: _mid(_by_side(group, what), what, market, log)
        if group[1:] or group[0].side
        else group[0]
        for name, group in fields.items()
    }


def _by_side(entries: list[Entry], what: str) -> dict[str | None, Entry]:
    clear = [entry for entry in entries if not entry.vague]
    on_one_row = len({entry.line for entry in entries}) == 1
    sides: dict[str | None, Entry] = {}
    for entry in clear if clear and on_one_row else entries:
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
        log.assume("A bid and an ask give their mid.")
        middle = rounded((bid.value + _in_unit_of(bid, ask)) / 2)
        best = bid._replace(value=middle, unit=bid.unit or ask.unit)
    if best:
        if "last" in sides:
            log.assume("Where there is both a mid and a last price, the mid is used.")
        return best
    only = sides.get("last") or next(iter(sides.values()))
    if only.side != "last":
        log.flag(f"{what} has only its {only.side}, which is used as the mid", market, what)
    return only
