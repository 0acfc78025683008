"""`gepsc demo`."""

from pathlib import Path
from typing import Annotated

import typer

from gepsc.cli.common import (
    EngineOption,
    JsonOption,
    option,
    print_json,
    tell,
)
from gepsc.cli.runs import print_summary, run_with_progress_bar, summarise
from gepsc.errors import StorageError
from gepsc.system.files import unused
from gepsc.system.signals_and_streams import INTERRUPTED


def demo(
    out: Annotated[Path | None, option("DIR", "Default: a new folder gepsc-demo.")] = None,
    seconds: Annotated[float, option("S", "Search for this long.")] = 8,
    engine: EngineOption = "auto",
    as_json: JsonOption = False,
) -> None:
    """Evolve a synth toward a built-in drum, to see what gepsc does."""
    from gepsc.evolving.run import Run, RunRequest
    from gepsc.finishing import run_folder
    from gepsc.listening.audio_encoding import encode_sound
    from gepsc.listening.demo_sound import hand_drum
    from gepsc.search.driver import checked_budget
    from gepsc.system.file_sets import write_file_set

    checked_budget(seconds, None)
    out = out or unused(Path("gepsc-demo"))
    if run_folder.holds_run(out):
        raise StorageError(f"{out} holds an earlier run; choose another --out")
    run_folder.prepare(out, resume=False, overwrite=False)
    target = out / "hand_drum.wav"
    write_file_set(out, {target.name: encode_sound(hand_drum())})
    tell(f"Evolving a synth that sounds like {target}, for {seconds:g} s.")
    result = run_with_progress_bar(
        Run(RunRequest(targets=[target], seconds=seconds, out=out, engine=engine))
    )
    summary = summarise(result, out)
    if as_json:
        print_json(summary)
    else:
        print_summary(summary)
        print("Now try a sound of your own: gepsc evolve SOUND.wav --out run")
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
