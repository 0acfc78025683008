"""The extraction of a voice from a foreign SynthDef, less what the output stage does instead."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from gepsc.archive.importing.centring import centre_of_pan, unpanned
from gepsc.archive.importing.definition import OUTPUTS, Definition, Skipped, channels_of
from gepsc.archive.importing.host_conventions import without_host
from gepsc.archive.importing.note_length import HELD
from gepsc.archive.importing.own_controls import own_control
from gepsc.archive.importing.refusals import ENDINGS, MOUSE, REPORTERS, check_known
from gepsc.archive.importing.stage_removal import Unstaged, without_stage
from gepsc.errors import GraphError
from gepsc.graph import Control, Graph, Node, Rate, Source, Wire
from gepsc.graph.builder import LARGEST_CONSTANT, NO_NODE
from gepsc.graph.catalogue import CATALOGUE, Input, Reads, UGen
from gepsc.graph.lowering import RESERVED_WORDS
from gepsc.graph.note_ending import DONE_ACTION, never_freeing, with_own_length
from gepsc.graph.output_stage import FREE_SELF, freeing_envelope
from gepsc.graph.steady_values import SteadyValues
from gepsc.graph.validation import check_voice
from gepsc.graph.verbatim_builder import (
    NEARLY_INFINITE,
    VerbatimBuilder,
    as_float32,
    default_only_control,
)

_RIVALS = ("MostChange", "LeastChange")
_SPECIAL_NAMES = RESERVED_WORDS | {"stretch", "seconds", "engine"}
_PAUSE_SELF = 1
_START, _SEGMENTS, _RELEASE_NODE, _FIRST_SEGMENT = 5, 6, 7, 9  # among EnvGen's inputs


class Draft(NamedTuple):
    """A voice whose length and level are yet to be found, unless it `is_timed` by its source."""

    name: str
    voice: Graph
    probe: Graph
    """A graph that frees itself when the original does, and puts out the voice and then a 1."""
    triggers: frozenset[str]
    """The controls that were triggers."""
    notes: tuple[str, ...]
    is_timed: bool = False
    parent: str = ""


def drafts(results: Iterable[Definition | Skipped]) -> Iterator[Draft | Skipped]:
    for result in results:
        try:
            if isinstance(result, Skipped):
                yield result
            elif unstaged := without_stage(result):
                yield _OwnExtraction(unstaged).draft()
            else:
                yield Extraction(without_host(result)).draft()
        except GraphError as error:
            yield Skipped(result.name, str(error))


class Extraction:
    """The copying of a SynthDef's UGens into a graph that touches no bus."""

    _special_names = _SPECIAL_NAMES

    def __init__(self, definition: Definition, graph: VerbatimBuilder | None = None) -> None:
        self._definition = definition
        self._graph = graph or VerbatimBuilder()
        self._graph.changes += definition.notes
        self._defaults: dict[str, float] = {}
        self._steady = SteadyValues(self._graph.nodes, self._defaults)
        self._buses: dict[float, Source] = {}
        self._gain = 1.0
        self._timers: list[Source] = []
        self._triggers: set[str] = set()

    def _copy_nodes(self) -> None:
        nodes = self._definition.nodes
        needed = self._needed()
        check_known(nodes[at].ugen for at in needed)
        read = {source for at in needed for source in nodes[at].inputs}
        made: dict[Source, Source] = {
            name: self._control(name) for name in self._definition.defaults if name in read
        }
        for at in needed:
            node = nodes[at]
            outputs = self._ugen(node._replace(inputs=tuple(made.get(s, s) for s in node.inputs)))
            for channel in range(node.channels):  # Overtone gives outputs to UGens with none
                made[Wire(at, channel)] = outputs[channel] if channel < len(outputs) else 0.0

    def draft(self) -> Draft:
        self._copy_nodes()
        sides, like = self._centred(self._sides()), Graph((), (), (), gain=self._gain)
        probe = self._graph.build([*sides, 1.0, *self._timers], like)
        probe = replace(probe, outputs=probe.outputs[: len(sides) + 1])
        # The probe holds every node of the voice, and is played too.
        check_voice(replace(never_freeing(probe), outputs=probe.outputs[:2]))
        voice = never_freeing(self._graph.build(sides, like))
        notes = tuple(dict.fromkeys(self._graph.changes))
        return Draft(self._definition.name, voice, probe, frozenset(self._triggers), notes)

    def _needed(self) -> list[int]:
        """The places of the nodes on which the sound or its end depends."""
        nodes, outputs = self._definition.nodes, self._definition.audio_outputs()
        if not any(map(channels_of, outputs)):
            raise GraphError("it writes no audio with Out.ar")
        needed: set[int] = set()
        for at, node in reversed(list(enumerate(nodes))):
            place = DONE_ACTION.get(node.ugen, len(node.inputs))
            may_end = node.ugen in ENDINGS or any(node.inputs[place : place + 1])
            if at in needed or may_end or node.ugen == "LocalOut" or node in outputs:
                needed |= {at, *(s.node for s in node.inputs if isinstance(s, Wire))}
        return sorted(needed)

    def _control(self, own_name: str) -> Source:
        graph, name = self._graph, _plain_name(own_name)
        default = self._definition.defaults[own_name]
        is_trigger = own_name in self._definition.triggers
        if name == "amp":
            # Held at its default and divided out again, so that the same `amp` is as loud as
            # before. The original GES's default is 0, and its player turns it up.
            level = as_float32(default) if abs(default) > 1e-6 else 1.0
            self._gain = as_float32(1 / abs(level))
            return level
        if name == "pan":
            centre = centre_of_pan(self._definition)
            if centre != default:
                graph.changes.append(f"centred, where pan was {default:g}")
            return centre
        if name == "out":
            return default
        default = 1.0 if name == "gate" else default
        name = self._declared("trig" if is_trigger and name == "gate" else name, default)
        if is_trigger:
            self._triggers.add(name)
            return graph.op("*", name, self._first_block())
        if abs(default) > LARGEST_CONSTANT:  # doubled into infinity, and only at that extreme
            extreme = graph.op(">", graph.op("abs", name), NEARLY_INFINITE / 2)
            return graph.op("*", name, graph.op("+", extreme, 1.0))
        return name

    def _declared(self, stem: str, default: float) -> str:
        name, count = stem, 1
        while name in self._defaults or name in self._special_names:
            count += 1
            name = f"{stem}{count}"
        self._graph.controls[name] = default_only_control(name, default)
        self._defaults[name] = default
        return name

    def _first_block(self) -> Source:
        """A trigger as the note starts. An Impulse would fire twice: also while UGens start up."""
        (elapsed,) = self._graph.add("Sweep", Rate.CONTROL, (0.0, 1.0))
        return self._graph.add("Trig1", Rate.CONTROL, (elapsed, 0.0))[0]

    def _ugen(self, node: Node) -> list[Source]:
        name, graph = node.ugen, self._graph
        if name in OUTPUTS:
            self._write(node)
            return []
        if name in ENDINGS:
            self._end_on(node)
            return list(node.inputs[:1])
        if name in REPORTERS:
            return []
        if name in MOUSE:
            return [self._mouse(node)]
        row = CATALOGUE[name]
        inputs = _fitted(row, node)
        if name == "midicps" and (inner := self._node_of(inputs[0])) and inner.ugen == "cpsmidi":
            return [inner.inputs[0]]
        if name == "EnvGen" and not self._fit_envelope(inputs):
            return [1.0]  # its player sends the envelope; here the stage is the envelope
        rate = Rate.CONTROL if node.rate not in row.rates and not node.rate else node.rate
        if name in _RIVALS and graph.rate(inputs[-1]) == rate:
            inputs[0] = graph.at_rate(inputs[0], rate)  # either may be slower, unheard
        for place, described in enumerate(row.inputs_for(len(inputs)) or ()):
            value = self._steady.of(inputs[place])
            if described.reads is Reads.CONSTANT and value is not None:
                inputs[place] = self._constant(row, described, inputs[place], value)
            if described.name == "doneAction":
                inputs[place] = float(FREE_SELF * ((value or 0) >= _PAUSE_SELF))
        channels = len(inputs) if row.channels is None else row.channels
        outputs = graph.add(name, rate, inputs, channels)
        if name in DONE_ACTION and inputs[DONE_ACTION[name]]:
            self._timers += outputs
        return outputs

    def _constant(self, row: UGen, described: Input, source: Source, value: float) -> Source:
        """What feeds an input that must be constant, where `source` is steady at `value`."""
        if not (isinstance(source, Wire) and value):
            return source
        # A delay line that is sized by the pitch must still fit lower notes.
        return max(value, described.default) if described.name == "maxdelaytime" else value

    def _node_of(self, source: Source) -> Node | None:
        return self._graph.nodes[source.node] if isinstance(source, Wire) else None

    def _fit_envelope(self, inputs: list[Source]) -> bool:
        """Drop what EnvGen would never reach. False if its levels are all still to be sent."""
        count = self._steady.of(inputs[_SEGMENTS]) or 0
        if isinstance(inputs[_SEGMENTS], str):
            levels = (inputs[_START], *inputs[_FIRST_SEGMENT::4])
            if count < 1 or not any(map(self._steady.of, levels)):
                return False
        if 1 <= count <= len(inputs):
            del inputs[_FIRST_SEGMENT + 4 * int(count) :]
        for place in (_RELEASE_NODE, _RELEASE_NODE + 1):
            stage = self._steady.of(inputs[place])
            if stage is not None and (stage < 0 or stage == count):
                inputs[place] = NO_NODE
        return True

    def _end_on(self, node: Node) -> None:
        for signal in node.inputs[:1]:
            if node.ugen.endswith("WhenDone"):
                (signal,) = self._graph.add("Done", Rate.CONTROL, (signal,))
            stages = (0.0, 1.0, NO_NODE, NO_NODE, 0.0, 0.0, 1.0, 0.0)
            inputs = (signal, 1.0, 0.0, 1.0, float(FREE_SELF), *stages)
            self._timers += self._graph.add("EnvGen", Rate.CONTROL, inputs)

    def _mouse(self, node: Node) -> Source:
        """A control from 0 to 1 in the mouse's place."""
        graph, name = self._graph, f"m{node.ugen[1:]}"
        low, high, warp = (*node.inputs, 0.0, 0.0, 0.0)[:3]
        is_button = node.ugen == "MouseButton"
        if name not in graph.controls:
            graph.controls[name] = Control(name, 0.0 if is_button else 0.5)
            graph.changes.append(f"{node.ugen} is now the control {name}")
        if warp and not is_button:
            return graph.add("LinExp", Rate.CONTROL, (name, 0.0, 1.0, low, high))[0]
        return graph.mul_add(name, graph.op("-", high, low), low)

    def _write(self, output: Node) -> None:
        graph = self._graph
        first = as_float32(self._steady.of(output.inputs[0]) or 0.0) // 1
        for offset, signal in enumerate(channels_of(output)):
            before = 0.0 if output.ugen == "ReplaceOut" else self._buses.get(first + offset, 0.0)
            if output.ugen == "XOut":
                signal = graph.op("*", graph.op("-", signal, before), output.inputs[1])
            self._buses[first + offset] = graph.op("+", before, signal)

    def _sides(self) -> Sequence[Source]:
        first = min(self._buses)
        sides = [self._buses[bus] for bus in (first, first + 1) if bus in self._buses]
        if len(self._buses) > len(sides):
            self._graph.changes.append("only its first two channels were kept")
        return sides

    def _centred(self, sides: Sequence[Source]) -> Sequence[Source]:
        if len(sides) == 2 and (found := unpanned(self._graph, self._steady, (sides[0], sides[1]))):
            mono, position = found
            if abs(position) > 1e-3:
                self._graph.changes.append(f"centred, where it was panned to {position:g}")
            return [mono]
        return sides


class _OwnExtraction(Extraction):
    """The extraction from a source of gepsc, which keeps its names, its controls and its ending."""

    _special_names = _SPECIAL_NAMES - {"stretch"}

    def __init__(self, unstaged: Unstaged) -> None:
        super().__init__(unstaged.definition)
        self._unstaged = unstaged

    def draft(self) -> Draft:
        draft = super().draft()
        voice, probe = self._described(draft.voice), self._described(draft.probe)
        draft = draft._replace(voice=voice, probe=probe, parent=self._definition.parent)
        if (life := self._unstaged.lifetime) and not self._timers:
            seconds = HELD if life.sustained else life.length.seconds
            voice = replace(
                voice, seconds=seconds, release=life.length.release, sustained=life.sustained
            )
        else:
            like = Graph((), (), (), gain=self._gain)
            ending = self._described(self._graph.build(self._centred(self._sides()), like))
            if not freeing_envelope(ending):
                return draft
            sustained = ending.control("gate") is not None
            voice = with_own_length(replace(ending, seconds=HELD, sustained=sustained))
        with suppress(GraphError):  # else its length is measured, as that of any other is
            check_voice(voice)
            return draft._replace(voice=voice, is_timed=True)
        return draft

    def _described(self, voice: Graph) -> Graph:
        meanings, is_patch = self._definition.meanings, self._unstaged.is_patch
        controls = (own_control(c, meanings.get(c.name, ""), is_patch) for c in voice.controls)
        gain = as_float32(voice.gain * self._unstaged.gain)
        return replace(voice, controls=tuple(controls), gain=gain)

    def _ugen(self, node: Node) -> list[Source]:
        outputs = super()._ugen(node)
        if (node.ugen, node.rate, node.inputs[:1]) == ("Trig", Rate.CONTROL, (1,)):
            # The gate of a patch with `hold`, which is known by this constant, and not by a DC.
            made = self._graph.nodes[-1]
            self._graph.nodes[-1] = made._replace(inputs=(1.0, *made.inputs[1:]))
        for output in outputs[:1]:
            self._graph.label(output, node.label)
        return outputs


def _fitted(row: UGen, node: Node) -> list[Source]:
    """The inputs that the server reads. Overtone writes more, and old versions of sclang fewer."""
    inputs = list(node.inputs)
    if row.name == "LocalIn":
        return inputs or [0.0] * node.channels
    missing = [float(described.default) for described in row.inputs[len(inputs) :]]
    return inputs + missing if row.repeated else (inputs + missing)[: len(row.inputs)]


def _plain_name(name: str) -> str:
    """A legal name, without the prefixes by which sclang would give it another rate."""
    stem = re.sub(r"[^A-Za-z0-9_]", "_", name[:24]).lstrip("_")
    stem = re.sub(r"^([ait]_+)+", "", stem[:1].lower() + stem[1:])
    return stem if stem[:1].islower() else f"c{stem}"
