"""Commands that make patterns."""

from dataclasses import dataclass

from gepsc.errors import LiveError
from gepsc.live.argument_checks import number, whole, within
from gepsc.live.limits import MAX_BEATS, MAX_CHORD, MAX_PATTERN_ITEMS
from gepsc.live.patterns.cycle_patterns import euclidean
from gepsc.live.patterns.mini_notation import parse_mini
from gepsc.live.patterns.pitch_names import named_chord
from gepsc.live.patterns.random_patterns import Brown, Choice, White
from gepsc.live.patterns.signals import SHAPES, Ramp, Signal
from gepsc.live.patterns.value_patterns import (
    Mapped,
    Pattern,
    Series,
    as_pattern,
    as_patterns,
    listed,
)

COMMANDS = ("mini", "seq", "choose", "white", "brown", "ramp", "euclid", "chord")
_LARGEST = 1e6


def mini(text: str) -> Pattern:
    """Tidal's mini-notation, for synths, rhythms or any control. Its cycle is a bar.

    ~ rest   [a b] one step   <a b> one a bar   a,b at once   a|b either   a? maybe
    a*2 faster   a/2 slower   a@3 longer   a!3 repeated   a(3,8) Euclidean   {a b c}%4

        play(mini("kick [~ hat] <snare clap>"))
        play("pluck", degree=mini("<0 3> [2 4]*2"))
        play("hat", mini("x(5,8) [o X]"), lpf=mini("<2000 8000>"))
    """
    return parse_mini(text)


def seq(*values: object, each: int = 1) -> Pattern:
    """The values in turn, each `each` times, round and round. A plain list does the same.

    play("pluck", "x.", degree=seq(0, 3, 4, each=4) + [0, 2, 4, 7])
    play("pluck", "x.", degree=[0, rest, 2, [4, 5]])    # 4 the first time round, then 5
    """
    return Series(as_patterns(values), whole(each, "each", 1, MAX_PATTERN_ITEMS))


def choose(*values: object, weights: list[float] | None = None) -> Pattern:
    """One of the values, at random.

    play("bell", "x...", degree=choose(0, 2, 4, rest))
    play("hat", "x", stretch=choose(0.3, 2, weights=[7, 1]))
    """
    if len(values) == 1 and isinstance(values[0], list | range):
        values = tuple(values[0][: MAX_PATTERN_ITEMS + 1])
    items = as_patterns(values)
    if weights is None:
        return Choice(items)
    shares = tuple(within(weight, "a weight", 0, _LARGEST) for weight in listed(weights) or ())
    if len(shares) != len(items) or not any(shares):
        raise LiveError(f"give a list of {len(items)} weights, one for each value, and not all 0")
    return Choice(items, shares)


def white(low: float = 0.0, high: float = 1.0) -> Pattern:
    """Random values from `low` to `high`.

    play("hat", "x", amp=white(0.1, 0.4), pan=white(-1, 1))
    """
    return White(*_bounds(low, high))


def brown(low: float = 0.0, high: float = 1.0, step: float | None = None) -> Pattern:
    """A random walk from `low` to `high`, by at most `step`: an eighth of the range by default.

    hold("pad", pan=brown(-1, 1, 0.1))
    """
    low, high = _bounds(low, high)
    step = (high - low) / 8 if step is None else within(step, "step", 0, _LARGEST)
    return Brown(low, high, step)


def ramp(start: float, end: float, beats: float) -> Pattern:
    """From `start` to `end` over `beats`, and then it stays there.

    play("snare", "x", amp=ramp(0, 0.5, 16))
    """
    ends = (within(value, "a ramp's end", -_LARGEST, _LARGEST) for value in (start, end))
    return Ramp(next(ends), next(ends), within(beats, "beats", 1 / 64, MAX_BEATS))


def euclid(hits: int, steps: int, turn: int = 0) -> Pattern:
    """A rhythm of `hits` spread evenly over `steps`, begun `turn` steps in.

    play("cowbell", euclid(5, 16))
    play("tom", euclid(3, 8, turn=2))
    """
    steps = whole(steps, "steps", 1, MAX_PATTERN_ITEMS)
    turn = whole(turn, "turn", -MAX_PATTERN_ITEMS, MAX_PATTERN_ITEMS)
    return as_pattern(euclidean(whole(hits, "hits", 0, steps), steps, turn))


def chord(root: object = 0, notes: int = 3) -> Pattern:
    """Scale degrees in thirds above `root`, which may be a pattern. A tuple is a chord too.

    Given names, it gives their notes. `note` also takes the names, but reads G7 as a high G.

        hold("pad", degree=chord([0, 5, 3, 4]), step=4)
        play("pluck", "x..", note=("c3", "g3", "eb4"))
        play("pluck", "x..", note=chord(mini("<Cm7 F7 Bb3maj7 G>")))
    """
    roots, size = as_pattern(root), whole(notes, "notes", 1, MAX_CHORD)
    if not any(isinstance(leaf, str) for leaf in roots.leaves()):
        return roots + tuple(range(0, 2 * size, 2))
    chords = Mapped((roots,), named_chord)
    list(chords.leaves())  # which refuses a wrong name now
    return chords


@dataclass(frozen=True)
class _SignalCommand(Signal):
    """A signal from 0 to 1 in each bar, or from `low` to `high` with a period of `bars`.

    sine cosine saw isaw tri square, and perlin, which wanders at random.

        play("bass", "x.", lpf=sine(300, 3000, bars=8))
        play("hat", "x", pan=saw.range(-1, 1).slow(2))
    """

    def __call__(self, low: float = 0.0, high: float = 1.0, bars: float = 1.0) -> Pattern:
        period = within(bars, "bars", 1 / 256, MAX_BEATS)
        return Signal(self.shape, number(low, "low"), number(high, "high"), period)


SIGNALS = {shape: _SignalCommand(shape) for shape in SHAPES}


def _bounds(*ends: object) -> tuple[float, float]:
    low, high = sorted(within(end, "the end of a range", -_LARGEST, _LARGEST) for end in ends)
    return low, high
