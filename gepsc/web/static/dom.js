// Small helpers. Text only ever enters the page as text nodes, so a name cannot become markup.

export const $ = (selector) => document.querySelector(selector);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

/** Leaves an element alone if it says this already, so that a selection in it survives. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

const drawnFrom = new WeakMap();

/** Fills `box` with what `make` gives, unless it shows this `data` already. */
export function redraw(box, data, make) {
  const key = JSON.stringify(data ?? null);
  if (drawnFrom.get(box) !== key) box.replaceChildren(...(data ? make() : []));
  drawnFrom.set(box, key);
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

let toastTimer;

export function toast(message, isBad = false) {
  const line = $("#toast");
  line.textContent = message;
  line.classList.toggle("bad", isBad);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (line.textContent = ""), isBad ? 9000 : 2000 + 60 * message.length);
}

/** Makes a test of whether a newer call has been made since, for answers that come out of order. */
export function turns() {
  let latest = 0;
  return () => {
    const mine = ++latest;
    return () => mine !== latest;
  };
}

/** Makes a function that runs each task once those before it have ended, well or badly. */
export function inOrder() {
  let last = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.catch(() => {});
    return result.then((value) => value); // so that a failure which nobody awaits is still shown
  };
}
