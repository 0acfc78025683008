"""The page in a real Chromium, against a real server."""

import base64
import re
import subprocess
import zipfile

import pytest
from playwright.sync_api import expect

import gepsc
from gepsc.archive import Archive
from gepsc.listening.audio_encoding import encode_sound
from gepsc.web.server import WebServer
from tests.fitting.synthdefs import ACID, SQUELCH, recording, synthdef
from tests.support import plucked, struck
from tests.transcribing.riffs import LINE, riff
from tests.web.page_driver import DROP, NEXT_SOUND, drop, hear, press, ready

pytestmark = pytest.mark.needs("chromium")

MARKUP = "<img src=x onerror=alert(1)> é"


def test_breeding_from_the_keyboard_survives_a_reload(site, visit):
    page = visit(site.link)
    candidates, name = page.locator("#candidates [role=option]"), page.locator("#name")
    ready(page, 1)
    expect(candidates).to_have_count(25)
    for key in ("ArrowRight", "ArrowDown", "ArrowRight", "Space"):
        hear(page, lambda key=key: press(page, key))
    expect(candidates.nth(6)).to_be_focused()
    for picture in candidates.locator("img").all()[::8]:
        expect(picture).to_have_js_property("naturalWidth", 160)

    press(page, "s")
    page.keyboard.type("mother")
    press(page, "Enter")
    expect(candidates.nth(6)).to_have_text("mother")
    expect(candidates.nth(6)).to_be_focused()
    press(page, "+", "+", "m")
    ready(page, 2)
    expect(page.locator("#origin")).to_have_text("Mutants of mother at 40%")
    press(page, "x", "ArrowRight", "x")
    ready(page, 3)
    expect(page.locator("#origin")).to_have_text("Children of match_2_0 and match_2_1")
    press(page, "[")
    ready(page, 2)
    expect(name).to_have_value("match_2_1")
    press(page, "s")
    page.keyboard.insert_text(MARKUP)

    page.reload()
    ready(page, 2)
    expect(name).to_have_value(MARKUP)
    expect(page.locator("#rate")).to_have_value("40")
    press(page, "s", "Enter")
    expect(candidates.nth(1)).to_have_text(MARKUP)
    expect(page.locator("#lineage li")).to_have_text(["Parentmother"])
    expect(page.locator("#diagrams svg")).to_be_visible()
    assert Archive().find("mother").id in Archive().find(MARKUP).parents
    press(page, "]")
    ready(page, 3)


def test_a_dropped_sound_is_matched_and_exported(site, visit):
    page = visit(f"{site.link}#match")
    page.evaluate(DROP, ["notes.txt", base64.b64encode(b"not a sound").decode()])
    expect(page.locator("#toast")).to_contain_text("notes.txt is not an audio file")

    page.fill("#match-seconds", "600")
    bell = base64.b64encode(encode_sound(struck(seconds=0.2))).decode()
    hear(page, lambda: page.evaluate(DROP, ["my béll.wav", bell]))
    expect(page.locator("#best-score")).to_contain_text("score 0.")
    page.reload()
    expect(page.locator("#match-status")).to_contain_text("s left")
    page.click("#stop")
    expect(page.locator("#match-status")).to_contain_text("Done")
    hear(page, lambda: page.click("#hear-best"))

    def download(label):
        with page.expect_download() as started:
            page.get_by_role("button", name=label, exact=True).click()
        return started.value

    synth = gepsc.load(download(".json").path())
    assert synth.name == "my béll"
    assert synth.features.pitch == pytest.approx(440, rel=0.03)
    assert download(".scsyndef").path().read_bytes() == synth.to_scsyndef()
    bundle = download("Sonic Pi")
    assert bundle.suggested_filename == "my_bell_sonicpi.zip"
    assert "my_bell.scsyndef" in zipfile.ZipFile(bundle.path()).namelist()


def test_a_dropped_riff_is_transcribed_heard_and_downloaded(site, visit):
    page = visit(f"{site.link}#riff")
    drop(page, "notes.txt", b"not a sound")
    expect(page.locator("#toast")).to_contain_text("notes.txt is not an audio file")
    page.fill("#riff-seconds", "600")
    drop(page, "<i>my riff.wav", riff(LINE))
    expect(page.locator("#riff-status")).to_contain_text("<i>my riff: the instrument")
    page.reload()
    page.click("#riff-stop")
    expect(page.locator("#riff-source")).to_contain_text('scale("minor", "a")')
    assert page.evaluate("document.querySelector('#riff-roll').decode().then(() => true)")
    hear(page, lambda: page.click("#riff-set"))
    hear(page, lambda: page.click("#riff-synths [role=option]"))
    with page.expect_download() as started:
        page.click("#riff-download")
    files = zipfile.ZipFile(started.value.path()).namelist()
    assert {"set.py", "bass.json", "notes.mid"} < set(files)


@pytest.mark.needs("ffmpeg")
def test_a_browsers_recording_is_matched_and_an_sfz_counts_up(site, visit, tmp_path):
    tone = "ffmpeg -v error -f lavfi -i sine=330:d=0.3 memo.webm"
    subprocess.run(tone.split(), cwd=tmp_path, check=True)
    page = visit(f"{site.link}#match")
    page.set_input_files("#file", tmp_path / "memo.webm")
    expect(page.locator("#match")).to_contain_text("memo")
    page.click("#stop")

    page = visit(f"{site.link}#archive")
    press(page, "/")
    page.keyboard.type("drone")
    page.get_by_role("option", name="drone").click()
    expect(page.locator("#name")).to_have_value("drone")
    button = page.locator("#downloads [value=sfz]")
    with page.expect_download(timeout=120_000) as started:
        button.click()
        expect(button).to_contain_text("%")
    names = zipfile.ZipFile(started.value.path()).namelist()
    assert "drone.sfz" in names and sum(name.endswith(".wav") for name in names) > 20
    expect(button).to_have_text("SFZ")


def test_a_patch_is_described_and_its_own_controls_are_sliders(site, visit):
    page = visit(f"{site.link}#archive")
    press(page, "/")
    page.keyboard.type("ladder")
    expect(page.locator("#rows [role=option]")).to_have_count(1)
    hear(page, lambda: press(page, "ArrowDown"))
    expect(page.locator("#description")).to_contain_text("two saws 9 cents apart")
    expect(page.locator("#controls label", has_text="cutoff")).to_contain_text("200")


def test_the_archive_is_searched_heard_tagged_and_rated(site, visit):
    page = visit(f"{site.link}#archive")
    rows, name = page.locator("#rows [role=option]"), page.locator("#name")
    press(page, "/")
    page.keyboard.type("cowbell")
    expect(page.locator("#found")).to_contain_text("found")
    expect(rows).to_have_count(len(Archive().entries("cowbell")))
    hear(page, lambda: press(page, "ArrowDown"))
    chosen = name.input_value()
    page.get_by_label("Rate 4 of 5").click()
    page.get_by_label("Add a tag").fill(f"{MARKUP}, spare")
    press(page, "Enter")
    page.get_by_label("Remove the tag spare").click()
    expect(rows.first).to_contain_text(re.compile(f"★★★★ .*{re.escape(MARKUP)}$"))
    assert (Archive().find(chosen).rating, Archive().find(chosen).tags[-1]) == (4, MARKUP)

    page.fill("#search", "")
    expect(page.locator("#found")).to_have_text(f"{len(Archive().entries())} synths")
    points = page.request.get(f"{site.link}api/archive/map").json()["points"]
    darkest = min(points, key=lambda point: point["at"][0])
    height = page.locator("#map").bounding_box()["height"]
    place = {"x": 34, "y": 34 + (1 - darkest["at"][1]) * (height - 68)}
    hear(page, lambda: page.click("#map", position=place))
    expect(name).to_have_value(darkest["name"])
    hear(page, lambda: press(page, "ArrowRight"))
    expect(name).not_to_have_value(darkest["name"])


def test_a_phone_opens_the_link_breeds_grids_and_shares(visit):
    with WebServer(names=["studio.invalid"], jobs=1) as site:
        phone = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
        page = visit(site.link, **phone)
        ready(page, 1)
        assert "token" not in page.url
        page.select_option("#breed-kind", "grid")
        page.select_option("#breed-seconds", "0.4")
        page.tap("#start")
        ready(page, 2)
        expect(page.locator("#candidates [role=option]").last).to_be_in_viewport(ratio=1)
        expect(page.locator("#mutate")).to_be_in_viewport(ratio=1)
        expect(page.get_by_label("Enlarge: Modules and their sectors")).to_be_visible()
        page.fill("#name", "traveller")
        page.tap("#share")
        page.locator("#breed-immigrants").get_by_label("traveller").tap()
        page.tap("#mutate")
        ready(page, 3)
        expect(page.locator("#origin")).to_contain_text("Mutants of traveller")
        for view in ("match", "exchange"):
            page.tap(f"nav [href='#{view}']")
            expect(page.locator(f"#{view}")).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") == 360
        expect(page.locator("#invitation")).to_contain_text(site.guests_link)


def test_several_notes_make_an_instrument_that_the_keyboard_and_sliders_play(site, visit):
    page = visit(site.link)
    page.keyboard.press("2")
    page.fill("#match-seconds", "1")
    page.locator("#follow").evaluate("box => box.checked = false")  # it shows once a match runs
    files = [
        {"name": name, "mimeType": "audio/wav", "buffer": encode_sound(plucked(hertz, 0.15))}
        for name, hertz in (("lute A3.wav", 220), ("lute A4.wav", 440))
    ]
    page.set_input_files("#file", files)
    expect(page.locator("#target-notice")).to_have_text("Keys: lute A3 A3, lute A4 A4.")
    expect(page.locator("#match-status")).to_contain_text("Done")
    expect(page.locator("#controls")).to_contain_text("x1 brightness")

    page.locator("#keyboard").focus()
    with page.expect_request("**/note") as asked:
        page.keyboard.press("h")
    assert asked.value.post_data_json == {"controls": {"freq": 440}}
    loud = page.evaluate(NEXT_SOUND, 0)
    page.keyboard.press("m")  # which elsewhere would mutate it
    page.locator("#controls input[name=velocity]").fill("0.2")
    assert 0 < page.evaluate(NEXT_SOUND, 1) < loud / 3
    expect(page.locator("#match")).to_be_visible()


def test_a_target_is_recorded_from_the_microphone(site, visit):
    page = visit(f"{site.link}#match")
    page.fill("#match-seconds", "1")
    page.click("#record")
    expect(page.locator("#record")).to_contain_text("(1.")
    page.click("#record")
    expect(page.locator("#name")).to_have_value("microphone")
    expect(page.locator("#record")).to_have_text("Record")


def test_a_dropped_synthdef_and_a_chosen_synth_are_fitted(site, visit):
    def drop_text(name, text):
        page.evaluate(DROP, [name, base64.b64encode(text.encode()).decode()])

    page = visit(f"{site.link}#match", permissions=["clipboard-read", "clipboard-write"])
    drop_text("echo.scd", synthdef("bus = 4", "In.ar(bus)"))
    expect(page.locator("#toast")).to_contain_text("mine in echo.scd cannot be played: it reaches")
    drop_text("two.scd", ACID.replace("\\acid", f'"{MARKUP}"') + synthdef("a", "Saw.ar"))
    expect(page.locator("#match-fit option")).to_have_text(
        ["Evolve a new one", f"Fit {MARKUP}", "Fit mine"]
    )
    expect(page.locator("#match-kind")).to_be_hidden()

    squelch = recording(ACID, SQUELCH, 0.2)
    page.fill("#match-seconds", "1")
    page.fill("#match-only", "cutof")
    drop(page, "squelch.wav", squelch)
    expect(page.locator("#toast")).to_contain_text("did you mean 'cutoff'")
    page.fill("#match-only", "freq=110 rq=0.2 cutoff")
    drop(page, "squelch.wav", squelch)
    expect(page.locator("#match-status")).to_contain_text("Done")
    page.reload()
    expect(page.locator("#name")).to_have_value(MARKUP)
    page.click("#copy-synth-line")
    line = page.evaluate("navigator.clipboard.readText()")
    assert f"Synth('{MARKUP}', [\\freq, 110," in line
    assert float(re.search(r"cutoff, ([\d.]+)", line)[1]) == pytest.approx(700, rel=0.05)
    hear(page, lambda: page.click("#hear-best"))

    page.click("#fit-chosen")
    page.fill("#match-only", "rq=0.5")
    page.click("#again")
    expect(page.locator("#pbind-line")).to_contain_text("\\rq, 0.5")
    page.select_option("#match-fit", "")
    expect(page.locator("#match-kind")).to_be_enabled()
