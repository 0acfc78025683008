"""The export for samplers: an SFZ file, and WAVs across keys and velocities."""

from pathlib import Path

from gepsc.archive.exporting.sfz.sampling import OnProgress, sample
from gepsc.archive.exporting.sfz.sampling_plan import own_key
from gepsc.archive.exporting.sfz.sfz_text import sample_name, samples_folder, sfz_text
from gepsc.archive.exporting.sfz.wav_file import wav_file
from gepsc.graph.lowering import synthdef_name
from gepsc.listening.note_names import frequency, note_name
from gepsc.synth import Synth

__all__ = ["OnProgress", "files", "samples_in", "usage"]


def files(
    synth: Synth, engine: str = "auto", on_progress: OnProgress | None = None
) -> dict[str, bytes | str]:
    name, samples = synthdef_name(synth.name), sample(synth, engine, on_progress)
    wavs = {f"{samples_folder('')}/{sample_name(name, each)}": wav_file(each) for each in samples}
    return {".sfz": sfz_text(synth, samples), **wavs}


def samples_in(folder: Path, name: str) -> list[str]:
    """The WAV files in the folder of samples of an earlier export, by their paths in `folder`."""
    paths = (folder / samples_folder(name)).glob("*.wav")
    return [path.relative_to(folder).as_posix() for path in paths]


def usage(synth: Synth, folder: str) -> str:
    name, key = synthdef_name(synth.name), round(own_key(synth))
    return (
        f"Open {folder}/{name}.sfz in an SFZ player, such as sfizz or sforzando.\n"
        f"Keep the folder {samples_folder(name)} beside it. "
        f"Its own pitch is on key {key} ({note_name(frequency(key))}).\n"
    )
