// Draws what is known of the chosen synth: its measures, relatives and diagrams.

import { $, element, redraw, setText } from "./dom.js";
import { synthLink } from "./list.js";
import { recognise } from "./synths.js";

const NOTES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
const rounded = (number, digits = 3) => Number(number.toPrecision(digits));
const hertz = (value) =>
  value < 1000 ? `${rounded(value)} Hz` : `${rounded(value / 1000, 2)} kHz`;

function pitch(value) {
  if (!(value >= 16)) return "none";
  const note = Math.round(69 + 12 * Math.log2(value / 440));
  return `${NOTES[note % 12]}${Math.floor(note / 12) - 1}, ${hertz(value)}`;
}

function facts({ features, ugens, cpu }) {
  const heard = features && {
    Pitch: pitch(features.pitch),
    Brightness: hertz(features.brightness),
    Noisiness: `${Math.round(features.noisiness * 100)}%`,
    Length: `${rounded(features.length, 2)} s`,
  };
  const all = { ...heard, UGens: ugens, CPU: `${rounded(cpu, 2)}%` };
  return Object.entries(all).map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)),
  );
}

export function showMeasures(measures) {
  const data = measures && [measures.features, measures.ugens, measures.cpu];
  redraw($("#facts"), data, () => facts(measures));
}

function relatives({ ancestors, children }) {
  const kinship = (depth) => ["", "Parent", "Grandparent"][depth] ?? `${depth} steps back`;
  const line = (relation, card) =>
    element("li", {}, element("span", {}, relation), synthLink(recognise(card)));
  return [
    ...ancestors.map((ancestor) => line(kinship(ancestor.depth), ancestor)),
    ...children.map((child) => line("Child", child)),
  ];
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

/** Without `details`, which are then still on their way, it shows none. */
export function showDetails(details) {
  const { ancestors = [], children = [], diagrams, description } = details ?? {};
  $("#description").hidden = !description;
  setText($("#description"), `It is ${description}.`);
  $("#lineage").hidden = !ancestors.length && !children.length;
  redraw($("#lineage ul"), [ancestors, children], () => relatives({ ancestors, children }));
  redraw($("#diagrams"), diagrams, () => Object.entries(diagrams).map(diagram));
}
