"""Messages in a performance, from the REPL, OSC, the audience's page and a gateway."""

import json
import re
import socket
import sqlite3
from contextlib import closing

import httpx
import pytest

from gepsc.errors import GepscError
from gepsc.live.performance.actions import Release
from gepsc.system.files import data_folder

SONNET = "From fairest creatures we desire increase, That thereby beautys rose might never"


def logged(live, columns="source, text, outcome"):
    live.session.closing.close()
    with closing(sqlite3.connect(data_folder() / "messages.sqlite")) as log:
        return log.execute(f"SELECT {columns} FROM messages").fetchall()


def letters(notes):
    return [note for note in notes if note.synth.name == "text_a"]


@pytest.fixture
def link(live):
    live.audience(port=0)
    return httpx.URL(re.search(r"http://\S+", live.said.pop())[0])


def client(link, token):
    return httpx.Client(
        base_url=f"http://{link.host}:{link.port}",
        params={"token": token},
        trust_env=False,
        verify=False,  # loading certificates is slow, and this is plain HTTP
    )


@pytest.fixture
def phone(link):
    with client(link, link.params["token"]) as opened:
        yield opened


@pytest.fixture
def gateway(link):
    tokens = json.loads((data_folder() / "secrets/audience.json").read_text())
    with client(link, tokens["gateway"]) as opened:
        yield opened


def test_a_new_message_interrupts_the_current_one(live):
    live.message(SONNET)
    (handle,) = {note.handle for note in live.hear(1.3)}
    live.message("no")
    assert len(letters(live.hear(20))) == 2
    assert [(a.time, a.handle) for a in live.actions if isinstance(a, Release)] == [(1.3, handle)]


def test_the_interlude_is_not_interrupted_and_the_message_follows_it(live):
    for _ in range(5):
        live.message(SONNET)
    assert not letters(live.hear(10))
    assert "interlude" in [status() for status in live.session.statuses]
    live.message("hello?")
    during = live.hear(19.9)
    assert not letters(during) and during[-1].time > 29.5
    assert [note.time for note in during if note.player != "message"] == pytest.approx(
        [10, 10.11, 10.22]
    )
    assert len(letters(live.hear(20))) == 68
    assert logged(live, "outcome") == [("played",)] * 4 + [("interlude",), ("chimed",)]


def test_hush_ends_the_interlude(live):
    for _ in range(5):
        live.message(SONNET)
    live.hear(1)
    live.session.hush()
    live.message("hello")
    assert len(letters(live.hear(5))) == 5


def test_a_planned_message_meets_the_index_of_its_own_bar(live):
    for bar in range(0, 100, 10):
        with live.session.at(bar):
            live.message(SONNET[:20])
    live.hear(200)
    indices = logged(live, "life_index, global_index")
    assert indices[1][1] == pytest.approx(1.5 * indices[0][0])


def test_saving_a_set_sends_only_its_new_and_its_coming_messages(live, tmp_path):
    source = 'message("one")\nwith at(2): message("two")\nwith at(5): message("four")\n'
    live.load(tmp_path / "set.py", source)
    live.hear(3)
    live.load(tmp_path / "set.py", source + 'message("three")')
    live.hear(10)
    assert logged(live, "text") == [("one",), ("two",), ("three",), ("four",)]


def test_messages_play_archive_synths(live):
    live.message_sound(letters="tabla", chord="pad", level=0.5)
    live.message("a cab")
    notes = live.hear(10)
    tabla, pad = ([n for n in notes if n.synth.name == name] for name in ("tabla", "pad"))
    assert len(tabla) == 4 and len({note.controls["freq"] for note in tabla}) == 3
    assert pad[0].controls["freq"] == 440 and all(note.hold for note in pad)
    assert len(tabla) + len(pad) == len(notes)


def test_the_densest_message_stays_within_a_players_limit(live):
    live.message("a " * 8 + "щ" * 140)
    assert len(letters(live.hear(30))) == 232
    assert not [line for line in live.said if "too many" in line]


def test_osc_takes_a_sentence_or_its_words(live):
    send = live.session.addresses["/gepsc/message"]
    send("hello there")
    send("room", 4, 2.0)
    with pytest.raises(GepscError, match="at most 160"):
        send("a" * 161)
    live.hear(1)
    assert logged(live, "source, text") == [("osc", "hello there"), ("osc", "room 4 2")]


def test_a_full_disk_or_a_damaged_log_does_not_stop_the_music(live):
    (data_folder() / "messages.sqlite").mkdir(parents=True)
    for _ in range(3):
        live.message("hi")
        assert letters(live.hear(2))
    live.session.closing.close()
    assert sum("cannot log messages" in line for line in live.said) == 1


def test_a_gateway_posts_forms_or_json_and_no_number_is_kept(live, gateway):
    number = "+15550100199"
    posts = [
        {"data": {"From": number, "To": number, "Body": "café ☕"}},
        {"json": {"msisdn": number, "text": "ring 555 0100 199"}},
        {"json": {"message": "a" * 156 + number}},
    ]
    assert [gateway.post("/gateway", **post).status_code for post in posts] == [204] * 3
    assert live.hear(1)
    texts = [text for (text,) in logged(live, "text")]
    assert texts == ["café ☕", "ring ### #### ###", "a" * 156 + "+###"]
    assert b"0100" not in (data_folder() / "messages.sqlite").read_bytes()
    assert "0100" not in "".join(live.said)


def test_twilio_is_answered_in_its_own_xml(live, gateway):
    answer = gateway.post("/gateway", data={"MessageSid": "SM1", "Body": "hello"})
    assert (answer.status_code, answer.text) == (200, "<Response/>")
    assert answer.headers["content-type"].startswith("text/xml")
    assert live.hear(1)


def test_control_characters_never_reach_the_terminal(live, phone):
    body = rb'{"text": "\u001b]0;title\u0007[red]hi\r\n\u009b2J\ud800"}'
    assert phone.post("/messages", content=body).status_code == 204
    live.hear(1)
    assert logged(live) == [("page", "]0;title[red]hi 2J", "played")]
    assert live.said[-1].endswith(": ]0;title[red]hi 2J")


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b'{"text": "' + b"a" * 161 + b'"}', 422),
        (b'{"text": 5}', 422),
        (b"from=someone", 422),
        (b'{"text": ', 400),
        (b'{"a":' * 3000, 400),
        (b"text=" + b"a" * 20000, 413),
    ],
    ids=["long", "number", "no text", "cut", "deep", "huge"],
)
def test_bad_posts_are_refused(live, phone, body, status):
    answer = phone.post("/messages", content=body)
    assert (answer.status_code, type(answer.json()["detail"])) == (status, str)
    assert not live.hear(1)


def test_a_phone_has_to_leave_room_for_others(phone):
    answers = [phone.post("/messages", json={"text": ""}) for _ in range(4)]
    assert [answer.status_code for answer in answers] == [204, 204, 204, 429]
    assert 0 < int(answers[-1].headers["retry-after"]) <= 5


def test_all_outside_messages_share_one_limit(live):
    with pytest.raises(GepscError, match="too many messages"):
        for _ in range(1000):
            live.session.addresses["/gepsc/message"]("hi")
    live.message("the performer is still heard")


def test_the_audience_can_do_nothing_else(link, phone, gateway):
    assert phone.post("/gateway", data={"text": "hi"}).status_code == 403
    assert phone.get("/docs").status_code == 403
    assert gateway.get("/ballot").status_code == 403
    assert phone.get("/static/%2e%2e/routes.py").status_code == 404
    elsewhere = {"origin": "http://other.example"}
    assert phone.post("/messages", data={"text": "hi"}, headers=elsewhere).status_code == 403
    with client(link, "guess") as stranger:
        assert stranger.post("/messages", data={"text": "hi"}).status_code == 401


def test_the_performer_mutes_the_audience(live, phone, gateway):
    live.mute("audience")
    assert phone.post("/messages", json={"text": "boo"}).status_code == 403
    assert gateway.post("/gateway", json={"text": "hiss"}).status_code == 204
    assert phone.post("/ballot", json={}).status_code == 403
    assert phone.get("/ballot").json()["muted"] and not live.hear(1)
    live.unmute("audience")
    assert phone.post("/messages", json={"text": "yay"}).status_code == 204
    assert len(letters(live.hear(3))) == 3
    live.session.hush()
    assert phone.get("/ballot").json()["muted"]
    assert [outcome for (outcome,) in logged(live, "outcome")] == ["muted", "muted", "played"]
    assert not re.search("boo|hiss", "".join(live.said))


def test_a_phone_has_one_vote_in_each_round(live, phone):
    synths = live.session.synths
    synths.candidates = [live.session.synth(name) for name in ("kick", "bell", "hat")]
    live.session.sound(synths.candidates[1], {})
    live.hear(0.5)
    state = phone.get("/ballot").json()
    assert [each["sounding"] for each in state["candidates"]] == [False, True, False]

    def vote(number):
        return phone.post("/ballot", json={"round": state["round"], "number": number})

    assert [vote(number).status_code for number in (1, 3, 0, 4, "2")] == [200, 200, 422, 422, 422]
    assert [each["votes"] for each in vote(3).json()["candidates"]] == [0, 0, 1]
    assert live.votes() == [3]
    synths.candidates = synths.candidates[::-1]
    assert vote(1).status_code == 409
    assert live.votes() == []


def test_the_link_lasts_and_a_busy_port_leaves_the_page_open(live, link, phone):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(GepscError, match="in use"):
        live.audience(port=taken.getsockname()[1])
    assert phone.get("/").status_code == 200
    live.audience(port=0, proxy="gig.example")
    assert link.params["token"] in live.said[-1]
    assert (data_folder() / "audience.png").read_bytes().startswith(b"\x89PNG")
