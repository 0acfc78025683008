"""The export for Sonic Pi, which leaves pitch, envelope, level and freeing to the synth."""

import math

from gepsc.archive.exporting import host_wrapper
from gepsc.archive.exporting.taken_names import played_name
from gepsc.graph import Builder, Graph, Rate, Value
from gepsc.graph.forms.scgf import to_scgf
from gepsc.graph.output_stage import DEFAULT_AMP, FREE_SELF, stereo
from gepsc.synth import Synth

_OWN_ENDING = -1.0


def wrapped(voice: Graph) -> Graph:
    builder = Builder()
    note = builder.control(
        "note", 69 + 12 * math.log2((host_wrapper.own_pitch(voice) or 440) / 440)
    )
    amp, pan = builder.control("amp", 1), builder.control("pan", 0)
    attack, decay = builder.control("attack", 0), builder.control("decay", 0)
    sustain: Value = builder.control("sustain", 0)
    release = builder.control("release", 1 if voice.sustained else _OWN_ENDING)
    peak, plateau = builder.control("attack_level", 1), builder.control("sustain_level", 1)
    stretch = host_wrapper.stretch_of(builder, voice)
    # Sonic Pi's default of a second's fade would reshape a drum, so it needs asking for.
    sustain += builder.op("<", release, 0) * (stretch * (voice.seconds + voice.release))
    shape = builder.envelope(
        [0, peak, plateau, plateau, 0],
        [attack, decay, sustain, builder.op("max", release, 0.005)],
        doneAction=FREE_SELF,
    )
    channels, life = host_wrapper.play(builder, voice, builder.op("midicps", note), stretch)
    sides = stereo(builder, channels, shape * (life * (amp * DEFAULT_AMP)), pan)
    builder.multichannel("Out", Rate.AUDIO, 0, builder.control("out_bus", 0), *sides)
    return host_wrapper.finished(builder.build())


def files(synth: Synth) -> dict[str, bytes | str]:
    return {
        ".scsyndef": to_scgf(wrapped(synth.graph), played_name(synth.name, "sonicpi")),
        ".rb": usage(synth, f"{host_wrapper.SOME_FOLDER}/this/folder"),
    }


def usage(synth: Synth, folder: str) -> str:
    note = ", note: note(:e3)" if host_wrapper.own_pitch(synth.graph) else ""
    path = host_wrapper.quoted(folder, "'")
    return (
        '# First tick "Enable external synths/FX" in the audio preferences.\n'
        f"load_synthdefs {path}\n"
        f"synth :{played_name(synth.name, 'sonicpi')}{note}, amp: 0.8\n"
    )
