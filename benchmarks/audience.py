"""Is the clock on time while an audience floods a performance with messages?

A set plays on scsynth and JACK's dummy driver, and another process posts to the gateway's route
on loopback. Each phase is reported beside a quiet one. A note's lead is how long before its time
it left the scheduler: the latency when all is well, and below 0 when it is late.
"""

import argparse
import json
import os
import re
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import httpx

from gepsc.live.commands import install_commands
from gepsc.live.performance.actions import Sound
from gepsc.live.realtime_session import LiveOptions, open_realtime

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.live.rig import jack_server

FLOODS = {
    # Long, but of too little life to bring the interlude, so each interrupts the last.
    "interrupting": "bcd fgh scd hgf dcb gsh fcs hbd " * 5,
    "sentences": "From fairest creatures we desire increase, That thereby beautys rose might never",
}


def flood(link: str, text: str, count: int, seconds: float) -> Counter[int]:
    statuses: Counter[int] = Counter()
    with httpx.Client(trust_env=False) as client:
        began = time.monotonic()
        for index in range(count):
            time.sleep(max(0, began + seconds * index / count - time.monotonic()))
            statuses[client.post(link, data={"Body": text}).status_code] += 1
    return statuses


def measure(options: argparse.Namespace, data: Path) -> bool:
    said: list[str] = []
    leads: list[float] = []
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as sender,
        open_realtime(LiveOptions(latency=options.latency), said.append) as realtime,
    ):
        session = realtime.session
        install_commands(session, realtime)
        commands = session.commands
        commands["tempo"](140)
        for index in range(options.players):
            synth = ("kick", "hat", "bass", "pluck")[index % 4]
            commands["play"](synth, "x", name=f"p{index}", amp=0.2)
        commands["audience"](port=0)
        token = json.loads((data / "secrets/audience.json").read_text())["gateway"]
        link = re.findall(r"http://[\d.:]+", said[-1])[0] + f"/gateway?token={token}"
        sender.submit(flood, link, "", 0, 0).result()
        if not realtime.start():
            raise SystemExit(said[-1])
        session.listeners.append(
            lambda action: isinstance(action, Sound) and leads.append(action.time - session.now())
        )
        time.sleep(1)

        print("phase          accepted  seconds  notes  late  CPU s  lead in ms")
        on_time = True
        for phase, text in {"quiet": "", **FLOODS}.items():
            leads.clear()
            late, began, cpu = realtime.health.late, time.monotonic(), time.process_time()
            count = options.messages if text else 0
            accepted = sender.submit(flood, link, text, count, options.seconds).result()[204]
            took = time.monotonic() - began
            time.sleep(max(0, options.seconds - took) + 1)  # the server reports a little later
            late = realtime.health.late - late
            print(
                f"{phase:<14}{f'{accepted}/{count}':>9}{took:>9.1f}{len(leads):>7}{late:>6}"
                f"{time.process_time() - cpu:>7.1f}  "
                f"least {min(leads) * 1000:.0f}, median {median(leads) * 1000:.0f}: "
                f"{1 - min(leads) / options.latency:.0%} of the latency used at worst"
            )
            on_time &= accepted == count and not late and min(leads) > 0
    with closing(sqlite3.connect(data / "messages.sqlite")) as log:
        logged = dict(log.execute("SELECT outcome, count(*) FROM messages GROUP BY 1"))
    print("logged:", logged)
    return on_time and sum(logged.values()) == len(FLOODS) * options.messages


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--players", type=int, default=8, help="of sixteenths at 140 BPM")
    parser.add_argument("--latency", type=float, default=0.2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, jack_server(Path(folder, "jack.log")) as jack:
        os.environ.update(jack, GEPSC_DATA=folder)
        on_time = measure(options, Path(folder))
    print("The clock was on time." if on_time else "The clock was LATE, or messages were lost.")
    raise SystemExit(not on_time)


if __name__ == "__main__":
    main()
