"""`gepsc kit`."""

import os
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
    loop: Annotated[Path, argument("A drum loop in a sound file or a video, or a folder of hits.")],
    out: Annotated[Path, option("DIR", "The folder for the synths and set.py.")],
    seconds: Annotated[
        float | None, option("S", "Search for this long in all. Default: 30, or 5 a file.")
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
    """Evolve a synth for each drum of a loop or file of a folder, and a set that plays them."""
    from gepsc.evolving.run import RunRequest
    from gepsc.kits import kit_folder
    from gepsc.kits.kit_search import make_kit
    from gepsc.kits.loop_reading import read_loop
    from gepsc.kits.one_shots import kit_of_one_shots
    from gepsc.search.driver import checked_budget

    budget = checked_budget(seconds, generations)
    target = None if os.path.isdir(loop) else read_loop(loop, start, length)  # noqa: PTH112
    kit_folder.prepare(out, overwrite)
    if target and target.is_cut:
        tell(target.notice())
    with progress_bar("Making a kit") as show:
        if target:
            made = make_kit(target, budget, seed, engine, jobs, report=show)
        else:
            request = RunRequest(
                targets=[loop],
                settings={"seed": seed, "start": start, "length": length},
                seconds=seconds,
                generations=generations,
                engine=engine,
                jobs=jobs,
            )
            made = kit_of_one_shots(request, show, tell)
    made = kit_folder.write_kit(made, out)
    if as_json:
        facts = {key: getattr(made, key) for key in ("tempo", "meter", "bars", "swing", "start")}
        rhythms = {drum.synth.name: drum.rhythm for drum in made.drums}
        print_json(facts | {"score": made.score, "synths": rhythms, "out": str(out)})
        return
    heading = made.summary() if target else "A synth for each file, played in turn"
    print(f"{heading}, score {made.score:.3f}")
    if made.start:
        print(f"The first bar begins {made.start:.2f} s into the recording.")
    for drum in made.drums:
        print(f"  {drum.synth.name:<28} {drum.rhythm}")
    print(f"Play it with: gepsc live {out / kit_folder.SET_FILE}")
