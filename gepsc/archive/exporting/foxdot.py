"""The export for FoxDot and Renardo, where a bus brings each note's pitch and takes its sound."""

from keyword import iskeyword

from gepsc.archive.exporting import host_wrapper
from gepsc.graph import Builder, Graph, Rate
from gepsc.graph.forms.scgf import to_scgf
from gepsc.graph.forms.sclang import meanings_of, to_sclang
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.output_stage import DEFAULT_AMP, FREE_SELF, stereo
from gepsc.synth import Synth

_DAMPING_SECONDS = 0.1
_RENARDO_IMPORT = "from renardo_lib.SynthDefManagement.SimpleSynthDefs import FileSynthDef"


def wrapped(voice: Graph) -> Graph:
    builder = Builder()
    bus = builder.control("bus", 0)
    amp, pan = builder.control("amp", 1), builder.control("pan", 0)
    length = builder.control("sus", 1) * builder.control("blur", 1)
    freq = builder.kr("In", bus) + builder.control("fmod", 0)
    gate = host_wrapper.held_for(builder, length) if voice.sustained else 1.0
    channels, life = host_wrapper.play(
        builder, voice, freq, host_wrapper.stretch_of(builder, voice), gate
    )
    if not voice.sustained:
        times = [length, _DAMPING_SECONDS]
        damper = builder.envelope([1, 1, 0], times, rate=Rate.CONTROL, doneAction=FREE_SELF)
        life *= builder.label(damper, "damper")
    sides = stereo(builder, channels, life * (amp * DEFAULT_AMP), pan)
    builder.multichannel("ReplaceOut", Rate.AUDIO, 0, bus, *sides)
    return host_wrapper.finished(builder.build())


def files(synth: Synth) -> dict[str, bytes | str]:
    graph = wrapped(synth.graph)
    heading = f"{synth.name}, made with gepsc for FoxDot and Renardo.\n"
    heading += usage(synth, host_wrapper.SOME_FOLDER).rstrip("\n") + "\n"
    return {
        ".scd": to_sclang(graph, synth.name, heading + meanings_of(graph)),
        ".scsyndef": to_scgf(graph, synth.name),
    }


def usage(synth: Synth, folder: str) -> str:
    name = synthdef_name(synth.name)
    variable = f"{name}_" if iskeyword(name) else name
    compiled, source = (host_wrapper.path_of(synth, folder, each) for each in (".scsyndef", ".scd"))
    return (
        "# Run the line for your program, and then the last.\n"
        f'{variable} = CompiledSynthDef("{name}", {compiled}); {variable}.add()  # FoxDot\n'
        f'{variable} = SCInstrument("{name}", open({source}).read())  # Renardo 1.0 (alpha)\n'
        f'{_RENARDO_IMPORT}; {variable} = FileSynthDef("{name}"); '
        f"{variable}.filename = {source}; {variable}.add()  # Renardo 0.9\n"
        f"p1 >> {variable}([0, 2, 4], dur=1/2)\n"
    )
