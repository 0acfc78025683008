// Draws what is known of the chosen synth: its measures, relatives, diagrams and controls.

import { $, element } from "./dom.js";
import { showControls } from "./keyboard.js";
import { synthLink } from "./list.js";

const NOTES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
const rounded = (number, digits = 3) => Number(number.toPrecision(digits));
const hertz = (value) =>
  value < 1000 ? `${rounded(value)} Hz` : `${rounded(value / 1000, 2)} kHz`;

function pitch(value) {
  if (!(value >= 16)) return "none";
  const note = Math.round(69 + 12 * Math.log2(value / 440));
  return `${NOTES[note % 12]}${Math.floor(note / 12) - 1}, ${hertz(value)}`;
}

function showFacts({ features, ugens, cpu }) {
  const heard = features && {
    Pitch: pitch(features.pitch),
    Brightness: hertz(features.brightness),
    Noisiness: `${Math.round(features.noisiness * 100)}%`,
    Length: `${rounded(features.length, 2)} s`,
  };
  $("#facts").replaceChildren(
    ...Object.entries({ ...heard, UGens: ugens, CPU: `${rounded(cpu, 2)}%` }).map(([name, value]) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, value)),
    ),
  );
}

function showLineage({ ancestors, children }) {
  const kinship = (depth) => ["", "Parent", "Grandparent"][depth] ?? `${depth} steps back`;
  const line = (relation, synth) =>
    element("li", {}, element("span", {}, relation), synthLink(synth));
  const lines = [
    ...ancestors.map((ancestor) => line(kinship(ancestor.depth), ancestor)),
    ...children.map((child) => line("Child", child)),
  ];
  $("#lineage").hidden = !lines.length;
  $("#lineage ul").replaceChildren(...lines);
}

function diagram([title, source]) {
  // The server escapes every label in it, and the page's policy lets no inline script run.
  const drawing = new DOMParser().parseFromString(source, "text/html").querySelector("svg");
  const onclick = () => {
    $("#enlarged div").replaceChildren(drawing.cloneNode(true));
    $("#enlarged").showModal();
  };
  const button = element("button", { "aria-label": `Enlarge: ${title}`, onclick }, drawing);
  return element("div", {}, element("h2", {}, title), button);
}

export function showDetails(synth) {
  showFacts(synth);
  showLineage(synth);
  $("#diagrams").replaceChildren(...Object.entries(synth.diagrams).map(diagram));
  showControls(synth);
}
