"""Times a new generation of 25 in Chromium: from the click until every sound is decoded."""

import argparse
import os
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from gepsc.web.server import WebServer
from tests.web.rig import chromium

BUDGET_SECONDS = 1.0
# Timed inside the page, so that the driver's own delays do not count.
TIMED_CLICK = """async (button) => {
  const box = document.querySelector("#candidates");
  const shown = box.dataset.ready; // a refresh sets it again, to the same generation
  const changed = new Promise((resolve, reject) => {
    const observer = new MutationObserver(() => box.dataset.ready !== shown && resolve());
    observer.observe(box, { attributeFilter: ["data-ready"] });
    setTimeout(() => reject(new Error(document.querySelector("#toast").textContent)), 120000);
  });
  performance.clearResourceTimings();
  const began = performance.now();
  document.querySelector(button).click();
  await changed;
  const ready = performance.now() - began;
  const bred = performance.getEntriesByType("resource").find((it) => it.name.includes("/breed/"));
  const sounds = performance.getEntriesByType("resource").filter((it) => it.name.includes(".wav"));
  const loaded = sounds.filter((it) => it.responseStatus === 200).length;
  await Promise.all([...box.querySelectorAll("img")].map((image) => image.decode()));
  return [bred.duration, ready, performance.now() - began, loaded];
}"""


def measure(page, kind: str, rounds: int, pause: float) -> dict[str, list[list[float]]]:
    candidates = page.locator("#candidates [role=option]")
    page.select_option("#breed-kind", kind)
    times: dict[str, list[list[float]]] = {"random": [], "mutate": [], "cross": []}

    def time(step: str, button: str) -> None:
        page.wait_for_timeout(pause * 1000)
        times[step].append(page.evaluate(TIMED_CLICK, button))

    for turn in range(rounds):
        time("random", "#start")
        candidates.nth(turn % 20).click()
        time("mutate", "#mutate")
        candidates.nth(1).click()
        candidates.nth(2).click(modifiers=["Shift"])
        time("cross", "#cross")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", default=["match", "paper", "circuit", "grid"])
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--pause", type=float, default=0.3, help="seconds between generations")
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(GEPSC_DATA=folder, GEPSC_REPO=f"{folder}/archive")
        with WebServer(engine=options.engine, jobs=options.jobs) as site, chromium() as browser:
            page = browser.new_page()
            page.add_init_script("performance.setResourceTimingBufferSize(10000)")
            page.goto(site.link)
            page.locator("#candidates[data-ready]").wait_for(timeout=120_000)
            print("Medians in seconds, of 1.5 s sounds at the page's default mutation rate.")
            print("genome   step    bred  audible  pictured  slowest  fewest  audible/budget")
            for kind in options.kinds:
                for step, rows in measure(page, kind, options.rounds, options.pause).items():
                    *columns, counts = zip(*rows, strict=True)
                    bred, audible, pictured = (statistics.median(each) / 1000 for each in columns)
                    print(
                        f"{kind:8} {step:6} {bred:5.2f} {audible:8.2f} {pictured:9.2f} "
                        f"{max(columns[1]) / 1000:8.2f} {min(counts):7} "
                        f"{audible / BUDGET_SECONDS:15.2f}"
                    )


if __name__ == "__main__":
    main()
