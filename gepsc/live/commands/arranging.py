"""Commands that arrange a piece in bars, and move about in it."""

import math
import re
from contextlib import AbstractContextManager

from gepsc.errors import LiveError, suggestion
from gepsc.live.limits import LAST_BAR
from gepsc.live.performance.player_lines import LineWriter
from gepsc.live.performance.scheduled_changes import Call, Cue, Edit, Planned, Setting, after
from gepsc.live.performance.session import Session
from gepsc.patterns.pattern_code import UnwritableError
from gepsc.system.argument_checks import whole, within
from gepsc.system.error_text import short_repr

_RELATIVE = re.compile(r"\+\s*(\d+\.?\d*|\.\d+)", re.ASCII)
_LISTED = 40


class ArrangingCommands:
    """The commands that put changes at bars, show and cancel them, and take a set to a bar."""

    COMMANDS = ("at", "waiting", "cancel", "goto", "restart", "loop", "first_bar", "seed")

    def __init__(self, session: Session) -> None:
        self._session = session
        session.statuses.append(self._status)

    def at(self, bar: float | str) -> AbstractContextManager[None]:
        """Have what is inside happen at a bar, counted from 1 as in the status bar.

        "+8" is eight bars after the next bar line, or after the bar of an `at` around it.

            with at(9):
                play("snare", "....x...")
                tempo(128)
            with at("+8"):
                stop("hat")
        """
        if not isinstance(bar, str):
            return self._session.at(within(bar, "the bar", 1, LAST_BAR) - 1)
        if not (bars := _RELATIVE.fullmatch(bar.strip())):
            raise LiveError(
                f'give a bar such as 9, or bars from now such as "+8", not {bar[:20]!r}'
            )
        return self._session.later(within(float(bars[1]), "the bars from now", 0, LAST_BAR))

    def waiting(self) -> None:
        """List the changes that are waiting for their bar.

        waiting()
        """
        session = self._session
        with session.lock:
            cues = list(session.scheduler.cues)
            parts = {name: player.part for name, player in session.scheduler.players.items()}
        writer, rows = LineWriter(session.synths.reference), []
        for bar, cue in cues[:_LISTED]:
            try:
                lines = writer.cue(cue, parts.get(cue.name))
            except UnwritableError:
                lines = [f"a change to {cue.name.strip('<>')}"]
            rows += [f"bar {bar + 1:<6g} {line}" for line in lines]
            if part := after(cue, parts.pop(cue.name, None)):
                parts[cue.name] = part
        rows += [f"and {len(cues) - _LISTED} more"] * (len(cues) > _LISTED)
        session.say("\n".join(rows) or "Nothing is waiting.")

    def cancel(self, *which: object) -> None:
        """Drop the changes that are waiting: all, those of a bar, or those of a player or command.

        cancel(17)
        cancel("bass", "record")
        cancel()
        """
        session = self._session
        with session.lock:
            cues = session.scheduler.cues
            dropped = (
                [planned for each in which for planned in self._meant(each)] if which else cues
            )
            unwanted = {id(cue): cue for _, cue in dropped}
            session.scheduler.cancel(lambda cue: id(cue) in unwanted)
            session.history.forget(lambda version: id(version.cue) in unwanted)
            for cue in unwanted.values():
                if isinstance(cue, Call):
                    cue.on_cancel()
        count = len(unwanted)
        session.say(f"Cancelled {count} change{'s' * (count > 1)}." if count else "Nothing waits.")

    def goto(self, bar: float) -> None:
        """From the next bar line, play the set from a bar, in the state that it has there.

        goto(17)
        """
        self._session.transport.go_to(whole(bar, "the bar", 1, LAST_BAR) - 1, self._when())

    def restart(self) -> None:
        """From the next bar line, play the set from its beginning.

        restart()
        """
        self._session.transport.go_to(self._session.transport.first_bar, self._when())

    def loop(self, begin: object, end: object = None) -> None:
        """Play the set round and round, from the start of one bar to the start of another.

        Each round plays the set as it was last saved. loop(False) lets it play on.

            loop(17, 25)
            loop(False)
        """
        transport = self._session.transport
        if begin is False:
            self._session.when_due("loop", "loop(False)", lambda _: transport.let_go())
            return
        if end is None:
            raise LiveError("give the bars at which the loop begins and ends, as in loop(17, 25)")
        first = whole(begin, "the loop's first bar", 1, LAST_BAR)
        last = whole(end, "the bar at which the loop ends", first + 1, LAST_BAR + 1)
        transport.go_round(first - 1, last - 1, self._when())

    def first_bar(self, bar: float) -> None:
        """In a set, have it begin at this bar and not at 1, both live and in a bounce.

        first_bar(5)
        """
        if not self._session.is_collecting:
            raise LiveError("first_bar belongs in a set; at the prompt, use goto")
        self._session.cue(Setting("first_bar", whole(bar, "the bar", 1, LAST_BAR) - 1))

    def seed(self, number: int) -> None:
        """Fix the chance in the players that start from now on. --seed takes its place.

        seed(7)
        """
        session = self._session
        if type(number) is not int or abs(number) >= 2**128:
            raise LiveError(f"a seed is a whole number, not {short_repr(number)}")
        if not (session.is_seed_chosen and session.is_collecting):
            session.cue(Setting("seed", number), now=True)
            if not session.is_planning:  # a mutation further down the set draws on it at once
                session.scheduler.seed = number

    def _when(self) -> float | None:
        return self._session.bar if self._session.is_planning else None

    def _meant(self, which: object) -> list[Planned]:
        session, cues = self._session, self._session.scheduler.cues
        if not isinstance(which, str):
            bar = within(which, "the bar", 1, LAST_BAR) - 1
            found = [(at, cue) for at, cue in cues if math.floor(at + 1e-9) == math.floor(bar)]
            problem = f"nothing is waiting for bar {bar + 1:g}"
        else:
            names = {which, *(part.members if (part := session.planned(which)) else ())}
            found = [planned for planned in cues if _subject(planned[1]) in names]
            hint = suggestion(which, {_subject(cue) for _, cue in cues})
            problem = f"no change to {which!r} is waiting{hint}"
        if not found:
            raise LiveError(problem)
        return found

    def _status(self) -> str:
        session = self._session
        with session.lock:
            cues, soon = list(session.scheduler.cues), session.scheduler.next_bar
        # The end of a morph is no change that the performer has asked for.
        bars = [
            at for at, cue in cues if at > soon and not (isinstance(cue, Edit) and cue.only_from)
        ]
        if loop := session.transport.loop:
            return f"loop {loop[0] + 1:g}:{loop[1] + 1:g}"
        return f"{len(bars)} waiting, next at {bars[0] + 1:g}" if bars else ""


def _subject(cue: Cue) -> str:
    """The name of the player or the command by which a cue is cancelled."""
    name = cue.name.strip("<>").partition(" ")[0] if cue.name.startswith("<") else cue.name
    return "scale" if cue.name == "<key>" else name
