import pytest

from gepsc.web.server import WebServer
from tests.web.rig import client_of


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("GEPSC_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(autouse=True)
def seeded_breeding(monkeypatch):
    monkeypatch.setattr("gepsc.breeding.session.secrets.randbits", lambda bits: 1)


@pytest.fixture
def site():
    with WebServer(jobs=1) as opened:
        yield opened


@pytest.fixture
def client(site):
    with client_of(site.link) as opened:
        yield opened
