"""`gepsc bounce`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import RepoOption, ScsynthOption, argument, option, progress_bar, tell
from gepsc.cli.live import SpeakersOption


def bounce(
    file: Annotated[Path, argument("A set, an example's name, or a log.", "SET.py")],
    out: Annotated[Path | None, argument("A .wav, .aiff or .flac file.", "[OUT.wav]")] = None,
    stems: Annotated[Path | None, option("DIR", "Write a file for each player and send.")] = None,
    midi: Annotated[Path | None, option("FILE.mid", "Write the notes, a track a player.")] = None,
    score: Annotated[Path | None, option("FILE.scd", "Write the piece for SuperCollider.")] = None,
    bars: Annotated[str | None, option("A:B", "From the start of bar A to that of B.")] = None,
    seconds: Annotated[
        float | None, option("S", "Default: to the end, or 60 for a set that has none.")
    ] = None,
    rate: Annotated[int, option("HZ", "The sample rate.")] = 44100,
    speakers: SpeakersOption = 2,
    seed: Annotated[
        int | None, option("N", "For patterns, noise and evolution. Default: the set's, or 0.")
    ] = None,
    engine: ScsynthOption = "auto",
    repo: RepoOption = None,
) -> None:
    """Render a set, or the log of a performance, to sound, stems, MIDI or a score."""
    from gepsc.live.bounce import BounceOptions
    from gepsc.live.bounce_set_or_log import Outputs, bounce_file
    from gepsc.live.pieces import parse_bars

    options = BounceOptions(tell, repo, speakers, rate, seed, engine)
    excerpt = None if bars is None else parse_bars(bars)
    with progress_bar("Bouncing") as progress:
        outputs = Outputs(out, midi, stems, score)
        bounce_file(file, outputs, options, seconds=seconds, bars=excerpt, progress=progress)
