import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from werkzeug.test import Client, EnvironBuilder

from cdodash.dashboard.server.access import Settings
from cdodash.dashboard.server.limiter import LiveRequests
from cdodash.dashboard.server.workers import Worker
from tests.dashboard.live_callbacks import CALLBACK, error_in, live_request

LIVE = b'{"output": "explore-lane-pool.answer"}'


def test_a_worker_answers_as_the_server_does_and_keeps_its_settings(client):
    worker = Worker(Settings(hosts=frozenset({"localhost"})))
    request = live_request("explore", "pool", {"rho": 37, "models": ["gaussian"]})
    body = json.dumps(request).encode()
    environ = EnvironBuilder(CALLBACK, method="POST", data=body, content_type="application/json")
    status, _, content = worker.answer(environ.get_environ(), body)
    assert (status, error_in(json.loads(content)["response"])) == ("200 OK", None)
    assert json.loads(content) == client.post(CALLBACK, json=request).json

    foreign = environ.get_environ() | {"HTTP_HOST": "elsewhere.example"}
    assert worker.answer(foreign, body)[0].startswith("403")

    worker._process.kill()
    with pytest.raises(ChildProcessError):
        worker.answer(environ.get_environ(), body)


class Standin:
    def __init__(self, dies=False):
        self.dies = dies

    def answer(self, environ, body):
        if self.dies:
            raise ChildProcessError
        return "200 OK", [], b"worker"


def echo(environ, start):
    start("200 OK", [])
    return [b"here " + environ["wsgi.input"].read()]


def test_only_a_crowd_starts_workers():
    started = threading.Event()

    def held_up(environ, start):
        assert started.wait(timeout=60)
        return echo(environ, start)

    def new_worker():
        started.set()
        return Standin()

    alone = Client(LiveRequests(echo, 1, new_worker))
    assert {alone.post(data=LIVE).data for _ in range(20)} == {b"here " + LIVE}
    assert not started.is_set()

    crowded = LiveRequests(held_up, 1, new_worker)
    with ThreadPoolExecutor(12) as threads:
        answers = set(threads.map(lambda _: Client(crowded).post(data=LIVE).data, range(48)))
    assert b"worker" in answers


def test_a_dead_workers_request_is_answered_here_and_other_requests_never_leave():
    app = LiveRequests(echo, 0, Standin)
    app._limiter.add(Standin(dies=True))
    assert Client(app).post(data=LIVE).data == b"here " + LIVE
    app._limiter.add(Standin())
    assert Client(app).post(data=b"save").data == b"here save"
    assert Client(app).post(data=LIVE).data == b"worker"
