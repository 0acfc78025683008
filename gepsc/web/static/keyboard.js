// The sliders and the keyboard with which the chosen synth is played. The server renders each note.

import { send } from "./api.js";
import { $, element, setText } from "./dom.js";
import { decode, playNote } from "./player.js";

// By position, so that they lie like a piano's keys in any layout.
const CODES = [..."AWSEDFTGYHUJK"].map((letter) => `Key${letter}`);
const BLACK = [1, 3, 6, 8, 10];
const NOT_SLIDERS = ["out", "gate", "freq"];
const OCTAVES = [0, 8];
const KEPT_NOTES = 100;
const rendered = new Map();
const down = new Map(); // the function that releases each key's note
let synth;
let settings = {};
let octave = 4;
let lastNote;

const pitchControl = () => synth.controls.find(({ name }) => name === "freq");

function sound(note) {
  const controls = { ...settings };
  if (pitchControl() && note !== undefined) controls.freq = 440 * 2 ** ((note - 69) / 12);
  const key = JSON.stringify([synth.id, controls]);
  if (!rendered.has(key)) {
    const loading = send(`/api/synths/${synth.ref}/note`, { controls }).then(decode);
    loading.catch(() => rendered.delete(key));
    rendered.set(key, loading);
    if (rendered.size > KEPT_NOTES) rendered.delete(rendered.keys().next().value);
  }
  return playNote(rendered.get(key));
}

function press(place) {
  if (!synth || down.has(place)) return;
  lastNote = 12 * (octave + 1) + place;
  down.set(place, sound(lastNote));
  $("#keyboard").children[place].classList.add("down");
}

function lift(place) {
  if (synth?.release != null) down.get(place)?.(Math.max(synth.release, 0.02));
  down.delete(place);
  $("#keyboard").children[place].classList.remove("down");
}

function setOctave(wanted) {
  octave = Math.min(Math.max(wanted, OCTAVES[0]), OCTAVES[1]);
  setText($("#octave"), pitchControl() ? `C${octave} to C${octave + 1}` : "It has one pitch");
}

function slider({ name, default: usual, low, high, meaning }) {
  [low, high] = [Math.min(low, usual), Math.max(high, usual)];
  const byRatio = low > 0 && high >= 4 * low;
  const valueAt = (share) => (byRatio ? low * (high / low) ** share : low + (high - low) * share);
  const value = settings[name] ?? usual;
  const share = byRatio ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  const shown = element("output", {}, `${Number(value.toPrecision(3))}`);
  const oninput = ({ target }) => {
    settings[name] = Number(valueAt(target.value).toPrecision(3));
    setText(shown, `${settings[name]}`);
  };
  const onchange = () => {
    const release = sound(lastNote);
    if (synth.release != null) setTimeout(release, 1000, synth.release);
  };
  const range = { type: "range", name, min: 0, max: 1, step: 0.01, value: share, oninput, onchange };
  const label = /^x\d$/.test(name) && meaning ? `${name} ${meaning}` : name;
  const caption = element("span", {}, label);
  return element("label", { title: meaning }, caption, element("input", range), shown);
}

function showSliders() {
  const sliding = synth.controls.filter(({ name }) => !NOT_SLIDERS.includes(name));
  $("#controls").replaceChildren(...sliding.map(slider));
}

/** Another synth begins with its own defaults, in its own octave. */
export function showControls(details) {
  const isSame = synth?.id === details.id;
  synth = details;
  if (isSame) return;
  settings = {};
  lastNote = undefined;
  const pitch = pitchControl()?.default;
  setOctave(pitch > 0 ? Math.floor(4 + Math.log2(pitch / 255)) : 4);
  showSliders();
}

/** `leave` takes the computer's keyboard back to the sounds. */
export function setUp(leave) {
  const keyboard = $("#keyboard");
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
  keyboard.append(...CODES.map(key));
  keyboard.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const shift = { KeyZ: -1, KeyX: 1 }[event.code];
    if (event.key === "Escape") return leave();
    if (!/^Key/.test(event.code)) return;
    event.preventDefault(); // a letter beside the keys must not mutate the synth
    if (shift) setOctave(octave + shift);
    else if (CODES.includes(event.code) && !event.repeat) press(CODES.indexOf(event.code));
  };
  keyboard.onkeyup = ({ code }) => CODES.includes(code) && lift(CODES.indexOf(code));
  keyboard.onblur = () => [...down.keys()].forEach(lift);
  $("#octave-down").onclick = () => setOctave(octave - 1);
  $("#octave-up").onclick = () => setOctave(octave + 1);
  $("#reset-controls").onclick = () => {
    settings = {};
    showSliders();
  };
}
