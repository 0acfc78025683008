"""Banks, modulators, strikes and width: their sound, storage, source and breeding."""

import json
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from gepsc.engines.protocol import RenderRequest
from gepsc.errors import GepscError
from gepsc.genomes.gep.karva import from_karva
from gepsc.genomes.layers import modulator
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import BANK, STRIKE, Mode, Partial, Route, Segment, sketch
from gepsc.genomes.layers.modulator import Corner, Modulator, Term
from gepsc.genomes.registry import load_genome, make_species
from gepsc.genomes.value_ranges import to_unit
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.graph.forms.sclang import to_sclang
from gepsc.graph.output_stage import playable
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.match.regression.modulator_search import drawn
from tests.match.test_fitting import layer
from tests.support import difference_db, rms

HELD = (Segment(0, 1), Segment(0.1, 1))
LFO = from_karva(f"SinOsc:{to_unit(5, modulator.VALUE_SPANS['SinOsc'])} . ? ?", modulator.ALPHABET)
VIBRATO = Modulator("vibrato", (Term(LFO, 0.5),))
SWELL = Modulator("loudness", corners=(Corner(0, -20), Corner(0.3, 0), Corner(0.2, -6)))
VOICE = layer(
    sketch(BANK, 220),
    HELD,
    id=1,
    partials=(Partial(1, 0, (0,)), Partial(2, -6, (1,)), Partial(3.02, -12, (-0.5,))),
    routes=(Route("pitch", VIBRATO), Route("level", SWELL), Route("partials", SWELL)),
)
BREATH = layer(
    sketch("BPF", sketch("WhiteNoise"), 3000, 0.3),
    HELD,
    id=2,
    routes=(Route("level", SWELL), Route("brightness", VIBRATO, 12)),
)
TAPS = layer(
    sketch(STRIKE),
    (Segment(0.001, 1), Segment(2, 1)),
    id=3,
    body=(Mode(900, 1, 0.05),),
    strikes=(Segment(0.2, 1), Segment(0.25, 0.5)),
    curve=-1.0,
)
GENOME = LayerGenome((VOICE, BREATH, TAPS), 0.6, pitch=220, width=0.5)


def played(engine, *layers, seconds=0.6, **controls):
    voice = LayerGenome(layers, seconds, pitch=220).develop()
    return engine.render([RenderRequest(voice, 1, controls)], round(seconds * SAMPLE_RATE))[0, 0]


@pytest.mark.parametrize("seed", range(3))
def test_the_regression_draws_a_modulator_as_every_engine_plays_it(each_engine, seed):
    rng = Random(seed)
    terms = (Term(modulator.ALPHABET.random_gene(4, rng), 1.0) for _ in range(12))
    steady = [term for term in terms if not Modulator("m", (term,)).is_noisy]
    mixed = replace(SWELL, terms=tuple(steady[:3]))
    builder = Builder()
    graph = builder.build(mixed.signal(builder, 1.0))
    heard = each_engine.render([RenderRequest(graph)], SAMPLE_RATE)[0, 0][64::64]
    expected = drawn(mixed, np.arange(len(heard)) * 64 / SAMPLE_RATE)
    assert difference_db(heard, expected) < -25


def test_a_bank_follows_its_vibrato_for_ever(each_engine):
    track = track_pitch(played(each_engine, VOICE, seconds=3))
    late = (track.times > 2) & (track.times < 2.9)
    semitones = 12 * np.log2(track.hertz[late] / 220)
    assert semitones == pytest.approx(0.5 * np.sin(2 * np.pi * 5 * track.times[late]), abs=0.1)


def test_each_partial_has_its_level_and_its_share_of_a_modulator(each_engine):
    still = replace(VOICE, routes=VOICE.routes[1:])
    spectrum = power(stft(played(each_engine, still, seconds=2)[SAMPLE_RATE:], 8192, 4096)).sum(0)
    levels = [
        10 * np.log10(spectrum[np.abs(bin_frequencies(8192) - hertz) < 30].sum())
        for hertz in (220, 440, 664)
    ]
    assert np.diff(levels) == pytest.approx([-12, 3], abs=0.3)


def test_a_bank_falls_silent_before_it_would_alias(engine):
    high = replace(VOICE, partials=(Partial(30, 0, (0,)), Partial(40, 0, (0,))))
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
    noise = Modulator("drift", (Term(from_karva("LFNoise1 . ?", modulator.ALPHABET), 1.0),))
    layers = tuple(replace(each, routes=(Route("level", noise),)) for each in (VOICE, BREATH))
    assert [node.ugen for node in LayerGenome(layers, 1).develop().nodes].count("LFNoise1") == 1


def test_the_genome_is_stored_whole_with_each_modulator_once():
    stored = json.loads(json.dumps(GENOME.dump()))
    assert (stored["version"], len(stored["modulators"])) == (2, 2)
    assert load_genome(stored, "it") == GENOME


def test_a_genome_that_release_1_can_read_is_stored_as_it_was():
    plain = LayerGenome((layer(sketch("Saw", 100)),), 1).dump()
    assert "version" not in plain
    assert set(plain["genes"][0]) == {"mark", "karva", "envelope", "glide", "body"}


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda stored: stored["modulators"].pop(), "a modulator that the genome lacks"),
        (lambda stored: stored["modulators"][0].update(name='x; "rm".unixCmd'), "name"),
        (lambda stored: stored["modulators"][0].update(terms=[["Saw . ?", 1]]), "unknown codon"),
        (lambda stored: stored["genes"][2]["envelope"].pop(), "needs two points"),
        (lambda stored: stored.update(version=4), "version"),
    ],
)
def test_a_damaged_genome_is_refused_with_the_cause(spoil, cause):
    stored = json.loads(json.dumps(GENOME.dump()))
    spoil(stored)
    with pytest.raises(GepscError, match=cause):
        load_genome(stored, "it")


def test_the_source_uses_arrays_names_and_env_perc():
    source = " ".join(to_sclang(playable(GENOME.develop()), "moving").split())
    assert "SinOsc.ar(fundamental * [1, 2, 3.02], 0)" in source
    assert "var vibrato = SinOsc.kr(5, 0) * 0.5;" in source
    assert "var breath1 =" in source
    assert "Env.perc(0.001, 2, 1, -1)" in source
    assert "Env([1, 1], [0.1], \\exp)" in source


def test_offspring_keep_sharing_their_modulators_and_can_be_stored():
    species, rng, genome = make_species("match"), Random(0), GENOME
    seen = set()
    for _ in range(150):
        genome = species.mutate(species.cross(GENOME, GENOME, rng), rng, rng.random())
        modulators = {route.modulator for each in genome.layers for route in each.routes}
        assert len(modulators) == len({each.name for each in modulators})
        assert load_genome(json.loads(json.dumps(genome.dump())), "it") == genome
        seen |= modulators
    assert len(seen) > 50


def test_constants_that_analysis_computed_with_numpy_are_stored_as_numbers():
    gene = LFO.with_codon(1, LFO.codons[1]._replace(value=np.float64(0.8), depth=np.float64(0.2)))
    routes = (Route("pitch", Modulator("vibrato", (Term(gene, 0.5),))),)
    genome = LayerGenome((replace(BREATH, routes=routes),), 1)
    assert load_genome(json.loads(json.dumps(genome.dump())), "it") == genome
