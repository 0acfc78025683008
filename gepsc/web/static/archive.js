// The Archive view: one search, shown as a map and as a list.

import { get } from "./api.js";
import { $, counted, turns } from "./dom.js";
import { on } from "./events.js";
import { SynthList } from "./list.js";
import { TimbreMap } from "./map.js";
import { adoptAll } from "./synths.js";

const ROWS_AT_A_TIME = 40;
const TYPING_MILLISECONDS = 120;
export const list = new SynthList($("#rows"), {
  note: ({ saved }) => `${"★".repeat(saved?.rating ?? 0)} ${saved?.tags.join(" · ") ?? ""}`.trim(),
  onEnd: showMore,
});
const map = new TimbreMap($("#map"));
const takeTurn = turns();
let points = [];
let count = ROWS_AT_A_TIME;
let wantsFirst = false; // whether Enter has been pressed, and the search has not answered yet

async function search() {
  const isOvertaken = takeTurn();
  const text = $("#search").value.trim();
  const query = new URLSearchParams({ text, sort: $("#sort").value, count });
  const { rows, refs, problems } = await get(`/api/archive?${query}`);
  if (isOvertaken()) return;
  list.show(adoptAll(rows));
  map.show(points, new Set(refs));
  $("#more-rows").hidden = rows.length === refs.length;
  $("#found").textContent = counted(refs.length, "synth") + (text ? " found" : "");
  $("#problems").hidden = !problems.length;
  $("#problems").textContent = problems.join("\n");
  if (wantsFirst && document.activeElement === $("#search")) list.move("Home");
  wantsFirst = false;
}

function showMore() {
  if ($("#more-rows").hidden) return;
  count += ROWS_AT_A_TIME;
  search();
}

function searchAfresh() {
  count = ROWS_AT_A_TIME;
  $("#listing").scrollTop = 0;
  search();
}

export async function refresh() {
  const plane = await get("/api/archive/map");
  const synths = adoptAll(plane.points);
  points = plane.points.map(({ at, noisiness }, n) => ({ at, noisiness, synth: synths[n] }));
  $("#map-across").textContent = plane.across && `${plane.across} →`;
  $("#map-up").textContent = plane.up && `↑ ${plane.up}`;
  await search();
}

export function setUp() {
  let timer;
  $("#search").addEventListener("input", () => {
    wantsFirst = false;
    clearTimeout(timer);
    timer = setTimeout(searchAfresh, TYPING_MILLISECONDS);
  });
  $("#search").addEventListener("keydown", (event) => {
    if (event.isComposing || !["ArrowDown", "Enter"].includes(event.key)) return;
    event.preventDefault();
    wantsFirst = true;
    clearTimeout(timer);
    searchAfresh();
  });
  $("#sort").onchange = searchAfresh;
  $("#more-rows").onclick = showMore;
  on("choice", () => list.reveal());
}
