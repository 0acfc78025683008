// The Riff view: a dropped riff, and the synths and the set that play it.

import { get, post, request, unlessOffline } from "./api.js";
import { $, setText, toast, turns } from "./dom.js";
import { SynthList } from "./list.js";
import { MAX_UPLOAD_MB } from "./match.js";
import { depict, play } from "./player.js";
import { adoptAll } from "./synths.js";

const POLL_MILLISECONDS = 300;
const SIDES = ["recording", "set"];
export const list = new SynthList($("#riff-synths"));
const options = $("#riff-options");
const takeTurn = turns();
let riff, timer;

const route = () => `/api/riff/${riff.id}`;
const sound = (side) => ({ ref: `${riff.id}-${side}`, route: `${route()}/${side}` });

function status({ stage, name, done, doing, summary, trouble }) {
  if (stage === "running") return `${name}: ${doing}, ${Math.round(100 * done)}%`;
  if (stage === "failed") return `It was not transcribed: ${trouble}`;
  return stage === "done" ? `${name}: ${summary}` : "";
}

function draw() {
  const { stage, notice, remarks = [], synths = [] } = riff;
  setText($("#riff-status"), status(riff));
  $("#riff-status").classList.toggle("warning", stage === "failed");
  setText($("#riff-remarks"), [notice && `${notice}.`, ...remarks].filter(Boolean).join(" "));
  $("#riff-stop").hidden = stage !== "running";
  $("#riff-result").hidden = $("#riff-download").hidden = stage !== "done";
  list.show(adoptAll(synths));
  if (stage !== "done") return;
  for (const side of SIDES) depict($(`#riff-${side} .picture`), sound(side), "large");
  $("#riff-roll").src = `${route()}/roll.svg`;
  setText($("#riff-score"), `score ${riff.score.toFixed(3)}`);
  setText($("#riff-source"), riff.source);
}

async function show(asking) {
  const isOvertaken = takeTurn();
  const answer = await asking;
  if (isOvertaken()) return;
  riff = answer;
  draw();
  clearTimeout(timer);
  if (riff.stage !== "running") return;
  timer = setTimeout(() => refresh().catch(unlessOffline), POLL_MILLISECONDS);
}

export const refresh = () => show(get("/api/riff"));

export async function takeFiles([file, ...others]) {
  if (others.length) return toast("Drop in one riff at a time.", true);
  if (file.size > MAX_UPLOAD_MB * 2 ** 20) {
    return toast(`${file.name} is larger than ${MAX_UPLOAD_MB} MB; cut out the riff.`, true);
  }
  if (!options.reportValidity()) return;
  const chosen = [...new FormData(options)].filter(([, value]) => value !== "");
  const query = new URLSearchParams([...chosen, ["file", file.name]]);
  await request(`/api/riff?${query}`, { method: "POST", body: file });
  await refresh();
}

export function setUp() {
  $("#riff-file").onchange = ({ target: input }) => {
    const chosen = [...input.files];
    input.value = ""; // so that choosing the same file again is a change
    if (chosen.length) takeFiles(chosen);
  };
  options.onsubmit = (event) => event.preventDefault();
  for (const side of SIDES) $(`#riff-${side}`).onclick = () => play(sound(side));
  $("#riff-stop").onclick = () => show(post(`${route()}/stop`));
  $("#riff-download").onclick = () => location.assign(`${route()}/folder.zip`);
}
