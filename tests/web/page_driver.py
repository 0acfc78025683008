"""What a listener does on the page, and what they see there."""

import base64
import json

import numpy as np
from playwright.sync_api import expect

import gepsc
from gepsc.listening.audio_encoding import encode_sound

# Notes the peak of every sound that the page starts.
EAVESDROP = """
window.peaks = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function () {
  peaks.push(this.buffer.getChannelData(0).reduce((peak, x) => Math.max(peak, Math.abs(x)), 0));
  start.call(this);
};
"""
NEXT_SOUND = """async (count) => {
  for (let tries = 0; peaks.length <= count && tries < 3000; tries++) {
    await new Promise((resume) => setTimeout(resume, 20));
  }
  return peaks[count];
}"""
DROP = """([name, data]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def ready(page, generation):
    expect(page.locator("#candidates")).to_have_attribute("data-ready", str(generation))
    expect(page.locator("#candidates [aria-selected=true]")).to_have_count(min(1, generation - 1))


def hear(page, action):
    count = page.evaluate("peaks.length")
    action()
    assert 0.01 < page.evaluate(NEXT_SOUND, count) <= 1


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def drop(page, name, sound):
    content = sound if isinstance(sound, bytes) else encode_sound(sound)
    page.evaluate(DROP, [name, base64.b64encode(content).decode()])


def choose_row(page, name):
    page.fill("#search", name)
    page.locator("#rows").get_by_label(name, exact=True).click()
    expect(page.locator("#controls input[name=amp]")).to_be_visible()


def type_name(page, name):
    page.click("#name-it")
    page.keyboard.insert_text(name)


def said(page, text):
    expect(page.locator("#toast")).to_contain_text(text)


def save_as(page, name):
    type_name(page, name)
    press(page, "Enter")
    said(page, f"Saved in the archive as {name}.")


def downloaded(page):
    """The synth that the button .json gives."""
    with page.expect_download() as started:
        page.click("#downloads [value=json]")
    return gepsc.load(started.value.path())


def slide(page, control, position):
    """Move a slider, and give the value that it then shows."""
    page.locator(f"#controls input[name={control}]").fill(json.dumps(position))
    return float(page.locator(f"#controls input[name={control}] + output").text_content())


def difference(sound, other):
    """The RMS of the difference between two sounds, over that of the second."""
    assert abs(len(sound) - len(other)) <= 1
    length = min(len(sound), len(other))
    return np.linalg.norm(sound[:length] - other[:length]) / np.linalg.norm(other)
