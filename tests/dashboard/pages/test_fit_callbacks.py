import json
from dataclasses import replace

import pytest

import cdodash as cdo
from cdodash.calibration.fitting.fit import fit
from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.pages.fit import page as callbacks
from cdodash.dashboard.pages.fit import results
from cdodash.dashboard.pages.fit.state import FitState
from cdodash.dashboard.state.codec import from_query
from cdodash.storage import catalog, store
from tests.calibration.model_markets import CRISIS, errors, traded, with_quote
from tests.dashboard.live_callbacks import CALLBACK, error_in


def saved(market):
    data_set = store.save_markets("Mine", [replace(market, origin="yours")]).id
    return catalog.market_entries(data_set)[0].id


@pytest.fixture
def draw(client):
    """Sends what the models' lanes answered to the callback that draws it."""
    listed = client.get("/_dash-dependencies").json
    [callback] = [each for each in listed if "fit-verdict.text" in each["output"]]
    outputs = [target.split(".") for target in callback["output"].strip(".").split("...")]

    def post(state, found):
        inputs = [each | {"value": found} for each in callback["inputs"]]
        body = {
            "output": callback["output"],
            "outputs": [{"id": id, "property": prop} for id, prop in outputs],
            "inputs": inputs,
            "state": [callback["state"][0] | {"value": state}],
            "changedPropIds": ["fit-gaussian.data"],
        }
        return client.post(CALLBACK, json=body).json

    return post


def answers(state, *keys):
    current = callbacks.page.read(state)
    market, recipes = current.chosen_market(), map(current.recipe, keys)
    return {signature(market, each): results.fitted(market, each) for each in recipes}


def test_a_model_is_drawn_as_it_finishes_but_the_verdict_waits_for_all(draw):
    shown = draw({}, answers({}, "gaussian"))["response"]
    assert shown["fit-verdict"]["text"] == "Still to be fitted: Gamma, NIG."
    assert [trace["name"] for trace in shown["fit-errors"]["figure"]["data"]] == ["Gaussian"]


def test_a_result_for_other_settings_is_never_drawn(draw):
    shown = draw({"objective": "equity"}, answers({}, "gaussian"))["response"]
    assert shown["fit-results"]["className"] == "waiting" and "fit-table" not in shown


def test_too_few_quotes_are_a_reason_and_not_a_fit(draw):
    state = {"market": saved(replace(CRISIS, quotes=CRISIS.quotes[:2])), "models": ["gamma", "nig"]}
    shown = draw(state, answers(state, "gamma", "nig"))["response"]
    assert shown["fit-verdict"]["text"].endswith("NIG could not be fitted.")
    notes = json.dumps(shown["fit-notes"])
    assert "NIG has no fit. Too few quotes" in notes and "fit-explore-nig" not in notes
    assert [trace["name"] for trace in shown["fit-errors"]["figure"]["data"]] == ["Gamma"]


@pytest.mark.parametrize(
    "market",
    [
        with_quote(CRISIS, 0, running=None),
        replace(CRISIS, index_spread=0.018),
        replace(CRISIS, quotes=[cdo.Quote(0, 1, 0.0093)]),
        replace(CRISIS, quotes=[cdo.Quote(0.22, 1, 0.003)], names=None),
        replace(CRISIS, names=1),
    ],
    ids=["no equity", "a gap", "only the index", "only super senior", "one name"],
)
@pytest.mark.parametrize("held", [{}, {"hold_rho": True, "rho": 0}], ids=["free", "at zero"])
def test_awkward_markets_are_drawn_or_explained(draw, ask, market, held):
    state = {"market": saved(market), "models": ["gaussian"], **held}
    shown = draw(state, answers(state, "gaussian"))["response"]
    figures = [each["figure"] for each in shown.values() if "figure" in each]
    assert len(figures) == 6 and all(figure["data"] or figure["message"] for figure in figures)
    assert error_in(ask("fit", "copulas", state)) is None


def test_a_changed_payload_gets_a_message(draw):
    [name] = answers({}, "gaussian")
    assert "must be as the server sent them" in json.dumps(draw({}, {name: {"errors": 3}}))


def test_the_server_refuses_bad_settings(ask):
    assert "Aim for (objective) must be" in error_in(ask("fit", "wanted", {"objective": "x"}))
    state, [notice] = from_query(FitState, "tranche=9")
    assert state.tranche is None and "from 1 to 5" in notice


def test_each_date_is_priced_by_the_fit_of_the_date_before():
    orders = [results.order(FitState().recipe("gaussian"))]
    rows = results.fit_dates(lambda *_: None, "quoted.itraxx-5y", orders, "name")["name"]
    first, second, *_ = catalog.markets("quoted.itraxx-5y")
    carried = errors(second, cdo.Gaussian(), fit(first, cdo.Gaussian).rho)
    assert rows[0][0]["carried"] is None
    assert rows[1][0]["carried"] == pytest.approx((sum(e**2 for e in carried) / 5) ** 0.5)


def test_a_degenerate_fit_is_drawn_inside_the_range_and_says_so(draw):
    state = {"models": ["gaussian"]}
    shown = draw(state, answers(state, "gaussian"))["response"]
    assert shown["fit-verdict"]["text"].endswith("inside the range, not at ρ = 100%.")
    assert "The very best, 73.1%" in json.dumps(shown["fit-notes"])
    assert shown["fit-losses"]["figure"]["notes"] == []


def test_a_seasoned_markets_losses_start_from_what_is_already_lost(draw):
    state = {"market": saved(traded(cdo.Gaussian(), 0.35)), "models": ["gaussian"]}
    shown = draw(state, answers(state, "gaussian"))["response"]
    assert shown["fit-losses"]["figure"]["data"][-1]["x"] == pytest.approx([1.55, 1.55 + 68.6])
    assert "standard contract, series 43" in json.dumps(shown["fit-notes"])
