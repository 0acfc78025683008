// A list or a grid of synths, heard by click or by arrow key.

import { audition, choice, chooseMate } from "./choice.js";
import { element, setText } from "./dom.js";
import { on } from "./events.js";
import { depict } from "./player.js";
import { isAdjusted } from "./synths.js";

export class SynthList {
  #options = new Map(); // each synth's element, by its record, in the order shown

  /** `label` and `note` give the texts of a synth. `onEnd` is called on reaching the last. */
  constructor(box, { label = (synth) => synth.name, note, onEnd } = {}) {
    Object.assign(this, { box, label, note, onEnd });
    box.addEventListener("keydown", (event) => {
      if (!event.altKey && !event.metaKey && this.move(event.key)) event.preventDefault();
    });
    on("choice", () => this.#draw());
    on("synths", () => this.#draw());
  }

  /** Synths that are shown already keep their elements, and with them the focus. */
  show(synths) {
    const hadFocus = this.box.contains(document.activeElement);
    const earlier = this.#options;
    this.#options = new Map(synths.map((each) => [each, earlier.get(each) ?? this.#option(each)]));
    for (const [synth, option] of earlier) if (!this.#options.has(synth)) option.remove();
    [...this.#options.values()].forEach((option, place) => {
      const there = this.box.children[place] ?? null;
      if (there !== option) this.box.insertBefore(option, there);
    });
    this.#draw();
    if (hadFocus && !this.box.contains(document.activeElement)) this.focus();
  }

  /** Gives the focus to the chosen synth, if it is here. */
  focus() {
    this.#options.get(choice.synth)?.focus({ preventScroll: true });
  }

  reveal() {
    const option = this.#options.get(choice.synth);
    const frame = this.box.parentElement;
    if (!option) return;
    // Not scrollIntoView, which on a phone would scroll the map away too.
    const [inner, outer] = [option.getBoundingClientRect(), frame.getBoundingClientRect()];
    frame.scrollTop +=
      Math.min(0, inner.top - outer.top) + Math.max(0, inner.bottom - outer.bottom);
  }

  /** Moves on from the focus, or else the choice, or else to the first. False for other keys. */
  move(key) {
    const [synths, options] = [[...this.#options.keys()], [...this.#options.values()]];
    const last = options.length - 1;
    const columns = options.filter((each) => each.offsetTop === options[0].offsetTop).length;
    const focused = options.indexOf(document.activeElement);
    const at = focused < 0 ? synths.indexOf(choice.synth) : focused;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns };
    const step = { ...steps, Home: -at, End: last - at }[key];
    if (step === undefined || last < 0) return false;
    const place = at < 0 && key in steps ? 0 : options[at + step] ? at + step : at;
    options[place].focus();
    audition(synths[place]);
    if (place === last) this.onEnd?.();
    return true;
  }

  #option(synth) {
    const onclick = (event) => {
      if (event.shiftKey && choice.synth && choice.synth !== synth) chooseMate(choice.synth);
      audition(synth);
    };
    const image = element("img", { alt: "", loading: this.note ? "lazy" : "eager" });
    return element(
      "div",
      { role: "option", onclick },
      element("span", { class: "picture" }, image),
      element("span", { class: "label" }),
      this.note ? element("span", { class: "note" }) : "",
    );
  }

  #draw() {
    const [first] = this.#options.keys();
    const entrance = this.#options.has(choice.synth) ? choice.synth : first;
    [...this.#options].forEach(([synth, option], place) => {
      option.title = synth.name;
      option.tabIndex = synth === entrance ? 0 : -1;
      option.setAttribute("aria-label", synth.name);
      option.setAttribute("aria-selected", synth === choice.synth);
      option.classList.toggle("mate", synth === choice.mate);
      option.classList.toggle("adjusted", isAdjusted(synth));
      setText(option.querySelector(".label"), this.label(synth, place));
      if (this.note) setText(option.querySelector(".note"), this.note(synth));
      depict(option.querySelector(".picture"), synth, "small");
    });
  }
}

const linked = new WeakMap(); // the record that each link stands for

/** A synth's name as a button that chooses and plays it. */
export function synthLink(synth) {
  const onclick = () => audition(synth);
  const link = element("button", { class: "link", type: "button", onclick }, synth.name);
  linked.set(link, synth);
  return link;
}

on("synths", () => {
  for (const link of document.querySelectorAll(".link")) setText(link, linked.get(link).name);
});
