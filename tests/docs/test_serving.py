"""The examples of the page and the exchange, moved to loopback and to ports that are free."""

import inspect
import json
import re
from pathlib import Path

import pytest

from gepsc.cli.serve import serve
from gepsc.web.server import WebServer
from tests.docs.pages import runs
from tests.docs.results import curl
from tests.web.rig import beep, client_of, eventually

PORT = inspect.signature(serve).parameters["port"].default


def at_the_default_port(printed):
    return re.sub(r"(?<=127.0.0.1:)\d+", str(PORT), printed)


@pytest.fixture
def serving(gepsc, monkeypatch):
    """Runs `gepsc serve`, with `visit` in place of the wait for Ctrl-C. Gives what it printed."""

    def run(commands, visit):
        def wait(site):
            with client_of(site.link) as browser:
                assert "<title>gepsc" in browser.get("/").text
            visit(site)
            raise KeyboardInterrupt

        monkeypatch.setattr(WebServer, "wait", wait)
        return at_the_default_port(gepsc(*commands, "--host", "127.0.0.1", "--port", "0").out)

    return run


@runs("README.md", "sh: gepsc serve")
def test_the_first_page(examples, serving):
    assert f"http://127.0.0.1:{PORT}/" in serving(examples.take().commands, lambda site: None)


@pytest.mark.needs("curl")
@runs("page.md", r"sh: (gepsc serve$|curl)")
def test_the_routes(examples, serving):
    start, synth = examples.take(), beep(440)
    synth.save("best.json")

    def visit(site):
        sent = json.loads(curl(examples.take("best.json").commands, PORT, site.link))
        drawn = json.loads(curl(examples.take("count=1").commands, PORT, site.link))
        assert sent == {"id": synth.id}
        assert (drawn["format"], drawn["version"]) == ("gepsc-immigrants", 1)
        assert [each["name"] for each in drawn["synths"]] == [synth.name]

    assert serving(start.commands, visit) == start.shown


@runs("page.md", "sh: gepsc serve --")
def test_a_host_and_a_guest(examples, serving, monkeypatch, capsys):
    host, guest, tokens, said = examples.take("--host"), examples.take("--exchange"), {}, []
    *joining, link = guest.commands
    assert f"Guests' link: {link}" in host.shown
    beep(440).save("gift.json")

    def receive(site):
        (immigrant,) = eventually(lambda: site.app_state.exchange.immigrants)
        assert immigrant.id == beep(440).id

    def visit(site):
        tokens.update(OWNER=site.link.split("=")[1], GUEST=site.guests_link.split("=")[1])
        with client_of(site.guests_link) as client:
            client.post("/exchange/synths", content=Path("gift.json").read_bytes())
        monkeypatch.setenv("GEPSC_DATA", str(Path("guest").resolve()))
        said.append(capsys.readouterr().out)
        serving([*joining, site.guests_link], receive)

    # A name turns the tokens on, as an address on a network does.
    serving([*host.commands, "--allow-host", "studio.example"], visit)
    printed = at_the_default_port(said[0])
    for role in ("OWNER", "GUEST"):
        printed = printed.replace(tokens[role], role)
    assert printed == host.shown.replace("192.168.1.20", "127.0.0.1")
