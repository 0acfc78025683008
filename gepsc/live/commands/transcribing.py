"""The commands that transcribe a recording in the background, and then play it."""

from collections.abc import Container
from dataclasses import replace
from functools import partial
from itertools import chain, count
from typing import TYPE_CHECKING

from gepsc.listening.decoding.target import Target
from gepsc.live.commands.background_job import BackgroundJob
from gepsc.live.performance.scheduled_changes import Part, Setting, Start
from gepsc.live.performance.session import Session
from gepsc.patterns.mini_notation import mini
from gepsc.system.argument_checks import within
from gepsc.transcribing.excerpt import LONGEST_LOOP, LONGEST_RIFF, Excerpt, excerpt_of, read_excerpt
from gepsc.transcribing.tempo_hints import STATED, TempoHint

if TYPE_CHECKING:
    from gepsc.transcribing.transcription import Transcription

_BOUNCE_GENERATIONS = 4  # a bounce must repeat, so it cannot go by seconds


def _make(excerpt: Excerpt, is_kit: bool, seconds: float, seed: int, live: bool) -> "Transcription":
    from gepsc.search.driver import Budget
    from gepsc.search.workers import core_count
    from gepsc.transcribing.transcriber import Transcriber

    budget = Budget(seconds, None) if live else Budget(None, _BOUNCE_GENERATIONS)
    transcriber = Transcriber(excerpt, budget, seed, is_kit=is_kit)
    return replace(transcriber.run(max(1, core_count() - live), background=live), sounds=None)


def _free_name(name: str, taken: Container[str]) -> str:
    return next(x for x in chain([name], (f"{name}_{n}" for n in count(2))) if x not in taken)


class TranscribingCommands:
    """The making of one kit and of one transcription at a time."""

    COMMANDS = ("transcribe", "kit")

    def __init__(self, session: Session) -> None:
        self._session = session
        self._kits: BackgroundJob[Transcription] = BackgroundJob(session, "kit")
        self._riffs: BackgroundJob[Transcription] = BackgroundJob(
            session, "transcribe", "transcription"
        )

    def transcribe(
        self,
        riff: object,
        *,
        seconds: float = 30,
        start: float | None = None,
        length: float | None = None,
        bpm: float | None = None,
    ) -> None:
        """Find the instrument and the notes of a riff, in the background, and then play it.

        It comes in on a bar, with players such as bass and kick, which print as their lines.
        If nothing else is playing, the tempo and the scale become the riff's.

            transcribe("riff.wav")
            transcribe(heard(4), seconds=15)
        """
        excerpt = self._excerpt(riff, start, length, LONGEST_RIFF).at_tempo(bpm)
        self._begin(self._riffs, excerpt, seconds)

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
        self._begin(self._kits, self._excerpt(loop, start, length, LONGEST_LOOP), seconds)

    def _excerpt(
        self, given: object, start: float | None, length: float | None, longest: float
    ) -> Excerpt:
        session = self._session
        if not isinstance(given, Target):
            return read_excerpt(session.synths.path(given), start, length, longest)
        # Somebody who plays along keeps the tempo of what is playing.
        hints = (TempoHint(session.scheduler.clock.tempo, STATED),) if session.names() else ()
        return excerpt_of(given)._replace(hints=hints)

    def _begin(self, job: "BackgroundJob[Transcription]", excerpt: Excerpt, seconds: float) -> None:
        session, is_kit = self._session, job is self._kits
        seconds = within(seconds, "seconds", 1, 600)
        work = partial(_make, excerpt, is_kit, seconds, session.seed % 2**63, session.live)
        key = hash(excerpt.sound.tobytes()), excerpt.hints
        job.run(key, excerpt.name, work, partial(self._play, is_kit))

    def _play(self, is_kit: bool, made: "Transcription") -> str:
        """Start the players, and return what is to be said of them."""
        from gepsc.transcribing.notation import Mini

        session = self._session
        synths = [session.synths.admit(x.synth, checked_offline=True) for x in made.players]
        with session.lock:  # so that all begin on the same bar
            # A kit's names are its loop's. A riff's are common, and must replace nobody else.
            others = {
                name
                for name in session.names()
                if not (name in made.synths if is_kit else self._plays(name, made))
            }
            if not others:
                session.cue(Setting("tempo", made.tempo))
                session.cue(Setting("meter", made.meter))
                if made.key:
                    session.cue(Setting("key", made.key))
            names = {synth.name: _free_name(synth.name, others) for synth in synths}
            for synth, player in zip(synths, made.players, strict=True):
                given = player.in_any_key if others and player.in_any_key else player.controls
                controls = {n: mini(x) if isinstance(x, Mini) else x for n, x in given.items()}
                session.play(names[synth.name], synth, player.rhythm or None, controls)
                session.made(synth)
            said = f"Its players: {' '.join(names.values())}"
            if made.drums:
                namesake = session.planned(made.group)
                is_taken = namesake and (
                    namesake.has_notes or (made.group in others and not is_kit)
                )
                group = _free_name(f"{made.group}_kit", others) if is_taken else made.group
                members = tuple(names[drum] for drum in made.drums)
                session.cue(Start(group, Part("group", members=members)))
                said += f". Its drums are the group {group}"
        return " ".join((f"{made.name}: {made.summary()}.", *made.remarks, said))

    def _plays(self, name: str, made: "Transcription") -> bool:
        """Whether a player is already one of the transcription's."""
        part = self._session.planned(name)
        return bool(part and part.synth and part.synth.id in {x.id for x in made.synths.values()})
