import signal
import sys
from contextlib import closing

import pytest
import soundfile

from gepsc.cli import main
from gepsc.graph import SAMPLE_RATE
from gepsc.search.workers import LocalWorkers
from tests.support import struck


@pytest.fixture(scope="module")
def worker():
    with closing(LocalWorkers(1)) as workers:
        yield workers


@pytest.fixture(autouse=True)
def _studio(tmp_path, monkeypatch, worker):
    """A folder with the recordings that the manual names."""
    for name in ("tabla", "choir", "chord", "siren", "voice", "growl"):
        soundfile.write(tmp_path / f"{name}.wav", struck(seconds=0.1, decay=20), SAMPLE_RATE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GEPSC_DATA", str(tmp_path / "data"))
    # Starting workers costs more than a short search, so all searches share one.
    work = LocalWorkers.map
    monkeypatch.setattr(LocalWorkers, "start", lambda *_: None)
    monkeypatch.setattr(LocalWorkers, "map", lambda _, *task: work(worker, *task))


@pytest.fixture
def gepsc(monkeypatch, capsys):
    """Runs a command in this process. It must succeed, and gives what it printed."""
    names = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    handlers = {name: signal.getsignal(name) for name in names}

    def run(program, *arguments):
        assert program == "gepsc"
        monkeypatch.setattr(sys, "argv", [program, *arguments])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        printed = capsys.readouterr()
        assert not ending.value.code, (arguments, printed.err)
        return printed

    yield run
    for name, handler in handlers.items():
        signal.signal(name, handler)
