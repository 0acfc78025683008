"""`gepsc fit`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from gepsc.cli.common import (
    EngineOption,
    JobsOption,
    JsonOption,
    RepoOption,
    argument,
    flag,
    option,
    print_json,
    tell,
)
from gepsc.cli.runs import print_files, search_progress_bar, starting_workers
from gepsc.errors import SettingsError
from gepsc.system.printable_text import printable
from gepsc.system.signals_and_streams import INTERRUPTED


def fit(
    synth: Annotated[str, argument("A .scd or .scsyndef file, or a name in the archive.")],
    target: Annotated[Path, argument("A sound file or a video.")],
    out: Annotated[Path, option("DIR", "The folder for the results.")],
    more_controls: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    only: Annotated[
        list[str] | None,
        option("CONTROL...", "Move only these, such as: cutoff rq=0.05:1 freq=220"),
    ] = None,
    synthdef: Annotated[str | None, option("NAME", "Which of the file's SynthDefs.")] = None,
    seconds: Annotated[float | None, option("S", "Search for this long. Default: 10.")] = None,
    generations: Annotated[
        int | None, option("N", "Stop at this generation, so that the fit repeats exactly.")
    ] = None,
    seed: Annotated[int, option("N", "Another seed searches another way.")] = 0,
    start: Annotated[float | None, option("S", "Where in the file the target begins.")] = None,
    length: Annotated[float | None, option("S", "How much of the file to match, up to 30.")] = None,
    repo: RepoOption = None,
    overwrite: Annotated[bool, flag("--overwrite", "Replace the run in --out.")] = False,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the settings at which your own SynthDef sounds like a recording."""
    if more_controls and not only:  # `--only A B` leaves B among the arguments
        raise SettingsError(
            f"fit takes one synth and one recording, and not also {more_controls[0]!r}; "
            "name controls after --only"
        )
    with closing(starting_workers(jobs, "gepsc.fitting.strategy")) as workers:
        from gepsc.archive import Archive
        from gepsc.archive.synth_references import find_synth
        from gepsc.finishing.run_folder import FIT_LINES
        from gepsc.fitting.given_synth import synthdef_file
        from gepsc.fitting.run import FitRequest, FitRun

        request = FitRequest(
            synth=synthdef_file(synth) or find_synth(synth, Archive(repo).entry),
            target=target,
            only=only and [*only, *(more_controls or ())],
            synthdef=synthdef,
            seconds=seconds,
            generations=generations,
            seed=seed,
            start=start,
            length=length,
            out=out,
            overwrite=overwrite,
            engine=engine,
        )
        run = FitRun(request)
        if notice := run.target.notice():
            tell(notice)
        with search_progress_bar("Fitting") as watch:
            found, interrupted = run.execute(watch, workers)
    if interrupted:
        tell("Stopped early, with the best so far.")
    history = found.synth.history
    if as_json:
        print_json(
            {
                "name": found.name,
                **found.synth.scores,
                "controls": found.controls,
                "release": found.release,
                "ranges": {each.name: [each.low, each.high] for each in run.ranges},
                "synth": found.synth_line,
                "pbind": found.pbind_line,
                "remarks": found.remarks,
                "generations": len(history),
                "seconds": round(history[-1].seconds, 2),
                "interrupted": interrupted,
                "out": str(out),
            }
        )
    else:
        print(
            f"{printable(found.name)}: score {found.score:.3f}, "
            f"after {len(history)} generations in {history[-1].seconds:.1f} s"
        )
        print(f"\n{found.synth_line}\n{found.pbind_line}\n")
        for remark in found.remarks:
            print(remark)
        print_files(out, FIT_LINES)
    if interrupted:
        raise typer.Exit(INTERRUPTED)
