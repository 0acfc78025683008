// The Match view: a dropped sound, and the search toward it as it goes.

import { get, post, request, unlessOffline } from "./api.js";
import { audition, choice, choose } from "./choice.js";
import { $, counted, setText, toast, turns } from "./dom.js";
import { on } from "./events.js";
import * as fit from "./fit.js";
import { SynthList } from "./list.js";
import { fill, recall, remember } from "./memory.js";
import { record } from "./microphone.js";
import { depict, isPlaying, play, silence } from "./player.js";
import { adopt, adoptAll, describe, detailsOf, hasDraft, passDraft } from "./synths.js";

const POLL_MILLISECONDS = 200;
export const MAX_UPLOAD_MB = 256;
const BEGINNING = "beginning"; // as `choice.match`: the match that the server has been asked for
export const list = new SynthList($("#earlier-matches"));
const options = $("#match-options");
const takeTurn = turns();
let match, timer, heard, recording;

const isRunning = ({ stage }) => stage === "evolving" || stage === "finishing";
const target = () => ({ ref: match.id, isTarget: true });

function status({ stage, generation, seconds, until, trouble }) {
  if (stage === "failed") return `The search failed: ${trouble}`;
  if (stage === "finishing") return match.fit ? "Rounding its values…" : "Giving it its controls…";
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

/** The synth that should now be chosen, and the match that it is the best of, if either changes. */
function successor({ id = null, best = null, earlier }) {
  const { synth, match: followed } = choice;
  if (followed === BEGINNING) return null;
  if (followed === id || !followed) {
    const isWanted = followed ? best : !synth && best && !$("#match").hidden;
    return isWanted && best !== synth ? [best, id] : null;
  }
  // Another match has begun elsewhere. What was typed or set stays with the result of the old one.
  const result = earlier.find((each) => each.match === followed)?.synth ?? synth;
  return id && !hasDraft(synth) ? [best, id] : [result, null];
}

/** Keeps the panel on the best of the match that it shows, wherever the focus is. */
function follow() {
  const [synth, id] = successor(match) ?? [];
  if (synth === undefined) return;
  if (synth && choice.synth && synth !== choice.synth) passDraft(choice.synth, synth);
  choose(synth, id);
}

function playIfBetter(before) {
  const { best, stage } = match;
  const isNew = best && heard !== best && before && isRunning(before) && !$("#match").hidden;
  const mayPlay = $("#follow").checked && (navigator.userActivation?.hasBeenActive ?? true);
  if (isNew && mayPlay && !document.hidden && (!isPlaying() || stage === "done")) {
    play((heard = best)).catch(unlessOffline);
  }
}

function drawBest() {
  depict($("#hear-best .picture"), match?.best, "large");
}

function draw() {
  const { best, score, stage, earlier } = match;
  $("#run").hidden = $("#again").hidden = stage === "empty";
  $("#earlier").hidden = !earlier.length;
  list.show(earlier.map(({ synth }) => synth));
  if (stage === "empty") return;
  depict($("#hear-target .picture"), target(), "large");
  drawBest();
  $("#hear-best").disabled = !best;
  setText($("#target-name"), match.target.name);
  setText($("#target-notice"), match.notice);
  setText($("#best-score"), best ? `score ${score.toFixed(3)}` : "");
  setText($("#match-status"), status(match));
  $("#match-status").classList.toggle("warning", stage === "failed");
  $("#stop").disabled = stage !== "evolving";
  $("#more").disabled = isRunning(match);
  fit.drawLines(match.fit);
  drawCurve(match);
}

/** A match that was begun in another browser brings its options with it. */
function showOptions({ id, options: chosen }) {
  if (!id || choice.match === BEGINNING || recall("options-of") === id) return;
  remember("options-of", id);
  const { fit: ref, ...others } = chosen;
  fit.select(ref);
  for (const [name, value] of Object.entries(others)) {
    fill(options.elements.namedItem(name), value ?? "");
  }
}

async function show(asking) {
  const isOvertaken = takeTurn();
  const answer = await asking;
  if (isOvertaken()) return;
  const results = adoptAll(answer.earlier);
  const now = {
    ...answer,
    best: answer.best ? adopt(answer.best) : null,
    score: answer.best?.score,
    earlier: answer.earlier.map((card, at) => ({ match: card.match, synth: results[at] })),
  };
  // First, so that the panel changes all at once, and no later than the status does.
  const [next] = successor(now) ?? [];
  if (next && !detailsOf(next)) await describe(next).catch(() => {});
  if (isOvertaken()) return;
  const before = match;
  match = now;
  showOptions(match);
  draw();
  follow();
  playIfBetter(before);
  clearTimeout(timer);
  if (isRunning(match)) timer = setTimeout(() => refresh().catch(unlessOffline), POLL_MILLISECONDS);
}

export const refresh = () => show(get("/api/match"));
export const hearTarget = () => match?.target && play(target());

/** Asks something of the match that is shown. The server refuses if that is no longer its match. */
async function ask(action, wish, fields = []) {
  const query = new URLSearchParams([["match", match.id], ...fields]);
  try {
    return await post(`/api/match/${action}?${query}`, wish);
  } catch (error) {
    refresh().catch(unlessOffline);
    throw error;
  }
}

/** `start` asks the server for a match with the form's options. The panel waits for its best. */
async function begin(start) {
  location.hash = "match";
  $("#match").hidden = false; // now, so that the form can point to a wrong field
  if (!options.reportValidity()) return;
  // Otherwise the next keys would be typed into a field.
  if (document.activeElement.matches("input, select")) document.activeElement.blur();
  const { synth, match: followed } = choice;
  choose(null, BEGINNING);
  let answer;
  try {
    answer = await start([...new FormData(options)].filter(([, value]) => value !== ""));
  } catch (error) {
    if (choice.match === BEGINNING) choose(synth, followed === BEGINNING ? null : followed);
    throw error;
  }
  remember("options-of", answer.id);
  if (choice.match === BEGINNING) choose(null, answer.id);
  await show(answer);
  if ($("#follow").checked) play({ ref: answer.id, isTarget: true });
}

/** A SynthDef among the files becomes the synth to fit, and the others are the target. */
export async function takeFiles(files) {
  const synthdefs = files.find(fit.holdsSynthDefs);
  const sounds = files.filter((file) => !fit.holdsSynthDefs(file));
  if (synthdefs) {
    location.hash = "match";
    const count = await fit.offerFile(synthdefs);
    const next = match?.id ? "press Match again, or drop in a recording" : "drop in a recording";
    if (count > 1) return toast(`Choose one of its ${count} SynthDefs under Synth; then ${next}.`);
    if (!sounds.length) return toast(`Now ${next}.`);
  }
  return matchFiles(sounds);
}

function matchFiles(files) {
  const body = new Blob(files);
  if (body.size > MAX_UPLOAD_MB * 2 ** 20) {
    const what = files.length > 1 ? "Together they are" : `${files[0].name} is`;
    return toast(`${what} larger than ${MAX_UPLOAD_MB} MB; cut out the part to match.`, true);
  }
  const named = files.flatMap(({ name, size }) => Object.entries({ file: name, size }));
  return begin(async (chosen) => {
    const query = new URLSearchParams([...chosen, ...named]);
    return (await request(`/api/match?${query}`, { method: "POST", body })).json();
  });
}

const matchAgain = () => begin((chosen) => ask("again", {}, chosen));

/** The first press begins to record a target, and the second, or the limit, ends it. */
async function toggleRecording() {
  if (recording) return recording.abort();
  const button = $("#record");
  recording = new AbortController();
  silence(true);
  try {
    const showTime = (seconds) => setText(button, `Stop recording (${seconds.toFixed(1)} s)`);
    button.setAttribute("aria-pressed", true);
    const file = await record(recording.signal, showTime);
    if (file) matchFiles([file]);
  } catch (error) {
    toast(`The microphone cannot be used: ${error.message}`, true);
  } finally {
    recording = undefined;
    silence(false);
    button.setAttribute("aria-pressed", false);
    setText(button, "Record");
  }
}

/** Shows the fields of a fit or those of an evolution. A disabled field is not sent. */
function offerFields() {
  const isFit = Boolean($("#match-fit").value);
  for (const name of ["only", "kind", "sustain", "small"]) {
    const field = options.elements.namedItem(name);
    field.disabled = field.closest("label").hidden = isFit !== (name === "only");
  }
  $("#match-small").disabled ||= $("#match-kind").value !== "match"; // only layers can be small
}

export function setUp() {
  if (choice.match === BEGINNING) choose(null); // the page was reloaded before the answer came
  $("#record").onclick = toggleRecording;
  $("#file").onchange = ({ target: input }) => {
    const chosen = [...input.files];
    input.value = ""; // so that choosing the same file again is a change
    if (chosen.length) takeFiles(chosen);
  };
  options.onsubmit = (event) => {
    event.preventDefault();
    if (match?.id) matchAgain();
  };
  $("#hear-target").onclick = hearTarget;
  $("#hear-best").onclick = () => audition(match.best, match.id);
  $("#stop").onclick = () => show(ask("stop"));
  $("#more").onclick = () => show(ask("more", { seconds: +$("#match-seconds").value }));
  options.addEventListener("input", offerFields);
  fit.setUp();
  on("synths", drawBest);
}
