"""The pitch tracker agrees with librosa's pYIN, and with the truth where that is known."""

import librosa
import numpy as np
import pytest

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.pitch import find_pitch, track_pitch
from tests.support import TIME

ONE_SECOND = TIME[:SAMPLE_RATE]
NOISE = np.random.default_rng(0).standard_normal(SAMPLE_RATE).astype(np.float32)
COURSES = {
    "vibrato": (330 * 2 ** (np.sin(2 * np.pi * 5.5 * ONE_SECOND) / 24), (1, 0.6, 0.9, 0.3, 0.2)),
    "glide": (110 * 4**ONE_SECOND, (1, 0.5, 0.33, 0.25)),
    "phrase": (np.repeat([220, 330, 294, 196], SAMPLE_RATE // 4), (0.3, 1, 0.5, 0.4, 0.2)),
    "bass": (np.full(SAMPLE_RATE, 49.0), (0.4, 1, 0.7, 0.5, 0.3, 0.2)),
    "no fundamental": (np.full(SAMPLE_RATE, 147.0), (0, 0.6, 1, 0.8, 0.6, 0.5)),
    "whistle": (2000 + 600 * ONE_SECOND, (1,)),
}


def sung(name):
    hertz, levels = COURSES[name]
    phases = 2 * np.pi * np.cumsum(hertz) / SAMPLE_RATE
    tone = sum(level * np.sin(n * phases + n * n) for n, level in enumerate(levels, 1))
    return (tone + 0.05 * NOISE).astype(np.float32)


def cents(hertz, reference):
    return 1200 * np.abs(np.log2(hertz / reference))


@pytest.mark.parametrize("name", COURSES)
def test_the_track_is_that_of_pyin_and_the_true_one(name):
    sound, truth = sung(name), COURSES[name][0]
    track = track_pitch(sound, 512)
    theirs, is_voiced, _ = librosa.pyin(
        sound,
        fmin=truth.min() / 2.2,
        fmax=truth.max() * 2.2,
        sr=SAMPLE_RATE,
        frame_length=4096 if truth.min() < 100 else 2048,
        hop_length=512,
        resolution=0.2,
    )
    assert is_voiced.mean() > 0.8 and (track.weights[is_voiced] > 0).mean() > 0.95
    assert (cents(track.hertz, theirs)[is_voiced] < 30).mean() > 0.9
    assert np.percentile(cents(track.hertz, truth[::512]), 85) < 8


def test_noise_and_silence_have_no_pitch():
    sound = np.concatenate([NOISE[:20000], sung("vibrato")[:20000], np.zeros(20000, np.float32)])
    track = track_pitch(sound)
    assert np.array_equal(np.interp([0.2, 0.7, 1.2], track.times, track.weights) > 0, [0, 1, 0])
    assert not track_pitch(NOISE).weights.any() and not track_pitch(NOISE * 0).weights.any()


def test_a_note_with_vibrato_is_named_by_its_centre():
    assert find_pitch(sung("vibrato")) == (pytest.approx(330, rel=0.004), True)


def test_a_leap_of_an_octave_is_followed():
    """pYIN stays on the lower note here, since its period fits the higher one too."""
    phases = 2 * np.pi * np.cumsum(np.repeat([220, 440, 220], 11025)) / SAMPLE_RATE
    track = track_pitch((0.3 * np.sin(phases) + np.sin(2 * phases)).astype(np.float32))
    assert np.interp([0.12, 0.37, 0.62], *track[:2]) == pytest.approx([220, 440, 220], rel=0.003)
