"""Commands that breed by ear and audition candidates."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from gepsc.errors import LiveError
from gepsc.live.commands.candidate_list import Audition, list_candidates, score_of
from gepsc.live.performance.session import Session
from gepsc.search.workers import LocalWorkers
from gepsc.synth import Synth
from gepsc.system.argument_checks import number
from gepsc.system.error_text import short_repr

if TYPE_CHECKING:
    from gepsc.breeding.session import BreedingSession, Generation

_LOUDNESS = -20.0


class BreedingCommands:
    """The commands of one breeding session."""

    COMMANDS = ("breed", "back", "audition")

    def __init__(self, session: Session) -> None:
        self._session = session
        self._bred: list[Synth] = []

    @cached_property
    def _breeding(self) -> "BreedingSession":
        from gepsc.breeding.session import BreedingSession

        workers = LocalWorkers(background=self._session.live)
        self._session.closing.callback(workers.close)
        return BreedingSession(workers, seed=self._session.seed)

    def breed(self, *parents: object, amount: float | None = None, genome: str = "match") -> None:
        """Breed 25 candidates by ear: mutants of one parent, children of two, or random ones.

        breed("bass")
        audition()
        breed(3, 17, amount=0.1)
        breed(genome="grid")
        """
        chosen = [self._session.synth(parent) for parent in parents]
        rate = () if amount is None else (number(amount, "amount"),)
        if not chosen:
            self._show(self._breeding.start(genome))
        elif len(chosen) == 2:
            self._show(self._breeding.cross(chosen[0], chosen[1], *rate))
        else:
            self._show(self._breeding.mutate(chosen, *rate))

    def back(self, generations: int = 1) -> None:
        """Return to an earlier generation of `breed`. A negative number goes forward again.

        back()
        back(-1)
        """
        numbers, now = self._breeding.numbers, self._breeding.current.number
        wanted = now - round(number(generations, "generations"))
        self._show(self._breeding.go_to(min(max(wanted, numbers[0]), numbers[-1])))

    def audition(self, *synths: object, above: float | None = None) -> None:
        """Play the candidates one after another, equally loud: all, some, or those above a score.

        audition()
        audition(3, 7, "bell")
        audition(above=0.6)
        stop("audition")
        """
        from gepsc.offspring.distinct_offspring import amp_for

        session = self._session
        wanted = synths or range(1, max(len(session.synths.candidates), 1) + 1)
        entries = [(f"{e}:" if type(e) is int else "", session.synth(e)) for e in wanted]
        if above is not None:
            least = number(above, "above")
            best = max(score_of(synth) or 0 for _, synth in entries)
            entries = [entry for entry in entries if (score_of(entry[1]) or 0) > least]
            if not entries:
                raise LiveError(f"none scores above {least:g}; the best has {best:.3f}")
        levelled = tuple((label, synth, amp_for(synth, _LOUDNESS)) for label, synth in entries)
        session.stream("audition", Audition(levelled, session.say), now=True)

    def _show(self, generation: "Generation") -> None:
        # Named as the performer numbers them, from 1.
        stem = f"{generation.kind}_{generation.number}"
        synths = [
            replace(c.synth, name=f"{stem}_{n}") for n, c in enumerate(generation.candidates, 1)
        ]
        list_candidates(self._session, f"Generation {generation.number}", synths)
        self._bred = list(self._session.synths.candidates)

    def finished(self, reference: object, name: str | None) -> Synth:
        """A synth as it leaves the REPL: named, and if it was bred here, with its macros."""
        if name is not None and not isinstance(name, str):
            raise LiveError(f"give a name in quotes, not {short_repr(name)}")
        session = self._session
        # A player that has stopped comes before the archive's synth that it was named after.
        has_stopped = isinstance(reference, str) and not session.planned(reference)
        last = session.synths.last_played.get(str(reference)) if has_stopped else None
        synth = last or session.synth(reference)
        if synth in self._bred:
            return self._breeding.keep(self._bred.index(synth), name or synth.name)
        return replace(synth, name=name or synth.name)
