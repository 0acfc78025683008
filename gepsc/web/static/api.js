// Requests to the server. Each failure is a Refusal, whose message is fit to show.

import { $ } from "./dom.js";
import { announce } from "./events.js";

export class Refusal extends Error {
  /** A `status` of 0 means that the server did not answer. */
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

let changes = 0; // how many of this page's requests to change something have been answered

export async function request(path, options) {
  let response;
  try {
    response = await fetch(path, options);
  } catch {
    $("#offline").hidden = false;
    throw new Refusal("The server does not answer.");
  }
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  throw new Refusal(detail ?? "The server failed. Its terminal has the details.", response.status);
}

export const send = (path, body = {}) =>
  request(path, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });

/** An answer that a change has overtaken is asked for again, or it would undo that on the page. */
export async function get(path) {
  const before = changes;
  const answer = await (await request(path)).json();
  return changes === before ? answer : get(path);
}

export async function post(path, body) {
  const answer = await (await send(path, body)).json();
  changes++;
  return answer;
}

/** A `post` after which everything that is shown is fetched again. */
export const change = (path, body) =>
  post(path, body).finally(() => setTimeout(announce, 0, "stale"));

/** Ignores an outage, for a request that the listener did not make: the notice says enough. */
export function unlessOffline(error) {
  if (error.status !== 0) throw error;
}
