"""The lines of code that would play a player, or make a change to one."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

from gepsc.live.controls.muting import Muted, unmuted
from gepsc.live.controls.note_controls import SYNTH, has_control
from gepsc.live.performance.mixing import MASTER_EFFECT_PLAYER, SOLO_PLAYER
from gepsc.live.performance.scheduled_changes import (
    Call,
    Cue,
    Edit,
    Part,
    Phrase,
    Setting,
    Start,
    Stop,
)
from gepsc.patterns.pattern import Constant, Pattern, PlayerNotes, Timing
from gepsc.patterns.pattern_code import CodeWriter, UnwritableError, quoted
from gepsc.patterns.rhythm import EVERY_STEP
from gepsc.patterns.scales import SCALES, Key
from gepsc.patterns.spelling import Applied
from gepsc.synth import Synth

_ROOTS = ("c", "c#", "d", "eb", "e", "f", "f#", "g", "ab", "a", "bb", "b")
_HELD_FADE = 2.0  # the default of `hold`


@runtime_checkable
class OwnCommand(Protocol):
    """A rhythm whose player is started by another command than `play`."""

    def command_for(
        self, controls: Mapping[str, Pattern]
    ) -> tuple[str, list[object], dict[str, object]]:
        """That command's name, its arguments after the synth, and its keywords."""
        ...


class LineWriter:
    """A writer of commands, which raises UnwritableError for a player that no line would play."""

    def __init__(
        self,
        reference: Callable[[Synth], str],
        declare: Callable[[str | int, Synth], list[str]] = lambda word, synth: [],
    ) -> None:
        """`reference` gives the name or the path of a synth.

        `declare` gives the lines that make a word in a pattern stand for a synth.
        """
        self._reference, self._declare = reference, declare

    def _call(
        self, word: str, arguments: Iterable[object], named: Mapping[str, object]
    ) -> list[str]:
        """The line of a command, after the declarations that it needs."""
        words: dict[str | int, Synth] = {}
        writer = CodeWriter(lambda synth: quoted(self._reference(synth)), words.__setitem__)
        line = writer.call(word, arguments, named)
        return [*(each for pair in words.items() for each in self._declare(*pair)), line]

    def cue(self, cue: Cue, part: Part | None = None) -> list[str]:
        """The lines of a cue. `part` is what the player will be playing until then."""
        if isinstance(cue, Start):
            return self.start(cue.name, cue.part, cue.fade)
        if isinstance(cue, Edit):
            before = part or cue.base
            return self.change(cue.name, before, cue.applied_to(before), cue.fade) if before else []
        if isinstance(cue, Stop):
            return [self.stop(cue.name, cue.fade, is_group=bool(part and part.kind == "group"))]
        return [cue.text if isinstance(cue, Call) else self.setting(cue)]

    def start(self, name: str, part: Part, fade: float | None = None) -> list[str]:
        controls = unmuted(part.controls)
        if part.kind in ("struck", "held"):
            lines = self._playing(name, part, controls, fade)
        elif part.kind == "group":
            lines = self._call("group", [name, *part.members], controls)
        elif part.kind == "effect":
            lines = self._call("master", [], controls)
        elif part.kind == "solo":
            lines = self._call("solo", part.members, {})
        elif part.kind != "source":  # a level of the master, the tempo or the meter
            lines = self._call(name.strip("<>"), controls.values(), {})
        elif name.startswith("<once") and isinstance(part.source, Phrase):
            lines = self._call("once", [part.source.phrase[0].synth], controls)
        else:
            raise UnwritableError("its notes come from no pattern")
        return lines + self._call("mute", [name], {}) * part.is_muted

    def change(self, name: str, before: Part, after: Part, fade: float = 0.0) -> list[str]:
        """The lines that turn one version into another. Patterns that both have are left out."""
        if (after.kind == "held" and after.model and after.model is not before.model) or (
            after.members != before.members
        ):
            return self.start(name, after, fade)
        old, new = unmuted(before.controls), unmuted(after.controls)
        named: dict[str, object] = {}
        if after.synth is not before.synth or new.get(SYNTH) is not old.get(SYNTH):
            named["synth"] = after.synth or new[SYNTH]
        named |= {n: new.get(n) for n in (new | old) if n != SYNTH and _differs(n, old, new)}
        if after.transform is not before.transform:
            named["transform"] = after.transform and Applied(PlayerNotes(), after.transform)
        rhythm = [after.rhythm] * (after.rhythm is not before.rhythm)
        lines: list[str] = []
        if after.kind == "effect":
            lines += self._call("master", [], named) * bool(named)
        elif named or rhythm:
            lines += self._call("tweak", [name, *rhythm], named | _fading(fade))
        stays_muted = before.is_muted and "amp" not in named  # a new amp unmutes
        if after.is_muted != stays_muted:
            lines += self._call("mute" if after.is_muted else "unmute", [name], {})
        return lines

    def stop(self, name: str, fade: float = 0.0, *, is_group: bool = False) -> str:
        if name in (MASTER_EFFECT_PLAYER, SOLO_PLAYER):
            return "master()" if name == MASTER_EFFECT_PLAYER else "unsolo()"
        if name.startswith("<"):
            raise UnwritableError("no command stops it")
        return self._call("ungroup" if is_group else "stop", [name], _fading(fade))[0]

    def setting(self, setting: Setting) -> str:
        if not isinstance(key := setting.value, Key):
            return self._call(setting.what, [] if key is None else [key], {})[0]
        names = (name for name, semitones in SCALES.items() if semitones == key.semitones)
        root = _ROOTS[int(key.root)] if key.root == int(key.root) else key.root
        return self._call("scale", [next(names, list(key.semitones)), root], {})[0]

    def _playing(
        self, name: str, part: Part, controls: dict[str, Pattern], fade: float | None
    ) -> list[str]:
        """A player keeps the loudness and register of its first synth, so it begins with that."""
        synths, first = controls.pop(SYNTH, None), part.model or part.synth
        owners = [first] if first else part.synths
        own = {n: p for n, p in controls.items() if any(has_control(s, n) for s in owners)}
        named: dict[str, object] = {} if self._is_named_after(name, first) else {"name": name}
        word, arguments = "hold", list[object]()
        if isinstance(part.rhythm, OwnCommand):
            word, arguments, keywords = part.rhythm.command_for(own)
            named |= keywords
        elif part.kind == "held":
            named |= own | ({} if fade in (None, _HELD_FADE) else {"fade": fade})
        else:
            word, arguments = "play", _rhythm_of(part, own)
            named |= {n: own[n] for n in sorted(own, key=lambda n: n != part.first_in_mini)}
            named |= _fading(fade)
        transform = {"transform": Applied(PlayerNotes(), part.transform)} if part.transform else {}
        lines = self._call(
            word, [synths or first, *arguments], named | (transform if word == "play" else {})
        )
        if transform and word != "play":
            lines += self._call("tweak", [name], transform)
        if part.synth and part.synth is not first:
            later = {n: p for n, p in controls.items() if n not in own}
            later = {n: p for n, p in later.items() if has_control(part.synth, n)}
            lines += self._call("tweak", [name], {"synth": part.synth, **later})
        return lines

    def _is_named_after(self, name: str, synth: Synth | None) -> bool:
        """Whether `play` would give the player that name unasked."""
        if synth is None or synth.name != name:
            return False
        return (reference := self._reference(synth)) == name or reference.endswith(".json")


def _rhythm_of(part: Part, controls: dict[str, Pattern]) -> list[object]:
    """The argument for the rhythm, if it needs one. It sets `step` to suit that in `controls`."""
    if part.rhythm is not EVERY_STEP:
        return [part.rhythm]
    if not part.leader and any(each.timing is Timing.EVENTS for each in controls.values()):
        return [1]  # or that control would give the rhythm
    if controls.setdefault("step", Constant(0.25)) == Constant(1.0):
        del controls["step"]
    return []


def _differs(name: str, old: Mapping[str, Pattern], new: Mapping[str, Pattern]) -> bool:
    """A pattern that is given again begins anew, and so does the rhythm with a new `step`."""
    if name != "step" and isinstance(new.get(name), Constant | Muted):
        return new[name] != old.get(name)
    return new.get(name) is not old.get(name)


def _fading(fade: float | None) -> dict[str, Any]:
    return {"fade": fade} if fade else {}
