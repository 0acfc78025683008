"""`gepsc kit`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import (
    EngineOption,
    JobsOption,
    JsonOption,
    argument,
    flag,
    option,
    print_json,
    progress_bar,
    tell,
)


def kit(
    loop: Annotated[Path, argument("A drum loop: a sound file or a video.")],
    out: Annotated[Path, option("DIR", "The folder for the synths and set.py.")],
    seconds: Annotated[
        float | None, option("S", "Search for this long in all. Default: 30.")
    ] = None,
    generations: Annotated[
        int | None, option("N", "Give each synth so many, so that the kit repeats exactly.")
    ] = None,
    seed: Annotated[int, option("N", "Another seed gives other synths.")] = 0,
    start: Annotated[float | None, option("S", "Where in the file the loop begins.")] = None,
    length: Annotated[float | None, option("S", "How much of the file, up to 16.")] = None,
    overwrite: Annotated[bool, flag("--overwrite", "Replace the kit in --out.")] = False,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Evolve a synth for each drum of a loop, and write a set that plays the loop."""
    from gepsc.errors import StorageError
    from gepsc.finishing import run_folder
    from gepsc.kits.kit import SET_FILE, write_kit
    from gepsc.kits.kit_search import make_kit
    from gepsc.kits.loop_reading import read_loop
    from gepsc.search.driver import checked_budget

    budget, target = checked_budget(seconds, generations), read_loop(loop, start, length)
    if (out / SET_FILE).exists() and not overwrite:
        raise StorageError(
            f"{out} holds a {SET_FILE}; replace it with --overwrite, or choose another --out"
        )
    run_folder.prepare(out, may_reuse=True)
    if target.is_cut:
        tell(target.notice())
    with progress_bar("Making a kit") as show:
        made = make_kit(target, budget, seed, engine, jobs, report=show)
    write_kit(made, out)
    if as_json:
        facts = {key: getattr(made, key) for key in ("tempo", "meter", "bars", "swing", "start")}
        rhythms = {drum.synth.name: drum.rhythm for drum in made.drums}
        print_json(facts | {"score": made.score, "synths": rhythms, "out": str(out)})
        return
    print(f"{made.summary()}, score {made.score:.3f}")
    if made.start:
        print(f"The first bar begins {made.start:.2f} s into the recording.")
    for drum in made.drums:
        print(f"  {drum.synth.name:<28} {drum.rhythm}")
    print(f"Play it with: gepsc live {out / SET_FILE}")
