// The panel of the chosen synth: naming, saving, rating, tagging, sharing and downloading.

import { get, post, send } from "./api.js";
import { announce, choice, choose, on } from "./choice.js";
import { showDetails } from "./details.js";
import { $, element, toast, turns } from "./dom.js";
import { recall, remember } from "./memory.js";
import { depict, play } from "./player.js";

// Someone who runs through the candidates with an arrow key has no use for each one's details.
const SETTLE_MILLISECONDS = 70;
const PROGRESS_MILLISECONDS = 250;
const nameField = $("#name");
const takeTurn = turns();
let shown; // the details of the chosen synth, once they have arrived
let timer;

function draft() {
  const { ref, name } = recall("draft", {});
  return ref === choice.synth.ref ? name : undefined;
}

const naming = () => ({ name: draft()?.trim() || null });

function showName() {
  const saved = shown?.saved;
  const name = draft() ?? saved?.name ?? choice.synth.name;
  if (nameField.value !== name) {
    const isSelected = nameField.selectionEnd - nameField.selectionStart === nameField.value.length;
    nameField.value = name;
    if (isSelected && document.activeElement === nameField) nameField.select();
  }
  $("#save").textContent = !saved ? "Save" : saved.name === name ? "Saved" : "Rename";
  $("#save").disabled = saved?.name === name;
}

async function curate(what, wish) {
  if (!shown) return;
  await post(`/api/archive/${shown.id}/${what}`, wish);
  announce("edit");
}

function showCuration({ saved }) {
  $("#curation").hidden = !saved;
  if (!saved) return;
  [...$("#stars").children].forEach((star, at) => {
    star.classList.toggle("lit", at < saved.rating);
    star.setAttribute("aria-pressed", at + 1 === saved.rating);
  });
  $("#tags").replaceChildren(
    ...saved.tags.map((tag) => {
      const onclick = () => curate("tags", { remove: [tag] });
      const label = `Remove the tag ${tag}`;
      return element(
        "button",
        { type: "button", class: "chip", "aria-label": label, onclick },
        `${tag} ×`,
      );
    }),
  );
}

async function fetchDetails() {
  const isOvertaken = takeTurn();
  const asked = choice.synth;
  if (!asked) return;
  depict($("#hear-chosen .picture"), asked, "large");
  try {
    const details = await get(`/api/synths/${asked.ref}`);
    if (isOvertaken()) return;
    const hadFocus = $("#details").contains(document.activeElement);
    shown = details;
    showName();
    showCuration(shown);
    showDetails(shown);
    $("#details").dataset.ref = shown.ref;
    if (hadFocus && document.activeElement === document.body) $("#hear-chosen").focus();
  } catch (error) {
    if (error.status !== 404) throw error;
    if (!isOvertaken()) choose(null);
  }
}

function showChoice() {
  const { synth } = choice;
  $("#chosen").hidden = $("#name-it").disabled = $("#share").disabled = !synth;
  $("#nothing-chosen").hidden = Boolean(synth);
  takeTurn();
  clearTimeout(timer);
  if (synth?.ref !== shown?.ref) shown = null;
  if (!synth) return;
  $("#hear-chosen .picture").dataset.id = synth.id;
  showName();
  timer = setTimeout(fetchDetails, SETTLE_MILLISECONDS);
}

/** Saving and sharing give a bred synth its macros, and with them a new id. */
async function handOver(action) {
  const { ref } = choice.synth;
  const synth = await post(`/api/synths/${ref}/${action}`, naming());
  if (choice.synth?.ref === ref) {
    if (action === "save") remember("draft", {});
    shown = null;
    choose(synth);
  }
  announce("edit");
  return synth;
}

/** The export that a button stands for. If that takes a while, the button counts up. */
async function exported(button) {
  const [route, label] = [`/api/synths/${choice.synth.ref}/export`, button.textContent];
  const poll = setInterval(async () => {
    const { share } = await get(route).catch(() => ({}));
    if (share != null && button.ariaBusy) {
      button.textContent = `${label} ${Math.round(100 * share)}%`;
    }
  }, PROGRESS_MILLISECONDS);
  button.ariaBusy = "true";
  try {
    return await send(`${route}/${button.value}`, naming());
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
  nameField.oninput = () => {
    remember("draft", { ref: choice.synth.ref, name: nameField.value });
    showName();
  };
  $("#name-it").onclick = () => {
    nameField.focus();
    nameField.select();
  };
  $("#naming").onsubmit = async (event) => {
    event.preventDefault();
    toast(`Saved in the archive as ${(await handOver("save")).name}.`);
    if ($("#naming").contains(document.activeElement)) leaveField();
  };
  $("#share").onclick = async () =>
    toast(`${(await handOver("share")).name} is on its way to the exchange.`);
  $("#tagging").onsubmit = async (event) => {
    event.preventDefault();
    const add = $("#new-tag")
      .value.split(",")
      .filter((tag) => tag.trim());
    await curate("tags", { add });
    $("#new-tag").value = "";
  };
  for (const stars of [1, 2, 3, 4, 5]) {
    const onclick = () =>
      curate("rating", { rating: shown?.saved.rating === stars ? null : stars });
    $("#stars").append(element("button", { "aria-label": `Rate ${stars} of 5`, onclick }, "★"));
  }
  for (const button of $("#downloads").children) button.onclick = () => download(button);
  $("#hear-chosen").onclick = () => play(choice.synth);
  on("choice", showChoice);
  on("edit", fetchDetails);
}
