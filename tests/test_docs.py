"""Every example in the README and the docs runs. A `sh` block is one that cannot, like a server."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cdodash.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def with_examples(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def run(page, tmp_path):
    # The README and the tutorial must work after a plain install, with no checkout at hand.
    if page.name not in ("README.md", "tutorial.md"):
        shutil.copytree(ROOT / "data", tmp_path / "data")
    if page.name == "tutorial.md":
        (tmp_path / "my-quotes.csv").write_text(blocks(page, "csv")[0], "utf-8")

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@with_examples("python")
def test_python_examples(page, run, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    run(sys.executable, "example.py")


@with_examples("console")
def test_command_examples(page, run, tmp_path, monkeypatch, capsys):
    """In this process, since starting one for each would take most of the time."""
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks(page, "console")).replace("\\\n", " ").splitlines()
    commands = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
    assert commands
    for command in commands:
        command, _, saved_as = command.partition(" > ")
        program, *arguments = shlex.split(command, comments=True)
        assert program == "cdodash"
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        output, complaints = capsys.readouterr()
        assert ending.value.code == 0, complaints
        if saved_as:
            (tmp_path / saved_as.strip()).write_text(output, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#|/)([^)#\s]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
