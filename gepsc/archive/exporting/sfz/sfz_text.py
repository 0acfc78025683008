"""The SFZ file that maps samples to keys and velocities."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from statistics import fmean

from gepsc.archive.exporting.host_wrapper import own_pitch
from gepsc.archive.exporting.sfz.sampling import Sample
from gepsc.archive.exporting.sfz.sampling_plan import HIGHEST, own_key
from gepsc.graph.lowering import synthdef_name
from gepsc.synth import Synth

# A sampler's release falls by some 80 dB in its time, and the output stage's is a straight line.
_RELEASE_FACTOR = 2.5
_SOFTEST = 0.5  # the level at velocity 1, against that of the softest layer
_LEAST_LEVEL = 1e-7  # stands for silence, which has no level in decibels


def sample_name(name: str, sample: Sample) -> str:
    return f"{name}_{sample.key:03}_v{sample.velocity:03}_{sample.take}.wav"


def samples_folder(name: str) -> str:
    """The name of the folder that holds the samples of the SFZ file `name`."""
    return f"{name}_samples"


def opening_lines(name: str) -> list[str]:
    # When sfizz streams from the disk, an offline render can outrun it. Others ignore the hint.
    return [f"// {name}, made with gepsc.", "<control> hint_ram_based=1"]


def sfz_text(synth: Synth, samples: Sequence[Sample]) -> str:
    name, keys = synthdef_name(synth.name), sorted({each.key for each in samples})
    edges = [0, *((low + high) // 2 + 1 for low, high in pairwise(keys)), HIGHEST + 1]
    lines, folder = opening_lines(name), samples_folder(name)
    for key, (low, above) in zip(keys, pairwise(edges), strict=True):
        lines += [
            "",
            f"<group> lokey={low} hikey={above - 1} pitch_keycenter={key} {_playing(synth)}",
        ]
        for each, opcodes in _regions([each for each in samples if each.key == key]):
            lines.append(f"<region> {opcodes} sample={folder}/{sample_name(name, each)}")
    return "\n".join(lines) + "\n"


def _playing(synth: Synth) -> str:
    voice, opcodes = synth.graph, "loop_mode=one_shot"
    if voice.sustained:
        release = voice.release * (1 if voice.control("gate") else _RELEASE_FACTOR)
        opcodes = f"loop_mode=loop_continuous ampeg_release={min(release, 100):.3f}"
    if not own_pitch(voice):  # its one sample has whatever pitch it has
        opcodes += f" tune={round(100 * (round(own_key(synth)) - own_key(synth)))}"
    return opcodes


def _regions(samples: Sequence[Sample]) -> Iterator[tuple[Sample, str]]:
    """Each sample of one key, with the opcodes of its region.

    A layer's level falls with velocity, to meet the level of the next softer layer.
    """
    layers = [list(takes) for _, takes in groupby(samples, lambda each: each.velocity)]
    bottom, softer_level = 0, 0.0
    for takes, level in zip(layers, _levels(layers), strict=True):
        top = takes[0].velocity
        shared = f"lovel={bottom + 1} hivel={top}"
        if len(layers) > 1:
            fall = softer_level / level if bottom else _SOFTEST
            shared += f" amp_velcurve_{bottom or 1}={fall:.3f} amp_velcurve_{top}=1"
        for each in takes:
            opcodes = f"{shared} volume={20 * math.log10(level * _crest_factor(each)):.2f}"
            if len(takes) > 1:
                opcodes += f" seq_length={len(takes)} seq_position={each.take}"
            if each.loop:
                opcodes += f" loop_start={each.loop[0]} loop_end={each.loop[-1]}"
            yield each, opcodes
        bottom, softer_level = top, level


def _levels(layers: Sequence[Sequence[Sample]]) -> list[float]:
    """The RMS level at which all takes of each velocity layer play, from the softest layer up.

    It is the synth's own, unless a take would then peak above 1, or a harder layer be quieter.
    """
    own = (max(fmean(each.rms for each in takes), _LEAST_LEVEL) for takes in layers)
    ceilings = [1 / max(map(_crest_factor, takes)) for takes in layers]
    capped = list(map(min, accumulate(own, max), ceilings))
    return [min(capped[place:]) for place in range(len(layers))]


def _crest_factor(sample: Sample) -> float:
    """The sample's peak over its RMS level, or 1 if it is silent."""
    return sample.peak / sample.rms if sample.peak else 1.0
