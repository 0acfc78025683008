"""The part: one node of a layer's tree, whose class is a sound model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from gepsc.graph import Rate, Value
from gepsc.graph.builder import range_of
from gepsc.listening.analysis.voice_model import VIBRATO
from gepsc.parts.interface.parameter import (
    NEPERS_PER_SEMITONE,
    PITCH,
    RATE,
    SECONDS,
    TRACKING,
    Parameter,
)
from gepsc.parts.interface.wiring import BandedSignal, Scope, Wiring

Row = tuple[float, ...]
Path = tuple[int, ...]
"""The way from a root to one of its parts, as places among `children`."""

PARTS: dict[str, type["Part"]] = {}
"""Every sound model by its symbol. A class with a symbol enters it when it is defined."""


class Modulation(NamedTuple):
    """The movement of one parameter by the signal of another part."""

    parameter: str
    source: "Part"
    depth: float = 1.0
    """In semitones if the parameter is logarithmic, or else in its own unit."""


@dataclass(frozen=True)
class Part(ABC):
    """An immutable tree of parts. A subclass gives the class variables and `ugens`."""

    values: tuple[float, ...] = ()
    rows: tuple[Row, ...] = ()
    inputs: tuple["Part", ...] = ()
    modulations: tuple[Modulation, ...] = ()
    shared_as: str = ""
    """The name of a modulator that layers share. Edits of a layer's numbers leave it alone."""
    times: tuple[float, ...] = ()
    """In a part that `has_courses`, the seconds from each corner of the courses to the next."""

    symbol: ClassVar[str]
    """The model's name in files."""
    group: ClassVar[str] = ""
    """The catalogue's group of the UGens that it can stand in for. Variation draws by it."""
    needs: ClassVar[tuple[str, ...]] = ()
    """The UGens that a palette has to hold for a search to use it."""
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    columns: ClassVar[tuple[Parameter, ...]] = ()
    """The parameters of each row, for a model of any number of modes, partials or corners."""
    row_counts: ClassVar[tuple[int, int]] = (0, 0)
    has_courses: ClassVar[bool] = False
    """Whether each row goes on after its columns, with a level for each of `times`.

    Only fitting changes those levels, and they are the same in all zones.
    """
    input_count: ClassVar[int] = 0
    role: ClassVar[str] = ""
    """The name in generated source of a layer that holds it, if it decides that."""
    variable: ClassVar[str] = ""
    """The name of its signal in a patch's source. Without one, it is written where it is used."""
    noun: ClassVar[str] = ""
    """What it is called in a patch's description, if not by its symbol."""
    wraps_ugen: ClassVar[bool] = False
    """Whether variation draws it in place of the bare UGen that it `needs` first."""
    is_noise: ClassVar[bool] = False
    aliases: ClassVar[bool] = False
    moves_linearly: ClassVar[bool] = False
    """Whether, as a modulator, it moves a frequency evenly in hertz and not in semitones."""
    steady_levels: ClassVar[tuple[float, ...]] = (0.0,)
    """The constants that may stand in for it as a modulator."""

    def __init_subclass__(cls) -> None:
        if "symbol" in vars(cls):
            PARTS[cls.symbol] = cls

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:  # the search hashes trees all the time
        return hash((self.symbol, *self._fields()))

    def _fields(self) -> tuple[Any, ...]:
        return self.values, self.rows, self.inputs, self.modulations, self.shared_as, self.times

    def __reduce__(self) -> tuple[Any, ...]:  # without the hash, which differs between processes
        return _unpickled, (self.symbol, *self._fields())

    @classmethod
    def of(cls, *inputs: "Part", rows: Sequence[Sequence[float]] = (), **values: float) -> Self:
        """The part on these inputs, with the default of each parameter that is not given."""
        numbers = tuple(float(values.get(each.name, each.default)) for each in cls.parameters)
        return cls(numbers, tuple(tuple(map(float, row)) for row in rows), inputs)

    @abstractmethod
    def ugens(self, wiring: Wiring) -> BandedSignal:
        """The part's signal, of about ±1."""

    def tidied(self) -> Self:
        """The part after whatever its own numbers need, beyond staying within their limits."""
        return self

    @classmethod
    def as_exported(cls, versions: Sequence["Part"], ratios: Sequence[float]) -> Sequence["Part"]:
        """The part on keys at these ratios, with the numbers that its laws will give it there."""
        return versions

    def control_for(self, parameter: Parameter, target: str) -> str:
        """The kind of control that a parameter gets in a patch, where the part moves `target`."""
        return parameter.control

    def described(self, inputs: Sequence[str]) -> str:
        """The part in words, given those of its inputs."""
        noun = self.noun or self.symbol
        article = "" if self.is_noise else "an " if noun[0] in "aeiouAEIOU" else "a "
        return f"{inputs[0]}, through {article}{noun}" if inputs else article + noun

    def simpler_versions(self) -> list["Part"]:
        """Each of the part's inputs alone, and the part with each of its modulations held still."""
        versions = list(self.inputs)
        for each in self.modulations:
            still = replace(self, modulations=tuple(x for x in self.modulations if x is not each))
            unit, rest = self.parameter(each.parameter).unit, self.value(each.parameter)
            depth = each.depth * (NEPERS_PER_SEMITONE if unit.is_logarithmic else 1)
            numbers = (unit.moved(rest, depth * level) for level in each.source.steady_levels)
            versions += [still.with_value(each.parameter, number) for number in numbers]
        return versions

    @property
    def tracking(self) -> float:
        """How far its frequencies follow the key, from 0 to 1."""
        return self.values[-1] if self.parameters[-1:] == (TRACKING,) else 1.0

    def row_weights(self) -> Sequence[float]:
        """How much each row is heard, roughly. A part that gives them can be pruned row by row."""
        return ()

    def without_row(self, at: int) -> Self:
        return replace(self, rows=self.rows[:at] + self.rows[at + 1 :])

    def having(self, **fields: Any) -> Self:
        """The part with other `rows`, `inputs`, `modulations` or other fields."""
        return replace(self, **fields)

    def value(self, name: str) -> float:
        return self.values[self.parameters.index(self.parameter(name))]

    @classmethod
    def parameter(cls, name: str) -> Parameter:
        return next(each for each in cls.parameters if each.name == name)

    def with_value(self, name: str, number: float) -> Self:
        pairs = zip(self.parameters, self.values, strict=True)
        return replace(self, values=tuple(number if p.name == name else old for p, old in pairs))

    def modulated(self, parameter: str, source: "Part", depth: float = 1.0) -> Self:
        return replace(self, modulations=(*self.modulations, Modulation(parameter, source, depth)))

    @property
    def children(self) -> tuple["Part", ...]:
        """Its inputs, and then the sources of its modulations."""
        return (*self.inputs, *(each.source for each in self.modulations))

    def with_children(self, children: Sequence["Part"]) -> Self:
        pairs = zip(self.modulations, children[self.input_count :], strict=True)
        modulations = tuple(each._replace(source=source) for each, source in pairs)
        return replace(self, inputs=tuple(children[: self.input_count]), modulations=modulations)

    def walk(self) -> Iterator[tuple[Path, "Part"]]:
        """Every part of the tree with its path, breadth first, and none within a shared one."""
        found: list[tuple[Path, Part]] = [((), self)]
        for path, part in found:
            yield path, part
            if not (path and part.shared_as):
                found += [((*path, at), child) for at, child in enumerate(part.children)]

    def edited(self, path: Path, edit: Callable[["Part"], "Part"]) -> "Part":
        """The tree with the part at `path` after `edit`."""
        if not path:
            return edit(self)
        children = list(self.children)
        children[path[0]] = children[path[0]].edited(path[1:], edit)
        return self.with_children(children)

    def at(self, path: Path) -> "Part":
        return self.children[path[0]].at(path[1:]) if path else self

    @cached_property
    def shape(self) -> Hashable:
        """All that the tree is besides its numbers. Zones of one layer have the same."""
        rows = None if self.shared_as else len(self.rows)
        names = tuple(each.parameter for each in self.modulations)
        courses = self.times, sorted(row[len(self.columns) :] for row in self.rows if self.times)
        return self.symbol, rows, names, repr(courses), tuple(x.shape for x in self.children)

    @property
    def has_noise(self) -> bool:
        """Whether there is noise in the tree, apart from its shared modulators."""
        return any(part.is_noise for _, part in self.walk())

    @cached_property
    def is_random(self) -> bool:
        """Whether the tree sounds a little different every time, if only by a modulator."""
        return self.is_noise or any(child.is_random for child in self.children)

    def developed(self, versions: Sequence["Part"], scope: Scope) -> BandedSignal:
        """The tree's UGens. `versions` holds the tree as each zone has it."""
        key = self.shared_as and (tuple(versions), getattr(scope.time, "source", scope.time))
        if key in scope.shared:
            return scope.shared[key]

        def child(at: int, within: Scope = scope) -> BandedSignal:
            return self.children[at].developed([each.children[at] for each in versions], within)

        unscaled, values = {}, {}
        for at, parameter in enumerate(self.parameters):
            law = scope.law(parameter, [x.values[at] for x in versions])
            if scope.controls and parameter.unit is PITCH:
                law = scope.controls.ratio_of(self.values[at])
            name = self.control_for(parameter, scope.target) if scope.controls else ""
            law = unscaled[parameter.name] = scope.control(name, law, (self, at))
            modulations = []
            for place, each in enumerate(self.modulations):
                if each.parameter == parameter.name:
                    depth = scope.law(
                        parameter.depth, [x.modulations[place].depth for x in versions]
                    )
                    target = self.shared_as or name
                    source = child(place + self.input_count, scope.modulating(target))
                    depth = scope.control(_depth_control(target, each.source), depth, each)
                    modulations.append((source, depth, each.source))
            value, highest = _modulated(parameter, law, modulations, scope)
            if scope.controls and parameter.unit is PITCH:
                highest = self.values[at]
            values[parameter.name] = _scaled(parameter, value, highest, self.tracking, scope)
            if modulations and name and scope.controls:
                scope.builder.label(values[parameter.name].signal, f"{name}Now")
        sound = self.ugens(Wiring(scope, child, values, unscaled, [x.rows for x in versions]))
        if scope.controls and self.variable:
            scope.builder.label(sound.signal, self.variable)
        if key:
            scope.shared[key] = sound
        return sound


def _unpickled(symbol: str, *fields: Any) -> Part:
    return PARTS[symbol](*fields)


def _depth_control(target: str, source: Part) -> str:
    """The kind of control for the depth at which `source` moves a control of the kind `target`."""
    if not any(each.unit is RATE for each in source.parameters):
        return "sweep" if target in ("cutoff", "sync") else ""
    return {"width": "pwm", VIBRATO: "vibDepth"}.get(target, "lfoDepth" if target else "")


def _modulated(
    parameter: Parameter,
    centre: Value,
    modulations: Sequence[tuple[BandedSignal, Value, Part]],
    scope: Scope,
) -> tuple[BandedSignal, float]:
    """The parameter under its modulators, and a bound on its value."""
    builder, is_logarithmic = scope.builder, parameter.unit.is_logarithmic
    total: Value = 0.0 if is_logarithmic else centre
    top = 0.0
    for (signal, bandwidth), depth, source in modulations:
        if parameter.modulation != Rate.AUDIO:
            signal = builder.slowed(signal)
        if is_logarithmic and not source.shared_as and not scope.is_patch:
            signal = builder.clip(signal, -1, 1)
        if is_logarithmic and source.moves_linearly:
            centre = builder.mul_add(signal, builder.op("midiratio", depth) - 1, 1.0) * centre
        else:
            total = builder.mul_add(signal, depth, total)
        # Carson's rule, roughly: modulation widens a spectrum by its index.
        index = 1 if is_logarithmic else 1.3 * max(map(abs, range_of(depth)))
        top = max(top, (index + 3) * bandwidth)
    highest = range_of(total)[1]
    if is_logarithmic:
        total = centre * builder.op("midiratio", total)
        highest = range_of(centre)[1] * 2 ** (min(highest, 60) / 12)
    return BandedSignal(total, top), highest


def _scaled(
    parameter: Parameter, value: BandedSignal, highest: float, tracking: float, scope: Scope
) -> BandedSignal:
    """The parameter as it follows the controls `freq` and `stretch`."""
    unit, signal = parameter.unit, value.signal
    if unit is PITCH:
        return BandedSignal(scope.pitch * signal, highest * scope.highest_bend)
    if unit.key_power and tracking:
        ratio = scope.ratio if tracking == 1 else scope.builder.op("pow", scope.ratio, tracking)
        signal = signal * ratio if unit.key_power > 0 else signal / ratio
    factor = scope.time if unit is SECONDS else scope.speed if unit is RATE else 1.0
    return BandedSignal(signal * factor, value.top)
