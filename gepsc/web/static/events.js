// The events by which the page's parts hear of each other.
//
// "choice": another synth or mate has been chosen.
// "synths": a synth's record has changed, or what the listener has typed or set on it.
// "stale":  something has changed in the server, so whatever is shown must be fetched again.

const bus = new EventTarget();

export const on = (event, listener) => bus.addEventListener(event, listener);
export const announce = (event) => bus.dispatchEvent(new Event(event));
