"""The command that makes a kit of a loop in the background, and then plays it."""

import threading
from typing import TYPE_CHECKING

from gepsc.errors import GepscError
from gepsc.kits.loop_reading import read_loop
from gepsc.listening.decoding.target import Target
from gepsc.live.limits import TEMPOS
from gepsc.live.performance.scheduled_changes import Setting
from gepsc.live.performance.session import Session
from gepsc.system.argument_checks import within
from gepsc.system.rpc import ChildLostError, RpcChild

if TYPE_CHECKING:
    from gepsc.kits.kit import Kit

_BOUNCE_GENERATIONS = 4  # a bounce must repeat, so it cannot go by seconds
_KEPT_KITS = 8


def _make(loop: Target, seconds: float, seed: int, live: bool) -> "Kit":
    from gepsc.kits.kit_search import make_kit
    from gepsc.search.driver import Budget
    from gepsc.search.workers import core_count

    budget = Budget(seconds, None) if live else Budget(None, _BOUNCE_GENERATIONS)
    return make_kit(loop, budget, seed, jobs=max(1, core_count() - live), background=live)


class KitCommands:
    """The making of one kit at a time, in a process that cannot hold up the clock."""

    COMMANDS = ("kit",)

    def __init__(self, session: Session) -> None:
        self._session = session
        self._making: tuple[Target, RpcChild] | None = None
        self._made: dict[str, Kit] = {}
        """By the loop's digest, so that a set which is saved again plays its kit at once."""
        session.statuses.append(
            lambda: f"kit of {making[0].name}" if (making := self._making) else ""
        )
        session.on_hush.append(self._give_up)
        session.closing.callback(self._give_up)

    def kit(
        self,
        loop: object,
        *,
        seconds: float = 20,
        start: float | None = None,
        length: float | None = None,
    ) -> None:
        """Evolve a synth for each drum of a loop, in the background, and then play the loop.

        Its players start on a bar. If nothing else is playing, the tempo becomes the loop's.

            kit("break.wav")
            kit(heard(4), seconds=10)
        """
        session, seconds = self._session, within(seconds, "seconds", 1, 600)
        target = (
            loop
            if isinstance(loop, Target)
            else read_loop(session.synths.path(loop), start, length)
        )
        if target.digest not in self._made and not session.live:
            self._made[target.digest] = _make(target, seconds, session.seed % 2**63, live=False)
        if made := self._made.get(target.digest):
            self._play(made)
        elif not (self._making and self._making[0].digest == target.digest):
            self._give_up()
            self._making = making = target, RpcChild()
            threading.Thread(target=self._wait_for, args=(making, seconds), daemon=True).start()

    def _wait_for(self, making: tuple[Target, RpcChild], seconds: float) -> None:
        session, (target, child) = self._session, making
        try:
            made = child.call(_make, target, seconds, session.seed % 2**63, True)
            if self._making is making:
                self._made = dict([*self._made.items(), (target.digest, made)][-_KEPT_KITS:])
                self._play(made)
                names = " ".join(drum.synth.name for drum in made.drums)
                session.say(f"{target.name}: {made.summary()}. Its players: {names}")
        except (GepscError, ChildLostError) as error:
            if self._making is making:
                session.say(f"No kit was made: {str(error) or 'its process died'}")
        finally:
            if self._making is making:
                self._making = None
            child.close()

    def _play(self, kit: "Kit") -> None:
        session = self._session
        synths = [session.synths.admit(drum.synth, checked_offline=True) for drum in kit.drums]
        with session.lock:  # so that all begin on the same bar
            if not set(session.names()) - {synth.name for synth in synths}:
                session.cue(Setting("tempo", min(max(kit.tempo, TEMPOS[0]), TEMPOS[1])))
                session.cue(Setting("meter", kit.meter))
            for synth, (_, rhythm, amps) in zip(synths, kit.drums, strict=True):
                session.play(synth.name, synth, rhythm, {"step": kit.groove, "amp": amps})

    def _give_up(self) -> None:
        making, self._making = self._making, None
        if making:  # this may be the clock's thread, which must not wait
            threading.Thread(target=making[1].close).start()
