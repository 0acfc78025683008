"""`gepsc evolve`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gepsc.cli.common import (
    EngineOption,
    JobsOption,
    JsonOption,
    RepoOption,
    argument,
    chosen_settings,
    find_synth,
    flag,
    option,
    print_json,
    progress_bar,
    tell,
)
from gepsc.system.signals_and_streams import INTERRUPTED

if TYPE_CHECKING:
    from gepsc.search.run import RunRequest, RunResult
    from gepsc.search.workers import Workers


def evolve(
    targets: Annotated[
        list[str],
        argument(
            "A sound file or a video. Several, or a folder, make one instrument.",
            "TARGET...",
        ),
    ],
    out: Annotated[Path, option("DIR", "The folder for the results.")],
    seconds: Annotated[
        float | None, option("S", "Search for this long. Default: 20, or 40 for several.")
    ] = None,
    generations: Annotated[
        int | None, option("N", "Stop at this generation, so that the run repeats exactly.")
    ] = None,
    seed: Annotated[
        int | None, option("N", "Another seed gives another synth. Default: 0.")
    ] = None,
    recipe: Annotated[str | None, option("NAME", "match (the default) or paper.")] = None,
    genome: Annotated[str | None, option("NAME", "gep (the default), circuit or grid.")] = None,
    palette: Annotated[
        str | None, option("UGENS", "UGens or sets of them, such as SinOsc,noise,filter.")
    ] = None,
    sustain: Annotated[
        bool, flag("--sustain", "Make a synth that holds until gate falls.")
    ] = False,
    small: Annotated[
        bool, flag("--small", "Make a patch of at most 64 numbers and 40 lines.")
    ] = False,
    start: Annotated[float | None, option("S", "Where in the file the target begins.")] = None,
    length: Annotated[float | None, option("S", "How much of the file to match, up to 30.")] = None,
    config: Annotated[
        Path | None, option("FILE", "A TOML file of settings. Flags override it.")
    ] = None,
    parents: Annotated[
        list[str] | None, option("SYNTH", "Start from this synth. May be repeated.", "--from")
    ] = None,
    nearest: Annotated[int, option("N", "Start from the archive's N nearest synths.")] = 0,
    save: Annotated[bool, flag("--save", "Add the result to the archive.")] = False,
    repo: RepoOption = None,
    resume: Annotated[bool, flag("--resume", "Continue the run in --out.")] = False,
    overwrite: Annotated[bool, flag("--overwrite", "Replace the run in --out.")] = False,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    cluster: Annotated[str | None, option("ADDRESS", "Work on this Dask scheduler.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Evolve a synth that sounds like a recording, or an instrument from several."""
    workers = None if cluster else _starting_workers(jobs)

    from gepsc.archive import Archive
    from gepsc.archive.fallback_saving import add_or_rescue
    from gepsc.errors import SettingsError
    from gepsc.search.run import RunRequest

    if parents:  # `--from A B` leaves B among the arguments
        targets, parents = targets[:1], [*parents, *targets[1:]]
    paths = [Path(target) for target in targets]
    if nearest and (len(paths) > 1 or paths[0].is_dir()):
        raise SettingsError("--nearest takes one recording")
    search = {"seed": seed, "recipe": recipe, "genome": genome, "palette": palette}
    settings = chosen_settings(
        config, **search, start=start, length=length, sustain=sustain or None, small=small or None
    )
    founders = [find_synth(name, repo) for name in parents or []]
    if nearest:
        founders += _nearest(paths[0], settings, nearest, repo)
    request = RunRequest(
        targets=paths,
        settings=settings,
        seconds=seconds,
        generations=generations,
        parents=founders,
        out=out,
        resume=resume,
        overwrite=overwrite,
        engine=engine,
        jobs=jobs,
        cluster=cluster,
    )
    if save:
        Archive(repo).check_writable()
    result = run_with_progress_bar(request, workers)
    if result.interrupted:
        tell("Stopped early, with the best so far. Continue with --resume.")
    summary = summarise(result, out)
    if save:
        summary["archived"] = add_or_rescue(Archive(repo), [result.best])[0].name
        tell(f"Added to the archive as {summary['archived']}.")
    if as_json:
        print_json(summary)
    else:
        print_summary(summary, out)
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)


def _starting_workers(jobs: int | None) -> "Workers":
    """They load their code while this process loads its own, and end with it."""
    from gepsc.search.workers import LocalWorkers

    workers = LocalWorkers(jobs)
    workers.start("gepsc.match.strategy")
    return workers


def _nearest(target: Path, chosen: dict[str, Any], count: int, repo: Path | None) -> list[Any]:
    from gepsc.archive import Archive
    from gepsc.settings import make_settings

    settings = make_settings(chosen)
    with warnings.catch_warnings(action="ignore"):  # the run itself names the excerpt
        found = Archive(repo).similar(
            target, count, start=settings.start, length=settings.length, kind=settings.kind
        )
    return [entry.load() for _, entry in found]


def run_with_progress_bar(request: "RunRequest", workers: "Workers | None" = None) -> "RunResult":
    from gepsc.engines.registry import shared_engine
    from gepsc.search.driver import Progress
    from gepsc.search.run import Run

    run = Run(request)
    if notice := run.target.notice(sustain="" if run.settings.sustain else "--sustain"):
        tell(notice)
    shared_engine(request.engine)  # whatever it has to say comes before the bar
    with progress_bar("Evolving") as show:

        def watch(now: Progress) -> None:
            left = f"{now.seconds_left:.0f} s left"
            show(now.done, f"best score {now.score:.3f}, generation {now.generation}, {left}")

        return run.execute(watch, workers)


def summarise(result: "RunResult", out: Path) -> dict[str, Any]:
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


def print_summary(summary: dict[str, Any], out: Path) -> None:
    print(
        "{name}: score {score:.3f}, {ugens} UGens, {cpu:.2f}% CPU, "
        "after {generations} generations in {seconds:.1f} s".format(**summary)
    )
    for verb, name in (("look", "report.html"), ("listen", "best.wav"), ("play", "best.scd")):
        print(f"  {verb:<8}{out / name}")
