// Starts the page, switches between its views, and reads the keyboard.

import { Refusal, unlessOffline } from "./api.js";
import * as archive from "./archive.js";
import * as breed from "./breed.js";
import { choice, chooseMate } from "./choice.js";
import * as connection from "./connection.js";
import * as curation from "./curation.js";
import { $, toast } from "./dom.js";
import { announce, on } from "./events.js";
import * as exchange from "./exchange.js";
import * as inspector from "./inspector.js";
import * as keeping from "./keeping.js";
import * as keyboard from "./keyboard.js";
import * as match from "./match.js";
import { rememberField } from "./memory.js";
import { play, setVolume, stop } from "./player.js";
import * as riff from "./riff.js";
import * as sliders from "./sliders.js";

const VIEWS = { breed, match, archive, exchange, riff };
const viewName = () => Object.keys(VIEWS).find((name) => `#${name}` === location.hash) ?? "breed";
const view = () => VIEWS[viewName()];

function showView() {
  for (const name of Object.keys(VIEWS)) {
    const isShown = name === viewName();
    $(`#${name}`).hidden = !isShown;
    $(`nav a[href="#${name}"]`).ariaCurrent = isShown ? "page" : null;
  }
  scrollTo(0, 0);
  view().refresh().catch(unlessOffline);
}

function goTo(name) {
  location.hash = name;
  $(`#${name}`).hidden = false; // now, rather than when the event comes, so that it can take focus
}

function leaveField() {
  document.activeElement.blur();
  view().list.focus();
}

function nudgeRate(steps) {
  $("#rate").stepUp(steps);
  $("#rate").dispatchEvent(new Event("input"));
}

const press = (selector) => () => $(selector).click();
const inBreed = (action) => () => viewName() === "breed" && action();
const KEYS = {
  m: press("#mutate"),
  x: press("#cross"),
  s: press("#name-it"),
  n: press("#start"),
  p: inBreed(breed.hearParent),
  t: match.hearTarget,
  k: () => $("#keyboard").focus(),
  "[": inBreed(press("#back")),
  "]": inBreed(press("#forward")),
  "-": () => nudgeRate(-1),
  "+": () => nudgeRate(1),
  "=": () => nudgeRate(1),
  "?": press("#show-keys"),
  "/": () => {
    goTo("archive");
    $("#search").select();
  },
  ...Object.fromEntries(Object.keys(VIEWS).map((name, at) => [at + 1, () => goTo(name)])),
};

function actionFor({ key, target, repeat }) {
  const isTyping = target.matches("select, input:not([type=range], [type=checkbox], [type=file])");
  if (key === "Escape" && isTyping) return leaveField;
  if (isTyping) return null;
  if (key === "Escape") {
    return () => {
      stop();
      chooseMate(null);
    };
  }
  if (key.startsWith("Arrow")) return target.matches("input") ? null : () => view().list.move(key);
  if (key === " " || key === "Enter") {
    if (target.matches("[role=option]")) return () => target.click();
    const isPressable = target.matches("a, button, input:not([type=range])");
    return isPressable || !choice.synth ? null : () => play(choice.synth);
  }
  return repeat && !"-+=".includes(key) ? null : KEYS[key.toLowerCase()];
}

addEventListener("keydown", (event) => {
  // Many keyboards need AltGr or Option for the brackets, which Windows reports as Ctrl and Alt.
  const isBrowsers =
    event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
  if (event.defaultPrevented || event.isComposing || isBrowsers || $("dialog[open]")) return;
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop") (view().takeFiles ?? match.takeFiles)([...event.dataTransfer.files]);
  });
}

addEventListener("unhandledrejection", (event) => {
  toast(event.reason.message, true);
  if (event.reason instanceof Refusal) event.preventDefault();
});

for (const field of document.querySelectorAll("[data-remember]")) rememberField(field);
$("#volume").addEventListener("input", (event) => setVolume(event.target.value / 100));
setVolume($("#volume").value / 100);
$("#show-keys").onclick = () => $("#keys").showModal();
$("#enlarged").onclick = () => $("#enlarged").close();
for (const each of Object.values(VIEWS)) each.setUp();
for (const each of [inspector, curation, sliders, connection]) each.setUp();
keeping.setUp(leaveField);
keyboard.setUp(leaveField);
on("stale", () => {
  // The match too, since the panel follows its best in every view.
  for (const each of new Set([view(), match])) each.refresh().catch(unlessOffline);
});
addEventListener("hashchange", showView);
announce("choice");
showView();
