import mimetypes
import re
import runpy
import socket

import pytest

from cdodash.cli.main import main
from cdodash.dashboard.factory import create_app
from cdodash.dashboard.server import access
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.server.frame import open_address
from cdodash.dashboard.server.serving import settings_for
from cdodash.storage import catalog
from cdodash.storage.home import store_path
from tests.browser.driving import ROOT


@pytest.fixture(scope="module")
def local():
    return create_app(settings_for("127.0.0.1", "/", False, [])).server.test_client()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Host": "localhost:8050", "Origin": "http://localhost:8050"}, 200),
        ({"Host": "other.example:8050"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://other.example"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://localhost:3000"}, 403),
        ({"Host": "localhost:8050", "Origin": "null"}, 403),
    ],
)
def test_on_loopback_a_foreign_host_or_origin_is_refused(local, headers, status):
    assert local.get("/_dash-layout", headers=headers).status_code == status


def test_files_keep_their_media_types_whatever_the_registry_says(local, monkeypatch):
    expected = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    mimetypes.init()
    for extension in expected:
        monkeypatch.setitem(mimetypes.types_map, extension, "text/plain")
    files = re.findall(r'(?:src|href)="(/[^"?]+(\.js|\.css|\.svg))', local.get("/data").text)
    assert {extension for _, extension in files} == set(expected)
    assert any("_dash-component-suites" in path for path, _ in files)
    for path, extension in files:
        with local.get(path) as response:
            assert response.mimetype == expected[extension], path


def test_a_named_host_is_allowed_whether_or_not_the_proxy_passes_it_on():
    client = create_app(settings_for("127.0.0.1", "/", False, ["Uni.example"])).server.test_client()
    for host in ("uni.example", "127.0.0.1:8050"):
        headers = {"Host": host, "Origin": "https://uni.example"}
        assert client.get("/health", headers=headers).status_code == 200


def test_another_site_cannot_post_to_a_shared_server(client):
    headers = {"Sec-Fetch-Site": "cross-site"}
    assert client.post("/_dash-update-component", json={}, headers=headers).status_code == 403


@pytest.mark.parametrize(
    ("host", "allowed", "names", "writable"),
    [
        ("127.0.0.1", False, [], True),
        ("localhost", False, [], True),
        ("0.0.0.0", False, [], False),
        ("127.0.0.1", False, ["uni.example"], False),
        ("0.0.0.0", True, [], True),
    ],
)
def test_a_shared_store_is_read_only_unless_writes_are_allowed(host, allowed, names, writable):
    assert settings_for(host, "/", allowed, names).may_write is writable


def test_the_wsgi_app_is_read_only_until_the_operator_says_otherwise(monkeypatch):
    server = runpy.run_path(str(ROOT / "app.py"))["server"]
    with server.app_context(), pytest.raises(ValueError, match="read-only"):
        access.require_write()
    monkeypatch.setenv("CDODASH_ALLOW_WRITES", "1")
    with runpy.run_path(str(ROOT / "app.py"))["server"].app_context():
        assert access.may_write()


def test_the_health_check_and_assets_are_under_the_prefix():
    client = create_app(access.Settings(prefix="class/cdo")).server.test_client()
    assert client.get("/class/cdo/health").text == "OK"
    assert client.get("/class/cdo/assets/base.css").status_code == 200
    assert client.get("/").location == "/class/cdo/"
    assert client.get("/assets/base.css").status_code == 404


def test_a_bad_prefix_is_refused():
    with pytest.raises(ValueError, match="prefix must be a path"):
        access.Settings(prefix='/a"b')


def test_a_busy_port_gets_a_clear_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit) as ending:
        port = taken.getsockname()[1]
        main(["serve", "--port", str(port), "--no-browser"])
    assert ending.value.code == 2
    assert f"Port {port} is already in use" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("host", "writes", "shown"),
    [("127.0.0.1", False, True), ("0.0.0.0", False, False), ("0.0.0.0", True, False)],
)
def test_only_a_private_server_says_where_a_damaged_store_lies(home, caplog, host, writes, shown):
    store_path().parent.mkdir(parents=True, exist_ok=True)
    store_path().write_bytes(b"not a database" * 100)
    with create_app(settings_for(host, "/", writes, ())).server.test_request_context():
        notices = str(open_address("/")[1])
    assert "is damaged" in notices
    assert (str(home) in notices) == shown
    assert shown or str(store_path()) in caplog.text
    assert str(home) not in message_for(ValueError(catalog.problem()))
