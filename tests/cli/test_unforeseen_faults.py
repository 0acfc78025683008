"""A fault that gepsc has no message for gives one line, and its traceback on request."""

import os
import subprocess
import sys

import pytest

from tests.support import run_gepsc


@pytest.fixture(params=["typer", "numpy"], ids=["while loading", "in a command"])
def broken(request, tmp_path):
    """An environment in which a dependency is damaged."""
    (tmp_path / f"{request.param}.py").write_text("raise RuntimeError('one\\ntwo \\x1b[2J')")
    paths = [str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths), "GEPSC_TRACEBACK": ""}


def test_it_is_one_line_that_says_how_to_see_more(broken):
    done = run_gepsc("doctor", env=broken)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and line.isprintable()
    assert "unexpected RuntimeError" in line and "one two" in line and "GEPSC_TRACEBACK=1" in line
    assert "Traceback" in run_gepsc("doctor", env=broken | {"GEPSC_TRACEBACK": "1"}).stderr


def test_a_foreseen_error_shows_its_traceback_on_request(tmp_path):
    done = run_gepsc("repo", "show", "kcik", env=os.environ | {"GEPSC_TRACEBACK": "1"})
    assert done.stderr.startswith("Traceback")
    assert done.stderr.splitlines()[-1].startswith("gepsc: the archive has no synth")


def test_a_thread_that_fails_gives_one_line_too():
    script = (
        "import threading, gepsc.cli, gepsc.__main__ as entry\n"
        "gepsc.cli.main = threading.Thread(target=lambda: 1 / 0).start\n"
        "entry.main()"
    )
    quiet = os.environ | {"GEPSC_TRACEBACK": ""}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=quiet)
    (line,) = done.stderr.splitlines()
    assert "unexpected ZeroDivisionError" in line
