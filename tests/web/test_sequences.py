"""Sequences of actions in a real Chromium, in which the page must act on what it shows."""

import io
import re
from dataclasses import replace

import pytest
import soundfile
from playwright.sync_api import expect

import gepsc
from gepsc.archive import Archive
from gepsc.finishing.synth_building import build_from_voice
from gepsc.web.server import WebServer
from tests.support import struck
from tests.web.page_driver import (
    choose_row,
    difference,
    downloaded,
    drop,
    hear,
    press,
    ready,
    said,
    save_as,
    slide,
    type_name,
)
from tests.web.rig import beep, breed_briefly, client_of, eventually

pytestmark = pytest.mark.needs("chromium")

HIGH, LOW = struck([(880, 1)], seconds=0.1), struck([(220, 1)], seconds=0.1)
DRAWN_TEXTS = """
window.drawn = new Set();
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
  drawn.add(text);
  fillText.call(this, text, ...place);
};
0"""
OVERFLOWING = """() => [...document.querySelectorAll("button, select, input, output, dd, p")]
  .filter((each) => each.checkVisibility() && !each.matches(".unseen"))
  .filter((each) => {
    const { left, right } = each.getBoundingClientRect();
    const isCut = each.matches("output, footer button") && each.scrollWidth > each.clientWidth;
    return left < 0 || right > document.documentElement.clientWidth || isCut;
  })
  .map((each) => each.outerHTML)"""


def done(page, target):
    expect(page.locator("#target-name")).to_have_text(target)
    expect(page.locator("#match-status")).to_contain_text("Done")


def best(site):
    return site.app_state.matches.current.search.best


def test_the_result_of_the_match_that_is_shown_is_saved_wherever_the_focus_is(site, visit):
    page = visit(f"{site.link}#match")
    page.fill("#match-seconds", "600")
    drop(page, "high.wav", HIGH)
    page.click("#keyboard .white >> nth=0")
    stretch = slide(page, "stretch", 0.75)
    type_name(page, "my snare")
    preview = best(site)
    site.app_state.matches.current.search.driver.stop()  # as when its time is up
    done(page, "high")
    expect(page.locator("#name")).to_be_focused()
    press(page, "Enter")
    said(page, "Saved in the archive as my snare.")
    snare = Archive().find("my snare")
    assert snare.parents == (best(site).id,) != (preview.id,)
    assert difference(snare.render(), best(site).render(stretch=stretch)) < 0.01

    page.fill("#match-seconds", "1")
    page.click("#keyboard .white >> nth=0")
    drop(page, "low.wav", LOW)
    done(page, "low")
    press(page, "s")
    page.keyboard.type("my kick")
    press(page, "Enter")
    said(page, "Saved in the archive as my kick.")
    assert Archive().find("my kick").id == downloaded(page).id == best(site).id
    assert Archive().find("my snare").id == snare.id


def test_a_match_outlives_a_reload_a_refused_file_and_a_second_tab(site, visit):
    page = visit(f"{site.link}#match")
    page.check("#match-small")
    page.select_option("#match-kind", "grid")
    expect(page.locator("#match-small")).to_be_disabled()
    page.fill("#match-seconds", "600")
    page.fill("#match-length", "0.08")
    drop(page, "high.wav", HIGH)
    expect(page.locator("#name")).to_have_value("high")
    page.reload()
    expect(page.locator("#match-length")).to_have_value("0.08")

    page.click("#record")
    heard = page.evaluate("peaks.length")
    for sounding in ("#hear-target", "#hear-best", "#keyboard .white >> nth=0"):
        page.click(sounding)
    expect(page.locator("#record")).to_contain_text(re.compile(r"\([1-9]\."))
    assert page.evaluate("peaks.length") == heard
    page.reload()  # which abandons the recording
    page.click("#stop")
    done(page, "high")

    first = site.app_state.matches.current
    drop(page, "notes.txt", b"not a sound")
    said(page, "notes.txt is not an audio file")
    expect(page.locator("#name")).to_have_value("high")
    page.fill("#match-seconds", "1")
    page.click("#again")
    again = eventually(lambda: (now := site.app_state.matches.current) is not first and now)
    assert (again.target.digest, again.options.kind) == (first.target.digest, "grid")
    done(page, "high")

    tab, elsewhere = visit(page.url, beside=page), visit(page.url)
    expect(elsewhere.locator("#match-length")).to_have_value("0.08")
    elsewhere.route("**/api/revision", lambda route: None)  # so that it misses the next match
    drop(tab, "low.wav", LOW)
    done(tab, "low")
    elsewhere.click("#more")
    said(elsewhere, "another match, of low, has begun since")
    for each in (page, tab, elsewhere):
        done(each, "low")
        expect(each.locator("#details")).to_have_attribute(
            "data-ref", f"synth-{best(site).sound_id}"
        )


def test_a_synth_has_one_name_and_sharing_says_what_arrived(site, visit):
    page = visit(f"{site.link}#archive")
    choose_row(page, "hat")
    save_as(page, "first")
    assert downloaded(page).name == "first"
    page.click("#share")
    said(page, "Sent first. The exchange does not get the tags of first.")
    type_name(page, "kick")
    press(page, "Enter")
    said(page, "another synth is named 'kick'")
    expect(page.locator("#name")).to_have_value("first")
    assert downloaded(page).name == "first"
    type_name(page, "second")
    page.click("#share")
    said(page, "The exchange has this sound already, as first, and keeps that name.")
    assert Archive().find("second").name == downloaded(page).name

    choose_row(page, "zap")
    type_name(page, "x" * 77)
    page.click("#share")
    said(page, f"Sent {'x' * 64}. Its name was cut")
    assert {each["name"] for each in site.app_state.population.sample(8, ())} == {"first", "x" * 64}


def test_a_parent_that_is_saved_after_its_child_has_its_macros_and_lineage(site, visit):
    breed_briefly(site)
    page = visit(site.link)
    ready(page, 1)
    press(page, "ArrowRight", "m")
    ready(page, 2)
    save_as(page, "child")
    page.click("#origin .link")
    save_as(page, "mother")
    expect(page.locator("#origin")).to_contain_text("Mutants of mother")
    expect(page.locator("#lineage li")).to_have_text(["Childchild"])
    mother = Archive().find("mother")
    assert "x1" in mother.controls
    assert Archive().find("child").parents == (mother.id,)
    press(page, "[")
    expect(page.locator("#candidates [aria-selected=true]")).to_have_text("mother")

    press(page, "ArrowRight")
    page.locator("#candidates [role=option]").nth(7).focus()
    hear(page, lambda: press(page, "Enter"))
    expect(page.locator("#name")).to_have_value("match_1_7")


def test_the_sliders_are_played_pictured_and_kept_and_a_removal_is_undone(site, visit):
    page = visit(f"{site.link}#archive")
    page.wait_for_selector("#rows [role=option]")
    press(page, "/", *"cowbell", "Enter")
    expect(page.locator("#name")).to_have_value("cowbell")
    expect(page.locator("#remove")).to_be_hidden()
    picture = page.locator("#hear-chosen img")
    expect(picture).to_be_visible()
    before = page.request.get(site.link + picture.get_attribute("src")[1:]).body()

    positions = {"stretch": 0.7, "x1": 0.9, "amp": 0.2, "pan": 0.25}
    controls = {name: slide(page, name, at) for name, at in positions.items()}
    for letter, clicked in (("s", None), ("d", "#octave-up"), ("f", "#hear-chosen")):
        if clicked:
            page.click(clicked)
        with page.expect_request(lambda request: "freq" in (request.post_data or "")) as asked:
            press(page, letter)
        assert asked.value.post_data_json["controls"].items() > controls.items()
    expect(page.locator("#name")).not_to_be_focused()

    page.reload()
    expect(page.locator("#adjusted")).to_be_visible()
    expect(picture).to_be_visible()
    wanted = gepsc.load("cowbell").render(**controls)
    assert page.request.get(site.link + picture.get_attribute("src")[1:]).body() != before
    with page.expect_response("**/sound.wav?*") as played:
        page.click("#hear-chosen")
    heard, _ = soundfile.read(io.BytesIO(played.value.body()))
    assert difference(heard / abs(heard).max(), wanted / abs(wanted).max()) < 0.02
    assert difference(downloaded(page).render(), wanted) < 0.01
    page.click("#save")
    said(page, "Saved in the archive as cowbell_2.")
    expect(page.locator("#adjusted")).to_be_hidden()
    assert difference(Archive().find("cowbell_2").render(), wanted) < 0.01
    assert Archive().entry("cowbell").starter

    page.get_by_label("Rate 3 of 5").click()
    expect(page.locator("#stars .lit")).to_have_count(3)
    page.click("#remove")
    expect(page.locator("#rows [role=option]")).to_have_count(1)
    assert Archive().names("cowbell") == ["cowbell"]
    page.reload()
    page.click("#undo")
    expect(page.locator("#rows [role=option]")).to_have_count(2)
    assert Archive().find("cowbell_2").rating == 3


def test_the_page_says_that_the_server_is_down_and_then_recovers(visit):
    with WebServer(jobs=1) as site:
        page, port = visit(f"{site.link}#archive"), client_of(site.link).base_url.port
        choose_row(page, "boom")
        page.fill("#search", "kick")
        expect(page.locator("#rows [role=option]")).to_have_count(3)
        page.fill("#new-tag", "deep")
        press(page, "Enter")
        expect(page.locator("#tags")).to_contain_text("deep")
        unopened = visit(f"{site.link}#exchange")
    expect(page.locator("#offline")).to_be_visible()
    unopened.click("nav [href='#archive']")
    page.locator("#rows").get_by_label("thump").click()
    expect(page.locator("#name")).to_have_value("thump")
    expect(page.locator("#tags button")).to_have_text([f"{t} ×" for t in gepsc.load("thump").tags])
    expect(page.locator("#controls input, #diagrams svg")).to_have_count(0)
    page.fill("#new-tag", "patient")
    press(page, "Enter")
    said(page, "The server does not answer")

    with WebServer(port=port, jobs=1):
        expect(page.locator("#offline")).to_be_hidden()
        expect(unopened.locator("#found")).to_have_text(f"{len(Archive().entries())} synths")
        expect(page.locator("#hear-chosen img")).to_have_js_property("naturalWidth", 560)
        page.press("#new-tag", "Enter")
        expect(page.locator("#tags")).to_contain_text("patient")
        expect(page.locator("#new-tag")).to_have_value("")
    assert Archive().names("patient") == ["thump"]


@pytest.mark.parametrize("width", [320, 390])
def test_all_is_in_reach_on_a_phone(site, visit, engine, width):
    family = "👩‍👩‍👧"
    name = f"Café {'w' * 22}{family} and more"
    voice = beep(300).graph
    tiny = gepsc.load("kick").graph.controls[0]._replace(name="tiny", default=-0.000123)
    voice = replace(
        voice, controls=(tiny,), nodes=(voice.nodes[0]._replace(inputs=(300.0, "tiny")),)
    )
    Archive().add(build_from_voice(voice, engine, name, tags=("t" * 80,)).synth)
    breed_briefly(site)
    page = visit(f"{site.link}#archive", viewport={"width": width, "height": 640}, has_touch=True)
    page.evaluate(DRAWN_TEXTS)
    page.fill("#search", "cafe")
    page.locator("#rows").get_by_label(name).tap()
    expect(page.locator("#found")).to_have_text("1 synth found")
    expect(page.locator("#controls")).to_contain_text("-0.000123")
    assert f"Café {'w' * 22}{family}…" in page.evaluate("[...drawn]")
    page.tap("#cross")
    page.tap("#remove")
    expect(page.locator("#undo")).to_be_in_viewport(ratio=1)
    for view in ("archive", "match", "exchange", "breed"):
        page.tap(f"nav [href='#{view}']")
        expect(page.locator(f"#{view}")).to_be_visible()
        assert page.evaluate(OVERFLOWING) == []
    page.tap("#dismiss-removal")
    page.locator("#downloads").scroll_into_view_if_needed()
    page.tap("#mutate")
    ready(page, 2)
    for card in (0, 24):
        expect(page.locator("#candidates [role=option]").nth(card)).to_be_in_viewport(ratio=1)
    assert page.evaluate(OVERFLOWING) == []
