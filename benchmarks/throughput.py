"""What a generation costs beyond the engine, and how that scales with jobs and target length.

python benchmarks/throughput.py [--generations 16] [--paper-only]
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from gepsc.engines import embedded_child
from gepsc.engines.nrt_score import NrtScore, in_turn
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.server_options import ServerOptions
from gepsc.evolving.island_search import TargetSearch
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible
from gepsc.listening.decoding.target import target_from_samples
from gepsc.listening.demo_sound import hand_drum
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings
from gepsc.system.rpc import RpcChild

WARM_UP = 2
CORE = ServerOptions(plugins=False)


def timed(function: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


@contextmanager
def warm_search(recipe: str, seconds: float, jobs: int) -> Iterator[TargetSearch]:
    drumming = np.resize(hand_drum(), round(seconds * SAMPLE_RATE))
    target = target_from_samples(drumming, SAMPLE_RATE, "drum", seconds)
    with closing(LocalWorkers(jobs)) as workers:
        search = TargetSearch(target, make_settings({"recipe": recipe}), workers, "embedded")
        for _ in range(WARM_UP):
            search.step()
        yield search


def paper_generations(count: int) -> None:
    """All four take turns at each generation, so that a change in the machine's speed cancels."""
    totals = np.zeros(4)
    with ExitStack() as stack:
        one, two = (stack.enter_context(warm_search("paper", 1.5, jobs)) for jobs in (1, 2))
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        engines = [stack.enter_context(closing(RpcChild())) for _ in range(2)]
        threads = stack.enter_context(ThreadPoolExecutor(2))
        for engine in engines:
            engine.call(embedded_child.load)

        def render(place: int, score: NrtScore) -> None:
            output = str(Path(folder, f"{place}.wav"))
            engines[place].call(embedded_child.render, score, output, SAMPLE_RATE, 1, CORE)

        def render_twice(score: NrtScore) -> None:
            list(threads.map(render, (0, 1), (score, score)))

        for _ in range(count):
            before = one.state.everyone
            steps = timed(one.step), timed(two.step)
            built = [
                new for old, new in zip(before, one.state.everyone, strict=True) if new is not old
            ]
            requests = [RenderRequest(audible(member.genome.develop())) for member in built]
            score = in_turn(requests, round(1.5 * SAMPLE_RATE))
            totals += (*steps, timed(render, 0, score), timed(render_twice, score) / 2)
    alone, together, bare, both_bare = totals
    print(f"paper: with one job, a generation takes {alone / bare:.2f} × one bare engine's time")
    print(f"paper: with two jobs, it takes {together / bare:.2f} × one bare engine's time")
    print(f"paper: two jobs are {alone / together:.2f} × as fast as one")
    print(f"two bare engines are {bare / both_bare:.2f} × as fast as one")


def ratio(first: tuple[str, float, int], second: tuple[str, float, int], count: int) -> float:
    """How much longer the first search's generations take than the second's."""
    with warm_search(*first) as one, warm_search(*second) as other:
        slow, fast = np.sum([(timed(one.step), timed(other.step)) for _ in range(count)], axis=0)
    return float(slow / fast)


class TimedWorkers(LocalWorkers):
    """One worker, which keeps the seconds that each task of the last batch took."""

    seconds: list[float]

    def map(self, task: Any, shared: Any, items: Sequence[Any]) -> list[Any]:
        results, self.seconds = [], []
        for item in items:
            began = time.perf_counter()
            results += super().map(task, shared, [item])
            self.seconds.append(time.perf_counter() - began)
        return results


def expected_speed_ups() -> None:
    """With an offspring for each core, a generation waits for the slowest and for this process."""
    target = target_from_samples(hand_drum(), SAMPLE_RATE, "drum")
    with closing(TimedWorkers(1)) as workers:
        search = TargetSearch(target, make_settings({}), workers, "embedded")
        for _ in range(8):
            search.step()
        search = TargetSearch(
            target, make_settings({"population": 32}), workers, "embedded", state=search.state
        )
        began = time.process_time()
        search.step()
        seconds = np.array(workers.seconds)
    serial = (time.process_time() - began) / seconds.sum()
    print(f"match: the serial share of a generation is {serial:.2%}")
    for cores in (2, 8, 64):
        slowest = np.random.default_rng(0).choice(seconds, (1000, cores)).max(1).mean()
        speed = cores / (slowest / seconds.mean() + serial * cores)
        print(f"match: expect {speed:.1f} × the offspring in a second on {cores} cores")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--generations", type=int, default=16)
    parser.add_argument("--paper-only", action="store_true")
    arguments = parser.parse_args()
    paper_generations(arguments.generations)
    if not arguments.paper_only:
        speed = ratio(("match", 0.7, 1), ("match", 0.7, 2), 10)
        print(f"match: two jobs are {speed:.2f} × as fast as one")
        expected_speed_ups()
        for recipe in ("paper", "match"):
            cost = ratio((recipe, 7, 2), (recipe, 0.7, 2), 2)
            print(f"{recipe}: a target 10 × as long costs {cost:.1f} × as much per candidate")


if __name__ == "__main__":
    main()
