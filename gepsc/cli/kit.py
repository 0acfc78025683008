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
from gepsc.cli.transcribe import BpmOption, GenerationsOption, SeedOption, facts_of, print_findings


def kit(
    loop: Annotated[Path, argument("A drum loop in a sound file or a video, or a folder of hits.")],
    out: Annotated[Path, option("DIR", "The folder for the synths and set.py.")],
    seconds: Annotated[
        float | None, option("S", "Search for this long in all. Default: 30, or 5 a file.")
    ] = None,
    generations: GenerationsOption = None,
    seed: SeedOption = 0,
    start: Annotated[float | None, option("S", "Where in the file the loop begins.")] = None,
    length: Annotated[float | None, option("S", "How much of the file, up to 16.")] = None,
    bpm: BpmOption = None,
    overwrite: Annotated[bool, flag("--overwrite", "Replace the kit in --out.")] = False,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Evolve a synth for each drum of a loop or file of a folder, and a set that plays them."""
    from gepsc.evolving.run import RunRequest
    from gepsc.search.driver import checked_budget
    from gepsc.transcribing import folder
    from gepsc.transcribing.excerpt import LONGEST_LOOP, read_excerpt
    from gepsc.transcribing.one_shots import kit_of_one_shots
    from gepsc.transcribing.transcriber import Transcriber

    budget, transcriber = checked_budget(seconds, generations), None
    is_folder = os.path.isdir(loop)  # noqa: PTH112
    excerpt = None if is_folder else read_excerpt(loop, start, length, LONGEST_LOOP).at_tempo(bpm)
    folder.prepare(out, overwrite, is_kit=True)
    if excerpt and excerpt.notice:
        tell(f"{excerpt.notice}; choose another excerpt with --start and --length.")
    with progress_bar("Making a kit") as show:
        if excerpt:
            transcriber = Transcriber(excerpt, budget, seed, engine, is_kit=True)
            made = transcriber.run(jobs, report=show)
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
    made = folder.write_transcription(made, out)
    if as_json:
        print_json(facts_of(made, out))
    else:
        print_findings(made, made.summary() if excerpt else "A synth for each file, played in turn")
        for player in made.players:
            print(f"  {player.synth.name:<28} {player.rhythm}")
        print(f"Play it with: gepsc live {out / folder.SET_FILE}")
    if transcriber and transcriber.is_interrupted:
        tell("Stopped early, with the best so far.")
        raise KeyboardInterrupt
