"""The variation of a tree of parts, for breeding by ear and for every search alike.

GEP's linear operators shift every argument after their point, so that most of their children
sound nothing like the parent. A point mutation changes one part, and can be aimed at a frequency.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import product
from random import Random
from typing import NamedTuple, Self, TypeVar

from gepsc.genomes.gep import operators
from gepsc.genomes.gep.gene import Alphabet, Codon, Gene, Tree, tail_length, translate
from gepsc.graph.catalogue import SOURCE_GROUPS
from gepsc.graph.value_ranges import clamped, random_between
from gepsc.parts.adsr import Contour
from gepsc.parts.frequency_modulation import Operator
from gepsc.parts.glide import Glide
from gepsc.parts.interface.numbers import pitches_of, tidied
from gepsc.parts.interface.parameter import (
    CENTS,
    CUTOFF,
    NEPERS_PER_SEMITONE,
    PERIOD,
    PITCH,
    RATE,
    SAMPLING,
    SECONDS,
    Parameter,
)
from gepsc.parts.interface.part import PARTS, Part, Path
from gepsc.parts.mixers import Product, Sum
from gepsc.parts.oscillator_stack import Stack
from gepsc.parts.sine import Sine
from gepsc.settings import Rates

T = TypeVar("T")

_RATIOS = (1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 8)
_PROCESSORS = ("filter", "filter", "resonator", "delay", "shaper", "shaper", "ensemble", "ensemble")
_SELDOM_SWEPT = ("phase", "rq", "bwr", "gain", "db", "decaytime")
_NEAR_HARMONIC = 0.002
_MEAN_SWEEP = 0.35  # about the mean of a sweep from 1 to 0 over a sound


class Palette(NamedTuple):
    """The kinds of part that variation draws from, and the most parts that it grows a tree to."""

    kinds: tuple[type[Part], ...]
    head: int
    sources: tuple[str, ...] = SOURCE_GROUPS
    """The groups from which a tree's leaves come."""

    @classmethod
    def of(cls, ugens: Sequence[str], head: int) -> Self:
        kinds = [kind for kind in PARTS.values() if {*kind.needs} <= {*ugens}]
        wrapped = {kind.needs[0] for kind in kinds if kind.wraps_ugen}
        return cls(tuple(kind for kind in kinds if kind.symbol not in wrapped), head)

    def without(self, group: str) -> Self:
        return self._replace(kinds=tuple(kind for kind in self.kinds if kind.group != group))

    def allows(self, tree: Part) -> bool:
        return all(type(part) in self.kinds for _, part in tree.walk())

    def among(self, *groups: str) -> list[type[Part]]:
        """The kinds of these groups, each as often as its group is named."""
        return [kind for group in groups for kind in self.kinds if kind.group == group]


class Aim(NamedTuple):
    """What a mutation knows of the sound that is wanted."""

    seconds: float
    fundamental: float | None
    frequency: float
    """A frequency near which the parent errs."""
    rates: Sequence[float] = ()
    """The likely rates of its LFOs."""
    cents: float = 0.0
    """How far apart its oscillators seem to be, if it beats."""


class _ImpossibleError(Exception):
    """A mutation for which the tree or the palette has nothing to offer."""


class PointMutation:
    """A maker of one random change to the tree `mother`."""

    def __init__(self, mother: Part, aim: Aim, palette: Palette, rng: Random) -> None:
        self._mother, self._aim, self._palette, self._rng = mother, aim, palette, rng
        # The tree's own pitch is tuned more finely than the analysis is, and suits its glide.
        lowest = min(pitches_of(mother), default=aim.fundamental or aim.frequency)
        self._pitch = lowest / max(round(lowest / (aim.fundamental or lowest)), 1)

    def child(self) -> Part:
        """The mother after the change, or herself if it was impossible or made her too large."""
        odds = {
            self._process: 4.5,
            self._combine: 3.0,
            self._sweep: 2.5,
            self._swap: 3.0,
            self._prune: 2.0,
            self._redraw: 1.5,
            self._modulate: 1.5,
            self._glide: 0.7,
            self._add_row: 0.7,
        }
        with suppress(_ImpossibleError):
            child = self._rng.choices(list(odds), list(odds.values()))[0]()
            return _within(child, self._mother, self._palette)
        return self._mother

    def source(self) -> Part:
        """A new tree of one part."""
        return self._new(self._kind(*self._palette.sources))

    def _one(self, options: Iterable[T]) -> T:
        if not (listed := list(options)):
            raise _ImpossibleError
        return self._rng.choice(listed)

    def _kind(self, *groups: str) -> type[Part]:
        return self._one(self._palette.among(*groups))

    def _edited(self, suits: Callable[[Part], object], edit: Callable[[Part], Part]) -> Part:
        path = self._one(path for path, x in self._mother.walk() if suits(x) and not x.shared_as)
        return self._mother.edited(path, edit)

    def _signal(self, depth: float = 0.3) -> Path:
        """A part on the way of the sound. `depth` is the chance of each step from the root."""
        path, part = list[int](), self._mother
        while part.inputs and self._rng.random() < depth:
            path.append(self._rng.randrange(len(part.inputs)))
            part = part.inputs[path[-1]]
        return tuple(path)

    def _number(self, parameter: Parameter) -> float:
        rng, (seconds, _, frequency, rates, cents), unit = self._rng, self._aim, parameter.unit
        harmonic = self._pitch * rng.choice(_RATIOS)
        if unit is PITCH:
            nearest = self._pitch * max(round(frequency / self._pitch), 1)
            options = nearest, harmonic, self._harmonic_if_near(frequency), self._pitch / 2
            return rng.choices(options, (3, 4, 2, 0.5))[0]
        if unit is CENTS and cents and rng.random() < 0.7:
            return cents * rng.choice((-1, 1))
        if unit is SAMPLING:
            return frequency + rng.choice((-1, 1)) * self._pitch
        if unit is RATE and rates and rng.random() < 0.85:
            return rng.choice(rates) / rng.choice((1, 1, 2))
        if parameter.name in ("sus", "phase") and rng.random() < 0.7:
            return 0.0
        if parameter.name == "att" and rng.random() < 0.6:
            return 0.001
        if unit is SECONDS and parameter.name in ("dur", "dec"):
            return seconds * random_between(0.03, 3, rng)
        if unit is PERIOD:
            return 1 / rng.choice((harmonic, frequency))
        return frequency if unit is CUTOFF else parameter.drawn(rng)

    def _new(self, kind: type[Part], *inputs: Part) -> Part:
        """A part on these inputs and on new sources, with random numbers that suit the aim."""
        inputs += tuple(self.source() for _ in range(kind.input_count - len(inputs)))
        rows = [[*map(self._number, kind.columns)] for _ in range(kind.row_counts[0])]
        return kind.of(*inputs, rows=rows, **{p.name: self._number(p) for p in kind.parameters})

    def _swept(self, part: Part, parameter: Parameter) -> Part:
        """The part under a new modulator, with about the mean that the parameter had."""
        rng, (low, high), unit = self._rng, parameter.limits, parameter.unit
        reach = 48 if unit.is_logarithmic else high - low
        depth = reach * random_between(0.05, 1, rng) * rng.choice((-1, 1, 1))
        shift = depth * _MEAN_SWEEP * (NEPERS_PER_SEMITONE if unit.is_logarithmic else 1)
        centre = clamped(unit.moved(part.value(parameter.name), -shift), parameter.limits)
        source = self._new(self._kind("modulator", "modulator", "lfo"))
        return part.with_value(parameter.name, centre).modulated(parameter.name, source, depth)

    def _process(self) -> Part:
        """A filter, a delay, a shaper or a stack on a signal."""
        kind = self._kind(*_PROCESSORS)

        def processed(signal: Part) -> Part:
            if not (pitches_of(signal) or signal.has_noise):  # it is a modulator
                raise _ImpossibleError
            part, movable = self._new(kind, signal), _sweepable(kind)
            return self._swept(part, movable[0]) if movable and self._rng.random() < 0.3 else part

        return self._mother.edited(
            self._signal(0.8 if kind.group == "ensemble" else 0.35), processed
        )

    def _combine(self) -> Part:
        """A second source, which is added or else modulates the level."""
        groups = self._rng.choice((self._palette.sources, ("oscillator",), ("modulator",)))
        sines = [kind for kind in self._palette.among(*groups) if "SinOsc" in kind.needs]
        kind = self._one(sines) if sines and self._rng.random() < 0.5 else self._kind(*groups)
        mixers = self._palette.among("mixer")  # a modulator that is added would only be an offset
        mixer = self._one(x for x in mixers if x.symbol == "*" or groups != ("modulator",))
        path = self._signal()
        above = (self._mother.at(path[:depth]) for depth in range(len(path)))
        is_whole_sound = not any(
            x.group in ("mixer", "shaper") or type(x) is Operator for x in above
        )
        if is_whole_sound and issubclass(kind, Contour):  # that is the amplifier's work
            raise _ImpossibleError
        return self._mother.edited(path, lambda x: self._new(mixer, x, self._new(kind)))

    def _sweep(self) -> Part:
        def still(part: Part) -> list[Parameter]:
            moving = [each.parameter for each in part.modulations]
            return [each for each in _sweepable(part) if each.name not in moving]

        return self._edited(still, lambda part: self._swept(part, self._one(still(part))))

    def _modulate(self) -> Part:
        """A modulator for a sine, or a further one for an operator, which may die away."""
        if Operator not in self._palette.kinds:
            raise _ImpossibleError
        rng, aimed = self._rng, self._aim.frequency

        def modulated(part: Part) -> Part:
            carrier = part.value("freq")
            # The first two put a sideband where the tree errs.
            freqs = abs(aimed - carrier), aimed + carrier, self._pitch * rng.choice(_RATIOS)
            freq = rng.choices(freqs, (2, 1, 2))[0] or carrier
            source: Part = Sine.of(freq=self._harmonic_if_near(freq))
            if Product in self._palette.kinds and rng.random() < 0.6:
                source = Product.of(source, self._new(Contour))
            index = random_between(0.05, 3, rng)
            if isinstance(part, Operator):
                both = Sum.of(*part.inputs, source, amount=index / part.value("index"))
                return part.having(inputs=(both,))
            return Operator.of(source, freq=carrier, index=index)

        return self._edited(lambda part: isinstance(part, Sine | Operator), modulated)

    def _harmonic_if_near(self, hertz: float) -> float:
        harmonic = self._pitch * max(round(2 * hertz / self._pitch), 1) / 2
        return harmonic if abs(harmonic / hertz - 1) < _NEAR_HARMONIC else hertz

    def _glide(self) -> Part:
        if not pitches_of(self._mother) or any(type(x) is Glide for _, x in self._mother.walk()):
            raise _ImpossibleError
        seconds = self._aim.seconds * random_between(0.005, 0.2, self._rng)
        return Glide.of(self._mother, rows=[(0, 2 ** self._rng.gauss(0, 1.2)), (seconds, 1)])

    def _add_row(self) -> Part:
        def longer(part: Part) -> Part:
            row = tuple(map(self._number, part.columns))
            return part.having(rows=(*part.rows[:1], row, *part.rows[1:]))

        return self._edited(lambda x: 0 < len(x.rows) < x.row_counts[1], longer)

    def _swap(self) -> Part:
        """Another part of the same group, which keeps the numbers that mean the same."""

        def swapped(old: Part) -> Part:
            kind = self._kind(old.group)
            new = self._new(kind, *old.inputs[: kind.input_count])
            for ours, theirs in product(new.parameters, old.parameters):
                if ours.unit == theirs.unit and (ours.name == theirs.name or ours.unit.key_power):
                    new = new.with_value(ours.name, old.value(theirs.name))
                    for name, source, depth in old.modulations if ours.modulation else ():
                        new = (
                            new.modulated(ours.name, source, depth) if name == theirs.name else new
                        )
            return new

        return self._edited(lambda part: part.group, swapped)

    def _redraw(self) -> Part:
        def redrawn(part: Part) -> Part:
            parameter = self._one(each for each in part.parameters if not each.is_fixed)
            return part.with_value(parameter.name, self._number(parameter))

        return self._edited(lambda part: part.parameters, redrawn)

    def _prune(self) -> Part:
        def simpler(part: Part) -> list[Part]:
            rows = range(len(part.row_weights()))
            return [*part.simpler_versions(), *map(part.without_row, rows)]

        return self._edited(simpler, lambda part: self._one(simpler(part)))


def _sweepable(kind: Part | type[Part]) -> list[Parameter]:
    """The parameters that a slow modulator may move. A pitch has its glide instead."""
    movable = (each for each in kind.parameters if each.modulation and not each.is_fixed)
    return [x for x in movable if x.unit not in (PITCH, RATE) and x.name not in _SELDOM_SWEPT]


def _size(tree: Part) -> int:
    return sum(1 for _ in tree.walk())


def _within(child: Part, mother: Part, palette: Palette) -> Part:
    fits = _size(child) <= max(palette.head, _size(mother)) and not child.shared_as
    is_nested = any(isinstance(part, Stack) and part.is_nested for _, part in child.walk())
    return tidied(child) if fits and not is_nested else mother


def linear_child(
    mother: Part, father: Part, leaf: Part, palette: Palette, rates: Rates, rng: Random
) -> Part:
    """The mother's gene after a transposition, or a recombination with the father's.

    A gene is its tree's parts in Karva order. Its tail, which the tree never read, is all `leaf`.
    """
    frames = [[part for _, part in tree.walk()] for tree in (mother, father)]
    parts = {str(at): part for at, part in enumerate([leaf, *frames[0], *frames[1]])}
    arities = {at: 0 if x.shared_as else len(x.children) for at, x in parts.items()}
    head, codons = max(map(len, frames)), [Codon(symbol) for symbol in parts]
    tail = (codons[0],) * tail_length(head, max(arities.values()))
    hers, his = (
        (Gene((*each, *tail[:1] * head)[:head], tail),)
        for each in (codons[1 : 1 + len(frames[0])], codons[1 + len(frames[0]) :])
    )
    alphabet = Alphabet(arities, (), ())
    steps: dict[Callable[[], tuple[Gene, ...]], float] = {
        lambda: operators.transpose(hers, alphabet, rng): rates.transposition,
        lambda: operators.transpose_root(hers, alphabet, rng): rates.root_transposition,
        lambda: operators.recombine(hers, his, rng): rates.recombination,
    }

    def expressed(tree: Tree) -> Part:
        part = parts[tree.codon.symbol]
        return part.with_children([*map(expressed, tree.children)]) if tree.children else part

    (gene,) = rng.choices(list(steps), list(steps.values()))[0]()
    return _within(expressed(translate(gene, arities)), mother, palette)


def child_of(
    mother: Part, father: Part, aim: Aim, palette: Palette, rates: Rates, rng: Random
) -> Part:
    """A child by one operator, drawn at these rates. If they are all 0, it is the mother."""
    mutation = PointMutation(mother, aim, palette, rng)
    linear = rates.transposition + rates.root_transposition + rates.recombination
    draw = rng.random() * (linear + rates.mutation)
    if draw < linear:
        return linear_child(mother, father, mutation.source(), palette, rates, rng)
    return mutation.child() if draw else mother
