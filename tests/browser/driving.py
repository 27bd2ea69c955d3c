"""A live server, and a browser tab that knows the dashboard's controls."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error, expect

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 90
# The page's own `idle` knows of its lanes and charts. Dash knows of every other callback, from
# the moment that it is due until its answer is applied. A change of size is seen a frame later.
_SETTLED = """async () => {
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const { stored, completed, ...unfinished } = window.dash_stores?.[0]?.getState().callbacks ?? {};
  return window.cdodash?.idle() && Object.values(unfinished).every((queue) => !queue.length);
}"""
# Tables and panels that a reader would have to scroll sideways, and the page itself.
_TOO_WIDE = """() => [...document.querySelectorAll("html, .scroller, .panel")]
  .filter((part) => part.scrollWidth > part.clientWidth + 1)
  .map((part) => part.ariaLabel ?? part.innerText.slice(0, 40))"""


@contextmanager
def running(command, home, **options):
    """Start a server, and yield the address that it announces, and its process."""
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        environment = os.environ | {"CDODASH_HOME": str(home)} | options.pop("env", {})
        process = subprocess.Popen(command, env=environment, stderr=log, **{"cwd": ROOT} | options)
        try:
            yield _announced(Path(log.name), process), process
        finally:
            process.terminate()
            process.wait()
            sys.stderr.write(_complaints(Path(log.name).read_text()))


@contextmanager
def serving(home, *flags, **options):
    """`python app.py` on a free port. Yields its address, with no slash at the end."""
    command = [sys.executable, "app.py", "--port", "0", "--no-browser", *flags]
    with running(command, home, **options) as (address, _):
        yield address


def _announced(log, process):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"http://127\.0\.0\.1:\d+\S*(?=\s)", log.read_text()):
            return found[0].rstrip("/")
        time.sleep(0.02)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")


def _complaints(log):
    return log if "Traceback" in log else ""


class Tab:
    """Wraps Playwright's `page`. Every action waits until the answers are in and drawn."""

    def __init__(self, page, address):
        self.page = page
        self.address = address
        self.problems = []
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", lambda entry: entry.type == "error" and self.problems.append(entry.text))
        page.on("request", self._check_host)

    @property
    def origin(self):
        return "/".join(self.address.split("/")[:3])

    def open(self, path="/"):
        self.page.goto(self.address + path)
        return self.settle()

    def settle(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self._is_settled():
            assert time.monotonic() < deadline, "The page is still at work"
        return self

    def shows(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)
        return self.settle()

    def leave(self):
        """Call this before stopping the server, or a request that is cut off logs an error."""
        self.settle().page.goto("about:blank")

    def confirm(self, action, accept=True):
        """Do something that asks first, and wait until its question has been answered."""
        self.page.once("dialog", lambda dialog: dialog.accept() if accept else dialog.dismiss())
        with self.page.expect_event("dialog"):
            action()
        return self.settle()

    def field(self, name):
        return self.page.locator(f'[data-field="{name}"]').first

    def slider(self, name):
        return self.field(name).locator("[role=slider]")

    def box(self, name):
        return self.field(name).locator("input[type=text]")

    def set(self, name, value):
        """Type into a number's box, in the screen's units."""
        self.box(name).fill(str(value))
        self.box(name).press("Enter")
        return self.settle()

    def choose(self, name, value):
        """Pick from a list or a segmented choice, or flip one of several toggles."""
        if self.field(name).locator("select").count():
            self.field(name).locator("select").select_option(value)
        else:
            self.field(name).locator(f'input[value="{value}"]').click()
        return self.settle()

    def traces(self, chart):
        """The traces that Plotly has drawn in the chart with this id."""
        return self.page.locator(f"#{chart} .js-plotly-plot").evaluate("plot => plot.data")

    def accessibility_faults(self):
        violations = Axe().run(self.page).response["violations"]
        return [
            f"{fault['id']}: {node['html'][:160]} {node['failureSummary']}"
            for fault in violations
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"]
        ]

    def too_wide(self):
        return self.settle().page.evaluate(_TOO_WIDE)

    def _is_settled(self):
        try:
            return self.page.evaluate(_SETTLED)
        except Error as error:
            if "navigat" not in error.message:
                raise
            return False

    def _check_host(self, request):
        if not request.url.startswith((f"{self.origin}/", "data:", "blob:")):
            self.problems.append(f"A request to another host: {request.url}")
