"""`gepsc automaton`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from gepsc.cli.common import RepoOption, ScsynthOption, flag, option
from gepsc.errors import SettingsError

if TYPE_CHECKING:
    from gepsc.live.performance.session import Session


def automaton(
    out: Annotated[Path, option("FILE", "A .wav, .aiff or .flac file.")],
    rule: Annotated[int, option("N", "From 0 to 255.")] = 30,
    seconds: Annotated[float, option("S", "The length of the sound.")] = 16,
    synth: Annotated[
        str,
        option(
            "SYNTH",
            "sine, saw, square or triangle for the additive voice, or any other synth.",
            "--synth",
        ),
    ] = "saw",
    width: Annotated[int | None, option("N", "Cells in a row. Default: 16.")] = None,
    start: Annotated[str, option("ROW", "single, random, or a row such as 0010110.")] = "single",
    totalistic: Annotated[
        bool, flag("--totalistic", "Apply the rule to the sum of three cells.")
    ] = False,
    rhythm: Annotated[bool, flag("--rhythm", "Play each row as a rhythm.")] = False,
    settings: Annotated[
        list[str] | None,
        option(
            "NAME=VALUE",
            "A number, a measure, or a measure and its range: freq=hamming:110:880.",
            "--set",
        ),
    ] = None,
    engine: ScsynthOption = "auto",
    repo: RepoOption = None,
) -> None:
    """Write the sound of a cellular automaton playing a synth."""
    from gepsc.listening.audio_encoding import check_sound_path, write_sound
    from gepsc.live.bounce import bounce
    from gepsc.live.composing.automaton_commands import AutomatonCommands

    check_sound_path(out)
    controls = dict(map(_parse_setting, settings or []))
    shape: dict[str, Any] = {
        "width": width,
        "start": start,
        "totalistic": totalistic,
        "rhythm": rhythm,
    }
    if clash := controls.keys() & {"name", "synth", "rule", *shape}:
        raise SettingsError(f"{min(clash)} is not a control; see `gepsc automaton --help`")

    def perform(session: "Session") -> None:
        AutomatonCommands(session).automaton(synth, rule, **shape, **controls)

    sound = bounce(perform, seconds, repo=repo, engine=engine)
    write_sound(out, sound)
    print(f"Wrote {out}." if sound.any() else f"Wrote {out}, which is silent; try another --rule.")


def _parse_setting(setting: str) -> tuple[str, Any]:
    name, _, value = setting.partition("=")
    first, *span = value.strip().split(":")
    try:
        return name.strip(), (first, *map(float, span)) if first.isidentifier() else float(value)
    except ValueError:
        raise SettingsError(
            f"--set takes NAME=NUMBER, NAME=MEASURE or NAME=MEASURE:LOW:HIGH, not {setting!r}"
        ) from None
