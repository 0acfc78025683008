"""The words that put patterns one after another, or on top of each other."""

from fractions import Fraction
from typing import Any

from gepsc.errors import LiveError
from gepsc.patterns import time_rules
from gepsc.patterns.conversion import Bounds, as_patterns, listed, series
from gepsc.patterns.derived import Rule, in_cycles, timed
from gepsc.patterns.limits import MAX_FACTOR, MAX_PATTERN_ITEMS
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.rhythm import is_rhythm, parse_rhythm
from gepsc.patterns.spelling import spelled


@spelled
def seq(*values: object, each: object = 1) -> Pattern:
    """The values in turn, each `each` times, round and round. A plain list does the same.

    play("pluck", "x.", degree=seq(0, 3, 4, each=4) + [0, 2, 4, 7])
    play("pluck", "x.", degree=[0, rest, 2, [4, 5]])    # 4 the first time round, then 5
    """
    return series(as_patterns(values), Bounds("each", 1, MAX_PATTERN_ITEMS, int).argument(each))


@spelled
def stack(*patterns: object) -> Pattern:
    """Patterns at the same time, each in its own rhythm. A list fills a bar.

    play("pluck", degree=stack(mini("0 2"), mini("7*3")))
    """
    return _joined(time_rules.stack, patterns)


@spelled
def cat(*patterns: object) -> Pattern:
    """Patterns in turn, for a bar each. A list fills its bar.

    play("pluck", degree=cat(mini("0 2"), [4, 5, 7]))
    """
    return _joined(time_rules.arrange, patterns, *[Fraction(1)] * len(patterns))


@spelled
def arrange(*sections: object) -> Pattern:
    """Patterns in turn, each for its number of bars.

    play("pluck", degree=arrange([3, mini("0 2")], [1, mini("7*3")]))
    """
    pairs = [listed(section) or [] for section in sections]
    if any(len(pair) != 2 for pair in pairs):
        raise LiveError('a section is its bars and a pattern, as in arrange([2, mini("0 2")], ...)')
    bounds = Bounds("a section's bars", 0, MAX_FACTOR, Fraction)
    lengths = [bounds.argument(bars) for bars, _ in pairs]
    return _joined(time_rules.arrange, tuple(pattern for _, pattern in pairs), *lengths)


@spelled
def run(steps: object) -> Pattern:
    """The numbers from 0 to one below `steps`, in each bar.

    play("pluck", degree=run(8))
    """
    return timed(time_rules.run, Bounds("run's count", 0, MAX_FACTOR, int).argument(steps))


def _joined(rule: Rule, given: tuple[object, ...], *arguments: Any) -> Pattern:
    written = (parse_rhythm(p) if isinstance(p, str) and is_rhythm(p) else p for p in given)
    patterns = in_cycles(as_patterns(written))
    return timed(rule, patterns, *arguments, timing=max(each.timing for each in patterns))
