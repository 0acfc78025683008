"""Banks, modulators, strikes and width: their sound, storage, source and breeding."""

import json
from random import Random

import numpy as np
import pytest

from gepsc.engines.protocol import RenderRequest
from gepsc.errors import GepscError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.registry import load_genome, make_species
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.graph.forms.sclang import to_sclang
from gepsc.graph.output_stage import playable
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.parts.adsr import Percussive
from gepsc.parts.bank import Bank
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import modulators_of, with_modulators
from gepsc.parts.interface.wiring import Scope
from gepsc.parts.modulator import Level, Modulator, Pitch, drawn
from tests.parts.trees import HELD, layer, modes, played
from tests.support import difference_db, rms

LFO = ugen("SlowSinOsc", freq=5)
VIBRATO = Modulator.of().modulated("offset", LFO, 0.5).having(shared_as="vibrato")
SWELL = Modulator.of(rows=[(0, -20), (0.3, 0), (0.2, -6)]).having(shared_as="loudness")


def voice(partials=((1, 0, 0), (2, -6, 1), (3.02, -12, -0.5)), vibrato=VIBRATO):
    bank = Bank.of(rows=[(*row, 0, 0, 0) for row in partials], freq=220).modulated("colour1", SWELL)
    bent = Pitch.of(bank).modulated("semitones", vibrato)
    return layer(Level.of(bent).modulated("decibels", SWELL), HELD, id=1)


VOICE = voice()
BAND = ugen("BPF", ugen("WhiteNoise"), freq=3000, rq=0.3).modulated("freq", VIBRATO, 12)
BREATH = layer(Level.of(BAND).modulated("decibels", SWELL), HELD, id=2)
STRUCK_TWICE = modes((900, 1, 0.05), strikes=[(0.2, 1), (0.25, 0.5)])
TAPS = layer(Percussive.of(STRUCK_TWICE, att=0.001, dec=2, curve=1), id=3)
GENOME = LayerGenome((VOICE, BREATH, TAPS), 0.6, pitch=220, width=0.5)


@pytest.mark.parametrize(
    "term",
    [
        ugen("*", LFO, ugen("Rise", dur=0.7), amount=0.8),
        ugen("SlowXLine", dur=2),
        LFO.modulated("phase", ugen("SlowSinOsc", freq=1.3, phase=1), 2),
    ],
    ids=["a swelling LFO", "a fall", "a wandering LFO"],
)
def test_the_regression_draws_a_modulator_as_every_engine_plays_it(each_engine, term):
    mixed, scope = SWELL.modulated("offset", term, 9), Scope(Builder())
    graph = scope.builder.build(mixed.developed([mixed], scope).signal)
    heard = each_engine.render([RenderRequest(graph)], SAMPLE_RATE)[0, 0][64::64]
    expected = drawn(mixed, np.arange(len(heard)) * 64 / SAMPLE_RATE)
    assert difference_db(heard, expected) < -25


def test_a_bank_follows_its_vibrato_for_ever(each_engine):
    track = track_pitch(played(each_engine, VOICE, seconds=3))
    late = (track.times > 2) & (track.times < 2.9)
    semitones = 12 * np.log2(track.hertz[late] / 220)
    assert semitones == pytest.approx(0.5 * np.sin(2 * np.pi * 5 * track.times[late]), abs=0.1)


def test_each_partial_has_its_level_and_its_share_of_a_modulator(each_engine):
    still = voice(vibrato=Modulator.of().having(shared_as="vibrato"))
    spectrum = power(stft(played(each_engine, still, seconds=2)[SAMPLE_RATE:], 8192, 4096)).sum(0)
    levels = [
        10 * np.log10(spectrum[np.abs(bin_frequencies(8192) - hertz) < 30].sum())
        for hertz in (220, 440, 664)
    ]
    assert np.diff(levels) == pytest.approx([-12, 3], abs=0.3)


def test_a_bank_falls_silent_before_it_would_alias(engine):
    high = voice(((30, 0, 0), (40, 0, 0)))
    assert rms(played(engine, high, freq=440)) > 0.1
    assert not played(engine, high, freq=660).any()


def test_a_layer_can_start_late_and_strike_again(each_engine):
    sound = np.abs(played(each_engine, TAPS))
    first, second = (round(seconds * SAMPLE_RATE) for seconds in (0.2, 0.45))
    assert np.flatnonzero(sound > 1e-3)[0] == pytest.approx(first, abs=3)
    assert sound[second - 500 : second - 5].max() < 1e-3 < 0.1 < sound[second:].max()


def test_width_is_a_side_signal_that_cancels_in_mono(each_engine):
    wide = LayerGenome((BREATH,), 0.6, pitch=220, width=0.5).develop()
    left, right = each_engine.render([RenderRequest(wide, 1)], round(0.6 * SAMPLE_RATE), 2)[0]
    assert difference_db((left + right) / 2, played(each_engine, BREATH)) < -80
    assert rms(left - right) / rms(left + right) == pytest.approx(0.5, abs=0.02)


def test_layers_share_one_modulator_even_if_it_is_noise():
    noise = Modulator.of().modulated("offset", ugen("SlowLFNoise1")).having(shared_as="drift")
    layers = tuple(
        x.edited(lambda tree: with_modulators(tree, {SWELL: noise})) for x in (VOICE, BREATH)
    )
    assert [node.ugen for node in LayerGenome(layers, 1).develop().nodes].count("LFNoise1") == 1


def test_the_genome_is_stored_whole_with_each_modulator_once():
    stored = json.loads(json.dumps(GENOME.dump()))
    assert (stored["version"], len(stored["modulators"])) == (4, 2)
    assert load_genome(stored, "it") == GENOME


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda stored: stored["modulators"].pop(), "a modulator that the genome lacks"),
        (lambda stored: stored["modulators"][0].update(name='x; "rm".unixCmd'), "name"),
        (lambda stored: stored["modulators"][0].update(parts=[{"part": "Saw"}]), "part Modulator"),
        (lambda stored: stored.update(version=5), "version"),
    ],
)
def test_a_damaged_genome_is_refused_with_the_cause(spoil, cause):
    stored = json.loads(json.dumps(GENOME.dump()))
    spoil(stored)
    with pytest.raises(GepscError, match=cause):
        load_genome(stored, "it")


def test_the_source_uses_arrays_names_and_env_perc():
    source = " ".join(to_sclang(playable(GENOME.develop()), "moving").split())
    assert "SinOsc.ar(fundamental * [1, 2, 3.02])" in source
    assert "var vibrato = SinOsc.kr(5) * 0.5;" in source
    assert "var breath1 =" in source
    assert "Env.perc(0.001, 2, curve: -1)" in source
    assert "Env([1, 1], [0.1], \\exp)" in source


def test_offspring_keep_sharing_their_modulators_and_can_be_stored():
    species, rng, genome = make_species("match"), Random(0), GENOME
    seen = set()
    for _ in range(150):
        genome = species.mutate(species.cross(GENOME, GENOME, rng), rng, rng.random())
        modulators = {x for each in genome.layers for x in modulators_of(each.tree)}
        assert len(modulators) == len({each.shared_as for each in modulators})
        assert load_genome(json.loads(json.dumps(genome.dump())), "it") == genome
        seen |= modulators
    assert len(seen) > 50


def test_numbers_that_analysis_computed_with_numpy_are_stored_as_numbers():
    genome = LayerGenome((layer(ugen("Saw", freq=np.float32(99.5)), np.array(HELD)),), 1)
    assert load_genome(json.loads(json.dumps(genome.dump())), "it") == genome


def test_a_pitch_modulator_that_has_shrunk_to_nothing_is_stored():
    genome = LayerGenome((voice(vibrato=Modulator.of().having(shared_as="vibrato")),), 1.0)
    assert load_genome(genome.dump(), "it") == genome
