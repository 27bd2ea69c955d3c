import json
import subprocess
import sys
import zipfile
from urllib.request import ProxyHandler, Request, build_opener

from tests.browser.driving import ROOT, running
from tests.dashboard.live_callbacks import CALLBACK, live_request

# Fails if the checkout, and not the wheel, is what gets imported.
SERVE = """
import cdodash.cli.main, cdodash.resources, pathlib
assert pathlib.Path.cwd() in cdodash.resources.DATA.parents
cdodash.cli.main.main(["serve", "--port", "0", "--no-browser"])
"""


def test_a_wheel_run_outside_the_checkout_has_its_assets_and_data(tmp_path, home):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    fetch = build_opener(ProxyHandler({})).open

    with running([sys.executable, "-c", SERVE], home, cwd=tmp_path / "site") as (address, _):
        for asset in (ROOT / "assets").rglob("[!.]*.*"):
            served = fetch(f"{address}/{asset.relative_to(ROOT).as_posix()}").read()
            assert served == asset.read_bytes()
        body = json.dumps(live_request("explore", "surface", {})).encode()
        answer = json.load(
            fetch(Request(address + CALLBACK, body, {"Content-Type": "application/json"}))
        )
    assert answer["response"]["explore-surface"]["figure"]["data"][0]["type"] == "surface"
    lessons = {path.name for path in (tmp_path / "site").glob("cdodash/_bundled/lessons/*.md")}
    assert lessons == {path.name for path in ROOT.glob("lessons/*.md")}
