"""`gepsc render`."""

from pathlib import Path
from typing import Annotated

import typer

from gepsc.cli.common import (
    EngineOption,
    RepoOption,
    SynthArgument,
    argument,
    option,
)
from gepsc.errors import SettingsError


def render(
    synth: SynthArgument,
    out: Annotated[Path, argument("A .wav, .aiff or .flac file.")],
    seconds: Annotated[float | None, option("S", "Default: the length of one note.")] = None,
    settings: Annotated[
        list[str] | None, option("NAME=VALUE", "Set controls, such as freq=220.", "--set")
    ] = None,
    more_settings: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    engine: EngineOption = "auto",
    repo: RepoOption = None,
) -> None:
    """Write one note of a synth to a sound file."""
    from gepsc.archive import Archive
    from gepsc.archive.synth_references import find_synth
    from gepsc.listening.audio_encoding import check_sound_path, write_sound

    check_sound_path(out)
    controls = {}
    for setting in [*(settings or []), *(more_settings or [])]:
        name, _, value = setting.partition("=")
        try:
            controls[name.strip()] = float(value)
        except ValueError:
            raise SettingsError(
                f"--set takes NAME=NUMBER, such as freq=220, not {setting!r}"
            ) from None
    if clash := controls.keys() & {"seconds", "engine"}:
        raise SettingsError(f"give {min(clash)} as --{min(clash)}, not with --set")
    found = find_synth(synth, Archive(repo).entry)
    write_sound(out, found.render(seconds, engine=engine, **controls))
