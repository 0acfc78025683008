"""The guard on numba's cache, tried with code that caches itself at import, as librosa's does."""

import os
import shutil
import subprocess
import sys

import pytest

LIBRARY = """
import numba

@numba.guvectorize(["void(float64[:], float64[:])"], "(n)->(n)", cache=True)
def doubled(x, y):
    y[:] = x[0] * 2
"""
PROGRAM = """
from pathlib import Path
from gepsc.system.numba_cache import cache_folder, load_or_compile

def compiler(may_cache):
    import library
    return library.doubled

folder = cache_folder("library", [Path("library.py")])
print(load_or_compile(folder, compiler, "it")([21.0])[0])
"""
LOOP = """
import sys
from gepsc.transcribing.excerpt import Excerpt
from gepsc.transcribing.hearing import hear
from tests.support import drum_loop

hear(Excerpt(drum_loop(), "loop"))
modules = [module for name, module in list(sys.modules.items()) if name.startswith("librosa.")]
for function in [each for module in modules for each in list(vars(module).values())]:
    if type(function).__name__ == "CPUDispatcher" and function.stats.cache_path:
        print(function.stats.cache_path)
"""


@pytest.fixture
def run(tmp_path):
    """Runs the program with its cache in `tmp_path / "cache"`, and gives its notices."""
    (tmp_path / "library.py").write_text(LIBRARY)
    (tmp_path / "__pycache__").touch()  # as in a read-only installation, numba cannot write there

    def run():
        caches = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "XDG_CACHE_HOME": os.devnull}
        command = [sys.executable, "-c", PROGRAM]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | caches, capture_output=True, text=True
        )
        assert (done.returncode, done.stdout) == (0, "42.0\n"), done.stderr
        return done.stderr

    return run


def test_a_mixture_of_two_runs_files_is_never_loaded(run, tmp_path):
    assert "Compiling" in run()
    cache, first = tmp_path / "cache", tmp_path / "first"
    cache.rename(first)
    assert "Compiling" in run()
    wrappers = list(first.rglob("guf-*"))
    assert wrappers
    for path in wrappers:
        shutil.copy(path, cache / path.relative_to(first))
    assert "Compiling" in run()
    assert run() == ""


def test_it_runs_where_neither_the_installation_nor_the_cache_can_be_written(run, tmp_path):
    (tmp_path / "cache").touch()
    assert "set NUMBA_CACHE_DIR" in run()


def test_librosa_keeps_its_code_in_the_guarded_cache_alone():
    folders = subprocess.check_output([sys.executable, "-c", LOOP], text=True).splitlines()
    assert folders and all("gepsc-librosa" in folder for folder in folders)
