"""The source of a whole synth: its SynthDef, with the comments that a reader needs."""

import textwrap

from gepsc.graph.forms.line_breaking import WIDTH
from gepsc.graph.forms.sclang import comment, meanings_of, number, to_sclang
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.model import Graph
from gepsc.graph.named_controls import macro_words
from gepsc.graph.output_stage import freeing_envelope, playable

_UNUSUAL_UNITS = ("cents", "semitones")


def synth_source(voice: Graph, name: str, description: str = "", synth_id: str = "") -> str:
    """Source that adds the voice as a playable SynthDef. A patch's has its `description`."""
    graph, symbol = playable(voice), f"\\{synthdef_name(name)}"
    ending = ".set(\\gate, 0) ends it" if voice.sustained else "it frees itself"
    if freeing_envelope(voice) is None:
        heading = f"{name}, made with gepsc. Synth({symbol}) plays it; {ending}."
        return to_sclang(graph, name, f"{heading}\n{meanings_of(graph)}", synth_id)
    units = [(x.name, x.meaning.rpartition(" ")[2]) for x in graph.controls]
    legend = [f"{control} {word}" for word, control in macro_words(graph).items()]
    legend += [f"{control} in {unit}" for control, unit in units if unit in _UNUSUAL_UNITS]
    heading = f"{name}, made with gepsc{description and ': '}{description}. {', '.join(legend)}."
    note = f", [freq: {number(freq.default)}]" if (freq := voice.control("freq")) else ""
    # In a comment, so that the file can be loaded whole without making a sound.
    playing = comment(f"x = Synth({symbol}{note});{' x.release;' * voice.sustained}")
    return to_sclang(graph, name, textwrap.fill(heading, WIDTH - 3), synth_id) + playing
