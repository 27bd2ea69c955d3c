import subprocess
import sys

import pytest
import typer.main
from typer.testing import CliRunner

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


def test_help_gives_every_flag_in_full_on_a_narrow_terminal():
    for name, command in typer.main.get_command(application()).commands.items():
        shown = CliRunner().invoke(application(), [name, "--help"], env={"COLUMNS": "80"}).stdout
        flags = {flag for each in command.params if not each.hidden for flag in each.opts}
        assert {flag for flag in flags if flag.startswith("--")} <= set(shown.split())
