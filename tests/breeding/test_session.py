import json
from contextlib import closing
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from gepsc.breeding.session import BreedingSession
from gepsc.errors import EngineError, FormatError, SettingsError
from gepsc.genomes.graph_genome import PatchGenome
from gepsc.genomes.registry import SPECIES, load_genome
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.offspring.distinct_offspring import OffspringSampler
from gepsc.search.workers import LocalWorkers
from gepsc.synth import Synth
from tests.support import rms, voice

SECONDS = 0.2
FIXTURE = Path(__file__).parents[1] / "fixtures" / "breeding-v1.json"


def started(kind="grid", **options):
    session = BreedingSession(seed=1, **options)
    session.start(kind, SECONDS)
    return session


def ids(generation):
    return [candidate.synth.id for candidate in generation.candidates]


def loudest(sound):
    """The level in dB of the loudest 100 ms."""
    energy = np.cumsum(np.square(np.pad(sound, (1, 0)), dtype=float))
    return 10 * np.log10((energy[4410:] - energy[:-4410]).max() / 4410)


@pytest.fixture
def stored():
    return json.loads(FIXTURE.read_text())


@pytest.fixture
def session(stored):
    return BreedingSession.load(stored, "fixture")


@pytest.mark.parametrize("kind", SPECIES)
def test_every_kind_gives_25_sounds_that_are_distinct_and_equally_loud(kind):
    session = started(kind)
    first = session.current
    mutants = session.mutate(3, rate=0)  # the rate at which copies are likeliest
    children = session.cross(0, 1)
    for generation in (first, mutants, children):
        assert (generation.kind, len(generation.candidates)) == (kind, 25)
        levels = [loudest(candidate.sound) for candidate in generation.candidates]
        assert min(levels) > -40
        assert np.ptp(levels) < 1.5
        assert all(np.abs(candidate.sound).max() <= 1 for candidate in generation.candidates)
    sounds = [candidate.sound for candidate in (first.candidates[3], *mutants.candidates)]
    scorers = [MelScorer(sound) for sound in sounds[:5]]
    assert (
        min(scorers[a].distance(sounds[b]) for a, b in combinations(range(26), 2) if a < 5) > 0.01
    )
    assert {c.synth.parents for c in mutants.candidates} == {(ids(first)[3],)}
    assert {c.synth.parents for c in children.candidates} == {tuple(ids(mutants)[:2])}


def test_what_cannot_be_heard_or_told_apart_is_turned_down():
    makers = [
        lambda b: b.ar("SinOsc", 440),
        lambda b: b.ar("SinOsc", 440.2) * 0.3,
        lambda b: b.ar("WhiteNoise"),
        lambda b: b.ar("WhiteNoise") * 0.5 + b.ar("WhiteNoise") * 0.5,
        lambda b: b.ar("DC", 0.5),
        lambda b: b.ar("SinOsc", 4),
        lambda b: b.ar("SinOsc", 20000),
        lambda b: b.ar("Impulse", 0),
        lambda b: b.ar("SinOsc", 440) / b.ar("DC", 0),
        lambda b: b.ar("Saw", 200),
        lambda b: b.ar("SinOsc", 466),
    ]
    genomes = [PatchGenome(voice(make, seconds=0.5)) for make in makers]
    queue = iter(genomes)
    offspring, _ = OffspringSampler("auto").sample(
        lambda _: next(queue, genomes[0]), 1, 25, [genomes[9]]
    )
    assert [genomes.index(child.genome) for child in offspring] == [0, 2, 10]


def test_amp_plays_a_candidate_at_the_matched_loudness(session):
    for synth, amp, sound in session.mutate(0).candidates[:3]:
        left = synth.render(amp=amp)[: len(sound), 0]
        assert rms(left) * np.sqrt(2) == pytest.approx(rms(sound), rel=0.1)


def test_a_higher_rate_strays_further():
    session = started("match")
    # A tone: small changes to a noise are not heard, so there the rate is raised.
    synth, _, sound = min(session.current.candidates, key=lambda c: c.synth.features.noisiness)
    distance = MelScorer(sound).distance
    near, far = (
        np.median([distance(each.sound) for each in session.mutate(synth, rate).candidates])
        for rate in (0.1, 0.9)
    )
    assert far > 1.5 * near


def test_history_goes_back_and_forth_and_forgets_only_the_oldest():
    session = BreedingSession(seed=1)
    seen = [ids(session.start("match", 0.06))]
    seen += [ids(session.mutate(0, 1)) for _ in range(12)]
    assert session.numbers == tuple(range(2, 14))
    assert [ids(session.back()) for _ in range(12)] == [*seen[11:0:-1], seen[1]]
    assert ids(session.forward()) == seen[2]
    branch = session.mutate(4)
    assert (branch.number, branch.parents[0].id) == (14, seen[2][4])
    assert session.forward().number == 14
    assert ids(session.back()) == seen[12]


def test_a_kept_synth_stays_in_the_lineage_of_its_descendants(session):
    kept = session.keep(0, " Grandmother ")
    assert kept.name == session.current.candidates[0].synth.name == "Grandmother"
    assert "x1" in kept.controls
    mother = session.mutate(0).candidates[5].synth
    assert session.mutate(5).candidates[0].synth.parents == (mother.id, kept.id)


def test_immigrants_of_any_kind_become_parents(session):
    circuit, grid = (session.generation(number).candidates[0].synth for number in (1, 2))
    fresh = BreedingSession(seed=1)
    assert fresh.mutate(circuit).kind == "circuit"
    assert circuit.id in fresh.mutate(0).candidates[0].synth.parents
    hybrids = fresh.cross(circuit, grid)
    assert hybrids.kind == "patch"
    assert hybrids.candidates[0].synth.parents == (circuit.id, grid.id)
    bare = Synth("bare", voice(lambda b: b.ar("Saw", 200), seconds=SECONDS))
    assert {c.synth.parents for c in fresh.mutate([bare, grid]).candidates} == {
        (bare.id,),
        (grid.id,),
    }


def test_a_loaded_session_sounds_and_goes_on_the_same():
    session = started("match")
    session.mutate(1)
    session.back()
    loaded = BreedingSession.load(json.loads(json.dumps(session.dump())), "x")
    assert (loaded.numbers, loaded.current.number) == ((1, 2), 1)
    for again, first in zip(loaded.current.candidates, session.current.candidates, strict=True):
        assert (again.synth.id, again.amp) == (first.synth.id, first.amp)
        assert np.corrcoef(again.sound, first.sound)[0, 1] > 0.95
    assert ids(loaded.mutate(2)) == ids(session.mutate(2))


def test_workers_change_nothing():
    with closing(LocalWorkers(1)) as workers:
        assert ids(started(workers=workers).current) == ids(started().current)


def test_the_genomes_of_the_first_version_develop_as_they_did(session):
    for number in session.numbers:
        for synth, *_ in session.generation(number).candidates:
            assert load_genome(synth.genome, "x").develop().nodes == synth.graph.nodes


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"version": 2}, "upgrade gepsc"),
        ({"format": "gepsc-synth"}, "not a gepsc-breeding"),
        ({"current": 9}, "numbered wrongly"),
        ({"generations": [{}]}, "damaged at 'generations.0"),
    ],
)
def test_a_damaged_or_newer_session_is_refused(stored, damage, message):
    with pytest.raises(FormatError, match=message):
        BreedingSession.load(stored | damage, "x")


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda s: s.start("gird"), "did you mean 'grid'"),
        (lambda s: s.start("grid", 1e9), "seconds"),
        (lambda s: s.mutate(25), "no candidate 25"),
        (lambda s: s.mutate(-1), "no candidate -1"),
        (lambda s: s.mutate([]), "choose 1 to 25 parents"),
        (lambda s: s.mutate(0, float("nan")), "between 0 and 1"),
        (lambda s: s.go_to(7), "choose 1 to 2"),
        (lambda s: s.keep(0, " "), "a name has"),
        (lambda _: BreedingSession().back(), "nothing has been bred"),
    ],
)
def test_a_wrong_request_is_explained_and_changes_nothing(session, step, message):
    before = session.dump()
    with pytest.raises(SettingsError, match=message):
        step(session)
    assert session.dump() == before


def test_a_barren_or_damaged_parent_changes_nothing(session):
    before, parent = session.dump(), session.current.candidates[0].synth
    with pytest.raises(FormatError, match="damaged"):
        session.mutate(replace(parent, genome={"kind": "grid"}))
    with pytest.raises(EngineError, match="choose another parent"):
        session.mutate(replace(parent, genome=parent.genome | {"seconds": 1e-5, "loci": [0] * 11}))
    assert session.dump() == before
