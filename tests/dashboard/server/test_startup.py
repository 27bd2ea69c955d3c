import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from werkzeug.test import Client

from cdodash.dashboard.server.startup import Startup

LOCAL = "http://127.0.0.1:8050"


def test_the_front_page_and_plotly_start_before_the_app_and_come_out_the_same(client):
    startup = Startup("/")
    page = Client(startup).get("/", base_url=LOCAL)
    parts = page.iter_encoded()
    first = next(parts)
    script = re.search(r'src="(.+?)"', first.decode())[1]
    assert Client(startup).get(script, base_url=LOCAL).data == client.get(script).data

    startup.open(client.application)
    usual = client.get("/")
    without_tokens = lambda html: re.sub(rb'"end_?[iI]d": ?"[^"]*"', b"", html)  # noqa: E731
    assert without_tokens(first + b"".join(parts)) == without_tokens(usual.data)
    assert page.headers["Content-Security-Policy"] == usual.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "sent", [{"base_url": "http://elsewhere.example:8050"}, {"headers": {"Origin": "null"}}]
)
def test_anything_else_waits_for_the_apps_own_checks(sent):
    def refusing(environ, start):
        start("403 Forbidden", [])
        return []

    startup = Startup("/")
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(Client(startup).get, "/", **{"base_url": LOCAL} | sent)
        with pytest.raises(TimeoutError):
            answer.result(timeout=0.1)
        startup.open(refusing)
    assert answer.result().status_code == 403
