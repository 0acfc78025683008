// Fitting, within the Match view: the synth whose settings are to be found, and the lines that result.

import { request } from "./api.js";
import { choice } from "./choice.js";
import { $, element, setText, toast } from "./dom.js";
import { fill, recall, remember } from "./memory.js";

const field = $("#match-fit");
let offered = recall("synths-to-fit", []); // each with its `ref` and `name`

export const holdsSynthDefs = ({ name }) => /\.(scd|sc|scsyndef)$/i.test(name);

/** Chooses the synth to fit. With no `ref`, a new one is evolved. */
export function select(ref) {
  const isKnown = !ref || offered.some((each) => each.ref === ref);
  const all = isKnown ? offered : [...offered, { ref, name: "the synth of this match" }];
  field.replaceChildren(
    element("option", { value: "" }, "Evolve a new one"),
    ...all.map((each) => element("option", { value: each.ref }, `Fit ${each.name}`)),
  );
  fill(field, ref ?? "");
}

function offer(synths) {
  remember("synths-to-fit", (offered = synths));
  select(synths[0].ref);
}

/** Offers the SynthDefs of a dropped file, and gives their number. */
export async function offerFile(file) {
  const address = `/api/match/synthdefs?${new URLSearchParams({ file: file.name })}`;
  const { synthdefs } = await (await request(address, { method: "POST", body: file })).json();
  offer(synthdefs);
  return synthdefs.length;
}

export function drawLines(fit) {
  $("#fit-lines").hidden = !fit;
  setText($("#synth-line"), fit?.synth ?? "");
  setText($("#pbind-line"), fit?.pbind ?? "");
  setText($("#fit-remarks"), fit?.remarks.join(" ") ?? "");
}

async function copy(line) {
  getSelection().selectAllChildren(line);
  // Only a page on loopback or HTTPS may write to the clipboard.
  if (!navigator.clipboard) return toast("The line is selected; copy it with the keyboard.");
  await navigator.clipboard.writeText(line.textContent);
  toast("Copied.");
}

export function setUp() {
  field.addEventListener("input", () => remember("synth-to-fit", field.value));
  select(recall("synth-to-fit"));
  for (const name of ["synth-line", "pbind-line"]) {
    $(`#copy-${name}`).onclick = () => copy($(`#${name}`));
  }
  $("#fit-chosen").onclick = () => {
    const { ref, name } = choice.synth;
    offer([{ ref, name }]);
    location.hash = "match";
    toast(`Drop in a recording to fit ${name} to.`);
  };
}
