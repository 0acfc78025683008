"""`gepsc transcribe`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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

if TYPE_CHECKING:
    from gepsc.transcribing.transcription import Transcription

GenerationsOption = Annotated[
    int | None, option("N", "Give each synth so many, so that the result repeats exactly.")
]
SeedOption = Annotated[int, option("N", "Another seed gives other synths.")]
BpmOption = Annotated[float | None, option("BPM", "The tempo, if you know it.", "--bpm")]


def facts_of(made: "Transcription", out: Path) -> dict[str, Any]:
    """What `--json` prints of any transcription."""
    facts = {key: getattr(made, key) for key in ("tempo", "meter", "bars", "swing", "start")}
    rhythms = {player.synth.name: player.rhythm for player in made.players}
    return facts | {"score": made.score, "synths": rhythms, "out": str(out)}


def print_findings(made: "Transcription", heading: str) -> None:
    print(f"{heading}, score {made.score:.3f}")
    if made.start >= 0.005:
        print(f"The first bar begins {made.start:.2f} s into the recording.")
    for remark in made.remarks:
        print(remark)


def transcribe(
    recording: Annotated[Path, argument("A riff or a loop, in a sound file or a video.")],
    out: Annotated[Path, option("DIR", "The folder for set.py, the synths and notes.mid.")],
    seconds: Annotated[
        float | None, option("S", "Take this long in all. Default: 30 for up to 4 s of sound.")
    ] = None,
    generations: GenerationsOption = None,
    seed: SeedOption = 0,
    start: Annotated[float | None, option("S", "Where in the file the riff begins.")] = None,
    length: Annotated[float | None, option("S", "How much of the file, up to 30.")] = None,
    bpm: BpmOption = None,
    overwrite: Annotated[bool, flag("--overwrite", "Replace the earlier result in --out.")] = False,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the instrument and the notes of a riff, and write a set that plays it."""
    from gepsc.search.driver import checked_budget
    from gepsc.transcribing import folder
    from gepsc.transcribing.excerpt import read_excerpt
    from gepsc.transcribing.transcriber import Transcriber

    budget = checked_budget(seconds, generations)
    excerpt = read_excerpt(recording, start, length).at_tempo(bpm)
    folder.prepare(out, overwrite)
    if excerpt.notice:
        tell(f"{excerpt.notice}; choose another excerpt with --start and --length.")
    transcriber = Transcriber(excerpt, budget, seed, engine)
    with progress_bar("Transcribing") as show:
        made = folder.write_transcription(transcriber.run(jobs, report=show), out)
    if as_json:
        notes = {name: [note._asdict() for note in each] for name, each in made.notes.items()}
        print_json(facts_of(made, out) | {"notes": notes, "remarks": made.remarks})
    else:
        print_findings(made, made.summary())
        print(*made.source.splitlines()[1:], "", sep="\n")
        print(f"Play it with: gepsc live {out / folder.SET_FILE}")
        print(f"Compare it with the recording in {out / folder.REPORT_FILE}")
    if transcriber.is_interrupted:
        tell("Stopped early, with the best so far.")
        raise KeyboardInterrupt
