// The Exchange view, and the row of immigrants under the candidates.

import { get } from "./api.js";
import { $, counted, element, redraw, setText } from "./dom.js";
import { SynthList } from "./list.js";
import { adoptAll } from "./synths.js";

const POLL_MILLISECONDS = 2000;
const SHOWN_NEWS = 8;
export const list = new SynthList($("#immigrants"));
const besideCandidates = new SynthList($("#breed-immigrants"));

function connection({ joined, address, online, trouble }) {
  if (online === false) return `Offline: ${trouble}. What you share waits, and breeding goes on.`;
  if (!joined) return "Sharing through this server. To join another, start with --exchange LINK.";
  return online ? `Connected to ${address}` : `Connecting to ${address}…`;
}

function showLines(box, lines) {
  redraw(box, lines, () => lines.map((line) => element("li", {}, line)));
}

export async function refresh() {
  const status = await get("/api/exchange");
  const { waiting, population, link } = status;
  const immigrants = adoptAll(status.immigrants);
  list.show(immigrants);
  besideCandidates.show(immigrants);
  $("#breed-arrivals").hidden = !immigrants.length;
  $("#no-immigrants").hidden = immigrants.length > 0;
  $("#connection").dataset.online = status.online;
  setText($("#connection"), connection(status));
  $("#outbox-count").hidden = !waiting.length;
  setText($("#outbox-count"), String(waiting.length));
  showLines($("#outbox"), waiting);
  showLines($("#news"), status.news.slice(-SHOWN_NEWS).reverse());
  const invitation = link
    ? "Guests can submit and fetch synths, and nothing else. They join with:"
    : "To let in guests from your network, start with --host 0.0.0.0.";
  setText($("#hosting"), `It keeps ${counted(population, "shared synth")}. ${invitation}`);
  $("#invitation").hidden = !link;
  setText($("#invitation code"), `gepsc serve --exchange "${link}"`);
}

async function poll() {
  try {
    if (!document.hidden) await refresh();
  } catch (error) {
    $("#connection").dataset.online = false;
    setText($("#connection"), error.message);
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

export const setUp = poll;
