"""The layers of genome versions 1 to 3, and their conversion to parts that sound alike.

Such a layer was a Karva string of UGens, each codon with two constants from 0 to 1, beside a field
for each sound model. A function in place of a constant modulated that constant.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from gepsc.genomes.gep.gene import CONSTANT, Alphabet, Tree, translate
from gepsc.genomes.gep.karva import from_karva
from gepsc.genomes.layers.layer import MAX_ZONES, Layer
from gepsc.graph.catalogue import CATALOGUE, Input, Reads
from gepsc.graph.value_ranges import from_unit, rounded
from gepsc.parts.adsr import Percussive
from gepsc.parts.bank import COLOURS, Bank
from gepsc.parts.body import Body
from gepsc.parts.catalogue_ugen import SLOW_FREQUENCIES, slots_of, ugen
from gepsc.parts.envelope import Envelope
from gepsc.parts.glide import Glide
from gepsc.parts.interface.numbers import tidied, transposed
from gepsc.parts.interface.part import PARTS, Modulation, Part
from gepsc.parts.interface.zone_laws import Axis, key_ratios
from gepsc.parts.mixers import Product
from gepsc.parts.modulator import Level, Modulator, Pitch
from gepsc.parts.strike import Strike
from gepsc.parts.struck_modes import StruckModes
from gepsc.record_validation import Record

_SLOTS = {"Strike": (), "Bank": CATALOGUE["SinOsc"].inputs[:1]} | {
    name: slots_of(row) for name, row in CATALOGUE.items() if name in PARTS
}
_SOURCES = Alphabet({name: len(slots) for name, slots in _SLOTS.items()}, (), (CONSTANT,))
_TERMS = Alphabet(
    {"SinOsc": 1, "Line": 0, "XLine": 0, "LFNoise1": 0, "*": 2, "+": 2}, (), (CONSTANT,)
)
_TERM_SPANS = {"SinOsc": (0.2, 40), "LFNoise1": (0.2, 40), "Line": (0.01, 10), "XLine": (0.01, 30)}
_SLOW_TWINS = {
    "Saw": "LFSaw",
    "Pulse": "LFPulse",
    "Blip": "SinOsc",
    "Formant": "SinOsc",
    "Bank": "SinOsc",
}

_Positive = Annotated[float, Field(gt=0, le=1e6)]
_Amount = Annotated[float, Field(ge=-1000, le=1000)]
_Seconds = Annotated[float, Field(ge=0, le=60)]
_Sum = tuple[float, list[Modulation]]
"""A constant, and the terms that are added to it."""


def _times(total: _Sum, factor: float) -> _Sum:
    return total[0] * factor, [x._replace(depth=x.depth * factor) for x in total[1]]


def _factor(total: _Sum) -> tuple[Part, float]:
    offset, terms = total
    if not offset and len(terms) == 1:
        return terms[0].source, terms[0].depth
    return Modulator.of(offset=offset).having(modulations=tuple(terms)), 1.0


def _term(tree: Tree, pace: float) -> _Sum:
    """The tree of a modulator's term, with its LFOs `pace` times as fast."""
    (name, value, depth), children = tree.codon, [_term(each, pace) for each in tree.children]
    if name == CONSTANT:
        return rounded(from_unit(value, (-math.pi, math.pi))), []
    if name == "+":
        return children[0][0] + children[1][0], children[0][1] + children[1][1]
    if name == "*":
        first, second = sorted(children, key=lambda each: len(each[1]))
        if not first[1]:
            return _times(second, first[0])
        (one, gain), (other, other_gain) = map(_factor, children)
        return 0.0, [Modulation("offset", Product.of(one, other), gain * other_gain)]
    number = rounded(from_unit(value, _TERM_SPANS[name]), 4 if name == "SinOsc" else 3)
    part = ugen("Rise" if name == "Line" else f"Slow{name}", freq=number, dur=number)
    for phase, terms in children:
        part = ugen("SlowSinOsc", freq=number * pace, phase=math.remainder(phase, math.tau))
        if terms:  # a sum of its own, since it may go beyond a phase's range
            part = part.modulated("phase", Modulator.of().having(modulations=tuple(terms)))
    gain = rounded(from_unit(depth, (0.05, 20))) if tree.position else 1.0
    return 0.0, [Modulation("offset", part, gain)]


class OldModulator(Record):
    """A shared modulator: weighted genes, and corners."""

    name: str = Field(pattern=r"^[a-z][A-Za-z0-9]{0,23}$")
    terms: list[tuple[str, _Amount]] = Field(max_length=4)
    corners: list[tuple[_Seconds, _Amount]] = Field(max_length=128)

    def _trees(self) -> list[Tree]:
        return [translate(from_karva(karva, _TERMS), _TERMS.arities) for karva, _ in self.terms]

    def _rates(self) -> list[float]:
        lfos = (
            [n.codon.value for n in x.walk() if n.codon.symbol == "SinOsc"] for x in self._trees()
        )
        return [from_unit(each[0], _TERM_SPANS["SinOsc"]) if each else 1.0 for each in lfos]

    def to_part(self, zone: "OldModulator") -> Part:
        """The modulator with its own terms, at a zone's rates and weights, and with its corners."""
        alike = zone if len(zone.terms) == len(self.terms) else self
        paces = (theirs / ours for theirs, ours in zip(alike._rates(), self._rates(), strict=True))
        terms = zip(self._trees(), paces, alike.terms, strict=True)
        sums = [_times(_term(tree, pace), weight) for tree, pace, (_, weight) in terms]
        part = Modulator.of(rows=zone.corners, offset=sum(offset for offset, _ in sums))
        modulations = tuple(each for _, terms in sums for each in terms)
        return tidied(part.having(modulations=modulations, shared_as=self.name))


class _Source:
    """The converter of a layer's Karva tree, given the leaves and routes that its fields make."""

    def __init__(self, strike: Part, bank: Part, brightness: Sequence[Modulation]) -> None:
        self._strike, self._bank, self._brightness = strike, bank, brightness

    def part(self, tree: Tree, is_slow: bool = False) -> Part:
        name, value, depth = tree.codon
        if name == CONSTANT:  # where a signal is wanted, it stood for noise or for a strike
            name = "WhiteNoise" if value < 0.7 else "Strike"
        if name == "Strike":
            return Strike.of() if is_slow else self._strike
        pairs = list(zip(_SLOTS[name], tree.children, strict=True))
        if name in ("+", "*"):
            first, other = self.part(tree.children[0], is_slow), tree.children[1]
            if other.codon.symbol == CONSTANT:
                return first
            second = self.part(other, is_slow or (name == "*" and other.codon.value < 0.5))
            return ugen(name, first, second, amount=other.codon.depth)
        if name != "Bank" and CATALOGUE[name].operator is not None:
            return ugen(
                name, self.part(tree.children[0], is_slow), drive=from_unit(depth, (0.5, 12))
            )
        if is_slow and pairs and pairs[0][0].reads is Reads.SIGNAL:
            return self.part(tree.children[0], is_slow)
        if is_slow and name in _SLOW_TWINS:
            name = _SLOW_TWINS[name]
            pairs = [(_SLOTS[name][0], tree.children[0])]
        inputs = [self.part(child, is_slow) for slot, child in pairs if not slot.musical]
        part = ugen(f"Slow{name}" if is_slow else name, *inputs)
        part = self._bank if name == "Bank" else part
        for slot, child in pairs:
            part = self._with_argument(part, slot, child, is_slow)
        return part

    def _with_argument(self, part: Part, slot: Input, tree: Tree, is_slow: bool) -> Part:
        if slot.musical is None:
            return part
        (low, high), (name, value, depth) = slot.musical, tree.codon
        span = SLOW_FREQUENCIES if is_slow and slot.unit in ("pitch", "cutoff") else slot.musical
        number = rounded(from_unit(value, span), 5 if slot.unit == "pitch" else 3)
        part = part.with_value(slot.name, number)
        if slot.reads is Reads.START:
            return part
        if name != CONSTANT:
            source = self.part(tree, is_slow or slot.reads is not Reads.ANY or bool(slot.unit))
            swing = 2 * depth - 1
            part = part.modulated(
                slot.name, source, 60 * swing**3 if low > 0 else swing * (high - low)
            )
        for _, source, amount in self._brightness if slot.unit == "cutoff" and not is_slow else ():
            part = part.modulated(slot.name, source, amount)
        return part


class OldLayer(Record):
    """A layer, which holds a whole version of itself for each zone."""

    mark: int = Field(ge=0, lt=2**31)
    karva: str
    envelope: list[tuple[_Seconds, _Positive]] = Field(min_length=1, max_length=48)
    glide: list[tuple[_Seconds, _Positive]] = Field(max_length=48)
    body: list[tuple[_Positive, float, _Positive]] = Field(max_length=24)
    partials: list[tuple[_Positive, _Amount, list[_Amount]]] = Field([], max_length=40)
    routes: list[tuple[Literal["pitch", "level", "brightness", "partials"], int, _Amount]] = Field(
        [], max_length=12
    )
    strikes: list[tuple[_Seconds, _Positive]] = Field([], max_length=64)
    curve: float = Field(0.0, ge=-40, le=0)
    zones: list[tuple[Annotated[float, Field(ge=-120, le=120)], "OldLayer"]] = Field(
        [], max_length=MAX_ZONES
    )
    axis: Axis = "key"

    def to_layer(self, modulators: Sequence[OldModulator]) -> Layer:
        places, zones = tuple(place for place, _ in self.zones), [x for _, x in self.zones]
        if len(self.glide) == 1 or (self.curve and len(self.envelope) != 2):
            raise ValueError("a glide, or an envelope with a curve, needs two points")
        if not all(0 <= at < len(modulators) for x in (self, *zones) for _, at, _ in x.routes):
            raise ValueError("a route names a modulator that the genome lacks")
        if len(places) == 1 or list(places) != sorted(set(places)):
            raise ValueError("a layer has no zones, or several in order")
        if not zones:
            return Layer((self._tree(self, 1, modulators),), self.mark)
        # A field whose size differs between the zones was played as the layer itself has it.
        sizes = [each._sizes() for each in (self, *zones)]
        own = [key for key in sizes[0] if any(each[key] != sizes[0][key] for each in sizes)]
        own += ["curve"] * ("envelope" in own)
        versions = [
            each.model_copy(update={key: getattr(self, key) for key in own}) for each in zones
        ]
        pairs = zip(versions, key_ratios(self.axis, places), strict=True)
        trees = tuple(self._tree(each, ratio, modulators) for each, ratio in pairs)
        return Layer(trees, self.mark, places, self.axis)

    def _sizes(self) -> dict[str, object]:
        return {
            "envelope": (len(self.envelope), not self.envelope[0][0], bool(self.curve)),
            "body": len(self.body),
            "partials": [len(weights) for *_, weights in self.partials],
            "routes": [destination for destination, *_ in self.routes],
        }

    def _tree(self, zone: "OldLayer", ratio: float, modulators: Sequence[OldModulator]) -> Part:
        """The tree of one zone. Zones shared the layer's own Karva string, glide and strikes."""

        def routed(destination: str, name: str) -> tuple[Modulation, ...]:
            return tuple(
                Modulation(name, modulators[ours].to_part(modulators[theirs]), depth)
                for (to, ours, _), (_, theirs, depth) in zip(self.routes, zone.routes, strict=True)
                if to == destination
            )

        partials = zone.partials or [(1.0, 0.0, [])]
        bank = Bank.of(
            rows=[(ratio, level, *weights, 0, 0, 0, 0)[:6] for ratio, level, weights in partials]
        )
        for colour, route in zip(COLOURS, routed("partials", ""), strict=False):
            bank = bank.modulated(colour, route.source)
        tree = translate(from_karva(self.karva, _SOURCES), _SOURCES.arities)
        converter = _Source(Strike.of(rows=self.strikes), bank, routed("brightness", ""))
        source = transposed(converter.part(tree), ratio)
        if self.glide:
            source = Glide.of(source, rows=self.glide)
        for kind, destination in ((Pitch, "pitch"), (Level, "level")):
            if modulations := routed(destination, kind.parameters[0].name):
                source = kind.of(source).having(modulations=modulations)
        if zone.body:
            source = (StruckModes if tree.codon.symbol == "Strike" else Body).of(
                source, rows=zone.body
            )
        if zone.curve:
            (attack, level), (decay, _) = zone.envelope
            return tidied(
                Percussive.of(source, level=level, att=attack, dec=decay, curve=-zone.curve)
            )
        return tidied(Envelope.of(source, rows=zone.envelope))
