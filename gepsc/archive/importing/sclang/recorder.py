"""The record of the UGens and controls that a SynthDef's function makes."""

from collections.abc import Callable, Mapping, Sequence
from random import Random

from gepsc.archive.importing.definition import Definition
from gepsc.archive.importing.sclang.values import Function, Symbol, Term, as_source, value_of
from gepsc.errors import GraphError
from gepsc.graph import Rate, Source
from gepsc.graph.verbatim_builder import VerbatimBuilder

_MAX_STEPS = 200_000


class Recorder(VerbatimBuilder):
    """A graph of UGens as they are asked for, legal or not. `values` override the defaults."""

    def __init__(self, values: Mapping[str, float]) -> None:
        super().__init__()
        self._values = values
        self._defaults: dict[str, float] = {}
        self._triggers: set[str] = set()
        self._arrays: dict[str, tuple[str, ...]] = {}
        self._steps = 0
        self._random = Random(0)

    def definition(self, name: str) -> Definition:
        return Definition(
            name,
            tuple(self.nodes),
            self._defaults,
            frozenset(self._triggers),
            tuple(self.changes),
            self._arrays,
            frozenset(self._defaults.keys() & self._values.keys()),
        )

    def control(self, name: str, default: Term, is_trigger: bool = False) -> Term:
        if isinstance(default, list):  # named as in a .scsyndef
            names = [name, *(f"{name}{place + 1}" for place in range(1, len(default)))]
            if len(names) > 1:
                self._arrays[name] = tuple(names)
            return [self.control(*pair, is_trigger) for pair in zip(names, default, strict=False)]
        if name not in self._defaults:
            is_unset = default is None or isinstance(default, Symbol)  # sclang writes 0
            default = self._values.get(name, 0.0 if is_unset else default)
            if not isinstance(default, float):
                raise GraphError(f"the default of {name[:40]} is not a number")
            self._defaults[name] = default
            self._triggers.update([name] * is_trigger)
        return name

    def ugen(self, name: str, rate: Rate, inputs: Sequence[Term], channels: int = 1) -> Term:
        def one(*terms: Term) -> Term:
            outputs: list[Term] = [*self._append(name, rate, [*map(as_source, terms)], channels)]
            return outputs[0] if len(outputs) == 1 else outputs

        return self.expanded(one, inputs)

    def combined(self, make: Callable[..., Source], *terms: Term) -> Term:
        """`make` for each channel of numbers and signals."""
        return self.expanded(lambda *each: make(*map(as_source, each)), terms)

    def expanded(self, make: Callable[..., Term], terms: Sequence[Term]) -> Term:
        """Multichannel expansion: an array of inputs makes an array of results."""
        self.spend(len(terms))
        terms = [value_of(term) if isinstance(term, Function) else term for term in terms]
        arrays = [term for term in terms if isinstance(term, list)]
        if not arrays:
            return make(*terms)
        if not all(arrays):
            raise GraphError("an empty array stands where a signal should")
        return [
            self.expanded(make, [t[at % len(t)] if isinstance(t, list) else t for t in terms])
            for at in range(max(map(len, arrays)))
        ]

    def draw(self) -> float:
        """A number from 0 to 1 that sclang would draw anew for each build."""
        self.changes[:] = ["the random numbers in its text were drawn once"]
        return self._random.random()

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MAX_STEPS:
            raise GraphError("its loops and arrays expand to too many signals")
