"""Signals: patterns that have a value at every moment, and no onsets."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from gepsc.patterns.conversion import Bounds
from gepsc.patterns.derived import Derived, Patterned
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_BEATS, MAX_VALUE
from gepsc.patterns.pattern import Pattern, Timing
from gepsc.patterns.reading import Reading
from gepsc.patterns.span import Span
from gepsc.patterns.spelling import Made, Word, spell, spelled

_ROUNDING = 1e-9  # a time that works out just short of a period or a half step has reached it


def _smooth_noise(time: float, reading: Reading) -> float:
    cycle, share = math.floor(time), time % 1
    here, there = reading.chance(cycle), reading.chance(cycle + 1)
    return here + (there - here) * share * share * (3 - 2 * share)


_SHAPES: dict[str, Callable[[float, Reading], float]] = {
    "sine": lambda time, _: 0.5 + 0.5 * math.sin(math.tau * time),
    "cosine": lambda time, _: 0.5 + 0.5 * math.cos(math.tau * time),
    "saw": lambda time, _: time % 1,
    "isaw": lambda time, _: 1 - time % 1,
    "tri": lambda time, _: 1 - abs(2 * (time % 1) - 1),
    "square": lambda time, _: float(time % 1 >= 0.5),
    "perlin": _smooth_noise,
    "rand": lambda time, reading: reading.chance(time),
}
"""From 0 to 1, with a period of 1."""


def _shaped(span: Span, shape: str, low: float, high: float, bars: float) -> list[Event]:
    share = _SHAPES[shape](float(span.begin) / bars + _ROUNDING, span.reading)
    return span.filled(low + (high - low) * share)


@dataclass(frozen=True)
class Signal(Derived):
    """A signal from 0 to 1 in each bar, or from `low` to `high` with a period of `bars`.

    sine cosine saw isaw tri square; perlin, which wanders at random; and rand, which leaps.

        play("bass", "x.", lpf=sine(300, 3000, bars=8))
        play("hat", "x", pan=saw.range(-1, 1).slow(2))
        play("pluck", degree=rand.range(0, 7).segment(8))
    """

    def __call__(self, low: object = 0.0, high: object = 1.0, bars: object = 1.0) -> Pattern:
        lowest = Bounds("low", -math.inf, math.inf).argument(low)
        highest = Bounds("high", -math.inf, math.inf).argument(high)
        period = Bounds("bars", 1 / 256, MAX_BEATS).argument(bars)
        signal = replace(self, arguments=(self.arguments[0], lowest, highest, period))
        ends = tuple(
            each.pattern if isinstance(each, Patterned) else each for each in signal.arguments[1:]
        )
        return spell(
            signal, Made(self.arguments[0], ends[:2], {"bars": ends[2]} if period != 1 else {})
        )

    def leaves(self) -> Iterator[Any]:
        return (end for end in self.arguments[1:3] if isinstance(end, float))


SIGNALS = {
    shape: spell(Signal(_shaped, (shape, 0.0, 1.0, 1.0), Timing.CONTINUOUS), Word(shape))
    for shape in _SHAPES
}


@spelled
def irand(count: object) -> Pattern:
    """Whole numbers at random, from 0 to one below `count`. `segment` gives them a rhythm.

    play("pluck", degree=irand(8).segment(8))
    """
    bounds = Bounds("irand's count", 1, MAX_VALUE, int)
    return Derived(_whole_at_random, (bounds.argument(count),), Timing.CONTINUOUS)


def _whole_at_random(span: Span, count: int) -> list[Event]:
    return span.filled(span.reading.chance(span.begin) * count // 1)


@spelled
def ramp(start: object, end: object, beats: object) -> Pattern:
    """From `start` to `end` over `beats`, and then it stays there.

    play("snare", "x", amp=ramp(0, 0.5, 16))
    """
    ends = (Bounds("a ramp's end", -MAX_VALUE, MAX_VALUE).argument(each) for each in (start, end))
    length = Bounds("beats", 1 / 64, MAX_BEATS).argument(beats)
    return Derived(_line, (*ends, length), Timing.CONTINUOUS)


def _line(span: Span, start: float, end: float, beats: float) -> list[Event]:
    beat = span.reading.cursor.beat_of(span.begin) + _ROUNDING * (not span.is_hit)
    share = (beat - span.reading.start_beat) / beats
    return span.filled(start + (end - start) * min(max(share, 0.0), 1.0))
