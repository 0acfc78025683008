"""A kit as one SFZ file, with each drum on the key that a bounce's MIDI file gives it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gepsc.archive.drum_keys import drum_keys, is_drum
from gepsc.archive.exporting.sfz.sampling import OnProgress, sample_drum
from gepsc.archive.exporting.sfz.sfz_text import opening_lines, sample_name, samples_folder
from gepsc.archive.exporting.sfz.wav_file import wav_file
from gepsc.archive.name_normalising import folded, free_name
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.synth import Synth


def kits_among(synths: Iterable[Synth]) -> dict[str, list[Synth]]:
    """The drums that were made together for a kit, by the stem that their names share."""
    kits: dict[str, list[Synth]] = defaultdict(list)
    for synth in synths:
        if "kit" in synth.tags and (stem := synth.name.rpartition("_")[0]):
            kits[synthdef_name(stem)].append(synth)
    return {name: drums for name, drums in kits.items() if len(drums) > 1}


def kits_of(given: Mapping[str, Sequence[Synth]]) -> dict[str, list[Synth]]:
    """The kits among the synths of each reference. A folder's drums are one, under its name."""
    kits: dict[str, list[Synth]] = {}
    others: list[Synth] = []
    for reference, synths in given.items():
        if len(drums := list(filter(is_drum, synths))) > 1:
            name = synthdef_name(Path(reference).resolve().name)
            kits[free_name(name, {*map(folded, kits)})] = drums
        else:
            others += synths
    return kits_among(others) | kits


def files(
    name: str, drums: Sequence[Synth], on_progress: OnProgress | None = None
) -> dict[str, bytes]:
    """The contents of the map and of its samples, by their paths."""
    keys, lines, wavs = drum_keys(drums), opening_lines(name), {}
    # A mutant has its parent's name, and so its key.
    by_key = {keys[drum.name]: drum for drum in reversed(drums)}
    for done, (key, drum) in enumerate(sorted(by_key.items())):
        if on_progress:
            on_progress(done / len(by_key), drum.name)
        takes, label = sample_drum(drum, key), synthdef_name(drum.name)
        lines += ["", f"// {label}", f"<group> key={key} loop_mode=one_shot"]
        for take in takes:
            # The MIDI file's velocity 127 is an `amp` of 1, and SFZ squares a velocity as it does.
            volume = 20 * math.log10(min(take.peak / DEFAULT_AMP, 1.0))
            turn = f" seq_length={len(takes)} seq_position={take.take}" * (len(takes) > 1)
            path = f"{samples_folder(name)}/{sample_name(label, take)}"
            lines.append(f"<region> volume={volume:.2f}{turn} sample={path}")
            wavs[path] = wav_file(take)
    return {f"{name}.sfz": "\n".join([*lines, ""]).encode(), **wavs}


def usage(name: str, drums: Sequence[Synth], folder: str) -> str:
    keys = sorted((key, synthdef_name(drum)) for drum, key in drum_keys(drums).items())
    return (
        f"Open {folder}/{name}.sfz in an SFZ player, such as sfizz or sforzando.\n"
        f"Keep the folder {samples_folder(name)} beside it. "
        "Its keys are those of `gepsc bounce --midi`:\n"
    ) + "".join(f"{key:>5}  {drum}\n" for key, drum in keys)
