import json
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from gepsc.archive.exchange import Exchange, connect, hub_storage, remote_hub_connection
from gepsc.archive.exchange.protocol import UnavailableError, pack
from gepsc.archive.exchange.remote_hub_connection import RemoteHub
from gepsc.archive.exchange.upload_validation import UploadValidator
from gepsc.errors import FormatError, SettingsError
from gepsc.synth import Synth, read_synth
from tests.support import voice
from tests.web.rig import PATIENCE, beep, eventually

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("GEPSC_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture
def hub(tmp_path):
    with closing(UploadValidator()) as validator:
        yield hub_storage.SharedPopulation(tmp_path / "population", validator)


@contextmanager
def impostor(answer):
    """The address of a server that is not gepsc, and the paths that it was asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.rfile.read(int(self.headers.get("content-length", 0)))
            answer(self.wfile)

        def do_POST(self):
            self.do_GET()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}", asked
        server.shutdown()


def saying(body, head="200 OK"):
    return lambda stream: stream.write(f"HTTP/1.0 {head}\r\n\r\n{body}".encode())


def test_the_pool_fills_to_eight_and_then_rolls(hub):
    for freq in range(200, 1200, 100):
        hub.submit(pack(beep(freq)))
    with Exchange(hub, interval=0.3) as exchange:
        first = eventually(lambda: len(pool := exchange.immigrants) == 8 and pool)
        later = eventually(lambda: (pool := exchange.immigrants) != first and pool)
    assert len({synth.id for synth in later}) == 8
    assert first[0] not in later
    assert later[-1] not in first


def test_the_first_name_of_a_sound_stays_and_a_full_exchange_loses_nothing(hub, monkeypatch):
    assert hub.submit(pack(beep(300, "first"))) == hub.submit(pack(beep(300, "second")))
    monkeypatch.setattr(hub_storage, "MAX_POPULATION", 1)
    with Exchange(hub) as exchange:
        exchange.submit(beep(400))
        eventually(lambda: "is full" in exchange.status().trouble)
        assert exchange.status().waiting == ["beep400"]
        assert [synth.name for synth in exchange.immigrants] == ["first"]


def test_a_receipt_says_what_arrived(hub):
    longer = replace(beep(300), graph=replace(beep(300).graph, release=0.5))
    with Exchange(hub) as exchange:
        for synth, said in [
            (
                replace(beep(300, "first"), rating=3),
                "Sent first. The exchange does not get the rat",
            ),
            (beep(300, "second"), "has this sound already, as first,"),
            (longer, "with another release, as first,"),
            (beep(0), "beep0 was refused: beep0 makes no valid sound"),
        ]:
            assert said in exchange.submit(synth).result(PATIENCE)
    with impostor(saying('{"id": "0"}')) as (address, _), connect(address) as exchange:
        exchange.submit(beep(300))
        eventually(lambda: "its first name stays" in "".join(exchange.status().news))


def test_a_refused_synth_is_kept_and_holds_up_no_other(hub, data):
    with Exchange(hub) as exchange:
        with pytest.raises(FormatError, match="seconds of sound"):
            exchange.submit(Synth("long", voice(lambda b: b.ar("Saw", 99), seconds=100)))
        exchange.submit(Synth("mute", voice(lambda b: b.ar("SinOsc", 0), seconds=0.1)))
        exchange.submit(beep(500))
        eventually(lambda: "Sent beep500." in exchange.status().news)
        assert not exchange.status().waiting
    assert [read_synth(path).name for path in data.glob("outbox/*/refused/*.json")] == ["mute"]


def test_a_waiting_synth_goes_only_to_the_exchange_that_it_was_meant_for(hub):
    with impostor(saying("", "503 Down")) as (address, _), connect(address) as exchange:
        exchange.submit(beep(500))
        eventually(lambda: exchange.status().online is False)
    with Exchange(hub) as other:
        eventually(lambda: other.status().online)
    assert len(hub) == 0


def test_immigrants_are_checked_whatever_the_server_says():
    answer = json.loads((FIXTURES / "immigrants-v1.json").read_text())
    unsafe = json.loads(pack(beep(300, "unsafe")))
    unsafe["graph"]["nodes"].append({"ugen": "Out", "rate": "ar", "inputs": [2, [0, 0]]})
    answer["synths"][:0] = [unsafe, 7]
    told = []
    with (
        impostor(saying(json.dumps(answer))) as (address, _),
        connect(address, tell=told.append) as exchange,
    ):
        eventually(lambda: exchange.status().online)
    assert [synth.name for synth in exchange.immigrants] == ["beep440"]
    assert "may not hold Out" in told[0]


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (saying("<html>Sign in to this network"), "does not answer as a gepsc exchange"),
        (saying("", "307 Moved\r\nLocation: /elsewhere"), "HTTP 307"),
        (saying("[" * 100_000), "does not answer as a gepsc exchange"),
        (saying('{"detail": "no\\u001b[2J"}', "401 No"), r"says: no \[2J"),
        (lambda stream: stream.write(b"SSH-2.0\r\n"), "no proper answer"),
    ],
)
def test_other_servers_count_as_an_outage(answer, complaint):
    with impostor(answer) as (address, asked), pytest.raises(UnavailableError, match=complaint):
        RemoteHub(address).submit(pack(beep(300)))
    assert asked == ["/exchange/synths"]


def test_a_newer_answer_is_refused():
    newer = json.dumps({"format": "gepsc-immigrants", "version": 2, "synths": []})
    with impostor(saying(newer)) as (address, _), pytest.raises(FormatError, match="upgrade"):
        RemoteHub(address).sample(1, ())


def test_an_answer_that_trickles_for_ever_is_cut_off(monkeypatch):
    monkeypatch.setattr(remote_hub_connection, "_ANSWER_SECONDS", 0.3)
    done = threading.Event()

    def trickle(stream):
        saying("")(stream)
        with suppress(OSError):
            while not done.wait(0.02):
                stream.write(b" ")

    with impostor(trickle) as (address, _):
        with pytest.raises(UnavailableError):
            RemoteHub(address).sample(1, ())
        done.set()


@pytest.mark.parametrize("address", ["", "file:///etc", "http://", "http://a:port", "http://a/b c"])
def test_nonsense_is_not_an_address(address):
    with pytest.raises(SettingsError, match="not the address of an exchange"):
        RemoteHub(address)


def test_the_token_is_no_part_of_the_name_that_is_shown():
    assert RemoteHub("Studio.invalid:8750/?token=secret").name == "http://studio.invalid:8750"
