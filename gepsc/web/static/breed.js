// The Breed view, and the two buttons that breed from a synth chosen anywhere.

import { get, post } from "./api.js";
import { audition, choice, choose, chooseMate } from "./choice.js";
import { $, element, inOrder, redraw, setText, toast } from "./dom.js";
import { on } from "./events.js";
import { SynthList, synthLink } from "./list.js";
import { load } from "./player.js";
import { adoptAll, controlsOf } from "./synths.js";

const box = $("#candidates");
const isUnnamed = (synth) => /^[a-z]+_\d+_\d+$/.test(synth.name);
export const list = new SynthList(box, {
  label: (synth, place) => (isUnnamed(synth) ? String(place) : synth.name),
});
const afterTheLast = inOrder();
const favourites = new Map(); // by generation: the candidate that was last chosen in it
let generation;
let isBreeding = false;

function origin({ parents, rate }) {
  const [mother, father] = parents.map(synthLink);
  if (!mother) return ["Random sounds"];
  if (father) return ["Children of ", mother, " and ", father];
  return ["Mutants of ", mother, ` at ${Math.round(rate * 100)}%`];
}

async function show(answer) {
  const { number, numbers, rate, trouble } = answer;
  const [parents, candidates] = [answer.parents, answer.candidates].map(adoptAll);
  if (trouble) toast(trouble, true);
  // Before the pictures, which can wait. A sound that fails is asked for again when it is played.
  await Promise.allSettled(candidates.map(load));
  generation = { number, parents, candidates, rate };
  list.show(candidates);
  redraw($("#origin"), [parents.map(({ ref }) => ref), rate], () => origin(generation));
  redraw($("#generation"), numbers, () =>
    numbers.map((each) => element("option", { value: each }, `Generation ${each}`)),
  );
  $("#generation").value = number;
  $("#back").disabled = number === numbers[0];
  $("#forward").disabled = number === numbers.at(-1);
  box.dataset.ready = number;
}

export const refresh = () =>
  afterTheLast(async () => {
    await show(await get("/api/breed"));
    box.setAttribute("aria-busy", isBreeding);
  });

/** Shows the generation that the server gives for `wish`, and dims the old one until then. */
function step(path, wish) {
  box.setAttribute("aria-busy", true);
  return afterTheLast(async () => {
    try {
      await show(await post(path, wish));
    } finally {
      box.setAttribute("aria-busy", false);
    }
  });
}

async function breed(path, wish) {
  if (isBreeding) return;
  isBreeding = true;
  const { synth, match } = choice;
  location.hash = "breed";
  if (document.activeElement.matches("#name, #new-tag")) document.activeElement.blur();
  scrollTo(0, 0); // on a phone, the panel is below the cards
  try {
    await step(path, wish);
  } finally {
    isBreeding = false;
  }
  chooseMate(null);
  const isUntouched = choice.synth === synth || (match && choice.match === match);
  // A name or a tag that is being typed meanwhile is meant for the synth in the panel.
  const isTyping = document.activeElement.matches("#name, #new-tag");
  if (isUntouched && !isTyping && location.hash === "#breed") {
    audition(generation.candidates[0]);
    list.focus();
  }
}

async function move(to) {
  if (isBreeding) return;
  await step("/api/breed/move", { step: to });
  const { number, candidates } = generation;
  const favourite = favourites.get(number);
  if (!candidates.includes(choice.synth)) {
    choose(candidates.includes(favourite) ? favourite : candidates[0]);
  }
  const focused = document.activeElement;
  if (box.contains(focused) || focused.disabled || focused === document.body) list.focus();
}

const offspring = (...parents) =>
  breed("/api/breed/offspring", {
    parents: parents.map((parent) => parent.ref),
    controls: parents.map(controlsOf),
    rate: $("#rate").value / 100,
  });

function cross() {
  const { synth, mate } = choice;
  if (mate && mate !== synth) return offspring(mate, synth);
  chooseMate(mate ? null : synth);
  if (!mate) toast("Now choose its mate, and press Cross again.");
}

/** Plays the generation's parent. With two parents, each call plays the other. */
export function hearParent() {
  const parents = generation?.parents ?? [];
  if (parents.length) audition(parents[(parents.indexOf(choice.synth) + 1) % parents.length]);
}

function showButtons() {
  const { synth, mate } = choice;
  $("#mutate").disabled = $("#cross").disabled = !synth;
  $("#cross").classList.toggle("armed", Boolean(mate));
  setText($("#cross span"), mate ? `Cross with ${mate.name}` : "Cross");
  if (generation?.candidates.includes(synth)) favourites.set(generation.number, synth);
}

export function setUp() {
  const showRate = () => ($("#rate-shown").textContent = `${$("#rate").value}%`);
  $("#rate").addEventListener("input", showRate);
  $("#start").onclick = () =>
    breed("/api/breed/start", {
      kind: $("#breed-kind").value,
      seconds: +$("#breed-seconds").value,
    });
  $("#mutate").onclick = () => offspring(choice.synth);
  $("#cross").onclick = cross;
  $("#back").onclick = () => move("back");
  $("#forward").onclick = () => move("forward");
  $("#generation").onchange = (event) => move(+event.target.value);
  on("choice", showButtons);
  on("synths", showButtons);
  showRate();
}
