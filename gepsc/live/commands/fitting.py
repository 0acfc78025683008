"""The command that fits a synth's controls to a recording, in the background."""

from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from gepsc.evolving.search_process import worker_count
from gepsc.listening.decoding.target import Target, read_target
from gepsc.live.commands.background_job import BackgroundJob
from gepsc.live.performance.scheduled_changes import Edit
from gepsc.live.performance.session import Session
from gepsc.search.workers import LocalWorkers
from gepsc.settings import given, make_settings
from gepsc.synth import Synth
from gepsc.system.argument_checks import within

if TYPE_CHECKING:
    from gepsc.fitting.ranges import Only
    from gepsc.fitting.result import Fit
    from gepsc.fitting.run import FitRequest

_BOUNCE_GENERATIONS = 4  # a bounce must repeat, so it cannot go by seconds


def _fit(request: "FitRequest", live: bool) -> "Fit":
    from gepsc.fitting.run import FitRun

    run = FitRun(request)
    with closing(LocalWorkers(worker_count(live), background=live)) as workers:
        return run.execute(started=workers)[0]


class FittingCommands:
    """The fitting of one synth at a time."""

    COMMANDS = ("fit",)

    def __init__(self, session: Session) -> None:
        self._session = session
        self._job: BackgroundJob[Fit] = BackgroundJob(session, "fit")

    def fit(
        self,
        synth: object,
        target: object,
        *,
        only: "Only" = None,
        synthdef: str | None = None,
        seconds: float = 10,
        start: float | None = None,
        length: float | None = None,
    ) -> None:
        """Find the settings at which a synth or a SynthDef sounds like a file, or like `heard`.

        It works in the background, and then prints lines for SuperCollider. The result becomes
        candidate 1. If the synth is a player's, that player takes it on the bar.

            fit("acid.scd", "squelch.wav")                        # then play(1, name="acid")
            fit("acid.scd", heard(1), only="cutoff rq=0.05:1")
            fit("bass", "growl.wav", seconds=5)
        """
        from gepsc.fitting.given_synth import synthdef_file
        from gepsc.fitting.ranges import parsed_only
        from gepsc.fitting.run import FitRequest

        session, seconds = self._session, within(seconds, "seconds", 1, 600)
        player = synth if isinstance(synth, str) and session.planned(synth) else None
        source = synthdef_file(synth, session.synths.path) or session.synth(synth)
        if not isinstance(target, Target):
            excerpt = make_settings(given({"start": start, "length": length}), "fit")
            target = read_target(session.synths.path(target), excerpt.start, excerpt.length)
        request = FitRequest(
            synth=source,
            target=target,
            only=None if only is None else parsed_only(only),
            synthdef=synthdef,
            seconds=seconds if session.live else None,
            generations=None if session.live else _BOUNCE_GENERATIONS,
            seed=session.seed % 2**63,
        )
        identity = source.sound_id if isinstance(source, Synth) else source
        key = identity, target.digest, repr((request.only, synthdef, seconds))
        work = partial(_fit, request, session.live)
        self._job.run(key, target.name, work, partial(self._use, player))

    def _use(self, player: str | None, fit: "Fit") -> str:
        session = self._session
        synth = session.synths.admit(fit.synth, checked_offline=True)
        session.synths.candidates = [synth]
        session.made(synth)
        with session.lock:
            part = session.planned(player) if player else None
            if player and part and part.synth:
                session.cue(Edit(player, synth, fade=1.0 if part.kind == "held" else 0.0))
        heading = f"{fit.synth.name} is candidate 1, with a score of {fit.score:.3f}."
        return "\n".join([heading, fit.synth_line, fit.pbind_line, *fit.remarks])
