"""The guide's model, added to a copy of the package as the guide says, reaches the pages."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import stats

import cdodash as cdo
from cdodash.models.base import Model
from cdodash.models.laws import Coordinate, Tabulated

ROOT = Path(__file__).parents[2]
VISIT = """
import json
from cdodash.dashboard.factory import create_app
from cdodash.dashboard.server.frame import open_address
from plotly.io.json import to_json_plotly
from tests.dashboard.live_callbacks import CALLBACK, live_request

client = create_app().server.test_client()
seen = {"document": client.get("/").text}
for path in ["/", "/fit", "/history", "/price"]:
    with client.application.test_request_context():
        seen[path] = to_json_plotly(open_address(path + "?models=inverse_gaussian&k=2"))
state = {"models": ["inverse_gaussian"], "k": 2}
for page, name in [("explore", "pool"), ("fit", "inverse_gaussian")]:
    seen[page] = client.post(CALLBACK, json=live_request(page, name, state)).json
print(json.dumps(seen))
"""


def test_one_file_and_one_line_put_a_model_on_the_pages(tmp_path):
    for folder in ("cdodash", "assets", "data", "lessons"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    guide = (ROOT / "docs" / "adding-a-model.md").read_text("utf-8")
    source = re.search(r"^```python\n(.*?)^```", guide, re.M | re.S)[1]
    (tmp_path / "cdodash/models/inverse_gaussian.py").write_text(source, "utf-8")
    catalog = tmp_path / "cdodash/models/catalog.py"
    listed = catalog.read_text("utf-8").replace("DoubleT)", "DoubleT, InverseGaussian)")
    line = "from cdodash.models.inverse_gaussian import InverseGaussian\n"
    catalog.write_text(listed.replace("from cdodash", line + "from cdodash", 1), "utf-8")

    paths = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    done = subprocess.run(
        [sys.executable, "-c", VISIT], cwd=tmp_path, env=paths, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)

    assert "--inverse_gaussian: #8a6d00" in seen["document"]
    assert "--inverse_gaussian: #e6c84f" in seen["document"]
    for path in ("/", "/fit", "/history", "/price"):
        assert re.search(r'"(field|name)":"k"', seen[path]), f"{path} has no slider for k"
        assert "Its default is used instead" not in seen[path]
    assert '"error": "' not in json.dumps([seen["explore"], seen["fit"]])
    curve = seen["explore"]["response"]["explore-loss"]["figure"]["data"][0]
    assert (curve["name"], curve["line"]["dash"]) == ("Inverse Gaussian", "longdash")
    fitted = re.search(r'"parameters": ({.*?})', json.dumps(seen["fit"]))
    assert 0.5 <= json.loads(fitted[1])["k"] <= 4


@dataclass(frozen=True)
class WithNothingButALaw(Model):
    """All that the first release asked of a model."""

    key = "inverse_gaussian"
    name = "Inverse Gaussian"

    def law(self, variance):
        size = stats.invgauss(1 / variance, scale=variance**2)
        s = np.linspace(-5, 6 - 2 * np.log(variance), 300)
        x = np.exp(-s)
        coordinate = Coordinate(lambda w: -np.log(np.maximum(-w, 1e-300)), lambda s: -np.exp(-s))
        return Tabulated(coordinate, s, size.sf(x), size.cdf(x), size.pdf(x) * x, mean=-variance)

    def draw(self, rng, variance, shape):
        return -rng.wald(variance, variance**2, shape)


def test_a_model_that_is_not_listed_still_prices():
    terms = cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), WithNothingButALaw(), 0.3
    check = cdo.simulate(*terms)
    assert abs(cdo.price(*terms).fair_spread - check.fair_spread) < 4 * check.standard_error
