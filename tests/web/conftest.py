import pytest
from playwright.sync_api import expect

from gepsc.web.server import WebServer
from tests.web.page_driver import EAVESDROP
from tests.web.rig import PATIENCE, chromium, client_of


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


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE * 1000)
    with chromium() as opened:
        yield opened


@pytest.fixture
def visit(browser):
    """Opens a page, and fails the test if a script breaks or the policy blocks anything."""
    faults, contexts = [], []

    def open_page(link, beside=None, **options):
        """With `beside`, it is another tab of that page's browser."""
        if not beside:
            contexts.append(browser.new_context(**options))
        page = (beside.context if beside else contexts[-1]).new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.add_init_script(EAVESDROP)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.goto(link)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
