// The archive as points on a canvas, which stays quick with tens of thousands of them.

import { audition, choice } from "./choice.js";
import { on } from "./events.js";

const MARGIN = 34;
const MOST_NAMED = 150;
const LONGEST_NAME = 28;
const REACH = 26; // pixels, within which a pointer means a point
const TONE = [108, 199, 240];
const NOISE = [214, 84, 148];
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function least(items, cost) {
  let [best, lowest] = [null, Infinity];
  for (const item of items) {
    const value = cost(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}

/** A name cut between whole characters as a reader sees them, emoji among them. */
function shortened(name) {
  if (name.length <= LONGEST_NAME) return name;
  const characters = [...new Intl.Segmenter().segment(name)].map(({ segment }) => segment);
  return characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME).join("")}…` : name;
}

const colour = ({ noisiness }) =>
  `rgb(${TONE.map((part, at) => Math.round(part + (NOISE[at] - part) * noisiness)).join(" ")})`;

export class TimbreMap {
  #points = [];
  #found = [];
  #hovered = null;

  constructor(canvas) {
    this.canvas = canvas;
    new ResizeObserver(() => this.#draw()).observe(canvas);
    on("choice", () => this.#draw());
    on("synths", () => this.#draw());
    canvas.addEventListener("pointermove", (event) => this.#hover(this.#under(event)));
    canvas.addEventListener("pointerleave", () => this.#hover(null));
    canvas.addEventListener("click", (event) => {
      const point = this.#under(event);
      if (point) audition(point.synth);
    });
    canvas.addEventListener("keydown", (event) => {
      if (!(event.key in DIRECTIONS) || event.altKey || event.metaKey) return;
      event.preventDefault();
      const point = this.#neighbour(...DIRECTIONS[event.key]);
      if (point) audition(point.synth);
    });
  }

  /** Points whose synths' refs were not `found` by the search are dimmed, and cannot be chosen. */
  show(points, found) {
    this.#points = points;
    this.#found = points.filter((point) => found.has(point.synth.ref));
    this.#hovered = null;
    this.#draw();
  }

  #place({ at: [x, y] }) {
    const { width, height } = this.size;
    return [MARGIN + x * (width - 2 * MARGIN), height - MARGIN - y * (height - 2 * MARGIN)];
  }

  #chosen = () => this.#points.find((point) => point.synth === choice.synth);

  #under({ offsetX, offsetY }) {
    return least(this.#found, (point) => {
      const [x, y] = this.#place(point);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      return distance < REACH ? distance : Infinity;
    });
  }

  #neighbour(right, down) {
    const from = this.#chosen();
    if (!from) return least(this.#found, ({ at: [x, y] }) => Math.hypot(x - 0.5, y - 0.5));
    const [x0, y0] = this.#place(from);
    return least(this.#found, (point) => {
      const [x, y] = this.#place(point);
      const ahead = (x - x0) * right + (y - y0) * down;
      const aside = Math.abs((x - x0) * down + (y - y0) * right);
      return ahead > 0 ? ahead + 2 * aside : Infinity;
    });
  }

  #hover(point) {
    if (point === this.#hovered) return;
    this.#hovered = point;
    this.#draw();
  }

  #draw() {
    const { canvas } = this;
    const { width, height } = (this.size = canvas.getBoundingClientRect());
    if (!width) return;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const radius = Math.max(
      1.5,
      Math.min(6, Math.sqrt((width * height) / this.#points.length) / 6),
    );
    const disc = (point, size, fill) => {
      pen.beginPath();
      pen.arc(...this.#place(point), size, 0, 2 * Math.PI);
      pen.fillStyle = fill;
      pen.fill();
    };
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (this.#found.length < this.#points.length) {
      for (const point of this.#points) disc(point, radius, style.getPropertyValue("--raised"));
    }
    pen.globalAlpha = 0.85;
    for (const point of this.#found) disc(point, radius, colour(point));
    pen.globalAlpha = 1;
    this.#name(pen, style, disc, radius);
  }

  /** The chosen and the hovered point always get their names, and others where there is room. */
  #name(pen, style, disc, radius) {
    const marked = new Map([
      [this.#hovered, "--text"],
      [this.#chosen(), "--accent"],
    ]);
    const others = this.#found.length > MOST_NAMED ? [] : this.#found;
    const box = (x, y, width) => ({ left: x, right: x + width, y });
    const taken = others.map((point) => this.#place(point)).map(([x, y]) => box(x - 5, y, 10));
    pen.font = `12px ${style.fontFamily}`;
    pen.lineWidth = 4;
    pen.lineJoin = "round";
    pen.strokeStyle = style.getPropertyValue("--deep");
    for (const point of new Set([...marked.keys(), ...others].filter(Boolean))) {
      const [x, y] = this.#place(point);
      const name = shortened(point.synth.name);
      const { width } = pen.measureText(name);
      const left = x + 16 + width > this.size.width ? Math.max(2, x - 12 - width) : x + 12;
      const own = box(left, y, width);
      const covers = (it) => Math.abs(it.y - y) < 13 && it.left < own.right && own.left < it.right;
      const ink = style.getPropertyValue(marked.get(point) ?? "--dim");
      if (marked.has(point)) disc(point, radius + 3, ink);
      else if (taken.some(covers)) continue;
      taken.push(own);
      pen.fillStyle = ink;
      pen.strokeText(name, own.left, y + 4);
      pen.fillText(name, own.left, y + 4);
    }
  }
}
