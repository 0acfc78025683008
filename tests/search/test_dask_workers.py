"""A real scheduler and two real workers, on loopback."""

import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing

import pytest

from gepsc.errors import EngineError
from gepsc.evolving.island_search import TargetSearch
from gepsc.evolving.run import open_workers
from gepsc.listening.decoding.target import read_target
from gepsc.search import dask_workers
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, the workers' processes, and last the scheduler's."""
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
            command += ["--scheduler-file", "address", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", ".")
        workers = [start("worker", *options) for _ in range(2)]
        for _ in range(600):
            if (tmp_path / "address").exists() and (text := (tmp_path / "address").read_text()):
                break
            time.sleep(0.1)
        yield json.loads(text)["address"], [*workers, scheduler]


def test_a_cluster_that_loses_a_worker_finds_the_same_synth_and_its_end_is_explained(bell, dask):
    address, processes = dask
    target, settings = read_target(bell), make_settings({"population": 2})
    with closing(LocalWorkers(1)) as local, closing(open_workers(cluster=address)) as remote:
        deadline = time.monotonic() + 60
        while remote.count < 2 and time.monotonic() < deadline:
            time.sleep(0.1)
        here, there = TargetSearch(target, settings, local), TargetSearch(target, settings, remote)
        there.step()
        killer = threading.Timer(0.05, processes[0].kill)
        killer.start()
        there.step()
        killer.join()
        here.step()
        here.step()
        assert there.best().to_scsyndef() == here.best().to_scsyndef()
        assert remote.count == 1
        processes[-1].kill()
        with pytest.raises(EngineError, match=r"the cluster at .* failed .*scheduler's log"):
            there.step()


def test_a_scheduler_that_is_not_there_is_explained(monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as own:  # bound but not listening, so that nothing else can answer
        own.bind(("127.0.0.1", 0))
        with pytest.raises(EngineError, match="no Dask scheduler answers"):
            open_workers(cluster=f"tcp://127.0.0.1:{own.getsockname()[1]}")
