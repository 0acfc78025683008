"""A session of breeding by ear, in which the listener chooses the parents of each generation."""

import math
import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from gepsc.breeding.history import (
    GENERATION_SIZE,
    KEPT_GENERATIONS,
    BreedingHistory,
    GenerationRecord,
    dump_history,
    parse_history,
)
from gepsc.engines.protocol import Audio
from gepsc.engines.registry import check_engine_name
from gepsc.errors import EngineError, SettingsError, suggestion
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import SPECIES, make_species
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.offspring.distinct_offspring import OffspringSampler, amp_for
from gepsc.offspring.mating import Parents, lineage
from gepsc.offspring.single_child import with_fresh_macros
from gepsc.search.state import rng_for
from gepsc.search.workers import Workers, map_batches
from gepsc.synth import Synth

T = TypeVar("T")
R = TypeVar("R")

DEFAULT_RATE = 0.3
DEFAULT_SECONDS = 1.5
_KEPT_SOUND_BYTES = 96 * 2**20

Parent = int | Synth
"""A place in the current generation, counted from 0, or any synth at all.

Parents of different kinds breed as graphs, and their offspring are of the kind `patch`.
"""


class Candidate(NamedTuple):
    """A synth that the listener can choose, with its sound."""

    synth: Synth
    amp: float
    """The `amp` at which the synth is as loud as the others."""
    sound: Audio
    """Mono, at that `amp`."""


class Generation(NamedTuple):
    """A generation as the listener gets it."""

    number: int
    """Counted from 1, and never used twice in a session."""
    kind: str
    candidates: tuple[Candidate, ...]
    parents: tuple[Synth, ...]
    rate: float | None
    """None for a random generation."""


class BreedingSession:
    """A listener's last generations, and the one that they are looking at.

    It is empty until `start` or `mutate`. Every new generation becomes the latest and the current
    one, whichever it was bred from. If a step fails, the session stays as it was. Any thread may
    call it. The caller owns the `workers`; without any, the work is done in this process.
    """

    def __init__(
        self, workers: Workers | None = None, engine: str = "auto", seed: int | None = None
    ) -> None:
        check_engine_name(engine)
        self._engine, self._sampler = (
            engine,
            OffspringSampler(engine, partial(_shared_out, workers)),
        )
        self._history = BreedingHistory(secrets.randbits(48) if seed is None else seed)
        self._sounds: dict[int, list[Audio]] = {}
        self._lock = threading.RLock()

    @property
    def numbers(self) -> tuple[int, ...]:
        """The numbers of the generations that can be gone back to, oldest first."""
        with self._lock:
            return tuple(self._history.entries)

    @property
    def current(self) -> Generation:
        with self._lock:
            return self.generation(self._history.current)

    def generation(self, number: int) -> Generation:
        """Any kept generation, without making it the current one."""
        with self._lock:
            entry = self._history.entry(number)
            amps = [amp_for(synth, entry.loudness) for synth in entry.synths]
            if number not in self._sounds:
                self._remember(number, self._sampler.play([each.graph for each in entry.synths]))
            candidates = tuple(map(Candidate, entry.synths, amps, self._sounds[number]))
            return Generation(number, entry.kind, candidates, entry.parents, entry.rate)

    def start(self, kind: str = "match", seconds: float = DEFAULT_SECONDS) -> Generation:
        """A generation of random genomes of `kind`."""
        if kind not in SPECIES:
            raise SettingsError(f"there is no genome {kind!r}{suggestion(str(kind), SPECIES)}")
        if not isinstance(seconds, int | float) or not 0.05 <= seconds <= 30:
            raise SettingsError(f"seconds must be between 0.05 and 30, not {seconds!r}")
        species = make_species(kind, float(seconds))
        with self._lock:
            return self._add(kind, lambda rng, _: (species.random(rng), ()), None, None)

    def mutate(self, parent: Parent | Sequence[Parent], rate: float = DEFAULT_RATE) -> Generation:
        """A generation of mutants of one parent, or of several."""
        with self._lock:
            chosen = parent if isinstance(parent, list | tuple) else [parent]
            parents = self._parents(chosen, rate)

            def vary(rng: Random, strength: float) -> tuple[Genome, Sequence[Synth]]:
                place = rng.randrange(len(parents.synths))
                return parents.mutant(place, rng, strength), [parents.synths[place]]

            return self._add(parents.kind, vary, parents, rate)

    def cross(self, mother: Parent, father: Parent, rate: float = DEFAULT_RATE / 3) -> Generation:
        """A generation of the two parents' children, each then mutated at `rate`."""
        with self._lock:
            parents = self._parents([mother, father], rate)

            def vary(rng: Random, strength: float) -> tuple[Genome, Sequence[Synth]]:
                pair = rng.sample(range(len(parents.synths)), len(parents.synths))
                return parents.child(pair[0], pair[-1], rng, strength), parents.synths

            return self._add(parents.kind, vary, parents, rate)

    def go_to(self, number: int) -> Generation:
        with self._lock:
            generation = self.generation(number)
            self._history.current = number
            return generation

    def back(self) -> Generation:
        """The generation before this one, or at the oldest, the same."""
        return self._step(-1)

    def forward(self) -> Generation:
        return self._step(1)

    def keep(self, place: int, name: str | None = None) -> Synth:
        """A candidate of the current generation, named and given macros, for an archive.

        Whatever is bred from it afterwards lists it among its parents, however many steps later.
        """
        with self._lock:
            return self.keep_synth(self._candidate(place), name)[0]

    def keep_synth(self, synth: Synth, name: str | None = None) -> tuple[Synth, list[Synth]]:
        """As `keep`, for a candidate or a parent of any generation.

        It also gives the candidates that were bred from it before, with their `parents` mended.
        """
        if name is not None and not (isinstance(name, str) and 0 < len(name.strip()) <= 200):
            raise SettingsError("a name has 1 to 200 characters")
        with self._lock:
            is_finished = synth.id in self._history.ancestors
            kept = synth if is_finished else with_fresh_macros(synth, self._engine)
            kept = replace(kept, name=name.strip() if name else kept.name)
            return kept, self._history.keep(synth, kept)

    def find(self, sound_id: str) -> Synth | None:
        """The candidate or parent with that `sound_id`. It does not wait for a step in hand."""
        return next((each for each in self._history.synths() if each.sound_id == sound_id), None)

    def sound_of(self, synth: Synth) -> Audio | None:
        """The levelled sound of `synth`, if it is a candidate of any generation."""
        for number, entry in list(self._history.entries.items()):
            for place, each in enumerate(entry.synths):
                if each.sound_id == synth.sound_id:
                    return self.generation(number).candidates[place].sound
        return None

    def dump(self) -> dict[str, Any]:
        """JSON data from which `load` makes the same session."""
        with self._lock:
            return dump_history(self._history)

    @classmethod
    def load(
        cls, data: Any, origin: str, workers: Workers | None = None, engine: str = "auto"
    ) -> Self:
        """The session in parsed JSON. `origin` names it in errors."""
        session = cls(workers, engine)
        session._history = parse_history(data, origin)
        return session

    def _step(self, by: int) -> Generation:
        with self._lock:
            current = self._history.current
            return self.go_to(current + by if current + by in self.numbers else current)

    def _candidate(self, place: object) -> Synth:
        synths = self._history.entry(self._history.current).synths
        if not isinstance(place, int) or not 0 <= place < len(synths):
            raise SettingsError(f"there is no candidate {place!r}; choose 0 to {len(synths) - 1}")
        return synths[place]

    def _parents(self, parents: Sequence[object], rate: float) -> Parents[Synth]:
        if not isinstance(rate, int | float) or not 0 <= rate <= 1:
            raise SettingsError(f"the mutation rate must be between 0 and 1, not {rate!r}")
        if not 0 < len(parents) <= GENERATION_SIZE:
            raise SettingsError(f"choose 1 to {GENERATION_SIZE} parents")
        synths = [each if isinstance(each, Synth) else self._candidate(each) for each in parents]
        return Parents(list({synth.sound_id: synth for synth in synths}.values()), self._engine)

    def _add(
        self,
        kind: str,
        vary: Callable[[Random, float], tuple[Genome, Sequence[Synth]]],
        family: Parents[Synth] | None,
        rate: float | None,
    ) -> Generation:
        history = self._history
        number = history.next_number
        rng = rng_for(history.seed, number)
        origins: dict[Genome, Sequence[Synth]] = {}

        def noted(strength: float) -> Genome:
            child, parents = vary(rng, strength)
            origins.setdefault(child, parents)
            return child

        offspring, loudness = self._sampler.sample(
            noted, 1.0 if rate is None else rate, GENERATION_SIZE, family.genomes if family else ()
        )
        if not offspring:
            raise EngineError("no offspring made a sound of its own; choose another parent")
        parents = tuple(family.synths) if family else ()
        for parent in parents:
            if not history.holds(parent):
                history.note_ancestor(parent)
        settings = family.settings if family else {}
        synths = tuple(
            Synth(
                f"{kind}_{number}_{place}",
                child.voice.graph,
                child.voice.genome,
                features=child.voice.features,
                parents=lineage(origins[child.genome], history.ancestors),
                settings=settings,
            )
            for place, child in enumerate(offspring)
        )
        history.append(GenerationRecord(kind, synths, loudness, parents, rate))
        self._sounds.pop(number - KEPT_GENERATIONS, None)
        self._remember(number, [child.voice.sound for child in offspring])
        return self.go_to(number)

    def _remember(self, number: int, sounds: Sequence[Audio]) -> None:
        entry = self._history.entries[number]
        self._sounds[number] = [
            np.clip(sound * np.float32(amp_for(synth, entry.loudness) / DEFAULT_AMP), -1, 1)
            for synth, sound in zip(entry.synths, sounds, strict=True)
        ]
        sizes = {n: sum(sound.nbytes for sound in kept) for n, kept in self._sounds.items()}
        for oldest in list(sizes)[:-1]:
            if sum(sizes.values()) > _KEPT_SOUND_BYTES:
                del self._sounds[oldest], sizes[oldest]


def _shared_out(
    workers: Workers | None,
    task: Callable[[str, Sequence[T]], list[R]],
    engine: str,
    items: Sequence[T],
) -> list[R]:
    if workers is None:
        return task(engine, items)
    # Two batches a worker, so that one who drew cheap synths does not stand idle.
    return map_batches(workers, task, engine, items, math.ceil(len(items) / (2 * workers.count)))
