import os
from pathlib import Path
from textwrap import dedent

import pytest

from gepsc.archive import Archive
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.patterns.pattern import Pattern
from tests.live.dry_run import DryRun
from tests.live.rig import tick, tone

ON_A_SERVER = [pytest.mark.realtime, pytest.mark.needs("scsynth", "jackd", "jack_lsp")]


@pytest.fixture(autouse=True)
def _forget_registered_transforms(monkeypatch):
    monkeypatch.setattr(Pattern, "methods", dict(Pattern.methods))


@pytest.fixture
def archive(_own_archive):
    """The starter synths, and three whose sound is simple enough to measure."""
    archive = Archive(Path(os.environ["GEPSC_REPO"]))
    archive.add_all([tick(), tick("tock", 2000.0), tone()])
    return archive


@pytest.fixture(params=[pytest.param(None, marks=ON_A_SERVER, id="jack")])
def on_jack(jack, archive, monkeypatch):
    """A real-time test, whose own process starts scsynth on JACK."""
    for name, value in jack.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def said():
    return []


@pytest.fixture
def bounced(archive, tmp_path, said):
    """The sound of a set. At the default tempo a beat lasts 0.5 s and a bar 2 s."""

    def bounce(code, seconds, **options):
        path = tmp_path / "set.py"
        path.write_text(dedent(code))
        return sound_of(path, seconds, say=said.append, **options)

    return bounce


@pytest.fixture
def dry(archive):
    with DryRun() as run:
        yield run
