"""Velocity, macros, key laws and held notes of a new match, measured in its sound."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.signal

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.errors import SettingsError
from gepsc.genomes.registry import make_species
from gepsc.graph import SAMPLE_RATE, Builder, Rate
from gepsc.listening.analysis.pitch import track_pitch
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.scorers.motion_distance import MotionScorer
from gepsc.offspring.mating import genome_of
from tests.support import TIME, centroid, difference_db, peak_frequency, rms, struck, sung

STEPS = np.linspace(0, 1, 5)


def matched(sound, **settings):
    return gepsc.evolve(sound, sample_rate=SAMPLE_RATE, generations=1, **settings)


@pytest.fixture(scope="module")
def bell():
    hiss = np.random.default_rng(0).normal(0, 0.02, 22050) * np.exp(-14 * TIME[:22050])
    return matched(struck(((330, 1), (870, 0.5), (2300, 0.3)), 0.5, 12) + hiss)


@pytest.fixture(scope="module")
def singer():
    def formant(hertz):
        return 1 + 7 / (1 + ((hertz - 2400) / 250) ** 2)

    return matched(sung(1.2, formant, semitones=0.3), sustain=True)


def mono(synth, seconds=None, **controls):
    return synth.render(seconds, **controls).mean(1)


def length(sound):
    return np.average(np.arange(len(sound)), weights=np.abs(sound))


def flatness(sound):
    powers = power(stft(sound, 2048, 512)).sum(0)[5:700] + 1e-12
    return np.log(powers).mean() - np.log(powers.mean())


def flutter(sound):
    levels = np.log(np.square(sound[:17640]).reshape(-1, 441).mean(1))
    return np.abs(np.diff(levels[::3], 2)).mean()


def semitones_of(sound):
    return 12 * np.log2(track_pitch(sound).hertz[20:-20] / 300)


def test_the_defaults_play_the_sound_that_the_search_heard(bell, singer, engine):
    for synth in (bell, singer):
        genome = make_species("match").steady(genome_of(synth))
        genome = replace(genome, layers=tuple(x for x in genome.layers if not x.tree.has_noise))
        voices = [replace(genome, laws=laws).develop() for laws in (genome.laws, None)]
        played, plain = engine.render([RenderRequest(voice) for voice in voices], 8820)[:, 0]
        assert difference_db(played, plain) < -40


def test_harder_is_louder_and_brighter(bell):
    sounds = [mono(bell, velocity=velocity) for velocity in STEPS]
    assert (np.diff([rms(sound) for sound in sounds]) > 0).all()
    assert (np.diff([centroid(sound) for sound in sounds]) > 0).all()
    assert 15 < 20 * np.log10(rms(sounds[-1]) / rms(sounds[0])) < 30


@pytest.mark.parametrize(
    ("word", "control", "feature", "values"),
    [
        ("brightness", "x1", centroid, STEPS),
        ("decay", "x2", length, STEPS),
        ("noisiness", "x3", flatness, STEPS[1:]),
        ("motion", "x4", flutter, STEPS[2:]),
    ],
)
def test_each_macro_moves_its_feature_and_not_the_pitch(bell, word, control, feature, values):
    sounds = [mono(bell, **{word: value}) for value in values]
    assert (np.diff([feature(sound) for sound in sounds]) > 0).all()
    lows = scipy.signal.sosfilt(scipy.signal.butter(4, 500, fs=SAMPLE_RATE, output="sos"), sounds)
    assert [peak_frequency(low) for low in lows] == pytest.approx([330] * len(sounds), abs=1)
    assert np.array_equal(sounds[-1], mono(bell, **{control: 1}))


def test_the_words_are_not_given_to_macros_that_mean_something_else():
    with pytest.raises(SettingsError, match="no control 'brightness'"):
        gepsc.load("bell").render(brightness=1)


def test_higher_notes_die_sooner(bell):
    lengths = [length(mono(bell, freq=330 * ratio)) for ratio in (0.5, 1, 2, 4)]
    assert (np.diff(lengths) < 0).all()


def test_a_formant_stays_when_the_key_moves(singer):
    def peak_above_1500(sound):
        return bin_frequencies(2048)[70 + power(stft(sound, 2048, 512)).sum(0)[70:].argmax()]

    assert peak_above_1500(mono(singer, 1, freq=400)) == pytest.approx(2400, rel=0.05)


@pytest.mark.parametrize("value", [-1e30, 1e30, float("nan")])
def test_absurd_controls_hurt_no_ears(bell, singer, value):
    for synth in (bell, singer):
        sound = synth.render(0.2, **dict.fromkeys(("velocity", "x1", "x2", "x3", "x4"), value))
        assert np.abs(sound).max() <= 1


def test_a_held_note_keeps_its_vibrato_and_never_repeats_it(singer, engine):
    requests = [RenderRequest(singer.graph, seed) for seed in (1, 2)]
    first, second = (
        semitones_of(s[0, 2 * SAMPLE_RATE :]) for s in engine.render(requests, 8 * SAMPLE_RATE)
    )
    assert first.std() == pytest.approx(0.3 / 2**0.5, rel=0.25)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.6
    assert max(np.corrcoef(first[:-lag], first[lag:])[0, 1] for lag in range(170, 500)) < 0.8


def test_motion_scales_a_vibrato(singer):
    depths = [semitones_of(mono(singer, 2, motion=value)).std() for value in (0, 0.5, 1)]
    assert depths[0] < 0.03 and depths[2] == pytest.approx(2 * depths[1], rel=0.15)


def test_a_held_note_follows_a_glide(singer, engine):
    builder = Builder()
    freq = builder.envelope([300, 300, 450], [1, 0.3], rate=Rate.CONTROL)
    voice = builder.build(*builder.include(singer.graph, freq=freq))
    sound = engine.render([RenderRequest(voice)], 3 * SAMPLE_RATE)[0, 0, 2 * SAMPLE_RATE :]
    assert np.median(semitones_of(sound)) == pytest.approx(7.02, abs=0.08)
    powers, numbers = power(stft(sound, 8192, 4096)).sum(0), bin_frequencies(8192) / 450
    assert powers[np.abs(numbers - numbers.round()) < 0.25].sum() > 0.98 * powers.sum()


def test_the_search_scores_a_held_note_with_the_modulators_that_are_exported(engine):
    sound, seen = sung(1.2, semitones=0.3), []
    synth = matched(sound, sustain=True, on_progress=seen.append)
    frames = round(synth.graph.seconds * SAMPLE_RATE)
    playings = engine.render([RenderRequest(synth.graph, seed) for seed in range(24)], frames)
    scores = [MotionScorer(sound[:frames]).score(each[0]) for each in playings]
    assert min(scores) <= seen[-1].score <= max(scores) < 0.98
