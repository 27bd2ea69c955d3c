"""What is released must keep working. `public_interface.txt` lists it, a promise a line.

Add a line for anything new. Never change or remove one that has been released.
"""

import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import typer.main

import cdodash as cdo
from cdodash.cli.application import application
from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.state.codec import fields_of

PROMISED = set(Path(__file__).with_name("public_interface.txt").read_text("utf-8").splitlines())
# Types that the library hands out. Users never build them, so their arguments are no promise.
RESULTS = {
    "Attribution",
    "Backtest",
    "BaseCorrelationCurve",
    "Calibration",
    "CashFlows",
    "CompoundCorrelations",
    "Deal",
    "Distribution",
    "Fit",
    "ImpliedCopula",
    "NameRisk",
    "Risk",
    "ShortRateTree",
    "Simulation",
    "Skew",
    "SkewValuation",
    "StandardCDS",
    "Valuation",
}


def library():
    for name in cdo.__all__:
        yield name
        member = getattr(cdo, name)
        if name in RESULTS or (inspect.isclass(member) and issubclass(member, Exception)):
            continue
        for place, parameter in enumerate(inspect.signature(member).parameters.values()):
            position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
            yield f"{name} argument {position}: {parameter.name}{default_of(parameter)}"


def default_of(parameter):
    default = parameter.default
    if default is parameter.empty:
        return ""
    is_plain = isinstance(default, int | float | str | None) or dataclasses.is_dataclass(default)
    return f" = {default!r}" if is_plain else " = …"


def commands():
    for name, command in typer.main.get_command(application()).commands.items():
        for parameter in command.params:
            yield from (
                f"cdodash {name} {flag}" for flag in parameter.opts + parameter.secondary_opts
            )


def addresses():
    for page in pages().values():
        yield from (f"{page.path}?{field}" for field in fields_of(page.table))


def offered():
    return {*library(), *commands(), *addresses()}


def test_every_promise_is_kept():
    assert sorted(PROMISED - offered()) == []


def test_nothing_is_public_by_accident():
    assert sorted(offered() - PROMISED) == []


def test_the_library_loads_no_web_framework_and_writes_nothing(home, tmp_path):
    script = (
        "import sys, cdodash as cdo;"
        "cdo.price(cdo.Tranche(0, 0.03), cdo.Pool(0.01), cdo.NIG(), 0.3);"
        "print(sorted({'dash', 'flask', 'plotly'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "[]\n"
    assert not home.exists()
    assert list(tmp_path.iterdir()) == []
