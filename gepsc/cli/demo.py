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
from gepsc.cli.evolve import print_summary, run_with_progress_bar, summarise
from gepsc.system.files import unused
from gepsc.system.signals_and_streams import INTERRUPTED


def demo(
    out: Annotated[Path | None, option("DIR", "Default: a new folder gepsc-demo.")] = None,
    seconds: Annotated[float, option("S", "Search for this long.")] = 8,
    engine: EngineOption = "auto",
    as_json: JsonOption = False,
) -> None:
    """Evolve a synth toward a built-in drum, to see what gepsc does."""
    from gepsc.finishing import run_folder
    from gepsc.listening.audio_encoding import write_sound
    from gepsc.listening.demo_sound import hand_drum
    from gepsc.search.run import RunRequest

    out = out or unused(Path("gepsc-demo"))
    run_folder.prepare(out, may_reuse=False)
    target = out / "hand_drum.wav"
    write_sound(target, hand_drum())
    tell(f"Evolving a synth that sounds like {target}, for {seconds:g} s.")
    result = run_with_progress_bar(
        RunRequest(targets=[target], seconds=seconds, out=out, engine=engine)
    )
    summary = summarise(result, out)
    if as_json:
        print_json(summary)
    else:
        print_summary(summary, out)
        print("Now try a sound of your own: gepsc evolve SOUND.wav --out run")
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
