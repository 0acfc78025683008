"""The export for SuperDirt (Tidal, Strudel, Sardine), which applies `amp` and `gain` itself."""

from gepsc.archive.exporting import host_wrapper
from gepsc.archive.exporting.taken_names import played_name
from gepsc.graph import Builder, Graph, Value
from gepsc.graph.forms.line_breaking import INDENT, Bracketed, laid_out
from gepsc.graph.forms.sclang import Writer, comment, number
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.output_stage import DEFAULT_AMP, safe
from gepsc.synth import Synth

# Sardine sends `sound` for `s`, and SuperDirt then sets `n` to 0 although no note was asked for.
_PITCH = r"""freq: {
    var hasIndex = ~n != \none and: { ~sound.isNil or: { ~sound.asString.contains(":") } };
    var hasNote = hasIndex or: { ~note.notNil } or: { ~midinote.isNumber };
    if(hasNote) { ~midinote.value.midicps } { OWN }
}"""


def wrapped(voice: Graph) -> Graph:
    builder = Builder()
    builder.control("out", 0)
    builder.control("pan", 0)
    sustain = builder.control("sustain", voice.seconds + voice.release)
    freq = builder.control("freq", host_wrapper.own_pitch(voice) or 440)
    speed = builder.label(builder.op("abs", builder.control("speed", 1)), "rate")
    glide = builder.kr("Line", speed, speed * (builder.control("accelerate", 0) + 1), sustain)
    stretch = host_wrapper.stretch_of(builder, voice)
    gate: Value = 1.0
    if voice.sustained:  # SuperDirt cuts a note off at `sustain`, so the release comes before
        early = builder.op("max", sustain - stretch * voice.release, sustain * 0.5)
        gate = host_wrapper.held_for(builder, early)
    else:  # as a sample does, it ends sooner when it is played faster
        stretch = stretch / builder.op("max", speed, 0.001)
    channels, life = host_wrapper.play(builder, voice, freq * glide, stretch, gate)
    # SuperDirt's gain comes after the safety stage, which needs room for macros and other notes.
    level = life * DEFAULT_AMP
    graph = builder.build(*(builder.label(safe(builder, c * level), "safe") for c in channels))
    return host_wrapper.finished(graph, keep=("out", "pan"))


def _registration(synth: Synth) -> str:
    """Tells SuperDirt the synth's own pitch, and a one-shot's length so that it rings on."""
    voice, keys = synth.graph, [f"instrument: \\{synthdef_name(synth.name)}"]
    if not voice.sustained:
        length = number(round(voice.seconds + voice.release, 4))
        stretched = f"{{ {length} * (~stretch ? 1) }}"
        keys.append(f"unitDuration: {stretched if voice.control('stretch') else length}")
    if pitch := host_wrapper.own_pitch(voice):
        keys.append(_PITCH.replace("OWN", number(pitch)))
    name = played_name(synth.name, "superdirt")
    return f"~dirt.soundLibrary.addSynth(\\{name}, ({', '.join(keys)}));\n"


def files(synth: Synth) -> dict[str, bytes | str]:
    name, graph = synthdef_name(synth.name), wrapped(synth.graph)
    writer = Writer(graph, graph.nodes)
    arguments = Bracketed(
        "arg ", tuple(f"{c.name} = {number(c.default)}" for c in graph.controls), ";"
    )
    signal = Bracketed("[", tuple(map(writer.value, graph.outputs)), "]")
    output = Bracketed("Out.ar(out, DirtPan.ar(", (signal, "~dirt.numChannels", "pan"), "));")
    first, last = (laid_out(text, INDENT) for text in (arguments, output))
    body = "".join(f"{INDENT}{line}\n" for line in (first, *writer.statements(), last))
    heading = (
        f"{synth.name}, made with gepsc for SuperDirt.\n{usage(synth, host_wrapper.SOME_FOLDER)}"
    )
    heading += "".join(f"{c.name}: {c.meaning}\n" for c in graph.controls if c.meaning)
    source = f"SynthDef(\\{name}, {{\n{body}}}).add;\n{_registration(synth)}"
    return {".scd": f"{comment(heading)}(\n{source})\n"}


def usage(synth: Synth, folder: str) -> str:
    name = played_name(synth.name, "superdirt")
    pattern = (
        f'note "0 4 7" # s "{name}"' if host_wrapper.own_pitch(synth.graph) else f's "{name}*2"'
    )
    return (
        "In SuperCollider, once SuperDirt runs: "
        f"{host_wrapper.path_of(synth, folder, '.scd')}.load;\n"
        f"In Tidal: d1 $ {pattern}\n"
    )
