"""Commands that work on several players as one: groups, a solo and the master's effect."""

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_PLAYERS
from gepsc.live.performance.group_checks import master_edit, mixing_patterns
from gepsc.live.performance.mixing import MASTER_EFFECT_PLAYER, SOLO_PLAYER, with_members
from gepsc.live.performance.scheduled_changes import Edit, Part, Start, Stop
from gepsc.live.performance.session import Session, checked_name


class MixingCommands:
    """The commands for groups, the solo and the master's effect."""

    COMMANDS = ("group", "ungroup", "solo", "unsolo", "master")

    def __init__(self, session: Session) -> None:
        self._session = session

    def group(self, name: str, /, *players: str, **controls: object) -> None:
        """Give players one name, by which they are tweaked, muted, soloed and stopped together.

        A group's `amp` is a factor, and its effects act on every note of its players.

            group("drums", "hat", "snare")
            tweak("drums", amp=0.5, hpf=ramp(20, 2000, 16))
            stop("drums", fade=8)
        """
        session = self._session
        parts = session.parts()
        if checked_name(name, "group") in parts and parts[name].kind != "group":
            raise LiveError(f"{name} is a player; give the group another name")
        groups = {n: part.members for n, part in parts.items() if part.kind == "group"}
        members = with_members(self._checked(players, 'group("drums", "kick", "hat")'), groups)
        part = Part("group", controls=mixing_patterns(controls), members=members)
        with session.history.together():
            session.cue(Start(name, part), now=Edit(name, controls=part.controls).is_plain)

    def ungroup(self, name: str) -> None:
        """Forget a group and its effects, on the bar. Its players play on.

        group("drums", "hat", "snare", lpf=800)
        ungroup("drums")
        """
        if self._session.part(name).kind != "group":
            raise LiveError(f"{name} is a player, and not a group")
        self._session.cue(Stop(name))

    def solo(self, *names: str) -> None:
        """Silence all but these players or groups, at once. The others' patterns run on.

        solo("bass")
        unsolo()
        """
        part = Part("solo", members=self._checked(names, 'solo("bass")'))
        with self._session.history.together():
            self._session.cue(Start(SOLO_PLAYER, part), now=True)

    def unsolo(self) -> None:
        """End the solo, at once. Players that are muted stay so.

        unsolo()
        """
        self._session.cue(Stop(SOLO_PLAYER), now=True)

    def master(self, **effects: object) -> None:
        """Put effects on the whole mix: numbers at once, patterns on the bar. None takes one off.

        It takes lpf, hpf and their resonances, shape, crush, coarse, vowel, and the reverb and the
        delay. With no effect named, it takes all of them off.

            master(lpf=ramp(8000, 300, 16), room=0.2)
            master(lpf=None)
            master()
        """
        if effects:
            self._session.cue(edit := master_edit(effects), now=edit.is_plain)
        else:
            self._session.cue(Stop(MASTER_EFFECT_PLAYER), now=True)

    def _checked(self, names: tuple[str, ...], example: str) -> tuple[str, ...]:
        """A set may name players that it starts later, and the prompt those that have stopped."""
        session = self._session
        if not 0 < len(names) <= MAX_PLAYERS:
            raise LiveError(f"name from 1 to {MAX_PLAYERS} players, as in {example}")
        for name in map(checked_name, names):
            if not (session.is_collecting or name in session.synths.last_played):
                session.part(name)
        return names
