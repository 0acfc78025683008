"""What a part is given to make its UGens: its inputs, its numbers as signals, and its scope."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gepsc.graph import Builder, Rate, Value
from gepsc.graph.builder import rate_of
from gepsc.graph.value_ranges import rounded
from gepsc.parts.interface.key_spectra import KeySpectra
from gepsc.parts.interface.parameter import Parameter
from gepsc.parts.interface.patch_controls import PatchControls
from gepsc.parts.interface.zone_laws import Table, ZoneLaws

CLEAN_TRANSPOSITION = 4.0
HIGHEST_PARTIAL = 21500.0


class BandedSignal(NamedTuple):
    """A signal with its bandwidth."""

    signal: Value
    top: float = 0.0
    """The highest partial in Hz, before transposition. 0 for noise, which may fold unheard."""


@dataclass(frozen=True)
class Scope:
    """The controls and laws that bear on all the parts of a branch."""

    builder: Builder
    transposition: Value = 1.0
    """The control `freq` over the synth's own pitch."""
    ratio: Value = 1.0
    """`transposition` with any tuning macro. Cutoffs and resonances follow it."""
    pitch: Value = 1.0
    """`ratio` with the glides and vibratos around the branch. Oscillators follow it."""
    highest_bend: float = 1.0
    """A bound on `pitch` over `ratio`."""
    time: Value = 1.0
    motion: Value = 1.0
    """The factor of a vibrato's depth."""
    speed: float = 1.0
    """The factor of LFOs and beats, for a search that hears a sound in a fraction of its time."""
    laws: ZoneLaws | None = None
    gains: Sequence[float] = ()
    """The peak of the layer's amplifier in each zone."""
    shared: dict[Hashable, BandedSignal] = field(default_factory=dict)
    """The modulators that are built already, so that layers share even one that is noise."""
    gate: Value | None = None
    """In a sustained synth, what holds an amplifier open in place of its own `hold`."""
    mix: Value = 0.0
    """For an effect, the sum of the layers."""
    done_action: float = 0.0
    """That of the layer's amplifier."""
    is_patch: bool = False
    """Whether its oscillators and shapers may alias, as they do in people's patches."""
    controls: PatchControls | None = None
    """In a patch that will be played. Then `pitch` is in hertz, and not a ratio."""
    macro_in_time: str = ""
    """The word of a macro that `time` holds, and that controls must not have again."""
    target: str = ""
    """The kind of control that the branch modulates, by which its own are named."""

    @property
    def is_on_keys(self) -> bool:
        return bool(self.laws and self.laws.is_on_keys)

    def law(self, parameter: Parameter, numbers: Sequence[float]) -> Value:
        """The constant, or the law of key or velocity, that has these numbers in the zones."""
        return self.laws.law(parameter, numbers) if self.laws else numbers[0]

    def key_spectra(self, hertz: Table) -> KeySpectra:
        """The interpolator of partials that have these frequencies in the zones."""
        assert self.laws
        return KeySpectra(self.laws.places, hertz, self.gains)

    def control(self, name: str, number: Value, owner: Hashable) -> Value:
        """A constant as a control of this kind, if there is a kind and the voice is a patch."""
        if self.controls and name and isinstance(number, float):
            return self.controls.named(name, number, owner, self.macro_in_time)
        return number

    def modulating(self, target: str) -> "Scope":
        return replace(self, target=target) if self.controls else self

    def guarded(self, value: Value, top: float) -> Value:
        """As `below_nyquist`, except in a patch."""
        return value if self.is_patch else self.below_nyquist(value, top)

    def below_nyquist(self, value: Value, top: float) -> Value:
        """`value`, or 0 once `freq` has carried a partial at `top` Hz too near Nyquist."""
        if top * CLEAN_TRANSPOSITION <= HIGHEST_PARTIAL:
            return value
        if top * 1.02 > HIGHEST_PARTIAL:
            return 0.0
        # In steps of a third of an octave, so that all layers share a few comparisons.
        limit = rounded(1.02 * 2 ** (math.floor(3 * math.log2(HIGHEST_PARTIAL / 1.02 / top)) / 3))
        fits = self.builder.op("<", self.transposition, limit)
        return self.builder.label(fits, f"below{round(limit * 100)}") * value


class Wiring(NamedTuple):
    """One part's surroundings while it makes its UGens."""

    scope: Scope
    input: Callable[..., BandedSignal]
    """The signal of the input at a place, developed in the part's scope or in another one."""
    values: Mapping[str, BandedSignal]
    """Each parameter with its law and its modulations, following `freq` and `stretch`."""
    unscaled: Mapping[str, Value]
    """Each parameter with its law or its control alone."""
    tables: Sequence[Table]
    """The part's rows in each zone."""

    @property
    def builder(self) -> Builder:
        return self.scope.builder

    def value(self, name: str) -> Value:
        return self.values[name].signal

    def table(self, column: int) -> Table:
        """One column of the part's rows, shaped (zones, rows)."""
        return [[row[column] for row in rows] for rows in self.tables]

    def laws(self, columns: Sequence[Parameter]) -> list[list[Value]]:
        """The first columns of the part's rows, each number with its law."""
        return [
            [self.scope.law(column, numbers) for numbers in zip(*self.table(at), strict=True)]
            for at, column in enumerate(columns)
        ]


def alike_product(
    builder: Builder, value: Value, factor: Value, addend: Value | None = None
) -> Value:
    """A product and a sum as a node of its own, so that source can write a bank as arrays."""
    rate = rate_of(value)
    if rate == Rate.SCALAR:
        return builder.mul_add(value, factor, addend or 0.0)
    if addend is None:
        return builder.unmerged("*", rate, value, factor)
    return builder.unmerged("MulAdd", rate, value, factor, addend)
