"""A part that is not linear, and has no fast model, gets all the rest from its table."""

import numpy as np
import pytest

import gepsc
from gepsc.genomes.layers.layer import Layer
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.match.tuning import tuned_in_mix
from gepsc.offspring.mating import genome_of
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.wavefolder import Wavefolder
from tests.parts.trees import HELD, layer, objective_of, played


def folded(drive, freq=220):
    return layer(Wavefolder.of(ugen("SinOsc", freq=freq), drive=drive), HELD)


def by_hand(drive, freq=220, shape=lambda sine: sine):
    wave = drive * shape(np.sin(2 * np.pi * freq * np.arange(0.4 * SAMPLE_RATE) / SAMPLE_RATE))
    return (np.abs((wave - 1) % 4 - 2) - 1).astype(np.float32)


def drives(layers):
    parts = (part for each in layers for _, part in each.tree.walk())
    return [part.value("drive") for part in parts if isinstance(part, Wavefolder)]


@pytest.fixture(scope="module")
def found():
    sound = by_hand(2.4, shape=lambda sine: np.arcsin(sine) * 2 / np.pi)
    settings = {"small": True, "palette": "LFTri,Fold", "generations": 1, "population": 2}
    return gepsc.evolve(sound, sample_rate=SAMPLE_RATE, **settings)


def test_every_engine_folds(each_engine):
    assert MelScorer(by_hand(4)).distance(played(each_engine, folded(4), seconds=0.4)) < 0.01


def test_it_is_fitted(engine):
    objective = objective_of(engine, by_hand(4), small=True)
    tuned = tuned_in_mix(
        objective, *objective.levelled((folded(3.7),), 0), (), 0, 6, objective.zones
    )
    assert drives([tuned]) == pytest.approx([4], rel=0.01)


def test_it_is_proposed_stored_and_exported(found, tmp_path):
    assert drives(genome_of(found).layers) == pytest.approx([2.4], rel=0.03)
    found.save(tmp_path / "folded.json")
    assert genome_of(gepsc.load(tmp_path / "folded.json")) == genome_of(found)
    assert "Fold.ar(" in found.to_sclang()


def test_it_is_bred(found):
    children = [found.mutate(0.3, seed=seed) for seed in range(3)]
    assert len({drive for x in (found, *children) for drive in drives(genome_of(x).layers)}) > 2


def test_its_drive_follows_a_law_between_zones(engine):
    zoned = Layer((folded(2).tree, folded(8, 440).tree), 0, (0.0, 12.0))
    between = played(engine, zoned, seconds=0.4, freq=311.13)
    assert MelScorer(by_hand(4, 311.13)).distance(between) < 0.02
