"""The guards against aliasing in a layered voice, completed for its tuning macro and the server.

A voice mutes a partial once the `ratio` of `freq` to its own pitch passes a limit. That leaves out
the macro that tunes some layers up to an octave higher, and takes Nyquist for 22,050 Hz.
"""

import math

from gepsc.graph.model import SAMPLE_RATE, Node, Rate, Source, Wire
from gepsc.graph.portability.editor import GraphEditor

_NYQUIST = SAMPLE_RATE / 2
_HIGHEST_RATIO = 8.0  # two octaves by `freq`, and one by the macro
_FIRST_MODE, _PER_MODE = 4, 3


def complete_alias_guards(editor: GraphEditor) -> None:
    tunings = _tunings(editor)
    for index in editor.originals:
        node, tuned = editor.nodes[index], tunings.get(index)
        if node.ugen == "Klank":
            _guard_modes(editor, index, tuned if node.inputs[1] == tuned else None)
        elif tuned and node.rate == Rate.AUDIO:
            for place, source in enumerate(node.inputs):
                _follow_tuning(editor, index, place, source, tuned)
            if node.ugen == "SinOsc":
                _guard_sine(editor, index, tuned)


def _tunings(editor: GraphEditor) -> dict[int, Wire]:
    """For each node that a tuning macro bears on, the ratio with that macro in it."""
    tunings: dict[int, Wire] = {}
    for index in editor.originals:
        node = editor.nodes[index]
        feeding = [source.node for source in node.inputs if isinstance(source, Wire)]
        if node.label == "ratio" and any(
            editor.nodes[n].label.startswith("tuning") for n in feeding
        ):
            tunings[index] = Wire(index)
        elif not node.label.startswith(("mix", "flat")) and (
            found := [tunings[n] for n in feeding if n in tunings]
        ):
            tunings[index] = found[0]
    return tunings


def _is_guard(node: Node | None) -> bool:
    return node is not None and node.ugen == "<" and node.label.startswith("below")


def _follow_tuning(
    editor: GraphEditor, index: int, place: int, source: Source, tuned: Wire
) -> None:
    """Have a guard at this input, or on the depth of a modulation there, compare `tuned`."""
    node = editor.node_of(source)
    if node and _is_guard(node):
        editor.rewire(index, place, editor.add("<", tuned, node.inputs[1], label=node.label))
    elif node and node.ugen == "*" and _is_guard(guard := editor.node_of(node.inputs[0])):
        assert guard
        fits = editor.add("<", tuned, guard.inputs[1], label=guard.label)
        editor.rewire(index, place, editor.add("*", fits, node.inputs[1]))


def _guard_modes(editor: GraphEditor, index: int, tuned: Wire | None) -> None:
    """Only modes heed a low sample rate: a whole oscillator is better folded than silent."""
    inputs = editor.nodes[index].inputs
    for place in range(_FIRST_MODE, len(inputs), _PER_MODE):
        freq, level = inputs[place : place + 2]
        node = editor.node_of(level)
        guard = editor.node_of(node.inputs[0]) if node and node.ugen == "*" else node
        if node and guard and _is_guard(guard):
            (ratio, limit), level = guard.inputs, 1.0 if node is guard else node.inputs[1]
            label = guard.label
        elif tuned and isinstance(freq, float) and freq * _HIGHEST_RATIO > _NYQUIST and level != 0:
            ratio, limit, label = tuned, _limit(freq), ""
        else:
            continue
        reach = editor.add("*", tuned or ratio, editor.band_loss(), label="reach")
        fits = editor.add("<", reach, limit, label=label)
        editor.rewire(index, place + 1, fits if level == 1 else editor.add("*", fits, level))


def _guard_sine(editor: GraphEditor, index: int, tuned: Wire) -> None:
    sine = editor.nodes[index]
    highest = editor.range_of(sine.inputs[0])[1] / editor.range_of(tuned)[1]
    if highest * _HIGHEST_RATIO > _NYQUIST:
        fits = editor.add("<", sine.inputs[0], _NYQUIST)
        editor.substitute(index, "*", editor.copy(index), fits)


def _limit(freq: float) -> float:
    return math.floor(100 * _NYQUIST / freq) / 100
