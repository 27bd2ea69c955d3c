"""Turns what is under review into markets, and saves them. It imports no Dash, to run as a job."""

from typing import Any, TypedDict

from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.data.attachment_drafts import read_curves, read_lists
from cdodash.dashboard.pages.data.draft import Draft, Quotes, copy_name, edition
from cdodash.dashboard.pages.data.grid_rows import GridRow
from cdodash.plotting.formats import counted
from cdodash.readers.attachments import CONSTITUENTS, RATE_CURVE, Attachments, ByDate
from cdodash.storage import catalog, store


class Submission(TypedDict):
    """All that the review holds, as plain JSON.

    `attachments` has an upload and its answers for each kind. With no `draft` of quotes, they are
    for the data set of the `market` on show.
    """

    draft: dict[str, Any] | None
    answers: object
    rows: list[GridRow]
    name: str
    attachments: dict[str, Any]
    market: str


class Outcome(TypedDict):
    """Where the quotes went, and what to tell the user."""

    data_set: str
    text: str
    tone: str


def save(progress: Progress, submission: Submission) -> Outcome:
    """Save the quotes and their attachments together, or nothing if any of it is at fault."""
    quotes, attachments = _gather(progress, submission)
    progress(0, 0, f"Saving {counted(len(quotes.markets), 'market')}")
    if submission["draft"] is None:
        return _attach(submission["market"], quotes, attachments)
    draft, name = Draft.of(submission["draft"]), submission["name"]
    replace = draft.replaces(name)
    if replace and draft.name != edition(draft.content):
        raise ValueError(
            "Nothing was saved: this data set has changed since you opened it. Save your edits "
            "under another name, or discard them and open it again"
        )
    saved = store.save_markets(
        name, quotes.markets, replace, flags=quotes.flags, attachments=attachments or None
    )
    return _outcome(saved, attachments, edited=replace)


def unsaved_markets(progress: Progress, submission: Submission) -> list[Market]:
    """The markets with their attachments, for a server that cannot save them."""
    quotes, attachments = _gather(progress, submission)
    return attachments.applied_to(quotes.markets)[0]


def _gather(progress: Progress, submission: Submission) -> tuple[Quotes, Attachments]:
    drafts = submission["attachments"]
    curves = read_curves(drafts.get(RATE_CURVE.key))
    if submission["draft"] is None:
        shown = catalog.market_entry(submission["market"])
        markets = catalog.markets(shown.data_set)
        quotes = Quotes([each for each in markets if each.index == shown.index], [])
    else:
        draft = Draft.of(submission["draft"])
        curve_on = ByDate(RATE_CURVE, curves).on if curves else None
        quotes = draft.quotes(submission["answers"], submission["rows"], progress, curve_on)
    lists = read_lists(drafts.get(CONSTITUENTS.key), quotes.markets, progress)
    sources = {kind: Draft.of(sent).name or "pasted text" for kind, (sent, _) in drafts.items()}
    attachments = Attachments(curves, lists, sources=sources)
    try:
        attachments.applied_to(quotes.markets)
    except ValueError as error:
        raise ValueError(f"Nothing was saved. {error}") from None
    return quotes, attachments


def _attach(market_id: str, quotes: Quotes, attachments: Attachments) -> Outcome:
    shown = catalog.market_entry(market_id)
    data_set = catalog.data_set(shown.data_set)
    if data_set.bundled:
        saved = store.save_markets(copy_name(data_set), quotes.markets, attachments=attachments)
        return _outcome(saved, attachments, edited=False)
    store.attach(data_set.id, attachments, index=shown.index)
    text = f"Attached {_nouns(attachments)} to {data_set.name}."
    return {"data_set": data_set.id, "text": text, "tone": "success"}


def _outcome(saved: store.Saved, attachments: Attachments, *, edited: bool) -> Outcome:
    counts = [(saved.added, "new market"), (saved.changed, "changed market")]
    what = " and ".join(counted(count, noun) for count, noun in counts if count)
    text, tone = f"Saved {what or 'your edits'} in {saved.name}.", "success"
    if saved.set_aside_in:
        text += f" The quotes that were replaced are kept in {saved.set_aside_in}."
        tone = "warning"
    elif not (what or edited):
        text, tone = f"These quotes are already in {saved.name}, so none was added.", "info"
    if attachments:
        text += f" Attached {_nouns(attachments)}."
    return {"data_set": saved.id, "text": text, "tone": tone}


def _nouns(attachments: Attachments) -> str:
    return " and ".join(f"the {each.kind.noun}" for each in attachments.by_kind())
