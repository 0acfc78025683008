// The panel, which shows the chosen synth's record and nothing of any other synth.

import { get, unlessOffline } from "./api.js";
import { choice, choose } from "./choice.js";
import { showDetails, showMeasures } from "./details.js";
import { $ } from "./dom.js";
import { on } from "./events.js";
import { depict, play } from "./player.js";
import { addressOf, describe, detailsOf, isAdjusted } from "./synths.js";

// Someone who runs through the candidates with an arrow key has no use for each one's details.
const SETTLE_MILLISECONDS = 70;
let measured = {}; // an adjusted synth's latest `measures`, and their `address`
let timer;

async function fetchDetails() {
  const { synth } = choice;
  if (!synth) return;
  try {
    const described = await describe(synth);
    // Chosen anew, since its ref may have changed, and a reload needs the new one.
    if (choice.synth === synth) choose(described, choice.match);
  } catch (error) {
    if (error.status !== 404) unlessOffline(error);
    else if (choice.synth === synth) choose(null, choice.match);
  }
}

function measuresOf(synth) {
  if (!isAdjusted(synth)) return detailsOf(synth);
  const address = addressOf(synth, "measures");
  if (measured.address !== address) {
    const asked = (measured = { address });
    get(address)
      .then((measures) => (asked.measures = measures))
      .then(draw, () => {}); // playing or saving it gives the same refusal, and shows it
  }
  return measured.measures;
}

function draw() {
  const { synth } = choice;
  $("#chosen").hidden = !synth;
  $("#nothing-chosen").hidden = Boolean(synth || choice.match);
  $("#no-best-yet").hidden = Boolean(synth || !choice.match);
  if (!synth) return;
  const details = detailsOf(synth);
  const hadFocus = $("#details").contains(document.activeElement);
  depict($("#hear-chosen .picture"), details && synth, "large");
  $("#hear-chosen .picture").dataset.ref = synth.ref; // the playhead need not wait for the picture
  showMeasures(measuresOf(synth));
  showDetails(details);
  $("#details").dataset.ref = details?.ref ?? "";
  if (hadFocus && document.activeElement === document.body) $("#hear-chosen").focus();
}

export function setUp() {
  let lastChosen;
  $("#hear-chosen").onclick = () => play(choice.synth);
  on("choice", () => {
    draw();
    if (choice.synth === lastChosen) return;
    lastChosen = choice.synth;
    clearTimeout(timer);
    timer = setTimeout(fetchDetails, SETTLE_MILLISECONDS);
  });
  on("synths", draw);
  on("stale", () => {
    if (!measured.measures) measured = {};
    fetchDetails();
  });
}
