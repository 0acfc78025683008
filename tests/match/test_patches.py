"""A small match explains a synthesized sound: it has the author's parts and numbers."""

from contextlib import closing

import numpy as np
import pytest

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.evolving.island_search import TargetSearch
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import target_from_samples
from gepsc.listening.residual import Residual
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.match.key_tracking import with_tracking
from gepsc.match.rounding import with_round_numbers
from gepsc.parts.adsr import Contour, Percussive
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.frequency_modulation import Operator
from gepsc.parts.glide import Glide
from gepsc.parts.mixers import Product
from gepsc.parts.plucked_string import PluckedString
from gepsc.search.state import Individual, SearchState
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings
from tests.parts.trees import HELD, layer, objective_of, played

SECONDS = 0.5


def struck(source):
    return layer(Percussive.of(source, att=0.003, dec=SECONDS))


def note(engine, source, pitch, freq=None):
    voice = LayerGenome((struck(source),), SECONDS, pitch, is_patch=True).develop()
    request = RenderRequest(voice, 1, {"freq": freq or pitch})
    return engine.render([request], round(SECONDS * SAMPLE_RATE))[0, 0]


def bell(pitch):
    modulator = Product.of(ugen("SinOsc", freq=3.5 * pitch), Contour.of(att=0.001, dec=0.6))
    return Operator.of(modulator, freq=pitch, index=3)


def test_an_fm_bell_comes_back_as_fm_on_its_carriers_note(engine):
    sound = note(engine, bell(261.63), 261.63)
    synth = gepsc.evolve(sound, sample_rate=SAMPLE_RATE, small=True, generations=1, population=2)
    assert "frequency-modulated by a sine at 3.5 times its pitch" in synth.description
    found = [synth.controls[name] for name in ("freq", "ratio", "index")]
    assert found[:2] == pytest.approx([261.63, 3.5], rel=1e-3)
    assert found[2] == pytest.approx(3, rel=0.1)
    assert synth.to_sclang().count("\n") <= 20


def test_a_default_match_of_a_synthesized_sound_is_its_patch(engine):
    sound = note(engine, bell(261.63), 261.63)
    synth = gepsc.evolve(sound, sample_rate=SAMPLE_RATE, generations=1)
    assert "frequency-modulated" in synth.description and "index" in synth.controls


def test_the_silence_before_a_string_sounds_asks_for_no_level(engine):
    string = PluckedString.of(ugen("WhiteNoise"), freq=110, ring=3)
    sound = played(engine, layer(string, HELD))
    _, levels = Residual(MelScorer(sound), np.zeros_like(sound)).levels_for(sound)
    assert levels.max() < 1.5 * np.median(levels)


def test_a_patch_is_not_polished_into_one_that_ends_before_it_sounds(engine):
    # Without its last corner, this envelope would free the synth while the string is still silent.
    string = PluckedString.of(ugen("WhiteNoise"), freq=110, ring=3)
    spiked = layer(string, [(0, 1000), (0.004, 1), (0.6, 1)])
    target = target_from_samples(played(engine, layer(string, HELD)), SAMPLE_RATE, "string")
    genome = LayerGenome((spiked,), 0.6, 110, is_patch=True)
    state = SearchState(((Individual(genome, 0.8, 0.1, 1),),))
    with closing(LocalWorkers(1)) as workers:
        search = TargetSearch(target, make_settings({"small": True}), workers, state=state)
        assert search.best().graph.seconds > 0.5


@pytest.mark.parametrize("tracking", [0, 1])
def test_two_keys_settle_whether_the_cutoff_follows(engine, tracking):
    # At 880 Hz for a note of 220, one key alone would suggest that it does.
    source = ugen("RLPF", ugen("Saw", freq=220), freq=880, rq=0.3, tracking=tracking)
    notes = {"low": note(engine, source, 220, 147), "high": note(engine, source, 220)}
    synth = gepsc.evolve(
        notes, sample_rate=SAMPLE_RATE, small=True, generations=1, population=2, evolve_trees=False
    )
    unheard = synth.render(SECONDS, freq=330).mean(1)
    assert MelScorer(note(engine, source, 220, 330)).distance(unheard) < 0.05


@pytest.mark.parametrize("cutoff, tracking", [(2000, 0), (2616, 1), (430, 1), (5230 + 400, 0)])
def test_one_key_goes_by_how_people_write_a_cutoff(engine, cutoff, tracking):
    source = ugen("LPF", ugen("Saw", freq=261.63), freq=cutoff)
    objective = objective_of(engine, played(engine, struck(source)), small=True)
    (found,) = with_tracking(objective, (struck(source),), 0)
    assert found.tree.inputs[0].tracking == tracking


def test_numbers_are_rounded_only_where_that_is_not_heard(engine):
    def source(pitch, cutoff, last):
        saw = Glide.of(ugen("Saw", freq=pitch), rows=[(0, 0.5 * last), (0.05, last)])
        return struck(ugen("RLPF", saw, freq=cutoff, rq=0.201))

    objective = objective_of(engine, played(engine, source(220, 1540, 1)), small=True)
    (found,) = with_round_numbers(objective, (source(110, 1540, 2),), 0)
    filtered = found.tree.inputs[0]
    assert (filtered.value("freq"), filtered.value("rq")) == (1540, 0.2)
    assert filtered.inputs[0] == source(220, 1540, 1).tree.inputs[0].inputs[0]
