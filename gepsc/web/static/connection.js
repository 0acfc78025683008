// Watches the server, so that the page catches up with other tabs, and recovers from an outage.

import { get, unlessOffline } from "./api.js";
import { $ } from "./dom.js";
import { announce } from "./events.js";

const POLL_MILLISECONDS = 1000;
let lastRevision;

function reloadBrokenPictures() {
  for (const image of document.querySelectorAll(".picture img[src]")) {
    if (image.complete && !image.naturalWidth) image.src = image.getAttribute("src");
  }
}

async function look() {
  const { revision } = await get("/api/revision");
  const wasOffline = !$("#offline").hidden;
  $("#offline").hidden = true;
  if (wasOffline || revision !== lastRevision) {
    lastRevision = revision;
    reloadBrokenPictures();
    announce("stale");
  }
}

async function poll() {
  try {
    if (!document.hidden) await look().catch(unlessOffline);
  } finally {
    setTimeout(poll, POLL_MILLISECONDS);
  }
}

export function setUp() {
  // The command line changes the archive without telling the server.
  addEventListener("focus", () => announce("stale"));
  document.addEventListener("visibilitychange", () => document.hidden || announce("stale"));
  poll();
}
