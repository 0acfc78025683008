"""Commands that make patterns."""

from gepsc.errors import LiveError
from gepsc.live.argument_checks import whole, within
from gepsc.live.limits import MAX_BEATS, MAX_CHORD, MAX_PATTERN_ITEMS
from gepsc.live.patterns.rhythm import euclidean
from gepsc.live.patterns.value_patterns import (
    Brown,
    Choice,
    Pattern,
    Ramp,
    Series,
    White,
    as_pattern,
    as_patterns,
    listed,
)

COMMANDS = ("seq", "choose", "white", "brown", "ramp", "euclid", "chord")
_LARGEST = 1e6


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

    hold("pad", degree=chord([0, 5, 3, 4]), step=4)
    play("pluck", "x..", note=("c3", "g3", "eb4"))
    """
    return as_pattern(root) + tuple(range(0, 2 * whole(notes, "notes", 1, MAX_CHORD), 2))


def _bounds(*ends: object) -> tuple[float, float]:
    low, high = sorted(within(end, "the end of a range", -_LARGEST, _LARGEST) for end in ends)
    return low, high
