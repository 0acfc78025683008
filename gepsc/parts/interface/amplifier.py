"""Amplifiers: the parts at the root of a layer, which give it its level over time."""

from abc import abstractmethod
from typing import ClassVar, Self

from gepsc.listening.sample_utilities import Reals
from gepsc.parts.interface.fast_model import Modelled
from gepsc.parts.interface.numbers import with_own_numbers
from gepsc.parts.interface.parameter import LEVEL
from gepsc.parts.interface.part import Part

LEVELS = (1e-9, 1e6)


class Amplifier(Modelled):
    """A part that multiplies its one input by a curve, whose height has the unit LEVEL."""

    group, input_count = "amplifier", 1
    can_hold: ClassVar[bool] = False
    """Whether it stays at its last level, as the layers of a sustained synth must."""

    @classmethod
    @abstractmethod
    def traced(cls, source: Part, step: float, levels: Reals, corners: int) -> Self:
        """The amplifier that follows `levels`, `step` seconds apart, in about so many corners."""

    @abstractmethod
    def corners(self) -> tuple[Reals, Reals]:
        """The times and the logarithms of levels through which its curve passes."""

    @property
    @abstractmethod
    def peak(self) -> float: ...

    def simpler_versions(self) -> list[Part]:
        return []

    def scaled(self, gain: float) -> Part:
        return with_own_numbers(
            self, lambda p, number: number * gain if p.unit is LEVEL else number
        )
