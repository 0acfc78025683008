"""The running and reporting of searches, for `gepsc evolve`, `gepsc fit` and `gepsc demo`."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gepsc.cli.common import progress_bar, tell
from gepsc.system.printable_text import printable

if TYPE_CHECKING:
    from gepsc.evolving.run import Run, RunRequest, RunResult
    from gepsc.search.driver import Progress
    from gepsc.search.workers import Workers


def starting_workers(jobs: int | None, module: str) -> "Workers":
    """Workers that load `module` while this process loads its own code, and that end with it."""
    from gepsc.search.workers import LocalWorkers

    workers = LocalWorkers(jobs)
    workers.start(module)
    return workers


@contextmanager
def search_progress_bar(title: str) -> Iterator[Callable[["Progress"], None]]:
    """A progress bar, as a function to call after each generation."""
    with progress_bar(title) as show:

        def watch(now: "Progress") -> None:
            left = f"{now.seconds_left:.0f} s left"
            show(now.done, f"best score {now.score:.3f}, generation {now.generation}, {left}")

        yield watch


def open_runs(request: "RunRequest", stack: ExitStack) -> list["Run"]:
    """The request's one run, or a run for each recording if they are not of one instrument."""
    from gepsc.evolving.run import Run
    from gepsc.evolving.separate_runs import request_for_each
    from gepsc.listening.decoding.instrument_target import UnlikeRecordingsError

    try:
        return [stack.enter_context(Run(request))]
    except UnlikeRecordingsError as error:
        reason = printable(str(error).rpartition("; ")[0])
    runs = [stack.enter_context(Run(each)) for each in request_for_each(request)]
    tell(f"{reason}. So each of the {len(runs)} recordings gets a synth of its own.")
    return runs


def run_with_progress_bar(
    run: "Run", workers: "Workers | None" = None, title: str = "Evolving"
) -> "RunResult":
    from gepsc.engines.registry import shared_engine

    if run.request.resume and not run.is_resumed:
        tell(f"{run.request.out} has no checkpoint of this run, so it starts from the beginning.")
    if notice := run.target.notice(sustain="" if run.settings.sustain else "--sustain"):
        tell(notice)
    shared_engine(run.request.engine)  # whatever it has to say comes before the bar
    with search_progress_bar(title) as watch:
        return run.execute(watch, workers)


def summarise(result: "RunResult", out: Path | None) -> dict[str, Any]:
    """What `--json` prints of a run."""
    from gepsc.graph.lowering import unit_count
    from gepsc.graph.output_stage import playable

    best, history = result.best, result.best.history
    return {
        "name": best.name,
        "id": best.id,
        **best.scores,
        "ugens": unit_count(playable(best.graph)),
        "cpu": round(best.cpu, 3),
        "controls": best.controls,
        "description": best.description,
        "generations": len(history),
        "seconds": round(history[-1].seconds, 2),
        "history": [round(stats.best, 4) for stats in history],
        "engine": best.settings["engine"],
        "interrupted": result.interrupted,
        "out": str(out),
        "cheaper": [
            {"file": f"cheaper/{number}.json", **synth.scores, "cpu": round(synth.cpu, 3)}
            for number, synth in enumerate(best.cheaper, 1)
        ],
    }


def print_summary(summary: dict[str, Any], with_files: bool = True) -> None:
    print(
        "{name}: score {score:.3f}, {ugens} UGens, {cpu:.2f}% CPU, "
        "after {generations} generations in {seconds:.1f} s".format(**summary)
    )
    if summary["description"]:
        print(f"  It is {summary['description']}.")
    if with_files:
        print_files(Path(summary["out"]), "best.scd")


def print_files(out: Path, source: str) -> None:
    for verb, name in (("look", "report.html"), ("listen", "best.wav"), ("play", source)):
        print(f"  {verb:<8}{out / name}")
