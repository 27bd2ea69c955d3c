"""Carrying on when what a page shows has been deleted, as from another tab."""

from typing import TypeVar

import dash
import flask

from cdodash.dashboard.server.errors import without_path
from cdodash.dashboard.state import codec, shared
from cdodash.dashboard.state.fields import DeletedError
from cdodash.storage import catalog

S = TypeVar("S", bound=codec.State)


def read_or_fall_back(table: type[S], sent: object, state_id: str, *, carry_on: bool) -> S:
    """The state that a browser sent. What was deleted goes back to its default, with a notice.

    A view may `carry_on` with that default. An action, such as Export or Delete, must not be done
    to something that the user did not choose, so it is refused with a ValueError.
    """
    try:
        return codec.read(table, sent)
    except DeletedError:
        rest, ids = codec.without_deleted(table, sent)
    state, fields = codec.read(table, rest), codec.fields_of(table)
    notice = _notice([fields[name].label for name in ids])
    if flask.has_request_context():
        # The list of markets was drawn when the page opened, and still holds the deleted ones.
        markets = vars(shared.market_picker())["options"]
        dash.set_props(state_id, {"deleted": {"ids": ids, "text": notice, "markets": markets}})
    if not carry_on:
        raise ValueError("Nothing was done, as what it applied to is no longer there")
    return state


def _notice(labels: list[str]) -> str:
    what = " and ".join(f"“{label}”" for label in labels)
    if problem := catalog.problem():
        return f"{without_path(problem)} So {what} went back to the default."
    return f"Your choice of {what} was deleted, perhaps in another tab. The default is shown."
