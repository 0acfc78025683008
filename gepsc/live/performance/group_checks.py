"""The checks that turn what a performer asks of a group, or of the master, into cues."""

from collections.abc import Mapping

from gepsc.errors import LiveError, suggestion
from gepsc.live.controls.effect_controls import EFFECTS, effect_setting
from gepsc.live.controls.note_controls import has_control
from gepsc.live.performance.mixing import GROUP_CONTROLS, MASTER_CONTROLS, MASTER_EFFECT_PLAYER
from gepsc.live.performance.part_checks import TRANSFORM, checked_edit
from gepsc.live.performance.scheduled_changes import Edit, Part
from gepsc.patterns.conversion import as_pattern, checked
from gepsc.patterns.pattern import Pattern
from gepsc.synth import Synth
from gepsc.system.argument_checks import number


def mixing_patterns(controls: Mapping[str, object]) -> dict[str, Pattern]:
    """A group's own controls as patterns."""

    def checked_pattern(name: str, value: object) -> Pattern:
        if name not in GROUP_CONTROLS:
            hint = suggestion(name, GROUP_CONTROLS) or "; tweak passes any other on to its players"
            raise LiveError(f"a group has amp and the effects, but no {name!r}{hint}")
        if name in EFFECTS:
            return checked(as_pattern(value), lambda leaf: effect_setting(name, leaf)).pattern
        return checked(as_pattern(value), lambda leaf: number(leaf, name)).pattern

    return {name: checked_pattern(name, v) for name, v in controls.items() if v is not None}


def master_edit(controls: Mapping[str, object]) -> Edit:
    for name in controls:
        if name not in MASTER_CONTROLS:
            hint = "; volume() sets its level" if name == "amp" else ""
            hint = hint or suggestion(name, MASTER_CONTROLS) or "; see help(master)"
            raise LiveError(f"the master has no effect {name!r}{hint}")
    patterns = dict.fromkeys(controls) | mixing_patterns(controls)
    return Edit(MASTER_EFFECT_PLAYER, controls=patterns, base=Part("effect"))


def group_edits(
    name: str,
    members: Mapping[str, Part],
    synth: Synth | Pattern | None,
    rhythm: object,
    controls: Mapping[str, object],
    fade: float,
) -> list[Edit]:
    """A tweak of a group: its own controls, and all the rest for each member that can take it."""
    own = {n: value for n, value in controls.items() if n in GROUP_CONTROLS}
    others = {n: value for n, value in controls.items() if n not in own}
    edits = [Edit(name, controls=dict.fromkeys(own) | mixing_patterns(own))] * bool(own)
    for control in others:
        if not any(_takes(part, control) for part in members.values()):
            hint = suggestion(control, GROUP_CONTROLS)
            raise LiveError(f"no player in {name} has a control {control!r}{hint}")
    for member, part in members.items():
        taken = {n: value for n, value in others.items() if _takes(part, n)}
        struck = rhythm if part.kind == "struck" else None
        if taken or synth or struck is not None:
            edits.append(checked_edit(member, part, synth, struck, taken, fade))
    return edits


def _takes(part: Part, control: str) -> bool:
    if control == TRANSFORM and part.kind == "struck":
        return True
    return any(has_control(synth, control) for synth in part.synths)
