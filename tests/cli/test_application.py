import subprocess
import sys

import pytest
import typer.main

import cdodash
from cdodash.cli.application import application

SCRIPT = """
import atexit, sys
atexit.register(lambda: print("loaded", sorted({"numpy", "rich", "dash"} & set(sys.modules))))
from cdodash.cli.main import main
main()
"""


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_nothing_slow(flag):
    done = subprocess.run([sys.executable, "-c", SCRIPT, flag], capture_output=True, text=True)
    assert done.stdout.endswith("loaded []\n")
    commands = typer.main.get_command(application()).commands
    summaries = [f"{name} {each.help.splitlines()[0]}" for name, each in commands.items()]
    for text in summaries if flag == "--help" else [f"cdodash {cdodash.__version__}"]:
        assert "".join(text.split()) in "".join(done.stdout.split())
