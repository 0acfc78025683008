"""The text of a pattern's first bars, by which it can be checked without being played."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from gepsc.patterns.conversion import Playable
from gepsc.patterns.derived import Rounds
from gepsc.patterns.events import Event
from gepsc.patterns.pattern import Pattern, Timing
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.reading import Cursor
from gepsc.patterns.registry import method
from gepsc.patterns.user_code import has_iterator
from gepsc.patterns.values import REST, WithControls, together

_BARS, _SAMPLES, _HITS, _MOST_EVENTS = 4, 8, 16, 32


@method
def preview(pattern: Pattern, meter: int = 4) -> str:
    """A line for each of the first bars, or for a list, the values of its first hits."""
    if has_iterator(pattern):
        return "<a pattern with an iterator, whose values would be used up by showing them>"
    cursor = Cursor(meter=meter)
    playhead = Playhead(pattern, cursor)

    def values(bars: Iterable[float]) -> str:
        shown = []
        for cursor.bar in bars:
            cursor.beat = cursor.bar * meter
            shown.append(_text(playhead.value()))
        return " ".join(shown)

    def bar(number: int) -> str:
        if pattern.timing is Timing.CONTINUOUS:
            return values(number + at / _SAMPLES for at in range(_SAMPLES))
        cursor.bar, cursor.beat = number, number * meter
        events = playhead.onsets(Fraction(number), Fraction(number + 1))
        return _listing(event.later(-number) for event in events)

    if pattern.timing is not Timing.COUNTED:
        return "\n".join(f"bar {number + 1}  {bar(number)}" for number in range(_BARS))
    lines = [f"hits   {values(at / _HITS for at in range(_HITS))} ..."]
    if isinstance(pattern, Rounds):  # as a rhythm, it may strike between its steps
        rhythm = Playhead(pattern)
        events = [event.later(at) for at in range(_HITS) for event in rhythm.step()]
        if any(event.end - event.begin != 1 or event.begin % 1 for event in events):
            lines.append(f"steps  {_listing(events)}")
    return "\n".join(lines)


def _listing(events: Iterable[Event]) -> str:
    chords: dict[str, list[Any]] = defaultdict(list)
    for event in events:
        chords[f"{event.begin}-{event.end}"].append(event.value)
    shown = [f"{times}: {_text(together(values))}" for times, values in chords.items()]
    if len(shown) > _MOST_EVENTS:
        shown[_MOST_EVENTS:] = [f"and {len(shown) - _MOST_EVENTS} more"]
    return "  ".join(shown) or "~"


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{','.join(map(_text, value))}]"
    if isinstance(value, WithControls):
        controls = " ".join(f"{n}={_text(v)}" for n, v in value.controls.items() if n[0] != "<")
        return _text(value.value) + f"({controls})" * bool(controls)
    if isinstance(value, float):
        return f"{round(value, 3) + 0.0:g}"
    return "~" if value is REST else value.name if isinstance(value, Playable) else str(value)
