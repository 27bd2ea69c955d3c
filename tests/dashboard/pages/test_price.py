import json

import pytest

import cdodash as cdo
from cdodash.calibration.constituents import Constituents, Name
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.price import cached_inputs, parts, sections, simulation
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.state.codec import from_query, write
from cdodash.plotting import formats
from cdodash.storage import cache, catalog, store
from tests.calibration.test_market import FIVE, HIGH_YIELD, THREE
from tests.dashboard.live_callbacks import error_in

MARKET = catalog.market(catalog.DEFAULT_MARKET)
CURVE = cdo.base_correlation(MARKET, cdo.Gaussian())
TREES = Constituents(
    [
        Name(name, [5], [spread])
        for name, spread in (("<b>Alder", 0.005), ("Birch", 0.012), ("birch", 0.03))
    ]
)
PARTS = {part.name: part for part in sections.PARTS}


@pytest.fixture
def shown(ask):
    """A part's outputs by id, with its section open."""

    def outputs(name, **settings):
        response = ask("price", name, {"view": PARTS[name].view or "overview"} | settings)
        assert error_in(response) is None
        return {id: response[id][kind] for id, kind in PARTS[name].outputs.items()}

    return outputs


def text(component):
    if isinstance(component, dict):
        return text(component.get("message") or component.get("props", {}).get("children"))
    return " ".join(map(text, component)) if isinstance(component, list) else str(component or "")


def test_the_ticket_has_the_price_the_hedge_and_the_origin(shown):
    said = text(shown("ticket")["price-ticket"])
    assert all(part in said for part in ("4-8%", "263.5 bp", "Sell 34.51m", "(quoted)"))


def test_a_seller_of_equity_receives_the_quoted_upfront_and_buys_the_index(shown):
    said = text(shown("ticket", attach=0, detach=3, side="sell", notional=1)["price-ticket"])
    assert all(part in said for part in ("31.48%", "500 bp", "receive 314,800", "Buy 7.40m"))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"market": "quoted.itraxx-5y.2007-01-31", "attach": 5, "detach": 6}, "Arbitrage"),
        ({"attach": 1}, "Extrapolated: the 1% strike"),
        ({"maturity": 7}, "Extrapolated: the curve is calibrated at 5 years"),
        ({"pool": "itraxx-s8"}, "more than once, and counted each time: UniCredito"),
    ],
)
def test_warnings_stand_beside_the_price(shown, settings, said):
    assert said in text(shown("ticket", **settings)["price-ticket"])


def test_crossed_strikes_take_the_price_away(shown):
    said = text(shown("ticket", attach=9)["price-ticket"])
    assert "crossed" in said
    assert "bp" not in said


@pytest.mark.parametrize(
    "query", ["attach=9", "attach=6&detach=5", "detach=2", "attach=20&detach=9"]
)
def test_crossed_strikes_in_an_address_fall_back_with_a_notice(query):
    state, notices = from_query(Price, query)
    assert state.attach < state.detach
    assert notices


@pytest.mark.parametrize(
    "settings",
    [
        {"names": 2001},
        {"maturity": 31},
        {"paths": 10**9},
    ],
    ids=str,
)
def test_the_server_enforces_the_limits(ask, settings):
    assert f"({next(iter(settings))}) must be" in error_in(ask("price", "ticket", settings))


def test_a_closed_section_is_not_worked_out(ask):
    assert "price-risk" not in ask("price", "risk", {"view": "overview"})


def test_the_mappings_are_drawn_where_the_library_puts_them(shown):
    outputs = shown("mappings", pool="alike", spread=200, names=50)
    pool = cdo.Pool(cdo.hazard_from_spread(0.02, 0.4, 5, MARKET.rate), size=50)
    rings = {trace["name"].lower(): trace for trace in outputs["price-strikes"]["data"]}
    for mapping in ("none", "atm", "tlp"):
        value = CURVE.price(cdo.Tranche(0.04, 0.08), pool, mapping)
        assert rings[mapping]["x"] == pytest.approx([100 * k for k in value.index_strikes], 1e-5)
        assert formats.basis_points(value.fair_spread) in text(outputs["price-mappings"])


def test_dispersion_draws_both_skews(shown):
    alike, unlike = shown("dispersion")["price-dispersion"]["data"]
    listed = cdo.base_correlation(
        MARKET, cdo.Gaussian(), pool=catalog.pool("itraxx-s8").pool(MARKET.rate)
    )
    assert alike["y"] == pytest.approx(100 * CURVE.correlations, 1e-5)
    assert unlike["y"] == pytest.approx(100 * listed.correlations, 1e-5)


def test_thin_tranches_mark_each_arbitrage_even_a_negative_one(shown):
    figure = shown("thin", market="quoted.itraxx-5y.2007-01-31")["price-thin"]
    [marks] = [trace for trace in figure["data"] if trace["name"] == "Arbitrage"]
    assert {6.5, 21.5} <= set(marks["x"])
    assert min(marks["y"]) > 0
    assert figure["notes"][1] == "Expected loss: no slice is an arbitrage."


def test_the_heat_map_holds_the_library_s_gains(shown):
    [cells] = shown("scenarios", hedged=True)["price-scenarios"]["data"]
    position = cdo.Position(CURVE, cdo.Tranche(0.04, 0.08), 1e7)
    [[gain]] = position.profit_and_loss([cells["x"][6] / 1e4], [cells["y"][0] / 100], hedged=True)
    assert cells["z"][0][6] == pytest.approx(gain / 1e3, 1e-5)


def test_deltas_include_the_model_that_prices(shown):
    gaussian, nig = shown("deltas", models=["gaussian"], curve="nig")["price-deltas"]["data"]
    assert gaussian["y"] == pytest.approx([3.45, 7.40, 4.39, 2.88, 2.01, 1.15], abs=0.005)
    assert nig["name"] == "NIG"


def test_names_stay_text_in_the_chart_and_whole_in_the_table(shown):
    outputs = shown("names", pool=store.save_pool("Trees", TREES), attach=0, detach=30)
    position = cdo.Position(
        CURVE, cdo.Tranche(0, 0.3), 1e7, pool=TREES.pool(MARKET.rate), mapping="tlp"
    )
    [dots] = outputs["price-name-deltas"]["data"]
    assert dots["y"] == pytest.approx(100 * position.risk_by_name().delta, 1e-5)
    assert dots["text"][0] == "&lt;b&gt;Alder"
    assert outputs["price-names"][0]["props"]["rows"][0][0][0] == "<b>Alder"


def test_baskets_meet_at_full_correlation_and_refuse_a_default_too_many(shown):
    lines = shown("baskets", size=5)["price-baskets"]["data"]
    assert [line["y"][-1] for line in lines] == pytest.approx([93.0] * 4, abs=0.01)
    assert "no 6th default" in text(shown("baskets", size=5, nth=6)["price-baskets"])


def test_nothing_is_simulated_before_it_is_asked_for(shown):
    assert "Press" in text(shown("paths")["price-paths"])


def test_a_simulation_with_no_loss_claims_no_agreement(shown):
    said = text(
        shown("paths", seed=1, paths=1000, contract="basket", nth=10, rho=0)["price-estimate"]
    )
    assert "too few" in said


def test_a_held_list_is_priced_and_listed_to_nobody_else(shown):
    key = cached_inputs.hold_list("Trees", TREES)
    assert cached_inputs.list_names(key) == TREES
    assert "Trees" in text(shown("ticket", pool=key)["price-ticket"])
    assert key not in [option.value for option in Price().hints()["pool"].options]


def test_long_work_waits_for_a_job_and_is_then_served_from_the_cache(shown, monkeypatch):
    monkeypatch.setattr(parts, "LONGEST_WAIT_SECONDS", 0)
    assert text(shown("ticket")["price-ticket"]) == parts.WAITING
    assert [part.name for part in sections.waiting(Price())] == ["ticket", "skew", "models"]
    [done] = sections.work_out(Progress(), write(Price, vars(Price())), ["ticket"])
    assert "263.5 bp" in json.dumps(done["outputs"])
    assert "263.5 bp" in text(shown("ticket")["price-ticket"])


def test_a_large_pool_under_a_random_lgd_is_never_worked_out_in_a_request():
    many = Constituents([Name(f"N{i}", [5], [0.002 + i / 1e5]) for i in range(2000)])
    state = Price(pool=store.save_pool("Many", many), lgd_vol=0.2, view="risk")
    assert [part.name for part in sections.waiting(state)] == [
        "ticket",
        "risk",
        "scenarios",
        "deltas",
    ]


@pytest.mark.parametrize("part", sections.PARTS, ids=lambda part: part.name)
def test_a_part_depends_on_nothing_that_it_does_not_follow(part):
    """Or the cache would serve one visitor's numbers for another's settings."""
    plain = {"seed": 1, "paths": 1000, "models": ("gaussian",), "pool": "alike", "names": 12}
    moved = {
        **{"attach": 0.05, "detach": 0.1, "maturity": 3, "side": "sell", "notional": 3},
        **{"coupon": 0.01, "models": ("nig",), "mapping": "atm", "interpolation": "expected_loss"},
        **{
            "pool": "index",
            "spread": 0.02,
            "names": 20,
            "constituents": "cdx-ig9",
            "dispersed": True,
        },
        **{
            "width": 0.02,
            "hedged": True,
            "size": 4,
            "nth": 3,
            "rho": 0.5,
            "copula": "t",
            "seed": 2,
        },
    }
    ignored = {name: value for name, value in moved.items() if name not in part.fields}
    assert repr(part.draw(Price(**plain | ignored))) == repr(part.draw(Price(**plain)))


def test_a_long_simulation_is_shown_as_it_grows(monkeypatch):
    monkeypatch.setattr(simulation, "LONGEST_WAIT_SECONDS", 0)
    state, sent = Price(seed=1, paths=100_000, pool="alike", names=5), []
    done = sections.work_out(
        lambda spent, total, message, partial: sent.append(list(partial)),
        write(Price, vars(state)),
        ["paths"],
    )
    parcels = [parcel for partial in (*sent, done) for parcel in partial]
    figures = [parcel["outputs"][0][2] for parcel in parcels]
    assert [figure["data"][2]["x"][-1] for figure in figures] == [1000, 10_000, 100_000]
    assert all(figure["layout"]["xaxis"]["range"] == [2, 5] for figure in figures)
    assert all(parcel["settings"]["paths"] == 100_000 for parcel in parcels)
    assert not any(figure.get("reveal") for figure in figures)


def test_an_arbitrage_that_the_mapping_brings_is_explained(shown):
    assert "from the mapping" in shown("thin", pool="cdx-ig9")["price-thin"]["notes"][1]
    assert "from the mapping" not in shown("thin")["price-thin"]["notes"][1]


def test_a_matrix_is_held_even_if_the_cache_is_busy_at_first(monkeypatch):
    put = cache.results().put
    attempts = iter([lambda key, text: None] * 3)
    monkeypatch.setattr(cache.results(), "put", lambda *entry: next(attempts, put)(*entry))
    assert cached_inputs.matrix(cached_inputs.hold_matrix([[1, 0.25], [0.25, 1]])) == [
        [1, 0.25],
        [0.25, 1],
    ]


def saved_id(*markets):
    saved = store.save_markets("Run", list(markets))
    return next(entry.id for entry in catalog.market_entries(saved.id) if entry.tenor == 5)


def test_the_standard_ticket_has_cash_factors_and_the_contract(shown):
    settings = {"market": saved_id(HIGH_YIELD), "attach": 0, "detach": 15, "side": "sell"}
    said = text(shown("ticket", **settings)["price-ticket"])
    for part in (
        *("41.39%", "Cash you receive 3,372,599", "less accrued 68,123", "59 days", "2025-11-24"),
        *(
            "Now 0-12.86% on 8.31m Tranche factor 0.8313",
            "CDX.NA.HY 5Y at 500 bp",
            "index factor 0.9700",
        ),
        *("price 106.500", "standard contract, series 43"),
    ):
        assert part in said
    assert "is gone" in text(shown("ticket", **settings | {"detach": 2})["price-ticket"])


def test_another_maturity_is_read_off_the_saved_tenors(shown):
    settings = {"market": saved_id(THREE, FIVE), "attach": 0, "detach": 3}
    assert "16.72%" in text(shown("ticket", maturity=3, **settings)["price-ticket"])
    said = text(shown("ticket", maturity=4, **settings)["price-ticket"])
    assert "to 2029-12-20" in said
    assert "between the 3Y and 5Y skews" in said
    assert "Extrapolated" not in said


def test_hazard_curves_come_from_swaps_and_bonds_with_their_basis(shown):
    name = Name("Alder", [3, 5], [0.012, 0.018], bond_spreads=[0.011, 0.0195])
    outputs = shown("curves", pool=cached_inputs.hold_list("Mine", Constituents([name])))
    index, swaps, bonds = outputs["price-hazards"]["data"]
    assert index["y"][0] == pytest.approx(100 * MARKET.hazard, 1e-5)
    assert (swaps["y"][0], bonds["y"][0]) == pytest.approx((1.2 / 0.6, 1.1 / 0.6), rel=0.02)
    assert all(basis in text(outputs["price-curve-points"]) for basis in (" 10.0 bp", "−15.0 bp"))


def test_the_job_for_each_names_risk_reports_its_way_there():
    shares = []
    settings = write(Price, vars(Price(view="names")))
    sections.work_out(lambda done, total, *_: shares.append(done / total), settings, ["names"])
    assert shares == sorted(shares)
    assert len({share for share in shares if 0 < share < 1}) > 1
