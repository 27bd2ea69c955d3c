import re
from collections import Counter

import numpy as np
import pytest

import cdodash as cdo
from cdodash.storage import catalog, store
from cdodash.storage.home import cache_folder, data_folder
from tests.storage.made_up import market, markets


def test_reading_creates_nothing(home):
    assert catalog.market(catalog.DEFAULT_MARKET).label == "iTraxx Europe 5Y 2008-07-31"
    assert catalog.problem() is None
    assert not home.exists()


def test_the_store_and_the_cache_are_kept_apart(home, monkeypatch):
    assert (data_folder(), cache_folder()) == (home / "data", home / "cache")
    monkeypatch.delenv("CDODASH_HOME")
    assert not data_folder().is_relative_to(cache_folder())
    assert not data_folder().is_relative_to(home)


def test_the_bundle_has_nine_quoted_markets_and_fourteen_crisis_dates():
    assert Counter(each.origin for each in catalog.markets("quoted")) == {"quoted": 9}
    crisis = catalog.surface(catalog.DEFAULT_SURFACE)
    assert Counter(crisis.origins) == {"quoted": 4, "rebuilt": 10}
    assert list(crisis.dates) == sorted(crisis.dates)
    assert all(each.source for key in ("quoted", "crisis") for each in catalog.markets(key))
    assert [catalog.market(key).date for key in crisis.market_ids] == list(crisis.dates)


def test_the_quoted_history_has_nineteen_dates_and_none_is_rebuilt():
    surface = catalog.surface(f"{catalog.QUOTED_HISTORY}.gaussian")
    assert surface.origins == ("quoted",) * 19 and surface.entry.complete
    assert (str(surface.dates[0]), str(surface.dates[-1])) == ("2005-02-08", "2009-01-30")
    assert all(each.source for each in catalog.markets("papers"))
    assert catalog.quoted_history_of(catalog.DEFAULT_MARKET) == catalog.QUOTED_HISTORY
    assert catalog.quoted_history_of("crisis.itraxx-5y.2008-05-30") == catalog.DEFAULT_HISTORY


@pytest.mark.parametrize("data_set", ["papers", "crisis"])
def test_a_date_that_is_both_quoted_and_rebuilt_keeps_both_skews(data_set):
    key = f"{data_set}.itraxx-5y.2008-05-30"
    surface = catalog.surface(f"{data_set}.itraxx-5y.gaussian")
    fresh = cdo.base_correlation(catalog.market(key), cdo.Gaussian()).correlations
    assert surface.correlations[surface.market_ids.index(key)] == pytest.approx(fresh, abs=2e-6)


def test_bothas_tables_are_as_published():
    assert len(catalog.histories("botha")) == 6
    surface = catalog.surface("botha.itraxx-5y.gaussian")
    assert surface.correlations[0] == pytest.approx([0.4352, 0.5974, 0.6847, 0.7425, 0.8588])
    assert set(surface.origins) == {"as published"} and set(surface.market_ids) == {None}
    assert np.isnan(surface.index_spreads).all()
    assert catalog.markets("botha") == catalog.calibrations("botha") == ()


@pytest.mark.parametrize("key", ["itraxx-s8", "cdx-ig9"])
def test_bundled_pools_have_all_their_names(key):
    names = catalog.pool(key).names
    assert len(names) == 125
    assert sum(name.weight for name in names) == pytest.approx(1)


def test_ids_fit_in_an_address():
    store.save_markets("Mine", [market(index="a/b & c?", tenor=0.5)])
    entries = [*catalog.market_entries(), *catalog.surface_entries(), *catalog.pool_entries()]
    assert all(re.fullmatch(r"[a-z0-9._-]{1,60}", entry.id) for entry in entries)


def test_a_market_is_shown_beside_its_longest_history():
    assert catalog.history_of(catalog.DEFAULT_MARKET) == catalog.DEFAULT_HISTORY
    assert catalog.history_of("quoted.itraxx-5y.2025-03-28") == "quoted.itraxx-5y"


@pytest.mark.parametrize("key", ["", "nonsense", "crisis.itraxx-5y.1999-01-01", 7, ["crisis"]])
@pytest.mark.parametrize("fetch", ["market", "markets", "surface", "history", "data_set", "pool"])
def test_an_unknown_id_is_refused(fetch, key):
    with pytest.raises(ValueError, match="must be the id of"):
        getattr(catalog, fetch)(key)


def test_the_store_is_read_again_only_when_it_changes():
    [entry, _] = catalog.market_entries(store.save_markets("Mine", markets(2)).id)
    first, revision = catalog.market(entry.id), catalog.revision()
    assert catalog.market(entry.id) is first
    store.save_markets("Mine", [market(rate=0.01)])
    assert catalog.revision() != revision
    assert catalog.market(entry.id).rate == 0.01
