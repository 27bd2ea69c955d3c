from contextlib import nullcontext

import pytest

from tests.browser import chromium


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_with_no_browser_the_script_says_so_and_fails_only_under_ci(
    ci, status, monkeypatch, capsys
):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(chromium, "sync_playwright", nullcontext)
    monkeypatch.setattr(chromium, "find", lambda playwright: None)
    monkeypatch.setattr(chromium, "installers", lambda: iter([]))
    assert chromium.main() == status
    assert "BROWSER TESTS ARE SKIPPED" in capsys.readouterr().err
