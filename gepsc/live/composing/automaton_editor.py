"""The editor behind the terminal view: what its keys do to an automaton's player."""

from collections.abc import Callable
from dataclasses import replace

from gepsc.composers.automata.control_mapping import ControlMapping
from gepsc.errors import LiveError
from gepsc.live.composing.automaton_patterns import (
    AutomatonRow,
    Cells,
    Measured,
    automata_of,
    full_range,
)
from gepsc.live.composing.mute_commands import set_muted
from gepsc.live.controls.muting import Muted
from gepsc.live.controls.note_controls import PITCH, control_names
from gepsc.live.performance.scheduled_changes import Edit, Part
from gepsc.live.performance.session import Session
from gepsc.patterns.pattern import Constant, Pattern

RULE = "rule"
_UNSET = {"legato": 0.9, "step": 0.25, "octave": 4.0, "note": 60.0}


class Editor:
    """A selection among a player's controls. All else is read from the session."""

    def __init__(self, session: Session, name: str | None) -> None:
        self.session, self._line = session, 0
        names = list(automata_of(session))
        if not names or name not in (None, *names):
            raise LiveError('that needs an automaton that is playing; try automaton("saw", 30)')
        self.name = name or names[0]

    @property
    def part(self) -> Part:
        return self.session.part(self.name)

    @property
    def cells(self) -> Cells:
        if not isinstance(cells := self.part.rhythm, Cells):
            raise LiveError(f"{self.name} is no longer an automaton")
        return cells

    @property
    def lines(self) -> list[str]:
        synth = self.part.synth
        assert synth
        # The pitch comes first, ahead of the additive voice's 47 controls.
        return [RULE, *sorted(control_names(synth), key=lambda name: name != "degree")]

    @property
    def line(self) -> int:
        """The chosen one, or the last if the synth has given way to one with fewer controls."""
        return min(self._line, len(self.lines) - 1)

    def heard(self) -> list[AutomatonRow]:
        """The scheduler works ahead of the sound, and the picture should not."""
        now, cells = self.session.now(), self.cells
        with self.session.lock:
            return [each for each in cells.history if each.seconds <= now] or [cells.first]

    def read(
        self, part: Part, control: str, at: AutomatonRow
    ) -> tuple[str, float | None, ControlMapping]:
        """What sets the control, its value if that can be known, and its link or a new one."""
        assert part.synth
        pattern: Pattern | None = part.controls.get(control)
        pattern = pattern.amp if isinstance(pattern, Muted) else pattern
        if isinstance(pattern, Measured):
            mapping = pattern.mapping
            source = mapping.measure if mapping.manual is None else "by hand"
            return source, mapping.value(at.row, at.before), mapping
        mapping = full_range(part.synth, control)
        if pattern is None:
            value = part.synth.controls.get(control, _UNSET.get(control, 0.0))
            # A player that has no pitch of this kind does not play that default.
            return "", None if control in PITCH else value, replace(mapping, manual=value)
        if isinstance(pattern, Constant) and isinstance(pattern.value, float):
            return "by hand", pattern.value, replace(mapping, manual=pattern.value)
        return "pattern", None, mapping

    def move(self, lines: int) -> None:
        self._line = (self.line + lines) % len(self.lines)

    def switch(self, players: int) -> None:
        if names := list(automata_of(self.session)):
            place = names.index(self.name) + players if self.name in names else 0
            self.name = names[place % len(names)]

    def nudge(self, steps: int) -> None:
        if self.line:
            pitch = self.lines[self.line] == "freq"
            self._change(lambda mapping, value: mapping.nudged(value, steps, pitch=pitch))
        else:
            automaton = self.cells.automaton
            self.cells.automaton = replace(automaton, rule=(automaton.rule + steps) % 256)

    def turn(self, steps: int) -> None:
        if self.line:
            self._change(lambda mapping, _: mapping.turned(steps))

    def toggle(self) -> None:
        if self.line:
            self._change(
                lambda mapping, now: replace(
                    mapping, manual=now if mapping.manual is None else None
                )
            )
        else:
            automaton = self.cells.automaton
            self.cells.automaton = replace(automaton, totalistic=not automaton.totalistic)

    def toggle_mute(self) -> None:
        set_muted(self.session, self.name, not self.part.is_muted)

    def _change(self, change: Callable[[ControlMapping, float], ControlMapping]) -> None:
        part, control = self.part, self.lines[self.line]
        _, value, mapping = self.read(part, control, self.heard()[-1])
        shown = next(each for each in (value, mapping.manual, mapping.low) if each is not None)
        pattern: Pattern = Measured(self.cells, change(mapping, shown))
        if control == "amp" and part.is_muted:
            pattern = Muted(pattern)
        # A new step starts the rhythm again, which must not happen off the bar.
        edit = Edit(self.name, controls={control: pattern})
        self.session.cue(edit, now=control != "step", undoable=False)
