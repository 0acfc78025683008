"""The extraction of a voice from a foreign SynthDef, less what the output stage does instead."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from gepsc.errors import GraphError
from gepsc.graph import Graph, Rate, Source, Wire
from gepsc.graph.builder import LARGEST_CONSTANT, NO_NODE
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.lowering import RESERVED_WORDS
from gepsc.graph.output_stage import FREE_SELF, STAGE_CONTROLS
from gepsc.graph.validation import check_voice
from gepsc.graph.verbatim_builder import (
    NEARLY_INFINITE,
    VerbatimBuilder,
    as_float32,
    default_only_control,
)

OUTPUTS = ("Out", "OffsetOut", "ReplaceOut")
_ENDINGS = ("DetectSilence", "FreeSelf", "FreeSelfWhenDone")
_REPORTERS = ("Poll", "SendTrig", "SendReply", "CheckBadValues")
_RIVALS = ("MostChange", "LeastChange")
HANDLED = frozenset({*OUTPUTS, *_ENDINGS, *_REPORTERS, "Linen"})
"""UGens that need no row in the catalogue, since they never reach the voice."""
_SPECIAL_NAMES = RESERVED_WORDS | {"stretch", "seconds", "engine"}
_DONE_ACTION = {
    row.name: place
    for row in CATALOGUE.values()
    for place, described in enumerate(row.inputs)
    if described.name == "doneAction"
}


class Skipped(NamedTuple):
    """A SynthDef that cannot be imported, and why."""

    name: str
    reason: str


class Draft(NamedTuple):
    """A voice whose length is yet to be found."""

    name: str
    voice: Graph
    probe: Graph | None
    """If the original frees itself: a graph that does too, and puts out the voice, then a 1."""
    notes: tuple[str, ...]


def check_known(ugens: Iterable[str]) -> None:
    """Raise GraphError with the name of every UGen that gepsc lacks."""
    missing = sorted({u for u in ugens if u not in CATALOGUE and u not in HANDLED})
    if missing:
        near = get_close_matches(missing[0], CATALOGUE, n=1, cutoff=0.8)
        hint = f" (the nearest is {near[0]})" if near and len(missing) == 1 else ""
        raise GraphError(f"gepsc has no UGen {', '.join(missing[:8])}{hint}")


class VoiceExtractor:
    """A builder that is fed a foreign SynthDef UGen by UGen."""

    def __init__(self) -> None:
        self.graph = VerbatimBuilder()
        self._buses: dict[float, list[Source]] = {}
        self._gain = 1.0
        self._frees_itself = False
        self._timers: list[Source] = []

    def control(self, name: str, default: float, trigger: bool = False) -> Source:
        name = _plain_name(name)
        if name == "amp":
            # Held at its default and divided out again, so that the same `amp` is as loud as
            # before. The original GES's default is 0, and its player turns it up.
            level = as_float32(default) if abs(default) > 1e-6 else 1.0
            self._gain = as_float32(1 / abs(level))
            return level
        if name in STAGE_CONTROLS:
            return default
        stem, count = name, 1
        while name in self.graph.controls or name in _SPECIAL_NAMES:
            count += 1
            name = f"{stem}{count}"
        self.graph.controls[name] = default_only_control(name, 1.0 if name == "gate" else default)
        if trigger:
            pulse = self.graph.add("Impulse", Rate.CONTROL, (0.0, 0.0))[0]
            return self.graph.op("*", name, pulse)
        if abs(default) > LARGEST_CONSTANT:  # doubled into infinity, and only at that extreme
            extreme = self.graph.op(">", self.graph.op("abs", name), NEARLY_INFINITE / 2)
            return self.graph.op("*", name, self.graph.op("+", extreme, 1.0))
        return name

    def ugen(
        self, name: str, rate: Rate, inputs: Sequence[Source], channels: int = 1
    ) -> list[Source]:
        inputs = list(inputs)
        if name in OUTPUTS:
            self._write(rate, inputs)
            return []
        if name in _ENDINGS or name in _REPORTERS:
            self._frees_itself |= name in _ENDINGS
            return [0.0] * channels
        if name == "Linen" and len(inputs) == 5:
            gate, attack, level, release, done = inputs
            stages = [0.0, 2.0, 1.0, NO_NODE, level, attack, 1.0, 0.0, 0.0, release, 1.0, 0.0]
            name, inputs = "EnvGen", [gate, 1.0, 0.0, 1.0, done, *stages]
        if name not in CATALOGUE or CATALOGUE[name].group == "server":
            raise GraphError(f"it uses {name}, which reaches outside the synth")
        if name == "EnvGen" and len(inputs) > 6 and isinstance(inputs[6], str):
            return [1.0]  # its player sends the envelope; here the stage is the envelope
        if name in _RIVALS and inputs and self.graph.rate(inputs[-1]) == rate:
            inputs[0] = self.graph.at_rate(inputs[0], rate)  # either may be slower, unheard
        place = _DONE_ACTION.get(name, len(inputs))
        if place >= len(inputs):
            return self.graph.add(name, rate, inputs, channels)
        frees = (self.graph.constant(inputs[place]) or 0) >= FREE_SELF
        inputs[place] = float(FREE_SELF * frees)
        outputs = self.graph.add(name, rate, inputs, channels)
        self._frees_itself |= frees
        self._timers += outputs * frees
        return outputs

    def finish(self, name: str) -> Draft:
        if not self._buses:
            raise GraphError("it writes no audio with Out.ar")
        first = min(self._buses)
        sides = [self.graph.total(self._buses[b]) for b in (first, first + 1) if b in self._buses]
        notes = list(self.graph.changes)
        if len(self._buses) > len(sides):
            notes.append("only its first two channels were kept")
        if len(sides) == 2 and (mono := self._unpanned(sides[0], sides[1])) is not None:
            sides = [mono]
        like = Graph((), (), (), gain=self._gain)
        voice = self.graph.build(sides, like)
        probe = self.graph.build([*sides, 1.0, *self._timers], like) if self._frees_itself else None
        # The probe holds every node of the voice, and is played too.
        check_voice(replace(_never_freeing(probe or voice), outputs=(probe or voice).outputs[:2]))
        return Draft(name, _never_freeing(voice), probe, tuple(dict.fromkeys(notes)))

    def _write(self, rate: Rate, inputs: Sequence[Source]) -> None:
        if rate == Rate.AUDIO and inputs:
            bus = as_float32(self.graph.constant(inputs[0]) or 0.0) // 1
            for channel, source in enumerate(inputs[1:]):
                self._buses.setdefault(bus + channel, []).append(source)

    def _unpanned(self, left: Source, right: Source, depth: int = 8) -> Source | None:
        """The signal of which these are a centred Pan2, perhaps scaled. The stage pans anew."""
        if not (depth and isinstance(left, Wire) and isinstance(right, Wire)):
            return None
        one, other = self.graph.nodes[left.node], self.graph.nodes[right.node]
        if one.ugen == "Pan2" and (left, right) == (Wire(left.node, 0), Wire(left.node, 1)):
            signal, position, level = one.inputs
            return self.graph.op("*", signal, level) if position == 0 else None
        if one.ugen == other.ugen == "*":
            for shared in (0, 1):
                if one.inputs[shared] == other.inputs[shared]:
                    mono = self._unpanned(
                        one.inputs[1 - shared], other.inputs[1 - shared], depth - 1
                    )
                    return None if mono is None else self.graph.op("*", mono, one.inputs[shared])
        return None


def _plain_name(name: str) -> str:
    """A legal name, without the prefixes by which sclang would give it another rate."""
    stem = re.sub(r"[^A-Za-z0-9_]", "_", name[:24]).lstrip("_")
    stem = re.sub(r"^([ait]_+)+", "", stem[:1].lower() + stem[1:])
    return stem if stem[:1].islower() else f"c{stem}"


def _never_freeing(voice: Graph) -> Graph:
    nodes = list(voice.nodes)
    for at, node in enumerate(nodes):
        if (place := _DONE_ACTION.get(node.ugen)) is not None:
            nodes[at] = node._replace(inputs=(*node.inputs[:place], 0.0, *node.inputs[place + 1 :]))
    return replace(voice, nodes=tuple(nodes))
