"""The checks that turn what a performer asks of a player into a Part or an Edit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from gepsc.errors import LiveError
from gepsc.live.controls.note_controls import (
    SYNTH,
    TIMING,
    by_own_names,
    check_brought_controls,
    checked_controls,
)
from gepsc.live.controls.synth_patterns import synths_in
from gepsc.live.performance.scheduled_changes import Edit, Part
from gepsc.patterns.conversion import as_pattern
from gepsc.patterns.pattern import Constant, Pattern, PlayerNotes, Timing
from gepsc.patterns.registry import applied
from gepsc.patterns.rhythm import EVERY_STEP, as_rhythm
from gepsc.synth import Synth

TRANSFORM = "transform"


def struck_part(synth: Synth | Pattern, rhythm: object, controls: Mapping[str, object]) -> Part:
    given = dict(controls)
    transform = _take_transform(given, _synths(synth))
    part = _part("struck", synth, given)
    patterns = dict(part.controls)
    if rhythm is None:
        patterns.setdefault("step", Constant(1.0))
    in_mini = (name for name, each in patterns.items() if each.timing is Timing.EVENTS)
    return replace(
        part,
        controls=patterns,
        rhythm=_rhythm(rhythm, part.synths) or EVERY_STEP,
        transform=None if transform == PlayerNotes() else transform,
        first_in_mini=next((name for name in in_mini if name not in TIMING), ""),
    )


def held_part(synth: Synth | Pattern, controls: Mapping[str, object]) -> Part:
    require_sustained(*_synths(synth))
    if _take_transform(dict(controls), _synths(synth)):
        raise LiveError("a held synth has no notes to rearrange; transform its patterns")
    return _part("held", synth, controls)


def checked_edit(
    name: str,
    part: Part,
    synth: Synth | Pattern | None,
    rhythm: object,
    controls: Mapping[str, object],
    fade: float,
) -> Edit:
    playing = part.synths if synth is None else _synths(synth)
    controls = by_own_names(playing[0] if len(playing) == 1 else None, controls)
    transform = _take_transform(controls, playing)
    if synth and not part.synths:
        raise LiveError(f"{name} has no synth to change")
    if (rhythm is not None or transform) and part.kind != "struck":
        raise LiveError(f"{name} has no rhythm to change")
    if synth and part.kind == "held":
        require_sustained(*playing)
    given = {control: value for control, value in controls.items() if value is not None}
    patterns: dict[str, Pattern | None] = dict.fromkeys(controls)
    patterns |= (
        checked_controls(playing, given)
        if playing
        else {n: as_pattern(v) for n, v in given.items()}
    )
    if isinstance(synth, Pattern):
        check_brought_controls(playing, synth)
        patterns[SYNTH], synth = synth, None
    struck = _rhythm(rhythm, playing)
    return Edit(name, synth, struck, patterns, fade, transform=transform)


def require_sustained(*synths: Synth) -> None:
    for synth in synths:
        if not synth.graph.sustained:
            raise LiveError(f"{synth.name} ends by itself, so it cannot be held; use play")


def _synths(synth: Synth | Pattern) -> list[Synth]:
    return [synth] if isinstance(synth, Synth) else synths_in(synth)


def _part(
    kind: Literal["struck", "held"], synth: Synth | Pattern, controls: Mapping[str, object]
) -> Part:
    patterns = checked_controls(_synths(synth), controls)
    if isinstance(synth, Synth):
        return Part(kind, synth, patterns, model=synth)
    check_brought_controls(_synths(synth), synth)
    return Part(kind, None, {SYNTH: synth, **patterns})


def _rhythm(rhythm: object, synths: Sequence[Synth]) -> Pattern | None:
    if rhythm is None:
        return None
    pattern = as_rhythm(rhythm)
    check_brought_controls(synths, pattern)
    return pattern


def _take_transform(controls: dict[str, Any], synths: Sequence[Synth]) -> Pattern | None:
    """Remove `transform` from the controls, and give the player's notes as it leaves them."""
    if TRANSFORM not in controls or any(synth.graph.control(TRANSFORM) for synth in synths):
        return None
    transform = controls.pop(TRANSFORM)
    notes = PlayerNotes() if transform is None else applied(transform, PlayerNotes())
    if notes.timing is not Timing.EVENTS:
        raise LiveError("a player's transform must give back a pattern of its notes")
    check_brought_controls(synths, notes)
    list(notes.leaves())  # which refuses a term that is not a number
    return notes
