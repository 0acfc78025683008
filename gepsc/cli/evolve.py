"""`gepsc evolve`."""

import warnings
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gepsc.cli.common import (
    EngineOption,
    JobsOption,
    JsonOption,
    RepoOption,
    TagsOption,
    argument,
    chosen_settings,
    flag,
    option,
    print_json,
    tell,
)
from gepsc.cli.runs import (
    open_runs,
    print_summary,
    run_with_progress_bar,
    starting_workers,
    summarise,
)
from gepsc.system.signals_and_streams import INTERRUPTED

if TYPE_CHECKING:
    from gepsc.archive import Archive
    from gepsc.synth import Synth


def evolve(
    targets: Annotated[
        list[str],
        argument(
            "A sound file or a video. Several, or a folder, make one instrument, "
            "or a synth each if they are unlike.",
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
    save: Annotated[
        bool, flag("--save", "Add the result to the archive. --name and --tag imply it.")
    ] = False,
    name: Annotated[str | None, option("TEXT", "Save it under this name.")] = None,
    tags: TagsOption = None,
    repo: RepoOption = None,
    resume: Annotated[bool, flag("--resume", "Continue the run in --out.")] = False,
    overwrite: Annotated[bool, flag("--overwrite", "Replace the run in --out.")] = False,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    cluster: Annotated[str | None, option("ADDRESS", "Work on this Dask scheduler.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Evolve a synth that sounds like a recording, or an instrument from several."""
    workers = None if cluster else starting_workers(jobs, "gepsc.evolving.island_search")

    from gepsc.archive import Archive
    from gepsc.archive.name_normalising import checked_label, distinct_tags
    from gepsc.archive.synth_references import find_synths
    from gepsc.errors import SettingsError
    from gepsc.evolving.run import RunRequest, open_workers

    if parents:  # `--from A B` leaves B among the arguments
        targets, parents = targets[:1], [*parents, *targets[1:]]
    paths = [Path(target) for target in targets]
    if nearest and (len(paths) > 1 or paths[0].is_dir()):
        raise SettingsError("--nearest takes one recording")
    search = {"seed": seed, "recipe": recipe, "genome": genome, "palette": palette}
    settings = chosen_settings(
        config, **search, start=start, length=length, sustain=sustain or None, small=small or None
    )
    archive = Archive(repo)
    founders = [synth for each in parents or [] for synth in find_synths(each, archive.entry)]
    if nearest:
        founders += _nearest(paths[0], settings, nearest, archive)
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
    name, tags = name if name is None else checked_label(name, "name"), [*distinct_tags(tags or ())]
    if save := save or bool(name or tags):
        archive.check_writable()
    summaries = []
    with ExitStack() as stack:
        runs = open_runs(request, stack)
        if name and len(runs) > 1:
            raise SettingsError("--name goes with one synth; give these a --tag instead")
        workers = stack.enter_context(closing(workers or open_workers(jobs, cluster)))
        for number, run in enumerate(runs, 1):
            title = "Evolving" if len(runs) == 1 else f"Evolving {number} of {len(runs)}"
            result = run_with_progress_bar(run, workers, title)
            if result.interrupted:
                tell("Stopped early, with the best so far. Continue with --resume.")
            summaries.append(summary := summarise(result, run.request.out))
            if save:
                summary["archived"] = _archived(result.best, name, tags, archive)
            if not as_json:
                print_summary(summary, with_files=len(runs) == 1)
            if result.interrupted:
                break
    if as_json:
        several = {"synths": summaries, "interrupted": result.interrupted, "out": str(out)}
        print_json(summary if len(runs) == 1 else several)
    elif len(runs) > 1:
        print(f"Each has its folder in {out}.")
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)


def _archived(best: "Synth", name: str | None, tags: list[str], archive: "Archive") -> str:
    """Add the synth to the archive, and return the name that it has there."""
    from gepsc.archive.argument_resolution import labelled
    from gepsc.archive.fallback_saving import add_or_rescue

    known = {entry.sound_id for entry in archive.entries()}
    (stored,) = add_or_rescue(archive, [labelled(best, name, tags)])
    tell(
        f"{'Already in' if stored.sound_id in known else 'Added to'} the archive as {stored.name}."
    )
    return stored.name


def _nearest(target: Path, chosen: dict[str, Any], count: int, archive: "Archive") -> list["Synth"]:
    from gepsc.settings import make_settings

    settings = make_settings(chosen)
    with warnings.catch_warnings(action="ignore"):  # the run itself names the excerpt
        found = archive.similar(
            target, count, start=settings.start, length=settings.length, kind=settings.kind
        )
    return [entry.load() for _, entry in found]
