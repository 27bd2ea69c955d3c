"""A visitor to the Explore page, without a browser."""

import http.client
import json
import random
import time
from urllib.parse import urlsplit

from tests.dashboard.live_callbacks import CALLBACK, callbacks_following, error_in, live_request

SLIDERS = {"rho": (5, 95), "hazard": (0.2, 8), "recovery": (10, 60), "a": (0.3, 10)}
ALL_SLIDERS = SLIDERS | {"lgd_mean": (35, 80), "lgd_vol": (5, 30)}


class Visitor:
    """Moves sliders to values that no cache has seen, and asks what the page would ask."""

    def __init__(self, address: str, seed: object, **state: object) -> None:
        self.state = state
        self.answers: dict[str, dict] = {}
        self.seconds: dict[str, float] = {}
        self._random = random.Random(str(seed))
        self._connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=300)

    def move(self, slider: str) -> float:
        """Seconds until every chart has its answer, with the requests sent one after another."""
        self.state[slider] = round(self._random.uniform(*ALL_SLIDERS[slider]), 4)
        return sum(self.ask(name) for name in callbacks_following("explore", slider))

    def ask(self, callback: str) -> float:
        body = json.dumps(live_request("explore", callback, self.state)).encode()
        start = time.perf_counter()
        try:
            text = self._post(body)
        except (ConnectionError, http.client.IncompleteRead):
            # A connection was closed while idle, or its worker died. The page asks again too.
            self._connection.close()
            text = self._post(body)
        self.seconds[callback] = time.perf_counter() - start
        answer = json.loads(text)["response"]
        if error := error_in(answer):
            raise ValueError(error)
        self.answers |= answer
        return self.seconds[callback]

    def _post(self, body: bytes) -> bytes:
        self._connection.request("POST", CALLBACK, body, {"Content-Type": "application/json"})
        return self._connection.getresponse().read()
