// The sliders of the chosen synth's controls. Their settings are part of that synth's draft.

import { choice } from "./choice.js";
import { $, element, redraw, setText } from "./dom.js";
import { on } from "./events.js";
import { playLastNote } from "./keyboard.js";
import { controlsOf, detailsOf, isAdjusted, setDraft } from "./synths.js";

const NOT_SLIDERS = ["out", "gate", "freq"];
const STEP = 0.01;
const box = $("#controls");
let held; // the slider that is being dragged, whose value is not yet a setting

const rounded = (value) => Number(value.toPrecision(3));

/** The way from a slider's position, between 0 and 1, to its control's value, and back. */
function scaleOf({ default: usual, low, high }) {
  [low, high] = [Math.min(low, usual), Math.max(high, usual)];
  const byRatio = low > 0 && high >= 4 * low;
  const positionOf = (value) =>
    byRatio ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low || 1);
  const valueAt = (position) =>
    Math.abs(position - positionOf(usual)) <= STEP / 2
      ? usual
      : rounded(byRatio ? low * (high / low) ** position : low + (high - low) * position);
  return { positionOf, valueAt };
}

function slider(control) {
  const { name, meaning } = control;
  const { valueAt } = scaleOf(control);
  const shown = element("output");
  const oninput = ({ target }) => {
    held = target;
    setText(shown, `${rounded(valueAt(+target.value))}`);
  };
  const onchange = ({ target }) => {
    const controls = { ...controlsOf(choice.synth), [name]: valueAt(+target.value) };
    if (controls[name] === control.default) delete controls[name];
    held = undefined;
    setDraft(choice.synth, { controls });
    playLastNote();
  };
  const onblur = () => (held = undefined);
  const range = { type: "range", name, min: 0, max: 1, step: STEP, oninput, onchange, onblur };
  const label = /^x\d$/.test(name) && meaning ? `${name} ${meaning}` : name;
  const caption = element("span", {}, label);
  return element("label", { title: meaning }, caption, element("input", range), shown);
}

function draw() {
  const { synth } = choice;
  const controls = (detailsOf(synth)?.controls ?? []).filter((c) => !NOT_SLIDERS.includes(c.name));
  const focused = box.contains(document.activeElement) && document.activeElement.name;
  redraw(box, controls, () => controls.map(slider));
  controls.forEach((control, at) => {
    const [, input, output] = box.children[at].children;
    if (control.name === focused) input.focus({ preventScroll: true });
    if (input === held) return;
    const value = controlsOf(synth)[control.name] ?? control.default;
    const { positionOf, valueAt } = scaleOf(control);
    // Left alone if it means this value, or rounding would hold it back under the arrow keys.
    if (valueAt(+input.value) !== value) input.value = positionOf(value);
    setText(output, `${rounded(value)}`);
    output.classList.toggle("moved", value !== control.default);
  });
  if (focused && !box.contains(document.activeElement)) $("#keyboard").focus();
  $("#adjusted").hidden = !isAdjusted(synth);
}

export function setUp() {
  $("#reset-controls").onclick = () => setDraft(choice.synth, { controls: {} });
  on("choice", draw);
  on("synths", draw);
}
