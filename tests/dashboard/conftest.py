import pytest

from cdodash.dashboard.factory import create_app
from cdodash.dashboard.server.access import Settings
from tests.dashboard.live_callbacks import CALLBACK, live_request


@pytest.fixture(scope="session")
def client():
    return create_app(Settings()).server.test_client()


@pytest.fixture
def ask(client):
    """Calls a page's live callback as the browser does, and returns what it would update."""

    def post(page, lane, state):
        response = client.post(CALLBACK, json=live_request(page, lane, state))
        assert response.status_code == 200
        return response.json["response"]

    return post
