"""A gene that is one layer of a sound: a source, an optional body, and an envelope."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple, Self

from gepsc.genomes.gep.gene import CONSTANT, Alphabet, Codon, Gene, Tree, tail_length, translate
from gepsc.genomes.layers.modulator import Modulator
from gepsc.genomes.value_ranges import clamped, from_unit, rounded, to_unit
from gepsc.graph.catalogue import CATALOGUE, Input, Reads, UGen

STRIKE = "Strike"
"""A function of no arguments: a click at each of the layer's strikes, to sound a body."""
BANK = "Bank"
"""A function of a pitch: a sine for each of the layer's partials."""
MAX_ARITY = 4
MAX_POINTS = 48
MAX_PARTIALS = 40  # a stock server has 64 wire buffers
MAX_STRIKES = 64
MAX_ROUTES = 12
MAX_ZONES = 8
CURVES = (-40.0, -0.1)
MAX_MODES = 24
MODE_FREQUENCIES = (20.0, 19500.0)
RING_TIMES = (3e-4, 60.0)
LEVELS = (1e-9, 1e6)
GLIDES = (1 / 64, 64.0)
# scsynth 3.14 ends a segment up to a sample short of its level, and goes on from there; 3.13
# does not. Within these limits the two stay within half a decibel of each other.
SHORTEST_SEGMENT = 5e-4
SECONDS_PER_NEPER = 5e-4


def _slots(row: UGen) -> tuple[Input, ...]:
    if row.operator is not None:
        return tuple(replace(each, reads=Reads.SIGNAL) for each in row.inputs)
    return tuple(each for each in row.inputs if each.musical or each.reads is Reads.SIGNAL)[
        :MAX_ARITY
    ]


SLOTS: dict[str, tuple[Input, ...]] = {STRIKE: (), BANK: CATALOGUE["SinOsc"].inputs[:1]} | {
    row.name: _slots(row)
    for row in CATALOGUE.values()
    if row.group not in ("plumbing", "server", "operator") or row.name in ("*", "+")
}
"""The inputs that a function's arguments fill. The others keep their defaults."""
ARITIES = {name: len(slots) for name, slots in SLOTS.items()}
ANY_LAYER = Alphabet(ARITIES, (), (CONSTANT,))


class Mode(NamedTuple):
    """One resonance of a body."""

    freq: float
    level: float
    ring: float
    """Seconds to fall by 60 dB."""


class Segment(NamedTuple):
    """A move to `level` that takes `seconds`."""

    seconds: float
    level: float


class Partial(NamedTuple):
    """One sine of a bank."""

    ratio: float
    """To the bank's pitch."""
    decibels: float
    weights: tuple[float, ...] = ()
    """Decibels for each unit of each modulator that is routed to `partials`."""


Destination = Literal["pitch", "level", "brightness", "partials"]


class Route(NamedTuple):
    """A modulator's hold on a layer, in semitones for pitches and cutoffs, or else in decibels."""

    destination: Destination
    modulator: Modulator
    depth: float = 1.0


Axis = Literal["key", "velocity"]


class Zone(NamedTuple):
    """A layer as it is in one of an instrument's recordings, at that recording's own pitch."""

    place: float
    """On the axis: semitones above the synth's own pitch, or a velocity."""
    layer: "Layer"


@dataclass(frozen=True)
class Layer(Gene):
    """A gene whose tree is the source, which `glide` bends and `body` filters."""

    envelope: tuple[Segment, ...]
    """Linear from 0 to the first level, exponential from there, and holding the last."""
    glide: tuple[Segment, ...] = ()
    """Exponential, as a factor of every pitch in the tree. The first segment takes no time."""
    body: tuple[Mode, ...] = ()
    id: int = 0
    """It stays as the layer evolves, so that versions of it can be told from new layers."""
    partials: tuple[Partial, ...] = ()
    routes: tuple[Route, ...] = ()
    strikes: tuple[Segment, ...] = ()
    """The wait before each click, and its strength. Without any, there is one at the start."""
    curve: float = 0.0
    """If not 0, the envelope's two segments are those of an `Env.perc` with this curve."""
    zones: tuple[Zone, ...] = ()
    """In order of place. Laws through them replace the numbers of each part that all have alike."""
    axis: Axis = "key"

    @property
    def tree(self) -> Tree:
        return translate(self, ARITIES)

    @property
    def is_struck(self) -> bool:
        return self.head[0].symbol == STRIKE

    @property
    def starts_at_once(self) -> bool:
        """Whether the envelope has no linear rise, and so one curve throughout."""
        return not self.envelope[0].seconds and len(self.envelope) > 1 and not self.curve

    def functions(self) -> Iterator[str]:
        return (node.codon.symbol for node in self.tree.walk() if node.codon.symbol != CONSTANT)

    def arguments(self) -> Iterator[tuple[Input, Tree]]:
        """Each input of each function in the tree, with the branch that fills it."""
        for node in self.tree.walk():
            yield from zip(SLOTS.get(node.codon.symbol, ()), node.children, strict=True)

    @property
    def is_noisy(self) -> bool:
        """Whether it sounds a little different every time."""
        return self.is_noise or any(route.modulator.is_noisy for route in self.routes)

    @property
    def is_noise(self) -> bool:
        """Whether there is noise in its tree."""
        return _is_noisy(self.head, self.tail)

    @property
    def is_pitched(self) -> bool:
        return any(slot.unit == "pitch" for name in self.functions() for slot in SLOTS[name])

    @property
    def bank_pitch(self) -> float:
        """That of its first bank, in hertz."""
        bank = next(node for node in self.tree.walk() if node.codon.symbol == BANK)
        return from_unit(bank.children[0].codon.value, SLOTS[BANK][0].musical or (0, 1))

    def tidied(self) -> Self:
        """The same layer within its limits, in the round numbers that its source will show."""
        loudest = max((abs(mode.level) for mode in self.body), default=1.0) or 1.0
        body = (
            Mode(
                rounded(clamped(freq, MODE_FREQUENCIES), 5 if ring > 0.1 else 4),
                rounded(level / loudest),
                rounded(clamped(ring, RING_TIMES)),
            )
            for freq, level, ring in self.body
        )
        levels = [rounded(clamped(level * loudest, LEVELS)) for _, level in self.envelope]
        curve = rounded(clamped(self.curve, CURVES), 2) if self.curve and len(levels) == 2 else 0.0
        if curve:
            levels[1] = levels[0]  # Env.perc has one level
        envelope = [
            Segment(
                _duration(max(seconds, SECONDS_PER_NEPER * abs(math.log(level / before)))), level
            )
            for (seconds, _), before, level in zip(
                self.envelope, [levels[0], *levels], levels, strict=False
            )
        ]
        if self.starts_at_once:
            envelope[0] = Segment(0.0, levels[0])
        glide = (
            Segment(_duration(seconds) if index else 0.0, rounded(clamped(level, GLIDES), 4))
            for index, (seconds, level) in enumerate(self.glide)
        )
        has_bank = BANK in self.functions()
        return replace(
            self,
            envelope=tuple(envelope),
            glide=tuple(glide),
            body=tuple(sorted(body)),
            partials=self.partials if has_bank else (),
            routes=tuple(r for r in self.routes if has_bank or r.destination != "partials"),
            strikes=tuple(
                Segment(round(min(wait, 60), 4), round(clamped(strength, (0.01, 100)), 2))
                for wait, strength in self.strikes
            ),
            curve=curve,
            zones=tuple(Zone(place, layer.tidied()) for place, layer in self.zones),
        )

    def scaled(self, gain: float) -> Self:
        return replace(
            self,
            envelope=tuple(Segment(seconds, level * gain) for seconds, level in self.envelope),
            zones=tuple(Zone(place, layer.scaled(gain)) for place, layer in self.zones),
        )


Layers = tuple[Layer, ...]


def without_layer(layers: Layers, unwanted: Layer) -> Layers:
    return tuple(layer for layer in layers if layer.id != unwanted.id)


def with_layer(layers: Layers, layer: Layer) -> Layers:
    """`layer` in place of its earlier version, or added if it has none."""
    return (*without_layer(layers, layer), layer)


def is_noise(tree: Tree, slot: Input) -> bool:
    """A constant cannot be heard, so where a signal is wanted it stands for noise or a strike."""
    return slot.reads is Reads.SIGNAL and tree.codon.symbol == CONSTANT and tree.codon.value < 0.7


@lru_cache(maxsize=1024)
def _is_noisy(head: tuple[Codon, ...], tail: tuple[Codon, ...]) -> bool:
    for (name, *_), _, children in translate(Gene(head, tail), ARITIES).walk():
        if name in CATALOGUE and CATALOGUE[name].random:
            return True
        if children and is_noise(children[0], SLOTS[name][0]):
            return True
    return False


def _duration(seconds: float) -> float:
    return rounded(clamped(seconds, (SHORTEST_SEGMENT, 60.0)))


Sketch = tuple[Codon, list["Sketch"]]
"""A tree that is not yet written into a gene."""


def sketch_of(tree: Tree) -> Sketch:
    return tree.codon, [sketch_of(child) for child in tree.children]


def sketch(name: str, *arguments: "float | Sketch") -> Sketch:
    """The function `name` applied to sketches and to numbers in their inputs' own units."""
    children: list[Sketch] = []
    for slot, argument in zip(SLOTS[name], arguments, strict=True):
        if not isinstance(argument, tuple):
            argument = Codon(CONSTANT, to_unit(argument, slot.musical or (0, 1))), []
        children.append(argument)
    return Codon(name), children


def transcribe(root: Sketch, head: int) -> Gene | None:
    """The gene that translates to `root`, or None if its head would have to be longer."""
    nodes = [root]
    for _, children in nodes:
        nodes += children
    codons = [codon for codon, _ in nodes]
    if any(codon.symbol != CONSTANT for codon in codons[head:]):
        return None
    codons += [Codon(CONSTANT)] * (head + tail_length(head, MAX_ARITY) - len(codons))
    return Gene(tuple(codons[:head]), tuple(codons[head:]))
