// The keyboard with which the chosen synth is played, as it is set. The server renders each note.

import { send } from "./api.js";
import { choice } from "./choice.js";
import { $, element, setText } from "./dom.js";
import { on } from "./events.js";
import { decode, playNote } from "./player.js";
import { controlsOf, describe, detailsOf, routeOf } from "./synths.js";

// By position, so that they lie like a piano's keys in any layout.
const CODES = [..."AWSEDFTGYHUJK"].map((letter) => `Key${letter}`);
const BLACK = [1, 3, 6, 8, 10];
const OCTAVES = [0, 8];
const KEPT_NOTES = 100;
const HELD_MILLISECONDS = 1000;
const rendered = new Map();
const down = new Map(); // the function that lifts each key that is down
let playedOn; // the chosen synth, or the match whose bests are chosen in turn
let octaveShift = 0;
let lastPlace;

const pitchOf = (synth) => detailsOf(synth)?.controls.find(({ name }) => name === "freq")?.default;

function octaveOf(synth, shift = octaveShift) {
  const own = pitchOf(synth) > 0 ? Math.floor(4 + Math.log2(pitchOf(synth) / 255)) : 4;
  return Math.min(Math.max(own + shift, OCTAVES[0]), OCTAVES[1]);
}

async function render(synth, place) {
  if (!detailsOf(synth)) await describe(synth);
  const controls = { ...controlsOf(synth) };
  if (pitchOf(synth) !== undefined && place !== undefined) {
    controls.freq = 440 * 2 ** ((12 * (octaveOf(synth) + 1) + place - 69) / 12);
  }
  const key = JSON.stringify([synth.ref, controls]);
  if (!rendered.has(key)) {
    const loading = send(`${routeOf(synth)}/note`, { controls }).then(decode);
    loading.catch(() => rendered.delete(key));
    rendered.set(key, loading);
    if (rendered.size > KEPT_NOTES) rendered.delete(rendered.keys().next().value);
  }
  return rendered.get(key);
}

/** Starts a note, and gives the function that releases it if the synth is sustained. */
function sound(place) {
  const { synth } = choice;
  const loading = render(synth, place);
  const fadeOut = playNote(loading);
  return async () => {
    await loading.catch(() => {});
    const release = detailsOf(synth)?.release;
    if (release != null) fadeOut(Math.max(release * (controlsOf(synth).stretch ?? 1), 0.02));
  };
}

/** Plays the last key again, or with none, the synth's own pitch. */
export const playLastNote = () => setTimeout(sound(lastPlace), HELD_MILLISECONDS);

function press(place) {
  if (!choice.synth || down.has(place)) return;
  down.set(place, sound((lastPlace = place)));
  $("#keyboard").children[place].classList.add("down");
}

function lift(place) {
  down.get(place)?.();
  down.delete(place);
  $("#keyboard").children[place].classList.remove("down");
}

/** Another synth begins in its own octave. */
function draw() {
  const { synth, match } = choice;
  if ((match ?? synth) !== playedOn) [playedOn, octaveShift, lastPlace] = [match ?? synth, 0];
  const octave = octaveOf(synth);
  const range = pitchOf(synth) === undefined ? "It has one pitch" : `C${octave} to C${octave + 1}`;
  setText($("#octave"), detailsOf(synth) ? range : "");
}

function shiftOctave(by) {
  if (octaveOf(choice.synth, octaveShift + by) !== octaveOf(choice.synth)) octaveShift += by;
  draw();
}

/** Letters play notes while the focus is anywhere under Play. `leave` takes it away. */
export function setUp(leave) {
  const area = $("#play");
  const key = (code, place) =>
    element(
      "span",
      {
        class: BLACK.includes(place) ? "black" : "white",
        onpointerdown: () => press(place),
        onpointerup: () => lift(place),
        onpointerleave: () => lift(place),
      },
      code.at(-1),
    );
  $("#keyboard").append(...CODES.map(key));
  area.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const shift = { KeyZ: -1, KeyX: 1 }[event.code];
    if (event.key === "Escape") return leave();
    if (!/^Key/.test(event.code)) return;
    event.preventDefault(); // a letter beside the keys must not mutate the synth
    if (shift) shiftOctave(shift);
    else if (CODES.includes(event.code) && !event.repeat) press(CODES.indexOf(event.code));
  };
  addEventListener("keyup", ({ code }) => CODES.includes(code) && lift(CODES.indexOf(code)));
  addEventListener("blur", () => [...down.keys()].forEach(lift));
  // Hearing the synth by its picture, or setting the volume, is part of playing it.
  for (const control of [$("#hear-chosen"), $("#volume")]) {
    control.addEventListener("pointerdown", () => {
      if (!area.contains(document.activeElement)) return;
      const resume = () => $("#keyboard").focus({ preventScroll: true });
      control.addEventListener("click", resume, { once: true });
    });
  }
  $("#octave-down").onclick = () => shiftOctave(-1);
  $("#octave-up").onclick = () => shiftOctave(1);
  on("choice", draw);
  on("synths", draw);
}
