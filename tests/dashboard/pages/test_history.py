import datetime as dt
from dataclasses import replace
from itertools import pairwise
from urllib.parse import urlsplit

import flask
import pytest

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.batch import calibrate_history
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Quote
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.pages.history import backtesting, calibrating, comparing, views
from cdodash.dashboard.pages.history.state import HistoryState
from cdodash.dashboard.server import access
from cdodash.dashboard.state.codec import from_query
from cdodash.instruments.curves import DiscountCurve
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD, DiscreteLGD
from cdodash.plotting.timeline import timeline
from cdodash.readers.findings import Flag
from cdodash.storage import cache, catalog, store
from tests.risk.standard_markets import standard_market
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
        "held_from=2009-01-30",
        "held_from=2008-07-31&held_to=2008-01-31",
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


def named(figure, name):
    return next(trace for trace in figure["data"] if trace.get("name") == name)


def test_a_bare_address_has_the_quoted_history_and_a_link_keeps_the_crisis():
    bare, linked = (from_query(HistoryState, query)[0] for query in ("", "style=map"))
    assert [day.origin for day in bare.chosen_markets()] == ["quoted"] * 19
    assert len(linked.chosen_history().dates) == 14


def test_nothing_is_drawn_across_the_quoted_historys_long_silences():
    state = HistoryState.at_bare_address()
    surface, line = views.surface(state)["data"][0], views.through_time(state)[0]["data"][0]
    for dates, levels in ((surface["y"], [row[0] for row in surface["z"]]), (line["x"], line["y"])):
        points = [(dt.date.fromisoformat(d), level) for d, level in zip(dates, levels, strict=True)]
        joined = [(b[0] - a[0]).days for a, b in pairwise(points) if None not in (a[1], b[1])]
        assert len(joined) == 14 and max(joined) == 80


def test_the_surface_by_maturity_has_each_tenors_own_bootstrap():
    state = HistoryState(history="papers.itraxx-5y", by="maturity", surface="gamma")
    surface = views.surface(state)["data"][0]
    ten = base_correlation(catalog.market("papers.itraxx-10y.2006-01-27"), ShiftedGamma(1))
    assert surface["y"] == ("3", "5", "7", "10")
    assert surface["z"][-1] == pytest.approx(100 * ten.correlations, abs=1e-3)
    assert "try 2006-01-27" in views.surface(replace(state, date="2008-07-31"))["message"]
    for view in ("side", "difference"):
        assert views.surface(replace(state, history="botha.cdx-7y", surface=None, view=view))[
            "data"
        ]


def test_a_flagged_date_is_marked_and_can_be_left_out_of_everything():
    days = markets(4)
    key = store.save_markets("Mine", days, flags=[Flag("3-6% jumps", days[2].label)]).id
    store.save_calibrations(key, calibrate_history(days, [Gaussian()]))
    state = HistoryState(history=catalog.histories(key)[0].id)
    assert named(views.surface(state), "Flagged")["y"] == ["2020-01-03"]
    assert all("3-6% jumps" in named(f, "Flagged")["text"][0] for f in views.through_time(state))

    clean = replace(state, skip_flagged=True)
    shown = [
        views.player(clean),
        *(f["data"] for f in (views.surface(clean), *views.through_time(clean))),
    ]
    assert "2020-01-03" not in str(shown) and "2020-01-04" in str(shown)
    assert [date.day for date in clean.compared_dates()] == [2, 4]
    report = backtesting.run(lambda *_: None, state.history, "2020-01-01", skip_flagged=True)
    assert "scored on the 2 dates after it" in str(report)


def rolling_history():
    return [
        standard_market("2025-03-17"),
        standard_market("2025-03-18", defaults=[0.25]),
        standard_market("2025-03-21", 0.007, series=43),
        standard_market("2025-03-24", 0.008, series=43),
    ]


def test_rolls_and_defaults_are_marked_and_the_contract_is_named():
    state = state_on(rolling_history())
    figure, (strikes, _) = views.surface(state), views.through_time(state)
    assert [t for t in named(figure, "Rolls and defaults")["text"] if t] == [
        "Default",
        "Roll to S43",
    ]
    for flat in (figure["fallback"], strikes):
        marks = {s["x0"]: s["label"]["text"] for s in flat["layout"]["shapes"] if "label" in s}
        assert marks == {"2025-03-18": "Default", "2025-03-21": "Roll to S43"}
        assert "Standard contract, series 42 to 43, 0 to 1 default" in flat["notes"][0]
    assert [catalog.market(each).series for each in views.player(state)["markets"]] == [
        42,
        42,
        43,
        43,
    ]


def test_across_a_roll_a_comparison_uses_all_that_is_known_of_the_held_series():
    days = rolling_history()
    old = standard_market("2025-03-24", 0.0075, (0.25, 0.35, 0.5, 0.6), defaults=[0.25])
    state = state_on([*days, old], held_from="2025-03-17", held_to="2025-03-21")
    _, _, causes, notes = comparing.comparison(state)
    assert named(causes, "Defaults")["y"][0] < -10 and "has rolled" in str(notes)

    _, _, causes, notes = comparing.comparison(replace(state, held_to="2025-03-24"))
    total = days[0].quotes[0].upfront + 0.01 * 7 / 360 - 0.2 - 0.8 * old.quotes[0].upfront
    assert named(causes, "Total")["y"][0] == pytest.approx(100 * total, abs=1e-3)
    assert "has rolled" not in str(notes)


def test_a_surface_uses_and_names_its_curve_and_constituents():
    names = Constituents([Name(str(n), [5], [0.002 + 0.002 * n]) for n in range(6)])
    rate = DiscountCurve([1, 5], [0.02, 0.04])
    days = [
        standard_market(date, rate=rate, constituents=names, names=6)
        for date in ("2025-01-06", "2025-01-07")
    ]
    figure = views.surface(state_on(days))
    assert "a discount curve, constituents." in figure["notes"][0]
    assert figure["data"][0]["z"][1] == pytest.approx([30, 38, 50, 62], abs=0.01)


def test_a_discrete_lgd_surface_is_compared_and_opens_in_explore_under_that_law():
    days = rolling_history()[:2]
    key = store.save_markets("Mine", days).id
    store.save_calibrations(key, calibrate_history(days, [Gaussian()], DiscreteLGD()))
    state = HistoryState(history=catalog.histories(key)[0].id)
    expected = 100 * base_correlation(days[1], Gaussian(), DiscreteLGD()).correlations
    assert comparing.comparison(state)[1]["data"][1]["y"] == pytest.approx(expected, abs=1e-3)
    explore, notices = from_query(Explore, urlsplit(views.player(state)["explore"]).query)
    assert (explore.chosen_lgd(), notices) == (DiscreteLGD(), [])


@pytest.mark.parametrize(
    ("history", "why"),
    [
        ("botha.cdx-7y", "no quotes"),
        ("quoted.cdx-7y", "two dates"),
        ("quoted.itraxx-5y", "matured"),
    ],
)
def test_a_comparison_that_cannot_be_made_says_why(history, why):
    last = "2025-03-28" if why == "matured" else None
    assert why in comparing.comparison(HistoryState(history=history, held_to=last))[2]["message"]


def test_a_backtest_is_kept_for_its_link_though_the_cache_is_busy(monkeypatch):
    state = state_on(markets(2))
    put, calls = cache.results().put, []

    def dropped_at_first(key, text):
        calls.append(key)
        return put(key, text) if len(calls) > 2 else None

    monkeypatch.setattr(cache.results(), "put", dropped_at_first)
    result = backtesting.run(lambda *_: None, state.history, "2020-01-01", skip_flagged=False)
    assert backtesting._cached(state) == result
