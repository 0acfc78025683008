import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

from gepsc.engines.registry import ENGINES, shared_engine
from gepsc.errors import EngineError
from tests.live.rig import jack_server

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure():
    # Under `&` or nohup these are ignored, and so they would be in the commands that tests stop.
    for name in ("SIGINT", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


def is_at_hand(program):
    if program != "embedded":
        return shutil.which(program)
    try:
        return shared_engine(program)
    except EngineError:
        return None


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        if missing := [program for program in mark.args if not is_at_hand(program)]:
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop(f"needs {', '.join(missing)}")


@pytest.fixture(scope="session")
def engine():
    """Whichever engine a user would get."""
    return shared_engine()


@pytest.fixture(
    params=[
        pytest.param(name, marks=[] if name == "python" else [pytest.mark.needs(name)])
        for name in ENGINES
    ]
)
def each_engine(request):
    return shared_engine(request.param)


@pytest.fixture(scope="module")
def jack(tmp_path_factory):
    with jack_server(tmp_path_factory.mktemp("jack") / "log", period=2048) as environment:
        yield environment


@pytest.fixture(scope="session", autouse=True)
def _keep_out_of_the_users_data(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEPSC_DATA", str(tmp_path_factory.mktemp("data")))
        patch.delenv("GEPSC_REPO", raising=False)
        yield


@pytest.fixture(autouse=True)
def _own_archive(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("GEPSC_REPO", str(tmp_path_factory.mktemp("archive")))
