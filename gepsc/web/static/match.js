// The Match view: a dropped sound, and the search toward it as it goes.

import { get, post, request } from "./api.js";
import { audition, choice, choose } from "./choice.js";
import { $, counted, setText, toast, turns } from "./dom.js";
import { SynthList } from "./list.js";
import { record } from "./microphone.js";
import { depict, isPlaying, play } from "./player.js";

const POLL_MILLISECONDS = 200;
const MAX_UPLOAD_MB = 256;
export const list = new SynthList($("#earlier-matches"));
const options = $("#match-options");
const takeTurn = turns();
let match, files, timer, heard, recording;

const isRunning = ({ stage }) => stage === "evolving" || stage === "finishing";
const target = () => ({ ...match.target, home: "/api/match/target" });

function status({ stage, generation, seconds, until, trouble }) {
  if (stage === "failed") return `The search failed: ${trouble}`;
  if (stage === "finishing") return "Giving it its controls…";
  if (stage === "done")
    return `Done: ${counted(generation, "generation")} in ${seconds.toFixed(0)} s`;
  if (!generation) return "Listening to the target…";
  return `Generation ${generation}, ${Math.max(0, until - seconds).toFixed(0)} s left`;
}

function drawCurve({ curve, seconds, until }) {
  const scores = curve.map(([, score]) => score);
  const [low, high] = [Math.min(...scores), Math.max(...scores)];
  const span = isRunning(match) ? Math.max(until, seconds) : seconds;
  const points = curve.map(([time, score]) => [
    (100 * time) / span,
    85 - (72 * (score - low)) / (high - low || 1),
  ]);
  const line = points.length ? [[0, 100], ...points] : [];
  $("#curve polyline").setAttribute("points", line.join(" "));
  $("#curve polygon").setAttribute("points", [...line, [points.at(-1)?.[0] ?? 0, 100]].join(" "));
}

/** Follow the best, unless the listener has turned to another synth or is naming this one. */
function follow(before) {
  const { best } = match;
  if (!best || $("#match").hidden || $("#inspector").contains(document.activeElement)) return;
  const isNew = best.ref !== before?.best?.ref;
  const wasFollowing = !before?.best || !choice.synth || choice.synth.ref === before.best.ref;
  if (isNew && wasFollowing) choose(best);
  const mayInterrupt = !isPlaying() || match.stage === "done";
  const mayPlay = $("#follow").checked && (navigator.userActivation?.hasBeenActive ?? true);
  if (before && isRunning(before) && heard !== best.ref && mayPlay && mayInterrupt) {
    heard = best.ref;
    play(best);
  }
}

function draw() {
  const { best, stage, earlier } = match;
  $("#run").hidden = stage === "empty";
  $("#earlier").hidden = !earlier.length;
  list.show(earlier);
  if (stage === "empty") return;
  depict($("#hear-target .picture"), target(), "large");
  if (best) depict($("#hear-best .picture"), best, "large");
  $("#hear-best img").hidden = $("#hear-best").disabled = !best;
  setText($("#target-name"), match.target.name);
  setText($("#target-notice"), match.notice);
  setText($("#best-score"), best ? `score ${best.score.toFixed(3)}` : "");
  setText($("#match-status"), status(match));
  $("#match-status").classList.toggle("warning", stage === "failed");
  $("#stop").disabled = stage !== "evolving";
  $("#more").disabled = isRunning(match);
  drawCurve(match);
}

async function show(asking) {
  const isOvertaken = takeTurn();
  clearTimeout(timer);
  try {
    const answer = await asking;
    if (isOvertaken()) return;
    const before = match;
    match = answer;
    draw();
    follow(before);
  } finally {
    if (!isOvertaken() && match && isRunning(match) && !$("#match").hidden) {
      timer = setTimeout(refresh, POLL_MILLISECONDS);
    }
  }
}

export const refresh = () => show(get("/api/match"));
export const hearTarget = () => match?.target && play(target());

async function begin(dropped) {
  location.hash = "match";
  const body = new Blob(dropped);
  if (body.size > MAX_UPLOAD_MB * 2 ** 20) {
    const what = dropped.length > 1 ? "Together they are" : `${dropped[0].name} is`;
    return toast(`${what} larger than ${MAX_UPLOAD_MB} MB; cut out the part to match.`, true);
  }
  files = dropped;
  $("#again").hidden = false;
  if (!options.reportValidity()) return;
  const chosen = [...new FormData(options)].filter(([, value]) => value !== "");
  const named = files.flatMap(({ name, size }) => Object.entries({ file: name, size }));
  const query = new URLSearchParams([...chosen, ...named]);
  const answer = await request(`/api/match?${query}`, { method: "POST", body });
  await show(answer.json());
  if ($("#follow").checked) hearTarget();
}

/** The first press begins to record a target, and the second, or the limit, ends it. */
async function toggleRecording() {
  if (recording) return recording.abort();
  const button = $("#record");
  recording = new AbortController();
  try {
    const showTime = (seconds) => setText(button, `Stop recording (${seconds.toFixed(1)} s)`);
    button.setAttribute("aria-pressed", true);
    const file = await record(recording.signal, showTime);
    if (file) begin([file]);
  } catch (error) {
    toast(`The microphone cannot be used: ${error.message}`, true);
  } finally {
    recording = undefined;
    button.setAttribute("aria-pressed", false);
    setText(button, "Record");
  }
}

export function setUp() {
  $("#record").onclick = toggleRecording;
  $("#file").onchange = ({ target: input }) => {
    const chosen = [...input.files];
    input.value = ""; // so that choosing the same file again is a change
    if (chosen.length) begin(chosen);
  };
  options.onsubmit = (event) => {
    event.preventDefault();
    if (files) begin(files);
  };
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop") begin([...event.dataTransfer.files]);
    });
  }
  $("#hear-target").onclick = hearTarget;
  $("#hear-best").onclick = () => audition(match.best);
  $("#stop").onclick = () => show(post("/api/match/stop"));
  $("#more").onclick = () => show(post("/api/match/more", { seconds: +$("#match-seconds").value }));
}
