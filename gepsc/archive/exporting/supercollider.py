"""The export for SuperCollider, where a synth as it stands has the controls that a Pbind sends."""

from gepsc.archive.exporting.host_wrapper import SOME_FOLDER, own_pitch, path_of
from gepsc.graph.forms.sclang import comment, number
from gepsc.graph.lowering import synthdef_name
from gepsc.synth import Synth


def files(synth: Synth) -> dict[str, bytes | str]:
    return {
        ".scd": f"{synth.to_sclang()}\n{comment(usage(synth, SOME_FOLDER))}",
        ".scsyndef": synth.to_scsyndef(),
    }


def usage(synth: Synth, folder: str) -> str:
    keys = f"\\instrument, \\{synthdef_name(synth.name)}, \\dur, 0.5, \\amp, 0.3"
    if pitch := own_pitch(synth.graph):
        keys += f", \\freq, Pseq([1, 1.25, 1.5], 2) * {number(round(pitch, 2))}"
    else:
        keys += ", \\pan, Pseq([-0.5, 0, 0.5], 2)"
    return f"{path_of(synth, folder, '.scd')}.load;\nPbind({keys}).play;\n"
