import re

import pytest

from cdodash.dashboard.factory import create_app
from cdodash.dashboard.server.access import Settings


@pytest.mark.parametrize("prefix", ["/", "/class/cdo/"])
def test_each_page_loads_only_the_scripts_that_it_uses(prefix):
    client = create_app(Settings(prefix=prefix)).server.test_client()
    explore, learn, data = (client.get(prefix + page).text for page in ("", "learn", "data/"))
    assert ["dash_ag_grid.v" in page for page in (explore, learn, data)] == [False, False, True]
    assert ["polyfill@" in page for page in (explore, learn, data)] == [False, True, True]

    plotly = client.get(re.search(r'async src="([^"]+)"', explore)[1])
    assert "plotly.js v" in plotly.text[:200]
    assert plotly.cache_control.max_age > 0
