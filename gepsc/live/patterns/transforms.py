"""Transforms: functions from a pattern to a pattern. Each docstring is a command's help."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from gepsc.errors import LiveError, suggestion
from gepsc.live.argument_checks import number, whole, within
from gepsc.live.error_text import short_repr
from gepsc.live.limits import MAX_CHORD, MAX_FACTOR
from gepsc.live.patterns.arpeggios import ORDERS, Arpeggio
from gepsc.live.patterns.cycle_patterns import (
    Controlled,
    CyclePattern,
    Degraded,
    Every,
    FasterBy,
    Layered,
    Reversed,
    Sometimes,
    Stuttered,
)
from gepsc.live.patterns.events import Timeline, exact
from gepsc.live.patterns.value_patterns import (
    REST,
    Constant,
    Pattern,
    Reading,
    Timing,
    as_pattern,
    as_patterns,
    listed,
)

Change = Callable[[Pattern], Pattern]
Maker = TypeVar("Maker", bound=Callable[..., Change])


@dataclass(frozen=True)
class PlayerNotes(CyclePattern):
    """What stands for a player in its transform. A value is how far a note is transposed."""

    @property
    def timing(self) -> Timing:
        return Timing.EVENTS

    def timeline(self, reading: Reading) -> Timeline:
        if reading.player_notes is None:
            raise LiveError("a player's notes can only be rearranged, or added to")
        return reading.player_notes(reading)


@dataclass(frozen=True)
class Transform:
    """A change that awaits its pattern. It has the methods of one, so that changes can follow."""

    change: Change

    def __call__(self, pattern: Pattern) -> Pattern:
        return self.change(pattern)

    def __repr__(self) -> str:
        return "<a transform: give it a pattern or a player's name as its last argument>"

    def __getattr__(self, name: str) -> Callable[..., "Transform"]:
        if name not in Pattern.methods:
            raise AttributeError(
                f"there is no transform {name!r}{suggestion(name, Pattern.methods)}"
            )

        def followed(*arguments: object, **named: object) -> Transform:
            then = Pattern.methods[name](*arguments, **named)
            return Transform(lambda pattern: then(self.change(pattern)))

        return followed


def applied(transform: object, pattern: Pattern) -> Pattern:
    """What a transform, or a performer's function of a pattern, makes of `pattern`."""
    result = transform(pattern) if callable(transform) else None
    if not isinstance(result, Pattern):
        raise LiveError(
            f"{short_repr(transform)} is not a transform; give one like rev, fast(2) "
            "or lambda p: p + 7"
        )
    return result


def _method(maker: Maker) -> Maker:
    Pattern.methods[maker.__name__.removesuffix("_")] = maker
    return maker


def _at_speed(factor: object, power: int) -> Change:
    speeds = as_pattern(factor)
    for leaf in speeds.leaves():
        if leaf is not REST:
            within(leaf, "a speed", 0, MAX_FACTOR)
    return lambda pattern: FasterBy((pattern, speeds), power)


@_method
def fast(factor: object) -> Change:
    """Speed up a pattern or a player. The factor may be a pattern.

    Every transform is a method of patterns, and a command whose last argument is a pattern or a
    player's name. With neither, it can be given to another transform, or to `transform=`.

        play(mini("kick hat snare").fast(2))
        fast(2, "hat")
        play("hat", "x.xx", transform=every(4, fast(2)))
    """
    return _at_speed(factor, 1)


@_method
def slow(factor: object) -> Change:
    """Slow down a pattern or a player.

    play("pluck", degree=mini("0 2 4 7").slow(2))
    """
    return _at_speed(factor, -1)


@_method
def rev() -> Change:
    """Play each bar of a pattern or a player backwards, or each round of a list.

    play("pluck", "x.", degree=rev([0, 2, 4]))
    rev("hat")
    """
    return lambda pattern: Reversed((pattern,))


@_method
def every(cycles: int, transform: object) -> Change:
    """Transform the first of every few bars, or of every few rounds of a list.

    play(mini("kick hat snare hat").every(4, rev))
    """
    cycles = whole(cycles, "every's count", 1, MAX_FACTOR)
    return lambda pattern: Every((pattern, applied(transform, pattern)), cycles)


@_method
def sometimes(transform: object, *, chance: float = 0.5) -> Change:
    """Transform each note by chance.

    play(mini("hat*8").sometimes(stutter(2), chance=0.2))
    """
    chance = within(chance, "chance", 0, 1)
    return lambda pattern: Sometimes((pattern, applied(transform, pattern)), chance)


@_method
def degrade(chance: float = 0.5) -> Change:
    """Leave out each note by chance.

    play(mini("hat*16").degrade(0.3))
    """
    chance = within(chance, "the chance", 0, 1)
    return lambda pattern: Degraded((pattern,), chance, -pattern.size)


@_method
def stutter(times: int = 2) -> Change:
    """Strike each note several times in its own length, or repeat each value of a list.

    play("snare", "....x...", transform=every(2, stutter(3)))
    """
    times = whole(times, "stutter's count", 1, 64)
    return lambda pattern: Stuttered((pattern,), times)


@_method
def off(bars: float, transform: object) -> Change:
    """Add a transformed copy, which comes later.

    play("pluck", degree=mini("0 [2 4]").off(1/8, add(7)))
    """
    delays = (Fraction(0), exact(within(bars, "off's time", -2, 2)))
    return lambda pattern: Layered((pattern, applied(transform, pattern)), delays)


@_method
def jux(transform: object, *, width: float = 1.0) -> Change:
    """Play the original on the left, and a transformed copy on the right.

    play("pluck", degree=mini("0 2 4 7").jux(rev, width=0.7))
    """
    left, right = (using(pan=side * within(width, "width", -1, 1)) for side in (-1, 1))
    together = (Fraction(0), Fraction(0))
    return lambda pattern: Layered((left(pattern), right(applied(transform, pattern))), together)


@_method
def add(amount: object) -> Change:
    """Add to a pattern's values. On a player it adds degrees, or else semitones.

    play("bass", "x.", degree=[0, 3], transform=sometimes(add(7)))
    """
    amounts = as_pattern(amount)
    return lambda pattern: pattern + amounts


@_method
def using(**controls: object) -> Change:
    """Give the notes of a pattern or a player controls, which win over the player's own.

    play(mini("hat*8").sometimes(using(crush=4, room=0.5)))
    """
    patterns = as_patterns(controls.values())
    return lambda pattern: Controlled((pattern, *patterns), tuple(controls))


@_method
def arp(order: Any = "up", *, rate: int | None = None) -> Change:
    """Play chords a note at a time: up, down, updown, downup, converge, or a list of places.

    The notes share the chord's length, or go round at `rate` notes a bar.

        play("pluck", note=mini("<Cm7 Fm7>").arp("updown", rate=16))
        play("pluck", "x", degree=chord([0, 3]).arp([0, 2, 1, 2]))
    """
    if not isinstance(order, str) and (places := listed(order)):
        order = tuple(whole(place, "a place", -MAX_CHORD, MAX_CHORD) for place in places[:64])
    elif not isinstance(order, str) or order not in ORDERS:
        raise LiveError(f"there is no order {short_repr(order)}{suggestion(str(order), ORDERS)}")
    rate = None if rate is None else whole(rate, "rate", 1, 256)
    return lambda pattern: Arpeggio((pattern,), order, rate)


@_method
def range_(low: float, high: float) -> Change:
    """Stretch values from 0 to 1 over a range. It is only a method, since Python has the word."""
    start = number(low, "low")
    return lambda pattern: pattern * Constant(number(high, "high") - start) + start
