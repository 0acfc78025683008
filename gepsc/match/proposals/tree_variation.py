"""Variation of audio trees that keeps most of the parent's sound, and stays in tune.

The linear GEP operators shift every argument after their point, so that most of their children
sound nothing like the parent. These mutations change one node, and aim it where the parent errs.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple, TypeVar

import numpy as np

from gepsc.genomes.gep.gene import CONSTANT, Codon
from gepsc.genomes.layers.expression import modulation_octaves
from gepsc.genomes.layers.layer import SLOTS, Layer, Segment, Sketch, sketch, sketch_of, transcribe
from gepsc.genomes.layers.modulator import FALLEN
from gepsc.genomes.layers.species import LayerSpecies
from gepsc.genomes.value_ranges import clamped, from_unit, random_between, to_unit
from gepsc.graph.catalogue import CATALOGUE, Input, Reads
from gepsc.match.fitting.tree_constants import pitches_of
from gepsc.match.proposals.tree_templates import without_offset

T = TypeVar("T")

_RATIOS = (1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 8)
_SWEEPS = ("Line", "XLine")
_MOST_GLIDE_CORNERS = 5
_AIMED_ODDS = 30  # of an aimed mutation over a linear operator, at equal rates


class Aim(NamedTuple):
    """What a mutation knows of the target."""

    seconds: float
    fundamental: float | None
    frequency: float
    """One near which the parent errs."""


class _Place(NamedTuple):
    """A branch of a sketch, with the input that it fills."""

    siblings: list[Sketch]
    at: int
    slot: Input

    @property
    def branch(self) -> Sketch:
        return self.siblings[self.at]

    @property
    def codon(self) -> Codon:
        return self.branch[0]

    def put(self, codon: Codon, children: list[Sketch]) -> None:
        self.siblings[self.at] = codon, children


def child_of(
    mother: Layer, mates: Sequence[Layer], aim: Aim, species: LayerSpecies, rng: Random
) -> Layer:
    """By one operator, drawn at the rates of the settings. If they are all 0, it is the mother."""
    rates = species.settings.rates
    linear = rates.transposition + rates.root_transposition + rates.recombination
    draw = rng.random() * (linear + _AIMED_ODDS * rates.mutation)
    if draw < linear:
        return species.restructured(mother, tuple(mates), rng)
    return _Mutation(mother, aim, species.alphabet.functions, rng).child() if draw else mother


class _Mutation:
    """One change to the tree of `mother`, with the `functions` of the palette."""

    def __init__(self, mother: Layer, aim: Aim, functions: Sequence[str], rng: Random) -> None:
        self._mother, self._aim, self._functions, self._rng = mother, aim, functions, rng
        self._places = [_Place([sketch_of(mother.tree)], 0, SLOTS["*"][0])]
        for place in self._places:
            slots = SLOTS.get(place.codon.symbol, ())
            self._places += [_Place(place.branch[1], *each) for each in enumerate(slots)]
        # The tree's own pitch is tuned more finely than the analysis is, and suits its glide.
        lowest = min(pitches_of(mother), default=aim.fundamental or aim.frequency)
        self._pitch = lowest / max(round(lowest / (aim.fundamental or lowest)), 1)

    def child(self) -> Layer:
        odds = {
            self._filter: 4.0,
            self._sweep: 2.5,
            self._glide: 1.5 * self._mother.is_pitched,
            self._add: 3.0,
            self._swap: 2.0,
            self._prune: 2.0,
            self._redraw: 1.5,
            self._modulate: 1.0,
            self._shape: 0.5,
        }
        self._rng.choices(list(odds), list(odds.values()))[0]()
        root = self._places[0]
        gene = transcribe(root.branch, len(self._mother.head))
        if gene is None or root.codon.symbol == CONSTANT:
            return self._mother
        return replace(self._mother, head=gene.head, tail=gene.tail)

    def _one(self, options: Iterable[T]) -> list[T]:
        """One of them, or none if there are none."""
        listed = list(options)
        return self._rng.sample(listed, min(len(listed), 1))

    def _place(self, suits: Callable[[_Place], object]) -> list[_Place]:
        return self._one(filter(suits, self._places))

    def _function(self, *kinds: str) -> list[str]:
        """One of the palette that has any of these names or groups."""
        return self._one(n for n in self._functions if n in kinds or CATALOGUE[n].group in kinds)

    def _constant(self, slot: Input) -> float:
        rng, (seconds, _, frequency) = self._rng, self._aim
        if slot.unit == "pitch":
            nearest = max(round(frequency / self._pitch), 1)
            return self._pitch * rng.choice((nearest, rng.choice(_RATIOS)))
        if slot.unit == "cutoff":
            return frequency
        if slot.unit == "period":
            return 1 / rng.choice((self._pitch * rng.choice(_RATIOS), frequency))
        if slot.name == "dur":
            return seconds * random_between(0.01, 3, rng)
        if slot.name == "rq":
            return random_between(0.15, 1.1, rng)
        return from_unit(rng.random(), slot.musical or (0, 1))

    def _new(self, name: str, *first: Sketch) -> Sketch:
        return sketch(name, *first, *map(self._constant, SLOTS[name][len(first) :]))

    def _signal(self) -> _Place:
        """The root, or now and then another audio signal."""
        inner = self._place(lambda p: p.slot.name in ("in", "a") and p.codon.symbol != CONSTANT)
        return inner[0] if inner and self._rng.random() < 0.4 else self._places[0]

    def _filter(self) -> None:
        place, filters = self._signal(), self._function("filter", "resonator", "delay")
        # A bell changes one band alone, and so pays more often than any other filter.
        for name in self._function("MidEQ") if self._rng.random() < 0.3 else filters:
            place.put(*self._new(name, place.branch))
            if self._rng.random() < 0.3 and any(slot.unit == "cutoff" for slot in SLOTS[name][1:2]):
                self._put_sweep(_Place(place.branch[1], 1, SLOTS[name][1]))

    def _shape(self) -> None:
        place = self._signal()
        for name in self._function("shaper"):
            codon, children = self._new(name, place.branch)
            place.put(codon._replace(depth=self._rng.uniform(0, 0.6)), children)

    def _sweep(self) -> None:
        movable = (p for p in self._places if p.slot.musical and p.slot.reads is not Reads.START)
        for place in self._one(place for place in movable if place.slot.unit != "pitch"):
            self._put_sweep(place)

    def _glide(self) -> None:
        """Another first corner for the pitch, or one less."""
        rng, (first, *rest) = self._rng, self._mother.glide or (Segment(0.0, 1.0),)
        seconds = self._aim.seconds * random_between(0.005, 0.2, rng)
        if rest:  # the later corners stay where they are
            seconds = rest[0].seconds * rng.uniform(0.2, 0.8)
            rest[0] = rest[0]._replace(seconds=rest[0].seconds - seconds)
        start, second = (first.level * 2 ** rng.gauss(0, 1.2) for _ in range(2))
        glide = Segment(0.0, start), Segment(seconds, second if rest else 1.0), *rest
        is_dropped = rest and (len(glide) > _MOST_GLIDE_CORNERS or rng.random() < 0.2)
        self._mother = replace(self._mother, glide=() if is_dropped else glide).tidied()

    def _put_sweep(self, place: _Place) -> None:
        """A sweep whose mean over the sound is the value that was there."""
        rng, (low, high) = self._rng, place.slot.musical or (0, 1)
        for name in self._function(*_SWEEPS):
            share = random_between(0.05, 3, rng)
            depth = 0.5 + rng.uniform(0.1, 0.45) * rng.choice((-1, 1, 1))
            swing = modulation_octaves(depth) / math.log2(high / low) if low > 0 else 2 * depth - 1
            gone = np.minimum(np.linspace(0, 1 / share, 50), 1)
            mean = float(np.mean(1 - gone if name == "Line" else FALLEN**gone))
            value = round(clamped(place.codon.value - swing * mean, (0.0, 1.0)), 5)
            place.put(Codon(name, value, depth), sketch(name, share * self._aim.seconds)[1])

    def _add(self) -> None:
        """A second source, which is added or else modulates the level."""
        place, rng = self._signal(), self._rng
        kind = rng.choice(("SinOsc", "SinOsc", "oscillator", "oscillator", "noise"))
        for name, source in zip(self._function("+", "*"), self._function(kind), strict=False):
            codon, children = self._new(source)
            amount = codon._replace(value=0.75, depth=random_between(0.01, 0.7, rng))
            place.put(Codon(name), [place.branch, (amount, children)])

    def _modulate(self) -> None:
        """An oscillator on a phase or an index, which may die away."""
        rng = self._rng
        for place in self._place(lambda p: p.slot.reads is Reads.ANY and not p.slot.unit):
            for name in self._function("SinOsc", "PMOsc"):
                codon, children = self._new(name)
                for sweep in self._function(*_SWEEPS):
                    if "*" in self._functions and rng.random() < 0.5:
                        fall = Codon(sweep, 0.25, 1.0), self._new(sweep)[1]
                        codon, children = Codon("*"), [(codon, children), fall]
                depth = 0.5 + random_between(0.02, 0.3, rng) * rng.choice((-1, 1))
                place.put(Codon(codon.symbol, place.codon.value, depth), children)

    def _swap(self) -> None:
        """Another function of the same group, with the arguments that suit it."""
        for place in self._place(lambda place: place.codon.symbol in CATALOGUE):
            codon, children = place.branch
            for name in self._function(CATALOGUE[codon.symbol].group):
                _, arguments = self._new(name)
                pairs = zip(SLOTS[name], SLOTS[codon.symbol], children, strict=False)
                for at, (slot, old, child) in enumerate(pairs):
                    if slot.musical == old.musical:
                        arguments[at] = child
                swapped = codon._replace(symbol=name), arguments
                is_bare = place.slot.musical or "HPF" not in self._functions
                place.put(*(swapped if is_bare else without_offset(swapped)))

    def _redraw(self) -> None:
        for place in self._place(lambda place: place.slot.musical):
            value = to_unit(self._constant(place.slot), place.slot.musical or (0, 1))
            place.put(place.codon._replace(value=value), place.branch[1])

    def _prune(self) -> None:
        """A constant in place of a modulator, or a function's signal in place of the function."""
        for place in self._place(lambda place: place.codon.symbol != CONSTANT):
            codon, children = place.branch
            if place.slot.musical:
                place.put(codon._replace(symbol=CONSTANT), [])
            elif children and SLOTS[codon.symbol][0].reads is Reads.SIGNAL:
                kept, arguments = self._rng.choice(children[: 1 + (codon.symbol in ("+", "*"))])
                # The second of a sum or a product carries its amount in its codon.
                place.put(
                    codon._replace(symbol=kept.symbol) if place.slot.name == "b" else kept,
                    arguments,
                )
