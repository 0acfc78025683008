"""A listener who acts at random, and checks that what leaves the page is what the panel shows."""

import re
from random import Random

from playwright.sync_api import expect

import gepsc
from gepsc.archive import Archive
from gepsc.synth import parse_synth
from tests.support import struck
from tests.web.page_driver import difference, drop, press
from tests.web.rig import eventually

NAMES = ("kick", "mine", "yours", "Café ☕", "<b>bold</b>", "a long name " * 7 + "ends")
WORDS = ("", "hat", "tink", "mine", "cafe", "zap", "nothing at all")
# An earlier step's answer may change the panel at any moment, so these look and act at once.
_ONCE_COMPLETE = """async (wish) => {
  const one = (selector) => document.querySelector(selector);
  const fill = (field, value) => {
    field.value = value;
    for (const type of ["input", "change"]) field.dispatchEvent(new Event(type));
  };
  for (let tries = 0; !one("#controls input"); tries++) {
    if (tries > 3000) throw new Error("the panel has no sliders");
    await new Promise((resume) => setTimeout(resume, 20));
  }
  ACTION
}"""
SLIDE = _ONCE_COMPLETE.replace(
    "ACTION",
    """const sliders = document.querySelectorAll(wish.selector);
    const slider = sliders[Math.floor(wish.share * sliders.length)];
    slider.focus();
    fill(slider, wish.position);""",
)
PRESS = _ONCE_COMPLETE.replace(
    "ACTION",
    """if (one(wish.selector).disabled) fill(one("#name"), wish.freeName);
    const moved = [...document.querySelectorAll("#controls .moved")];
    const card = one("main > section:not([hidden]) [aria-selected=true] .picture");
    const panel = {
      name: one("#name").value,
      refs: [one("#hear-chosen .picture").dataset.ref, card?.dataset.ref].filter(Boolean),
      controls: Object.fromEntries(moved.map((x) => [x.previousSibling.name, +x.textContent])),
    };
    one(wish.selector).click();
    return panel;""",
)


class RandomWalk:
    def __init__(self, site, page, seed):
        self.site, self.page, self.seed, self.rng = site, page, seed, Random(seed)
        self.checked = []
        """The kind of each action whose result has been compared with the panel."""

    def walk(self, steps):
        anywhere = [self.view, self.card, self.card, self.arrow, self.search, self.reload]
        anywhere += [self.match, self.generation, self.undo]
        on_a_synth = [self.name, self.name, *[self.slider] * 4, self.key, self.reset]
        on_a_synth += [self.mutate, self.link, self.remove]
        on_a_synth += [self.save, self.save, self.download, self.download, self.share]
        for step in range(steps):
            self.rng = Random(f"{self.seed} {step}")  # so that a step's timing alters no later one
            action = self.rng.choice(anywhere + on_a_synth)
            if action in on_a_synth and not self._has_choice():
                action = self.search
            print(action.__name__)  # which pytest shows if the walk fails
            action()
        # Wherever it has got to, it ends by keeping an adjusted synth in each way.
        if not self._has_choice():
            self.page.click("nav [href='#breed']")
            self.page.click("#candidates [role=option] >> nth=0")
        for action in (self.download, self.share, self.save):
            self.slider("#controls input[name=pan]")
            self.page.fill("#name", f"the last {action.__name__}")
            action()

    def _has_choice(self):
        expect(self.page.locator("#no-best-yet")).to_be_hidden()
        return self.page.is_visible("#chosen")

    def _click_any(self, selector):
        """Click one of the elements that are there just now, as a hand would: without retrying."""
        self.page.evaluate(
            """([selector, share]) => {
              const all = [...document.querySelectorAll(selector)]
                .filter((x) => x.checkVisibility());
              const chosen = all[Math.floor(share * all.length)];
              chosen?.focus();
              chosen?.click();
            }""",
            [selector, self.rng.random()],
        )

    def _leave_fields(self):
        self.page.evaluate("document.activeElement.blur()")

    def view(self):
        self._click_any("nav a")

    def card(self):
        self._click_any("[role=option], #hear-best")

    def link(self):
        self._click_any(".link")

    def arrow(self):
        self._leave_fields()
        press(self.page, self.rng.choice(["ArrowRight", "ArrowDown", "ArrowLeft"]))

    def search(self):
        self._leave_fields()
        with self.page.expect_response("**/api/archive?*"):
            press(self.page, "/", "Backspace", *self.rng.choice(WORDS), "Enter")

    def reload(self):
        self.page.reload()

    def match(self):
        self.page.click("nav [href='#match']")
        self.page.fill("#match-seconds", "1")
        with self.page.expect_response("**/api/match?*"):
            drop(self.page, "take.wav", struck([(self.rng.uniform(200, 900), 1)], seconds=0.1))

    def generation(self):
        self._click_any("#back:enabled, #forward:enabled")

    def mutate(self):
        with self.page.expect_response("**/api/breed/offspring"):
            self.page.click("#mutate")
        expect(self.page.locator("#candidates")).to_have_attribute("aria-busy", "false")

    def name(self):
        self.page.fill("#name", self.rng.choice(NAMES))

    def slider(self, selector="#controls input"):
        place = {"share": self.rng.random(), "position": self.rng.randint(21, 69) / 100}
        self.page.evaluate(SLIDE, place | {"selector": selector})

    def key(self):
        self.page.click("#keyboard .white >> nth=2")

    def reset(self):
        self.page.click("#reset-controls")

    def remove(self):
        self._click_any("#remove")

    def undo(self):
        self._click_any("#undo")

    def _act(self, selector, *routes):
        """Press a button. Gives the panel at that moment, and the answer unless it is a refusal."""
        wish = {"selector": selector, "freeName": f"sound {self.rng.randrange(10**6)}"}

        def is_last(response):
            path = response.url.rpartition("/")[2]
            return path in routes or (path == "name" and not response.ok)

        with self.page.expect_response(is_last) as answered:
            panel = self.page.evaluate(PRESS, wish)
        answer = answered.value
        assert len(set(panel["refs"])) == 1, "the highlighted card is not the panel's synth"
        if answer.ok:
            return panel, answer
        assert "another synth is named" in answer.json()["detail"]
        assert panel["name"] in Archive().names()
        return panel, None

    def _check_sound(self, synth, panel, any_level=False):
        shown = self.site.app_state.synths.find(panel["refs"][0])
        wanted, sound = shown.render(**panel["controls"]), synth.render()
        scale = abs(wanted).max() / abs(sound).max() if any_level else 1
        assert difference(sound * scale, wanted) < 0.02

    def save(self):
        others = {entry.sound_id: entry.name for entry in Archive().entries()}
        panel, answer = self._act("#save", "save")
        if answer:
            saved = Archive().find(answer.json()["name"])
            known_as = re.escape(others.pop(saved.sound_id, panel["name"]))
            assert re.fullmatch(rf"{re.escape(panel['name'])}(_\d+)?|{known_as}", saved.name)
            self._check_sound(saved, panel)
            now = {entry.sound_id: entry.name for entry in Archive().entries()}
            assert all(now.get(sound, name) == name for sound, name in others.items())
            self.checked.append("save")

    def download(self):
        downloads = []
        self.page.once("download", lambda download: downloads.append(download))
        panel, answer = self._act("#downloads [value=json]", "json")
        if answer:
            download = downloads[0] if downloads else self.page.wait_for_event("download")
            synth = gepsc.load(download.path())
            assert synth.name == panel["name"]
            self._check_sound(synth, panel)
            self.checked.append("download")

    def share(self):
        population = self.site.app_state.population
        earlier = {parse_synth(each, "").id for each in population.sample(1000, ())}
        panel, answer = self._act("#share", "share")
        if answer:
            sent = answer.json()
            (data,) = eventually(lambda: population.sample(1, (), sent["id"]))
            arrived = parse_synth(data, "")
            assert arrived.id in earlier or arrived.name == panel["name"][:64].strip()
            assert arrived.name in sent["receipt"] or "on its way" in sent["receipt"]
            self._check_sound(arrived, panel, any_level=True)
            self.checked.append("share")
