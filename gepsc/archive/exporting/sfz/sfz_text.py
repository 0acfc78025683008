"""The SFZ file that maps samples to keys and velocities."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from gepsc.archive.exporting.host_wrapper import own_pitch
from gepsc.archive.exporting.sfz.sampling import Sample
from gepsc.archive.exporting.sfz.sampling_plan import HIGHEST, own_key
from gepsc.graph.lowering import synthdef_name
from gepsc.synth import Synth

# A sampler's release falls by some 80 dB in its time, and the output stage's is a straight line.
_RELEASE_FACTOR = 2.5
_SOFTEST = 0.5  # the level at velocity 1, against that of the softest layer


def sample_name(name: str, sample: Sample) -> str:
    return f"{name}_{sample.key:03}_v{sample.velocity:03}_{sample.take}.wav"


def sfz_text(synth: Synth, samples: Sequence[Sample], folder: str) -> str:
    name, keys = synthdef_name(synth.name), sorted({each.key for each in samples})
    edges = [0, *((low + high) // 2 + 1 for low, high in pairwise(keys)), HIGHEST + 1]
    # When sfizz streams from the disk, an offline render can outrun it. Others ignore the hint.
    lines = [f"// {name}, made with gepsc.", "<control> hint_ram_based=1"]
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
    """Those of one key. Each layer's level falls with velocity to meet that of the next below."""
    layers = [list(takes) for _, takes in groupby(samples, lambda each: each.velocity)]
    for softer, takes in pairwise([None, *layers]):
        assert takes
        top, bottom = takes[0].velocity, softer[0].velocity if softer else 0
        shared = f"lovel={bottom + 1} hivel={top}"
        if len(layers) > 1:
            fall = min(softer[0].rms / (takes[0].rms + 1e-20), 1) if softer else _SOFTEST
            shared += f" amp_velcurve_{bottom or 1}={fall:.3f} amp_velcurve_{top}=1"
        for each in takes:
            opcodes = f"{shared} volume={20 * math.log10(max(each.peak, 1e-7)):.2f}"
            if len(takes) > 1:
                opcodes += f" seq_length={len(takes)} seq_position={each.take}"
            if each.loop:
                opcodes += f" loop_start={each.loop[0]} loop_end={each.loop[-1]}"
            yield each, opcodes
