"""The command that makes a kit of a loop in the background, and then plays it."""

from functools import partial
from typing import TYPE_CHECKING

from gepsc.kits.loop_reading import read_loop
from gepsc.listening.decoding.target import Target
from gepsc.live.commands.background_job import BackgroundJob
from gepsc.live.limits import TEMPOS
from gepsc.live.performance.scheduled_changes import Part, Setting, Start
from gepsc.live.performance.session import Session
from gepsc.system.argument_checks import within

if TYPE_CHECKING:
    from gepsc.kits.kit import Kit

_BOUNCE_GENERATIONS = 4  # a bounce must repeat, so it cannot go by seconds


def _make(loop: Target, seconds: float, seed: int, live: bool) -> "Kit":
    from gepsc.kits.kit_search import make_kit
    from gepsc.search.driver import Budget
    from gepsc.search.workers import core_count

    budget = Budget(seconds, None) if live else Budget(None, _BOUNCE_GENERATIONS)
    return make_kit(loop, budget, seed, jobs=max(1, core_count() - live), background=live)


class KitCommands:
    """The making of one kit at a time."""

    COMMANDS = ("kit",)

    def __init__(self, session: Session) -> None:
        self._session = session
        self._job: BackgroundJob[Kit] = BackgroundJob(session, "kit")

    def kit(
        self,
        loop: object,
        *,
        seconds: float = 20,
        start: float | None = None,
        length: float | None = None,
    ) -> None:
        """Evolve a synth for each drum of a loop, in the background, and then play the loop.

        Its players start on a bar, in a group that is named after the loop.
        If nothing else is playing, the tempo becomes the loop's.

            kit("break.wav")
            kit(heard(4), seconds=10)
        """
        session, seconds = self._session, within(seconds, "seconds", 1, 600)
        target = (
            loop
            if isinstance(loop, Target)
            else read_loop(session.synths.path(loop), start, length)
        )
        work = partial(_make, target, seconds, session.seed % 2**63, session.live)
        self._job.run(target.digest, target.name, work, self._play, partial(_announcement, target))

    def _play(self, kit: "Kit") -> None:
        session = self._session
        synths = [session.synths.admit(drum.synth, checked_offline=True) for drum in kit.drums]
        with session.lock:  # so that all begin on the same bar
            if not set(session.names()) - {synth.name for synth in synths}:
                session.cue(Setting("tempo", min(max(kit.tempo, TEMPOS[0]), TEMPOS[1])))
                session.cue(Setting("meter", kit.meter))
            for synth, (_, rhythm, amps) in zip(synths, kit.drums, strict=True):
                session.play(synth.name, synth, rhythm, {"step": kit.groove, "amp": amps})
                session.made(synth)
            namesake = session.planned(kit.name)
            name = kit.name + "_kit" * bool(namesake and namesake.has_notes)
            session.cue(Start(name, Part("group", members=tuple(each.name for each in synths))))


def _announcement(loop: Target, kit: "Kit") -> str:
    names = " ".join(drum.synth.name for drum in kit.drums)
    return f"{loop.name}: {kit.summary()}. Its players, the group {kit.name}: {names}"
