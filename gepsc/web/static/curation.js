// Rating, tagging and removing the chosen synth once it is saved, and undoing a removal.

import { change } from "./api.js";
import { choice, choose } from "./choice.js";
import { $, element, redraw, setText, toast } from "./dom.js";
import { on } from "./events.js";
import { onRemembered, recall, remember } from "./memory.js";
import { adopt, draftOf, routeOf, setDraft } from "./synths.js";

const tagField = $("#new-tag");
let removals = recall("removals", []); // the `ref` and `name` of what Undo restores, latest last

const curate = (synth, what, wish) =>
  change(`/api/archive/${synth.ref.slice("synth-".length)}/${what}`, wish);

function chip(tag) {
  const onclick = () => curate(choice.synth, "tags", { remove: [tag] });
  const label = `Remove the tag ${tag}`;
  return element(
    "button",
    { type: "button", class: "chip", "aria-label": label, onclick },
    `${tag} ×`,
  );
}

function draw() {
  const saved = choice.synth?.saved;
  const tags = saved?.tags ?? [];
  const hadFocus = $("#tags").contains(document.activeElement);
  $("#curation").hidden = !saved;
  $("#remove").hidden = Boolean(saved?.starter);
  [...$("#stars").children].forEach((star, at) => {
    star.classList.toggle("lit", at < saved?.rating);
    star.setAttribute("aria-pressed", at + 1 === saved?.rating);
  });
  redraw($("#tags"), tags, () => tags.map(chip));
  if (hadFocus && document.activeElement === document.body) $("#hear-chosen").focus();
  const typed = draftOf(choice.synth).tag ?? "";
  if (tagField.value !== typed) tagField.value = typed;
}

/** The typed tags stay in their field until the archive has them. */
async function addTags() {
  const { synth } = choice;
  const typed = tagField.value;
  await curate(synth, "tags", { add: typed.split(",").filter((tag) => tag.trim()) });
  const now = draftOf(synth).tag;
  if (now?.startsWith(typed)) setDraft(synth, { tag: now.slice(typed.length) || undefined });
}

function drawRemovals() {
  const last = removals.at(-1);
  $("#removal").hidden = !last;
  if (last) setText($("#removal span"), `Removed ${last.name}.`);
}

function setRemovals(wanted) {
  remember("removals", (removals = wanted));
  drawRemovals();
}

const otherRemovals = (ref) => removals.filter((each) => each.ref !== ref);

async function remove() {
  const { ref, name } = choice.synth;
  const left = adopt(await change(`${routeOf({ ref })}/remove`));
  setRemovals([...otherRemovals(ref), { ref, name }]);
  if (left.saved?.starter) toast(`${left.name} is as in the starter archive again.`);
  $("#undo").focus({ preventScroll: true });
}

async function undo() {
  const { ref } = removals.at(-1);
  try {
    const restored = adopt(await change(`${routeOf({ ref })}/restore`));
    setRemovals(otherRemovals(ref));
    choose(restored);
    toast(`${restored.name} is back in the archive.`);
  } catch (error) {
    if (error.status !== 422) throw error;
    setRemovals(otherRemovals(ref));
    toast("That synth is no longer among the removed ones; it may have been restored.", true);
  }
}

export function setUp() {
  tagField.oninput = () => setDraft(choice.synth, { tag: tagField.value || undefined });
  $("#tagging").onsubmit = (event) => {
    event.preventDefault();
    addTags();
  };
  for (const stars of [1, 2, 3, 4, 5]) {
    const onclick = () => {
      const { synth } = choice;
      curate(synth, "rating", { rating: synth.saved.rating === stars ? null : stars });
    };
    $("#stars").append(element("button", { "aria-label": `Rate ${stars} of 5`, onclick }, "★"));
  }
  // The second click of a double click would find nothing to remove, or restore another synth.
  $("#remove").onclick = ({ detail }) => detail < 2 && remove();
  $("#undo").onclick = ({ detail }) => detail < 2 && undo();
  $("#dismiss-removal").onclick = () => setRemovals([]);
  onRemembered("removals", () => {
    removals = recall("removals", []);
    drawRemovals();
  });
  on("choice", draw);
  on("synths", draw);
  drawRemovals();
}
