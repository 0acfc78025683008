// The one record of what the listener has chosen, which all views and tabs share.

import { announce } from "./events.js";
import { onRemembered, recall, remember } from "./memory.js";
import { play } from "./player.js";
import { recognise } from "./synths.js";

/**
 * `synth` is the one that the panel shows and that every action is on. `mate` waits for a cross.
 * `match` is the id of the match whose best is chosen: a better one then takes its place.
 */
export const choice = {};

function recallChoice() {
  const { synth, mate, match = null } = recall("choice", {});
  Object.assign(choice, { synth: recognise(synth), mate: recognise(mate), match });
  announce("choice");
}

function set(parts) {
  remember("choice", Object.assign(choice, parts));
  announce("choice");
}

export const choose = (synth, match = synth && synth === choice.synth ? choice.match : null) =>
  set({ synth, match });
export const chooseMate = (mate) => set({ mate });

export function audition(synth, match) {
  choose(synth, match);
  return play(synth);
}

recallChoice();
onRemembered("choice", recallChoice);
