"""The page's sections in order, and the job that works out their slow parts."""

from contextlib import suppress

from dash.development.base_component import Component

from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.price import (
    baskets,
    bespoke,
    by_name,
    curves,
    overview,
    risk,
    simulation,
    thin,
    ticket,
)
from cdodash.dashboard.pages.price.parts import Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.state import codec

_SECTIONS = {
    "overview": overview,
    "thin": thin,
    "bespoke": bespoke,
    "risk": risk,
    "names": by_name,
    "curves": curves,
    "baskets": baskets,
    "simulation": simulation,
}
PARTS: list[Part] = [part for each in (ticket, *_SECTIONS.values()) for part in each.PARTS]


def section(view: str) -> list[Component]:
    panels: list[Component] = _SECTIONS[view].section()
    return panels


def waiting(state: Price) -> list[Part]:
    """The parts in sight that are too slow for a request, and that the cache does not have."""
    return [part for part in PARTS if part.is_open(state) and part.needs_job(state)]


def work_out(progress: Progress, settings: dict[str, object], names: list[str]) -> list[object]:
    """Each part's outputs, with the settings that they hold for."""
    state = codec.read(Price, settings)
    parts = [part for part in PARTS if part.name in names]
    seconds = [part.seconds(state) for part in parts]
    done: list[object] = []

    def report(share: float, results: list[object]) -> None:
        """With `share` of the present part done."""
        at = len(done)
        message = f"Working out {at + 1} of {len(parts)}" if parts[1:] else "Working it out"
        progress(sum(seconds[:at]) + share * seconds[at], sum(seconds), message, results)

    for part in parts:
        report(0.0, done)
        with suppress(ValueError):  # The part itself gives the message.
            for share, values in part.drafts(state):
                report(share, [*done, part.parcel(state, values)])
        values = part.worked_out(state, lambda steps, total: report(steps / total, done))
        done.append(part.parcel(state, values))
    return done


JOB = LongJob("price", work_out)


def start_job(state: Price) -> bool:
    """Whether there was anything to start."""
    if names := [part.name for part in waiting(state)]:
        JOB.start(settings=codec.write(Price, vars(state)), names=names)
    return bool(names)
