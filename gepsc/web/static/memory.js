// What the browser keeps across a reload, and shares between its tabs: choices, drafts and fields.

export function recall(key, otherwise = null) {
  try {
    return JSON.parse(localStorage.getItem(`gepsc.${key}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(`gepsc.${key}`, JSON.stringify(value));
  } catch {
    // A browser that refuses storage still gets a working page.
  }
}

/** Calls `listener` whenever another tab remembers something else under `key`. */
export const onRemembered = (key, listener) =>
  addEventListener("storage", (event) => event.key === `gepsc.${key}` && listener());

const valueProperty = (field) => (field.type === "checkbox" ? "checked" : "value");

/** Sets a field as the listener would, so that it is remembered and acted on. */
export function fill(field, value) {
  field[valueProperty(field)] = value;
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

export function rememberField(field) {
  const property = valueProperty(field);
  field[property] = recall(field.id, field[property]);
  field.addEventListener("input", () => remember(field.id, field[property]));
  onRemembered(field.id, () => fill(field, recall(field.id, field[property])));
}
