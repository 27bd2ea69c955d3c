import datetime as dt
from dataclasses import replace
from urllib.parse import urlsplit

import flask
import pytest

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.batch import calibrate_history
from cdodash.calibration.market import Quote
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.pages.history import calibrating, views
from cdodash.dashboard.pages.history.state import HistoryState
from cdodash.dashboard.server import access
from cdodash.dashboard.state.codec import from_query
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD
from cdodash.plotting.timeline import timeline
from cdodash.storage import catalog, store
from tests.storage.made_up import market, markets


def state_on(days, calibrated=None, **fields):
    key = store.save_markets("Mine", days).id
    store.save_calibrations(key, calibrate_history(calibrated or days, [Gaussian()]))
    return HistoryState(history=catalog.histories(key)[0].id, **fields)


def text_of(parts):
    return "".join(getattr(part, "children", part) for part in parts)


def test_a_long_silence_is_a_gap_but_a_weekend_is_not():
    days = [dt.date(2024, 1, day) for day in (3, 4, 5, 8, 9, 10, 29, 30)]
    assert timeline(days).rows == (0, 1, 2, 3, 4, 5, None, None, 6, 7)
    assert None not in timeline(catalog.history(catalog.DEFAULT_HISTORY).dates).rows


@pytest.mark.parametrize(
    "history", ["crisis.itraxx-5y", "botha.cdx-7y", "quoted.itraxx-5y", "quoted.cdx-7y"]
)
@pytest.mark.parametrize("view", ["one", "side", "difference"])
def test_every_kind_of_bundled_history_draws_in_every_view(history, view):
    state = HistoryState(history=history, view=view)
    figures = [views.surface(state), views.by_model(state), views.by_tenor(state)]
    assert all(figure["data"] for figure in (*figures, *views.through_time(state)))
    assert "base correlation at 3%" in text_of(views.headline(state))


def test_a_point_with_no_solution_is_a_marked_gap_with_its_reason():
    unreachable = market(1, quotes=[Quote(0, 0.03, 0.05, 0.99), *market().quotes[1:]])
    figure = views.surface(state_on([market(0), unreachable, market(2)]))
    assert figure["data"][0]["z"][1] == [None] * 3
    for crosses in (figure["data"][-1], figure["fallback"]["data"][-1]):
        assert len(crosses["text"]) == 3 and "No correlation fits" in crosses["text"][0]


def test_a_history_with_no_surface_says_how_to_get_one():
    key = store.save_markets("Mine", markets(2)).id
    state = HistoryState(history=catalog.histories(key)[0].id)
    assert "Calibrate this history" in views.surface(state)["message"]
    assert all(figure["message"] for figure in views.through_time(state))


def test_changed_quotes_are_announced():
    state = state_on(markets(3))
    store.save_markets("Mine", [market(1, index_spread=0.0095)])
    assert "changed on 1 of these dates" in text_of(views.headline(state))


def test_a_tenor_with_no_stored_surface_is_calibrated_for_the_date():
    longer = market(tenor=7, index_spread=0.008)
    figure = views.by_tenor(state_on([market(), longer], calibrated=[market()]))
    assert [trace["name"] for trace in figure["data"]] == ["5Y", "7Y"]
    expected = 100 * base_correlation(longer, Gaussian()).correlations
    assert figure["data"][1]["y"] == pytest.approx(expected, abs=1e-3)


def test_models_are_compared_under_one_lgd_law_and_explore_opens_with_it():
    models, lgd = [Gaussian(), ShiftedGamma(2)], BetaLGD(0.65, 0.1)
    days = catalog.markets("crisis")[:1]
    made = calibrate_history(days, models, lgd, conventions={"recovery": 0.35})
    store.save_calibrations("crisis", made)
    mine = [entry for entry in HistoryState().entries() if entry.stored]
    state = HistoryState(surface=mine[0].method)
    assert state.peers() == mine
    assert not any(entry.stored for entry in replace(state, surface="nig").peers())

    explore, notices = from_query(Explore, urlsplit(views.player(state)["explore"]).query)
    assert (explore.chosen_lgd(), explore.model("gamma")) == (lgd, models[1])
    assert (explore.recovery, explore.surface, notices) == (0.35, mine[0].method, [])


@pytest.mark.parametrize(
    "query",
    [
        "history=none",
        "date=soon",
        "date=1999-01-01",
        "start=2009-01-30",
        "history=botha.cdx-5y&surface=nig",
    ],
)
def test_a_bad_address_falls_back_with_a_notice(query):
    state, notices = from_query(HistoryState, query)
    assert len(notices) == 1
    assert views.surface(state)["data"]


def test_a_surface_has_no_hole_where_the_index_dropped_a_strike():
    old, new = (catalog.market(f"quoted.itraxx-5y.{day}") for day in ("2008-07-31", "2025-03-28"))
    days = [
        replace(each, date=dt.date(2025, 3, day), maturity=None, origin="yours")
        for day, each in enumerate((old, old, new, new), start=3)
    ]
    grid, bridge, ribs, _ = views.surface(state_on(days))["data"]
    assert grid["x"] == [3, 6, 9, 12, 22] and bridge["x"] == [6, 12]
    assert bridge["z"] == [[None, None]] * 2 + [[row[1], row[3]] for row in grid["z"][2:]]
    assert ribs["x"][-4:] == [3, 6, 12, None] and None not in ribs["z"][-4:-1]


def test_nothing_is_offered_for_a_store_that_cannot_be_written(monkeypatch):
    server = flask.Flask(__name__)
    access.protect(server, access.Settings(may_write=True))
    with server.test_request_context():
        assert access.can_save() and calibrating._obstacle(HistoryState()) == ""
        monkeypatch.setattr("cdodash.storage.home.store_is_writable", lambda: False)
        assert "cannot be written" in calibrating._obstacle(HistoryState())
