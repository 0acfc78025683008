"""A genome that is simply a voice, so that a synth from anywhere can be bred.

Its controls, constants, UGens and wiring are varied in place.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random
from typing import Any, Literal, Self

from gepsc.errors import GraphError
from gepsc.genomes.protocol import Species
from gepsc.genomes.registry import make_species
from gepsc.graph import Graph, Node, Rate, Source, Wire
from gepsc.graph.catalogue import CATALOGUE, SOURCE_GROUPS, Input, Reads, UGen
from gepsc.graph.forms.json_data import StoredGraph, dump_graph
from gepsc.graph.node_order import depth_first
from gepsc.graph.validation import check_voice
from gepsc.graph.value_ranges import random_between
from gepsc.graph.verbatim_builder import Change, VerbatimBuilder, as_float32, default_only_control
from gepsc.record_validation import Record
from gepsc.settings import Settings

_EFFECTS = ("filter", "resonator", "delay", "shaper")
_PLAYED_CONTROLS = ("gate", "stretch")
_ATTEMPTS = 8


@dataclass(frozen=True)
class PatchGenome:
    """The genome `patch`."""

    voice: Graph
    kind = "patch"

    def develop(self) -> Graph:
        return self.voice

    def tuned(self, pitch: float) -> Self:
        return self  # its `freq`, if it has one, means what its author made it mean

    def dump(self) -> dict[str, Any]:
        return {"kind": self.kind, "voice": dump_graph(self.voice)}


class _StoredPatch(Record):
    kind: Literal["patch"]
    voice: StoredGraph


class PatchSpecies(Species[PatchGenome]):
    """The Species of PatchGenome."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self._settings, self._seconds = settings, seconds
        rows = (CATALOGUE[name] for name in settings.ugens)
        self._palette = [row for row in rows if row.group in (*SOURCE_GROUPS, *_EFFECTS)]

    @staticmethod
    def load(data: Mapping[str, Any]) -> PatchGenome:
        return PatchGenome(_StoredPatch.model_validate(data).voice.to_voice())

    def random(self, rng: Random) -> PatchGenome:
        """A synth such as the original GES would start from."""
        paper = make_species("paper", self._seconds)
        while True:
            with suppress(GraphError):
                return PatchGenome(paper.random(rng).develop())

    def mutate(self, genome: PatchGenome, rng: Random, strength: float) -> PatchGenome:
        voice = genome.voice
        for _ in range(int(5 * strength**2 + rng.random())):
            voice = self._restructured(voice, rng)
        for _ in range(1 + int(8 * strength * rng.random())):
            voice = _retuned(voice, rng, 0.02 + 1.2 * strength)
        return PatchGenome(voice)

    def cross(self, mother: PatchGenome, father: PatchGenome, rng: Random) -> PatchGenome:
        """The mother with one of the father's branches, and some of his controls' values."""
        his = {c.name: c for c in father.voice.controls if c.name not in _PLAYED_CONTROLS}
        mixed = tuple(rng.choice((c, his.get(c.name, c))) for c in mother.voice.controls)
        voice = replace(mother.voice, controls=mixed)
        return PatchGenome(self._edited(voice, rng, lambda _: _grafting(father.voice, rng)))

    def breed(self, mother: PatchGenome, father: PatchGenome, rng: Random) -> PatchGenome:
        rates = self._settings.rates
        child = self.cross(mother, father, rng) if rng.random() < rates.recombination else mother
        voice = child.voice
        if rng.random() < rates.mutation:
            voice = self._restructured(voice, rng)
        voice = _retuned(voice, rng, rng.choice((0.02, 0.2, 1.0)))
        return PatchGenome(replace(voice, seconds=self._seconds))

    def _restructured(self, voice: Graph, rng: Random) -> Graph:
        def choose(node: Node) -> Change | None:
            group = CATALOGUE[node.ugen].group
            family = next((each for each in (SOURCE_GROUPS, _EFFECTS) if group in each), ())
            action, groups = rng.choice(
                ((_swapping, family), (_swapping, family), (_modulating, SOURCE_GROUPS), (None, ()))
                + ((_filtering, _EFFECTS),) * (node.rate == Rate.AUDIO)
            )
            if action is None:
                return _rewiring(rng)
            rows = [r for r in self._palette if r.group in groups and r.name != node.ugen]
            return action(rng.choice(rows), rng) if rows else None

        return self._edited(voice, rng, choose)

    def _edited(self, voice: Graph, rng: Random, choose: Callable[[Node], Change | None]) -> Graph:
        """`voice` with one node changed, or as it was if no attempt gave a legal voice."""
        places = [at for at, node in enumerate(voice.nodes) if node.channels == 1]
        for _ in range(_ATTEMPTS if places else 0):
            at = rng.choice(places)
            if change := choose(voice.nodes[at]):
                with suppress(GraphError):
                    graph = VerbatimBuilder(voice.controls)
                    edited = graph.build(graph.include(voice, {at: change}), voice)
                    check_voice(edited)
                    # A voice that lost its gate would be cut off where it used to fade.
                    if len(edited.nodes) <= max(len(voice.nodes), self._settings.max_ugens) and (
                        edited != voice and edited.control("gate") == voice.control("gate")
                    ):
                        return edited
        return voice


def _described(node: Node) -> tuple[Input, ...]:
    return CATALOGUE[node.ugen].inputs_for(len(node.inputs)) or ()


def _free_places(node: Node) -> list[int]:
    """The inputs that shape a node's sound, and that no player or stage depends on."""
    return [
        place
        for place, each in enumerate(_described(node))
        if each.reads is not Reads.CONSTANT
        and each.name != "gate"
        and node.inputs[place] not in _PLAYED_CONTROLS
    ]


def _with_input(
    graph: VerbatimBuilder, node: Node, rng: Random, new: Callable[[Source], Source]
) -> Source:
    inputs = list(node.inputs)
    if places := _free_places(node):
        place = rng.choice(places)
        inputs[place] = new(inputs[place])
    return graph.add(node.ugen, node.rate, inputs)[0]


def _musical(described: Input, rng: Random) -> float:
    return (
        random_between(*described.musical, rng) if described.musical else float(described.default)
    )


def _fresh(
    graph: VerbatimBuilder, row: UGen, rate: Rate, given: list[Source], rng: Random
) -> Source:
    inputs = [*given[: len(row.inputs)], *(_musical(i, rng) for i in row.inputs[len(given) :])]
    return graph.add(row.name, rate, inputs)[0]


def _swapping(row: UGen, rng: Random) -> Change:
    """Another UGen on the same signal or frequency, with whatever other inputs they share."""

    def change(graph: VerbatimBuilder, node: Node) -> Source:
        old = dict(zip((each.name for each in _described(node)), node.inputs, strict=True))
        shared = [old.get(each.name, _musical(each, rng)) for each in row.inputs]
        return _fresh(graph, row, node.rate, [*node.inputs[:1], *shared[1:]][: len(shared)], rng)

    return change


def _filtering(row: UGen, rng: Random) -> Change:
    return lambda graph, node: _fresh(
        graph, row, Rate.AUDIO, graph.add(node.ugen, node.rate, node.inputs), rng
    )


def _modulating(row: UGen, rng: Random) -> Change:
    def change(graph: VerbatimBuilder, node: Node) -> Source:
        wobble = graph.mul_add(_fresh(graph, row, Rate.AUDIO, [], rng), rng.random(), 1.0)
        return _with_input(graph, node, rng, lambda old: graph.op("*", old, wobble))

    return change


def _rewiring(rng: Random) -> Change:
    def change(graph: VerbatimBuilder, node: Node) -> Source:
        choices: list[Source] = [name for name in graph.controls if name not in _PLAYED_CONTROLS]
        choices += [Wire(at) for at, earlier in enumerate(graph.nodes) if earlier.channels]
        return _with_input(graph, node, rng, lambda old: rng.choice(choices or [old]))

    return change


def _grafting(donor: Graph, rng: Random) -> Change | None:
    roots = [at for at, node in enumerate(donor.nodes) if node.channels]
    # Nodes without outputs are left behind, and with them the other half of any feedback loop.
    rootless = [node._replace(channels=node.channels or 1) for node in donor.nodes]
    nodes, outputs = depth_first(rootless, [Wire(rng.choice(roots))])
    if any(node.ugen == "LocalIn" for node in nodes):
        return None

    def change(graph: VerbatimBuilder, node: Node) -> Source:
        for control in donor.controls:
            graph.controls.setdefault(control.name, control)
        (branch,) = graph.include(replace(donor, nodes=nodes, outputs=outputs))
        return _with_input(graph, node, rng, lambda _: branch)

    return change


def _nudged(value: float, rng: Random, spread: float) -> float:
    if value == 0 or rng.random() < 0.1 * spread:  # scaling alone never crosses zero
        return as_float32(value + rng.gauss(0, spread / 2))
    return as_float32(value * math.exp(rng.gauss(0, spread)))


def _retuned(voice: Graph, rng: Random, spread: float) -> Graph:
    """`voice` with one control's default or one constant moved."""
    controls = [at for at, c in enumerate(voice.controls) if c.name not in _PLAYED_CONTROLS]
    constants = [
        (at, place)
        for at, node in enumerate(voice.nodes)
        for place in _free_places(node)
        if isinstance(node.inputs[place], float) and node.ugen not in ("Normalizer", "LeakDC")
    ]
    if not controls and not constants:
        return voice
    pick = rng.randrange(len(controls) + len(constants))
    if pick < len(controls):
        at = controls[pick]
        moved = default_only_control(
            voice.controls[at].name, _nudged(voice.controls[at].default, rng, spread)
        )
        return replace(voice, controls=(*voice.controls[:at], moved, *voice.controls[at + 1 :]))
    at, place = constants[pick - len(controls)]
    node = voice.nodes[at]
    old = node.inputs[place]
    assert isinstance(old, float)
    low, high = _described(node)[place].limits or (-math.inf, math.inf)
    value = float(min(max(_nudged(old, rng, spread), min(low, old)), max(high, old)))
    node = node._replace(inputs=(*node.inputs[:place], value, *node.inputs[place + 1 :]))
    return replace(voice, nodes=(*voice.nodes[:at], node, *voice.nodes[at + 1 :]))
