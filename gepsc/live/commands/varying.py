"""Commands that vary what is playing, and take it back."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from random import Random

from gepsc.errors import LiveError, suggestion
from gepsc.live.controls.note_controls import PITCH
from gepsc.live.performance import morph_synth
from gepsc.live.performance.part_checks import require_sustained
from gepsc.live.performance.scheduled_changes import Edit, Part, Start, Stop
from gepsc.live.performance.session import Session
from gepsc.live.performance.synth_lookup import plays_offline
from gepsc.patterns.limits import MAX_BEATS
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.signals import ramp
from gepsc.synth import Synth
from gepsc.system.argument_checks import within

_HELD_FADE = 1.0
_SEAM = 0.25  # beats in which a held synth passes into its morph and out again


class VaryingCommands:
    """The commands that give a player another synth."""

    COMMANDS = ("mutate", "cross", "morph", "undo")

    def __init__(self, session: Session, stop_following: Callable[[str], None]) -> None:
        self._session, self._stop_following = session, stop_following
        self._draws = count(1)

    def mutate(self, player: str, amount: float = 0.2) -> None:
        """Swap a player's synth for a mutant, on the bar. At 1 the mutant is a stranger.

        mutate("bass")
        mutate("hat", 0.6)
        """
        self._swap(player, [self._part(player)[1]], within(amount, "amount", 0, 1))

    def cross(self, player: str, other: object) -> None:
        """Swap a player's synth for its child with another player's, or with any synth.

        cross("bass", "bell")
        """
        self._swap(player, [self._part(player)[1], self._session.synth(other, besides=player)], 0)

    def morph(self, player: str, synth: object, beats: float = 16) -> None:
        """Turn a player's synth into another. Between relatives, pitches and filters slide.

        morph("pad", "drone", 32)
        """
        session, (part, old) = self._session, self._part(player)
        new = session.synth(synth, besides=player)
        beats = within(beats, "beats", 1, MAX_BEATS)
        if part.kind == "held":
            require_sustained(new)
        blend = morph_synth.morph_between(old, new, replace(part, synth=new).gain / part.gain)
        self._stop_following(player)
        if blend is None or not plays_offline(blend):
            session.cue(Edit(player, new, fade=beats))
            return
        blend = session.synths.admit(blend, checked_offline=True)
        slides: dict[str, Pattern] = {morph_synth.CONTROL: ramp(0, 1, beats)}
        taken = {*part.controls, *(["freq"] if part.controls.keys() & PITCH else [])}
        for control in new.graph.controls:
            start = (old.graph.control(control.name) or control).default
            if control.name not in taken and start != control.default:
                slides[control.name] = ramp(start, control.default, beats)
        seam = _SEAM if part.kind == "held" else 0.0
        with session.lock:
            session.cue(Edit(player, blend, controls=slides, fade=seam))
            with session.later(beats / session.scheduler.clock.meter):
                ending = Edit(player, new, None, dict.fromkeys(slides), seam, only_from=blend)
                session.cue(ending, undoable=False)

    def undo(self, player: str | None = None) -> None:
        """Take back the last change, or the last to a player or a group, on the bar.

        It can be repeated. What one command did to several players is one change.

            undo()
            undo("bass")
        """
        session = self._session
        with session.lock:
            part = session.planned(player) if isinstance(player, str) else None
            names = None if player is None else [player, *(part.members if part else ())]
            if not (versions := session.history.take_last(names)):
                hint = (
                    suggestion(player, session.history.names()) if isinstance(player, str) else ""
                )
                raise LiveError(f"there is nothing to undo{hint}")
            earliest: dict[str, Part | None] = {}
            for version in versions:
                earliest.setdefault(version.name, version.part)
            for name, part in earliest.items():
                self._stop_following(name)
                if part:
                    fade = _HELD_FADE if part.kind == "held" else 0.0
                    session.cue(Start(name, part, fade, resume=True), undoable=False)
                else:
                    session.cue(Stop(name), undoable=False)

    def _part(self, player: str) -> tuple[Part, Synth]:
        part = self._session.part(player)
        if part.kind == "group":
            raise LiveError(f"{player} is a group; name one of its players")
        if part.synth is None:
            raise LiveError(f"{player} plays synths of its own choosing, so it cannot be varied")
        if morph_synth.CONTROL in part.controls and part.synth.genome is None:
            raise LiveError(f"{player} is still morphing; wait for it, or undo()")
        return part, part.synth

    def _swap(self, player: str, parents: list[Synth], amount: float) -> None:
        from gepsc.offspring.single_child import breed_one

        session = self._session
        # A set breeds the same child each time that it is loaded.
        draw = 0 if session.is_collecting else next(self._draws)
        rng = Random(f"{session.seed} {parents[0].id} {draw}")
        child = breed_one(parents, amount, rng, {e.id for e in session.synths.archive.entries()})
        held = session.part(player).kind == "held"
        if held:
            require_sustained(child)
        self._stop_following(player)
        child = session.synths.admit(child, checked_offline=True)
        session.made(child)
        session.cue(Edit(player, child, fade=_HELD_FADE if held else 0.0))
