"""Finds Chromium for the browser tests. Run as a script, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
MISSING = "NO CHROMIUM COULD BE FOUND OR INSTALLED, SO THE BROWSER TESTS ARE SKIPPED."
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]


def find(playwright):
    """The Chromium on PATH, or else Playwright's own, or else None."""
    own = playwright.chromium.executable_path
    return next(filter(None, map(shutil.which, NAMES)), own if Path(own).exists() else None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find(playwright), args=FLAGS)


def is_required():
    return os.environ.get("CI", "").lower() not in ("", "0", "false")


def installers():
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        yield [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", "chromium"]]
    yield [[sys.executable, "-m", "playwright", "install", "chromium"]]


def main():
    with sync_playwright() as playwright:
        attempts = installers()
        while not find(playwright) and (commands := next(attempts, None)):
            for command in commands:
                print("Installing Chromium:", *command, flush=True)
                quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
                subprocess.run(command, env=quiet, check=False)
        if find(playwright):
            return 0
    print("", "!" * len(MISSING), MISSING, "!" * len(MISSING), sep="\n", file=sys.stderr)
    return int(is_required())


if __name__ == "__main__":
    sys.exit(main())
