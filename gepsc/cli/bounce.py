"""`gepsc bounce`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import RepoOption, ScsynthOption, argument, option, tell
from gepsc.cli.live import SpeakersOption


def bounce(
    file: Annotated[Path, argument("A set, an example's name, or a log.", "SET.py")],
    out: Annotated[Path | None, argument("A .wav, .aiff or .flac file.", "[OUT.wav]")] = None,
    midi: Annotated[Path | None, option("FILE.mid", "Write the notes, a track a player.")] = None,
    seconds: Annotated[float | None, option("S", "Default: 60 for a set, or all of a log.")] = None,
    speakers: SpeakersOption = 2,
    seed: Annotated[int, option("N", "For patterns, noise and evolution.")] = 0,
    engine: ScsynthOption = "auto",
    repo: RepoOption = None,
) -> None:
    """Render a set, or the log of a performance, to a sound file or a MIDI file."""
    from gepsc.live.bounce_set_or_log import bounce_file

    bounce_file(
        file, out, seconds, tell, midi, repo=repo, speakers=speakers, seed=seed, engine=engine
    )
