import pytest

from cdodash.dashboard.access import Settings
from cdodash.dashboard.factory import create_app
from tests.dashboard.lanes import CALLBACK, lane_request


@pytest.fixture(scope="session")
def client():
    return create_app(Settings()).server.test_client()


@pytest.fixture
def ask(client):
    """Calls one of a page's lanes as the browser does, and returns what it would update."""

    def post(page, lane, state):
        response = client.post(CALLBACK, json=lane_request(page, lane, state))
        assert response.status_code == 200
        return response.json["response"]

    return post
