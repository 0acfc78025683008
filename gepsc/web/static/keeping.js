// Naming, saving, sharing and downloading the chosen synth, as the panel shows it at that moment.

import { change, get, send } from "./api.js";
import { choice, choose } from "./choice.js";
import { $, element, inOrder, toast } from "./dom.js";
import { on } from "./events.js";
import { adopt, controlsOf, draftOf, isAdjusted, routeOf, setDraft } from "./synths.js";

const PROGRESS_MILLISECONDS = 250;
const nameField = $("#name");
const afterTheLast = inOrder();

function draw() {
  const { synth } = choice;
  $("#name-it").disabled = $("#share").disabled = !synth;
  if (!synth) return;
  const name = draftOf(synth).name ?? synth.name;
  if (nameField.value !== name) {
    const isSelected = nameField.selectionEnd - nameField.selectionStart === nameField.value.length;
    nameField.value = name;
    if (isSelected && document.activeElement === nameField) nameField.select();
  }
  nameField.placeholder = synth.name;
  const isRenamed = ![synth.name, ""].includes(name.trim());
  const ifSaved = isAdjusted(synth) ? "Save a copy" : isRenamed ? "Rename" : "Saved";
  $("#save").textContent = synth.saved ? ifSaved : "Save";
  $("#save").disabled = $("#save").textContent === "Saved";
}

/** What the panel shows now. An action keeps to that, whatever is chosen while it waits. */
function shown() {
  const { synth } = choice;
  const typed = draftOf(synth).name;
  const wish = { name: typed?.trim() || null, controls: controlsOf(synth) };
  const dropTypedName = () => draftOf(synth).name === typed && setDraft(synth, { name: undefined });
  return { synth, wish, isCopy: isAdjusted(synth), dropTypedName };
}

/** Saves or names a synth. If the archive refuses the name, the panel shows the true one again. */
async function applyName({ synth, isCopy, dropTypedName }, action, wish) {
  try {
    const named = adopt(await change(`${routeOf(synth)}/${action}`, wish));
    dropTypedName();
    return named;
  } catch (error) {
    if (error.status === 422 && synth.saved && !isCopy) dropTypedName();
    throw error;
  }
}

async function save(asShown) {
  const { synth, wish } = asShown;
  const saved = await applyName(asShown, "save", wish);
  if (saved !== synth && controlsOf(synth) === wish.controls) setDraft(synth, { controls: {} });
  if (choice.synth === synth) choose(saved);
  toast(`Saved in the archive as ${saved.name}.`);
}

/** A typed name becomes the synth's own before it leaves. With moved sliders it is the copy's. */
async function readyToLeave() {
  const asShown = shown();
  const { synth, wish, isCopy } = asShown;
  await afterTheLast(() => isCopy || applyName(asShown, "name", { name: wish.name }));
  return { route: routeOf(synth), wish };
}

async function share() {
  const { route, wish } = await readyToLeave();
  toast((await change(`${route}/share`, wish)).receipt);
}

/** The export that a button stands for. If that takes a while, the button counts up. */
async function exported(button) {
  const label = button.textContent;
  let poll;
  button.ariaBusy = "true";
  try {
    const { route, wish } = await readyToLeave();
    poll = setInterval(async () => {
      const { share } = await get(`${route}/export`).catch(() => ({}));
      if (share != null && button.ariaBusy) {
        button.textContent = `${label} ${Math.round(100 * share)}%`;
      }
    }, PROGRESS_MILLISECONDS);
    return await send(`${route}/export/${button.value}`, wish);
  } finally {
    clearInterval(poll);
    button.ariaBusy = null;
    button.textContent = label;
  }
}

async function download(button) {
  if (button.ariaBusy) return;
  const response = await exported(button);
  const [, name] = response.headers.get("content-disposition").match(/filename="(.+)"/);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `leaveField` takes the keyboard back to the sounds. */
export function setUp(leaveField) {
  nameField.oninput = () => setDraft(choice.synth, { name: nameField.value });
  nameField.onkeydown = ({ key, isComposing }) => {
    if (key === "Escape" && !isComposing) setDraft(choice.synth, { name: undefined });
  };
  $("#name-it").onclick = () => {
    nameField.focus();
    nameField.select();
  };
  $("#naming").onsubmit = (event) => {
    event.preventDefault();
    const asShown = shown();
    leaveField();
    afterTheLast(() => save(asShown));
  };
  $("#share").onclick = share;
  for (const button of $("#downloads").children) button.onclick = () => download(button);
  on("choice", draw);
  on("synths", draw);
}
