// The one record of each synth, which every view shows and every action reads.
//
// A record has the `ref`, `id`, `name` and `saved` of the server's card. Beside it are kept its
// details, and its *draft*: the `name` and `tag` that are half typed, and the moved `controls`.

import { get } from "./api.js";
import { announce } from "./events.js";
import { onRemembered, recall, remember } from "./memory.js";

const KEPT_DETAILS = 30;
const KEPT_DRAFTS = 100;
const records = new Map(); // by ref
const details = new Map(); // by record
let drafts = new Map(recall("drafts", [])); // by ref

function setLatest(map, key, value, most) {
  map.delete(key);
  map.set(key, value);
  if (map.size > most) map.delete(map.keys().next().value);
}

function storeDraft(ref, draft) {
  if (!Object.keys(draft.controls ?? {}).length) draft.controls = undefined;
  if (Object.values(draft).every((value) => value === undefined)) drafts.delete(ref);
  else setLatest(drafts, ref, draft, KEPT_DRAFTS);
  remember("drafts", [...drafts]);
}

/** The records of the server's cards, brought up to date. */
export function adoptAll(cards) {
  let hasChanged = false;
  const adopted = cards.map(({ ref, id, name, saved = null, formerly }) => {
    // A bred synth gets another ref with its macros, and stays the same record.
    const synth = records.get(ref) ?? records.get(formerly) ?? { ref, id, name, saved };
    if (synth.ref !== ref) {
      records.delete(formerly);
      if (drafts.has(formerly)) storeDraft(ref, drafts.get(formerly));
    }
    hasChanged ||= JSON.stringify(synth) !== JSON.stringify({ ref, id, name, saved });
    records.set(ref, Object.assign(synth, { ref, id, name, saved }));
    return synth;
  });
  if (hasChanged) announce("synths");
  return adopted;
}

export const adopt = (card) => adoptAll([card])[0];

/** The record of a card that the browser has kept, which may be older than what is known. */
export const recognise = (card) => (card?.ref ? (records.get(card.ref) ?? adopt(card)) : null);

export const routeOf = (synth) => `/api/synths/${synth.ref}`;
export const detailsOf = (synth) => details.get(synth);

/** Fetches a synth's details afresh, and gives its record. */
export async function describe(synth) {
  const answer = await get(routeOf(synth));
  const [described] = adoptAll([answer, ...answer.ancestors, ...answer.children]);
  setLatest(details, described, answer, KEPT_DETAILS);
  announce("synths");
  return described;
}

export const hasDraft = (synth) => drafts.has(synth?.ref);
export const draftOf = (synth) => drafts.get(synth?.ref) ?? {};
export const controlsOf = (synth) => draftOf(synth).controls ?? {};
export const isAdjusted = (synth) => Object.keys(controlsOf(synth)).length > 0;

/** Changes parts of a synth's draft. A part that is given as undefined is dropped. */
export function setDraft(synth, parts) {
  storeDraft(synth.ref, { ...draftOf(synth), ...parts });
  announce("synths");
}

/** Hands a draft on to the synth that is about to be chosen, with the controls that it has too. */
export function passDraft(from, to) {
  if (!drafts.has(from.ref)) return;
  const has = ([name]) => detailsOf(to)?.controls.some((control) => control.name === name);
  const controls = Object.fromEntries(Object.entries(controlsOf(from)).filter(has));
  storeDraft(to.ref, { ...draftOf(from), controls });
  storeDraft(from.ref, {});
}

/** The address of a synth's sound, picture or measures as it is set, or of a recording. */
export function addressOf(synth, file) {
  if (synth.route) return `${synth.route}/${file}`;
  if (synth.isTarget) return `/api/match/target/${file}?match=${synth.ref}`;
  const controls = encodeURIComponent(JSON.stringify(controlsOf(synth)));
  return `${routeOf(synth)}/${file}${isAdjusted(synth) ? `?controls=${controls}` : ""}`;
}

onRemembered("drafts", () => {
  drafts = new Map(recall("drafts", []));
  announce("synths");
});
