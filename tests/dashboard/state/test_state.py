import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cdodash import NIG, BetaLGD, FactorBetaLGD, MarkdownLGD
from cdodash.dashboard.pages.explore.answers import priced
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.state import codec
from cdodash.dashboard.state.addresses import link
from cdodash.dashboard.state.fields import Number
from cdodash.plotting import base, formats


def test_the_address_is_in_the_screens_units_and_python_in_fractions():
    found, notices = codec.from_query(Explore, "?rho=63&hazard=1.5&models=nig,gamma&log=0&names=10")
    assert notices == []
    assert found == Explore(rho=0.63, hazard=0.015, models=("gamma", "nig"), log=False, names=10)
    assert codec.to_query(found) == "models=gamma,nig&rho=63&hazard=1.5&names=10&log=false"


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("rho=150", "Correlation (rho) must be a number from 0 to 100%, not 150"),
        ("rho=nan", "from 0 to 100%"),
        ("hazard=1e999", "from 0.05 to 15%"),
        ("names=2001", "a whole number from 1 to 2,000"),
        ("names=2.5", "a whole number"),
        ("maturity=31", "from 0.25 to 30 Y"),
        ("models=", "one or more of gaussian, gamma, nig, double_t"),
        ("market=nowhere", "Market (market)"),
        ("beta=-1", "between −α and α"),
        ("lgd_vol=49", "from 0 to 48%"),
        ("lgd_floor=50", "from 0 to the recovery"),
        ("colour=red", "no setting 'colour'"),
    ],
)
def test_a_bad_value_in_an_address_falls_back_alone_with_a_notice(query, message):
    found, [notice] = codec.from_query(Explore, f"{query}&a=2")
    assert found == Explore(a=2)
    assert message in notice


@given(st.text(), st.sampled_from(list(codec.fields_of(Explore))))
def test_any_text_in_an_address_gives_a_state_that_the_server_accepts_back(text, name):
    found, _ = codec.from_query(Explore, f"{name}={text}")
    assert codec.read(Explore, codec.write(Explore, vars(found))) == found


@pytest.mark.parametrize("page", pages().values(), ids=list(pages()))
def test_every_pages_defaults_are_valid_and_its_numbers_refuse_nonsense(page):
    assert page.read(codec.write(page.table, vars(page.table()))) == page.table()
    for name, field in codec.fields_of(page.table).items():
        if isinstance(field, Number):
            for bad in (math.nan, math.inf, 10**400, "1", True, [1]):
                with pytest.raises(ValueError, match=rf"\({name}\) must be .* from "):
                    page.read({name: bad})


def test_a_fit_at_the_edge_of_nigs_range_survives_a_link():
    address = link("explore", Explore(a=2, rho=0.1), alpha=50.0, beta=-49.99987654, rho=0.53317)
    found, notices = codec.from_query(Explore, address.partition("?")[2])
    assert notices == []
    assert (found.model("nig"), found.rho, found.a) == (NIG(50, -49.99987654), 0.53317, 2)


@pytest.mark.parametrize(
    ("settings", "law"),
    [
        ({}, None),
        ({"lgd": "fixed", "lgd_vol": 0.2, "lgd_mean": 0.3}, None),
        ({"lgd_vol": 0.2, "recovery": 0.25}, FactorBetaLGD(0.75, 0.2)),
        ({"lgd": "beta", "lgd_mean": 0.5, "recovery": 0.25}, BetaLGD(0.5, 0)),
        ({"lgd_vol": 0.45, "lgd_mean": 0.95}, FactorBetaLGD(0.95, 0.21)),
        ({"lgd_vol": 0.2, "recovery": 0.0}, None),
        ({"lgd": "markdown", "lgd_floor": 0.3, "recovery": 0.1}, MarkdownLGD(0.1)),
    ],
)
def test_the_lgd_law_follows_the_sliders_within_their_limits(settings, law):
    assert Explore(**settings).chosen_lgd() == law


def test_recovery_moves_the_spread_and_leaves_the_hazard_rate():
    assert Explore(recovery=0.7).chosen_hazard() == pytest.approx(0.0154227, abs=1e-7)
    assert priced(Explore(recovery=0.7))["gaussian"].spread == pytest.approx(93e-4 / 2)


def test_users_text_stays_text_in_a_chart():
    name = base.line("<a href='x'>%{y}</a> $x$", [], [])["name"]
    assert not any(markup in name for markup in ("<", ">", "%{", "$"))


def test_numbers_read_as_a_desk_quotes_them():
    assert formats.basis_points(0.14994567) == "1,499.5 bp"
    assert formats.basis_points(0.85e-4) == "0.85 bp"
    assert [formats.percent(x) for x in (-1e-9, -0.05, math.nan)] == ["0.0%", "−5.0%", "–"]
    assert [formats.chance(p) for p in (0, 1e-9, 0.00634)] == ["0%", "<0.0001%", "0.634%"]
