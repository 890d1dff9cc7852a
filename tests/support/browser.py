"""The real server, and a browser that is worked by keyboard alone."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def running(*arguments, **env):
    command = [sys.executable, "-m", "ugovor", *arguments]
    with subprocess.Popen(
        command, env=os.environ | env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as process:
        try:
            yield next(found[0] for line in process.stdout if (found := re.search(r'http://[^\s"]+', line)))
        finally:
            process.terminate()
            output = process.stdout.read()
    assert process.returncode == 0
    assert [line for line in output.splitlines() if not line.startswith(('{"event"', "Ctrl-C"))] == []


def tab_to(page, target):
    for _ in range(150):
        if target.evaluate("each => each === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard never reaches {target}")


def enter(page, role, name):
    tab_to(page, page.get_by_role(role, name=name, exact=isinstance(name, str)).first)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def type_into(page, label, text):
    tab_to(page, page.get_by_label(label, exact=True))
    page.keyboard.type(text)


def picture(page, name):
    """`UGOVOR_TEST_PICTURES` names a folder for screenshots."""
    if folder := os.environ.get("UGOVOR_TEST_PICTURES"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)
