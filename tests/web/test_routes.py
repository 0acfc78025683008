import io
import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from gepsc.archive import Archive
from gepsc.archive.exchange.protocol import ROUTE, pack
from gepsc.errors import FormatError
from gepsc.finishing.synth_building import build_from_voice
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.audio_encoding import encode_sound
from gepsc.serving.tokens import kept_tokens
from gepsc.web.app import build_app
from gepsc.web.server import WebServer
from gepsc.web.timbre_map import timbre_map
from tests.support import struck
from tests.web.rig import beep, breed_briefly, client_of, eventually

FIXTURES = Path(__file__).parents[1] / "fixtures"


def loudness(client, ref):
    wav = client.get(f"/api/synths/{ref}/sound.wav").content
    return extract_features(soundfile.read(io.BytesIO(wav), dtype="float32")[0]).loudness


def test_the_promised_routes(site):
    paths = build_app(site.app_state).openapi()["paths"]
    promised = {path: set(methods) for path, methods in paths.items() if "/api/" not in path}
    assert promised == {"/": {"get"}, "/static/{name}": {"get"}, ROUTE: {"get", "post"}}
    assert ROUTE == "/exchange/synths"


def test_guests_submit_and_fetch_and_nothing_else():
    with (
        WebServer(names=["studio.invalid"]) as site,
        client_of(site.guests_link) as guest,
        client_of(site.link.partition("?")[0]) as nobody,
    ):
        assert guest.post(ROUTE, content=pack(beep(300))).json() == {"id": beep(300).id}
        assert [synth["name"] for synth in guest.get(ROUTE).json()["synths"]] == ["beep300"]
        assert guest.get(ROUTE, params={"skip": beep(300).id}).json()["synths"] == []
        assert guest.get(ROUTE, params={"count": 9}).status_code == 422
        assert guest.post(ROUTE, content=b" " * (2**18 + 1)).status_code == 413
        assert nobody.get(ROUTE).status_code == nobody.get("/").status_code == 401
        for path, methods in build_app(site.app_state).openapi()["paths"].items():
            for method in methods if path != ROUTE else ():
                assert guest.request(method, path).status_code in (403, 429), path
        assert not Archive().entries("beep")
        statuses = [guest.post(ROUTE, content=b"{").status_code for _ in range(30)]
        assert (statuses[0], 429 in statuses) == (422, True)


def test_tokens_are_kept_private_and_stored_ones_are_read(data):
    path = data / "secrets" / "tokens.json"
    assert kept_tokens("tokens", "owner", "guest") == kept_tokens("tokens", "owner", "guest")
    assert sys.platform == "win32" or path.parent.stat().st_mode & 0o077 == 0
    shutil.copy(FIXTURES / "tokens-v1.json", path)
    assert kept_tokens("tokens", "owner", "guest") == ("sample-owner-token", "sample-guest-token")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"owner": ""}))
    with pytest.raises(FormatError, match="delete it to get new ones"):
        kept_tokens("tokens", "owner", "guest")


def test_ten_generations_back_are_still_there_after_a_restart(data):
    data.mkdir()
    (data / "breeding.json").write_text("{ damaged")
    with WebServer(jobs=1) as site, client_of(site.link) as client:
        assert "kept as breeding.unread.json" in client.get("/api/breed").json()["trouble"]
        short = {"kind": "grid", "seconds": 0.25}
        first, *_, last = (client.post("/api/breed/start", json=short).json() for _ in range(11))
    with WebServer(jobs=1) as site, client_of(site.link) as client:
        assert client.get("/api/breed").json() == last
        back = client.post("/api/breed/move", json={"step": first["number"]}).json()
        assert back["candidates"] == first["candidates"]
        levels = [loudness(client, each["ref"]) for each in back["candidates"]]
        levels.append(loudness(client, f"archive-{Archive().find('bell').id}"))
        assert np.ptp(levels) < 3
    assert (data / "breeding.unread.json").read_text() == "{ damaged"


def test_saving_never_takes_another_synths_name(client, engine):
    mine = Archive().add(build_from_voice(beep(300).graph, engine, "mine").synth)
    save = f"/api/synths/archive-{mine.id}/save"
    assert "another synth is named" in client.post(save, json={"name": "kick"}).json()["detail"]
    assert client.post(save, json={"name": " ../ours\n"}).json()["name"] == "../ours"
    assert Archive().entry(mine.id).path.parent == Archive().folder


def test_a_synth_without_a_genome_crosses_with_any_other(client):
    parents = [f"archive-{each.id}" for each in (Archive().add(beep(300)), Archive().find("kick"))]
    bred = client.post("/api/breed/offspring", json={"parents": parents, "rate": 0.3}).json()
    assert [each["name"] for each in bred["parents"]] == ["beep300", "kick"]
    saved = client.post(f"/api/synths/{bred['candidates'][0]['ref']}/save", json={}).json()
    lineage = client.get(f"/api/synths/{parents[1]}").json()
    assert saved["id"] in [child["id"] for child in lineage["children"]]


def test_bad_requests_get_one_line(client):
    plain = f"archive-{Archive().add(beep(300)).id}"
    for path, body, status, complaint in [
        ("/api/breed/start", {"kind": "nope"}, 422, "kind: "),
        ("/api/breed/offspring", {"parents": [plain], "rate": 2}, 422, "rate: "),
        ("/api/breed/offspring", {"parents": ["archive-../x"], "rate": 0}, 404, "no longer here"),
        (f"/api/synths/immigrant-{'0' * 16}/save", {}, 404, "no longer here"),
        (f"/api/synths/{plain}/export/exe", {}, 422, "no export 'exe'"),
        (f"/api/synths/{plain}/save", {"name": "x" * 201}, 422, "1 to 200"),
        (f"/api/synths/{plain}/save", {"controls": {"amp": 0}}, 422, "turn amp up"),
        (f"/api/synths/{plain}/save", {"controls": {"amp": 1e300}}, 422, "fit in 32 bits"),
        (f"/api/synths/{plain}/share", {"controls": {"x9": 1}}, 422, "no control 'x9'"),
        (f"/api/synths/archive-{Archive().find('hat').id}/remove", {}, 422, "starter archive"),
        ("/api/archive/kick/rating", {"rating": 6}, 422, "0 to 5"),
        ("/api/match/stop", {}, 422, "nothing is being matched"),
        ("/api/match?file=a.wav&seconds=nan", {}, 422, "seconds: "),
    ]:
        answer = client.post(path, json=body)
        assert (answer.status_code, complaint in answer.json()["detail"]) == (status, True), path
    assert client.get("/static/..%2Fapp.py").status_code == 404


def test_a_match_can_go_on_and_outlives_a_bad_file_and_its_successor(client):
    def begin(content, seconds):
        return client.post(f"/api/match?file=C:\\x\\a.wav&seconds={seconds}", content=content)

    def done():
        return eventually(
            lambda: (now := client.get("/api/match").json())["stage"] == "done" and now
        )

    sound = encode_sound(struck(seconds=0.1))
    begin(sound, 0.01)
    assert done()["generation"] == 1
    assert begin(b"", 1).json()["detail"].startswith("a.wav is empty")
    client.post("/api/match/more", json={"seconds": 0.01})
    longer = done()
    assert longer["generation"] == 2
    (earlier,) = begin(sound, 600).json()["earlier"]
    assert client.get(f"/api/synths/{earlier['ref']}").json()["id"] == longer["best"]["id"]


def test_a_note_is_rendered_with_the_controls_that_the_synth_has(client):
    address = f"/api/synths/archive-{Archive().find('bell').id}/note"
    short, long = (client.post(address, json={"controls": {"stretch": s}}) for s in (0.1, 1e9))
    assert 1000 < len(short.content) < len(long.content) < 2e6
    for name in ("out", "engine", "seconds"):
        assert "no control" in client.post(address, json={"controls": {name: 1}}).json()["detail"]


def test_the_refs_that_name_a_place_still_work(site, client):
    breed_briefly(site)
    bred = client.post("/api/breed/offspring", json={"parents": ["bred-1-3"], "rate": 0.3}).json()
    client.post("/api/match?file=a.wav&seconds=0.01", content=encode_sound(struck(seconds=0.1)))
    client.post(ROUTE, content=pack(beep(300)))
    client.post(f"/api/synths/archive-{Archive().find('hat').id}/share", json={})
    best = eventually(lambda: client.get("/api/match").json()["best"])
    immigrant = eventually(lambda: client.get("/api/exchange").json()["immigrants"])[0]
    for ref, card in [
        ("bred-2-4", bred["candidates"][4]),
        ("parent-2-0", bred["parents"][0]),
        (f"match-{best['id']}", best),
        (f"immigrant-{immigrant['id']}", immigrant),
    ]:
        assert client.get(f"/api/synths/{ref}").json()["ref"] == card["ref"]


def test_a_grandmother_who_is_saved_last_is_in_the_lineage(site, client):
    def mutant(card):
        wish = {"parents": [card["ref"]], "rate": 0.3}
        return client.post("/api/breed/offspring", json=wish).json()["candidates"][0]

    breed_briefly(site)
    grandmother = client.get("/api/breed").json()["candidates"][0]
    mother = mutant(grandmother)
    for name, card in (("child", mutant(mother)), ("grandmother", grandmother)):
        client.post(f"/api/synths/{card['ref']}/save", json={"name": name})
    assert Archive().find("child").parents == (mother["id"], Archive().find("grandmother").id)


def test_the_match_options_are_refused_in_the_pages_terms(client):
    sound = encode_sound(struck(seconds=0.1))
    answer = client.post("/api/match?file=a.wav&seconds=1&small=true&kind=grid", content=sound)
    assert answer.json()["detail"] == "Small needs the genome Layers; choose that under Genome"


def test_files_that_do_not_add_up_are_refused(client):
    answer = client.post("/api/match?file=a&size=9&file=b&size=9&seconds=1", content=b"short")
    assert "did not arrive whole" in answer.json()["detail"]


def test_the_map_puts_like_near_like_and_bright_to_the_right(engine):
    archive = Archive()
    for freq in (100, 105, 5000, 5250):
        archive.add(build_from_voice(beep(freq).graph, engine, f"beep{freq}").synth)
    archive.add(replace(beep(7), name="beep undescribed"))
    entries = archive.entries("beep")
    plane = timbre_map(entries)
    x = {entry.name: plane.places[entry.id][0] for entry in entries if entry.timbre}
    assert max(x["beep100"], x["beep105"]) < 0.2 < 0.8 < min(x["beep5000"], x["beep5250"])
    assert (plane.across, len(plane.places)) == ("brighter", 4)
    assert list(timbre_map(archive.entries("beep100")).places.values()) == [(0.5, 0.5)]
