"""The test of whether a pattern that begins anew plays just as it would have played on."""

from gepsc.patterns import time_rules
from gepsc.patterns.combined import Chord, Simultaneous
from gepsc.patterns.derived import Derived, Rounds
from gepsc.patterns.pattern import Constant, EachCycle, Pattern, PlayerNotes
from gepsc.patterns.signals import Signal
from gepsc.patterns.spelling import Made

_WITH_MEMORY = (time_rules.any_one, time_rules.degrade, time_rules.sometimes, time_rules.echo)
_RANDOM_SIGNALS = ("perlin", "rand")


def begins_alike(pattern: Pattern, hits: int) -> bool:
    """Whether, after so many hits, it may begin anew on a bar line unheard. In doubt, it is not."""
    if isinstance(pattern, Rounds):
        return pattern.repeats and hits % pattern.period == 0
    if _is_one_round(pattern):
        return hits % pattern.period == 0
    return all(map(_goes_by_time_alone, pattern.parts()))


def _is_one_round(pattern: Pattern) -> bool:
    """Whether it is a list of fixed values, or a Euclidean rhythm of fixed numbers."""
    spelling = pattern.spelling
    is_euclid = isinstance(spelling, Made) and spelling.word == "euclid" and not spelling.is_method
    if not (isinstance(pattern, Derived) and (is_euclid or isinstance(spelling, list | str))):
        return False
    return all(isinstance(part, Constant | Chord) for part in list(pattern.parts())[1:])


def _goes_by_time_alone(part: Pattern) -> bool:
    if isinstance(part, Signal):
        return part.arguments[0] not in _RANDOM_SIGNALS
    if isinstance(part, Derived):
        is_fixed = all(isinstance(each, Constant) for each in part.arguments)
        is_timed = part.rule.__module__ == time_rules.__name__ and part.rule not in _WITH_MEMORY
        return is_fixed or is_timed
    return isinstance(part, Constant | EachCycle | PlayerNotes | Simultaneous)
