"""An evolved synth is an instrument: it matches, transposes, stretches and has macros."""

from random import Random

import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.registry import make_species
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.listening.scorers.texture_distance import TextureScorer
from gepsc.parts.catalogue_ugen import ugen
from tests.parts.trees import layer, modes
from tests.support import TIME, peak_frequency, rms, struck


@pytest.fixture(scope="module")
def drum(tmp_path_factory):
    hiss = np.random.default_rng(0).normal(0, 0.03, 11025) * np.exp(-30 * TIME[:11025])
    sound = (struck(((330, 1), (870, 0.4), (7300, 0.2)), 0.25, 16) + hiss).astype(np.float32)
    path = tmp_path_factory.mktemp("drum") / "drum.wav"
    soundfile.write(path, sound, SAMPLE_RATE)
    return sound, gepsc.evolve(path, generations=3)


def mono(synth, seconds=None, **options):
    return synth.render(seconds, **options).mean(1)


def test_it_sounds_like_its_target_and_as_its_score_says(drum, each_engine):
    target, synth = drum
    distance = TextureScorer(target).distance(mono(synth, 0.25, engine=each_engine.name))
    assert distance < 0.1
    assert distance == pytest.approx(synth.scores["distance"], rel=0.15)


def test_freq_is_its_pitch_and_transposes_in_tune(drum):
    _, synth = drum
    pitch = synth.controls["freq"]
    assert pitch == pytest.approx(330, rel=0.005)
    for ratio in (0.25, 1.5, 4):
        assert peak_frequency(mono(synth, freq=pitch * ratio)) == pytest.approx(
            pitch * ratio, rel=0.01
        )


def test_stretch_scales_time_and_not_pitch(drum):
    def half_life(sound):
        return np.searchsorted(np.cumsum(sound**2), 0.9 * np.sum(sound**2))

    plain, slow = mono(drum[1]), mono(drum[1], stretch=3)
    assert half_life(slow) / half_life(plain) == pytest.approx(3, rel=0.1)
    assert peak_frequency(slow) == pytest.approx(330, rel=0.01)


@pytest.mark.parametrize(
    "source",
    [
        modes((1000, 1, 2), (7300, 1, 2), (15100, 1, 2)),
        ugen("SinOsc", freq=7300),
        ugen("PMOsc", carfreq=1000, modfreq=1000, pmindex=6),
        ugen("SinOscFB", freq=1000, feedback=0.6),
        ugen("tanh", ugen("SinOsc", freq=1000), drive=2.45),
        ugen("Saw", freq=999.97),
    ],
    ids=["modes", "sine", "phase modulation", "feedback", "shaper", "saw"],
)
def test_no_partial_folds_back_two_octaves_up(engine, source):
    voice = LayerGenome((layer(source, [(0.01, 1)]),), 1).develop()
    requests = [RenderRequest(voice, controls={"freq": 440 * ratio}) for ratio in (1, 4)]
    plain, high = engine.render(requests, 8820)[:, 0]
    assert rms(plain) > 0.1
    spectrum = np.abs(np.fft.rfft(high * np.blackman(8820))) / (0.21 * 8820)
    hertz = np.arange(len(spectrum)) * 5
    off_the_series = np.abs((hertz + 2000) % 4000 - 2000) > 60
    assert spectrum[off_the_series].max() < 0.002


def test_a_sustained_target_gives_a_synth_that_holds_until_gate_falls(tmp_path):
    organ = struck(((220, 1), (440, 0.5), (660, 0.3)), 0.45, decay=0)
    organ[-4410:] *= np.linspace(1, 0, 4410)
    soundfile.write(tmp_path / "organ.wav", organ, SAMPLE_RATE)
    synth = gepsc.evolve(tmp_path / "organ.wav", generations=2, sustain=True)
    assert synth.controls["gate"] == 1
    held = mono(synth, 4)
    assert MelScorer(organ[:8820]).distance(held[3 * SAMPLE_RATE :][:8820]) < 0.15
    assert rms(held[-100:]) < rms(held) / 10


def test_a_mutation_grows_with_its_strength(engine):
    species, rng = make_species("match", 0.2), Random(0)

    def change(strength):
        parents = [species.random(Random(seed)) for seed in range(20)]
        pairs = [each for p in parents for each in (p, species.mutate(p, rng, strength))]
        sounds = engine.render([RenderRequest(each.develop()) for each in pairs], 8820)[:, 0]
        return np.median([MelScorer(a).distance(b) for a, b in sounds.reshape(20, 2, -1)])

    assert 0 < change(0.05) < change(0.8) / 2
