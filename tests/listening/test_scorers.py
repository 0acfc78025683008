import librosa
import numpy as np
import pytest

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis import frame_features
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.scorers import SCORERS, feature_statistics, make_scorer
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.listening.scorers.motion_distance import MotionScorer
from gepsc.listening.scorers.texture_distance import TextureScorer
from tests.support import struck, sung

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 13230).astype(np.float32)
BELL = struck() + NOISE * 0.02


def test_the_fast_features_agree_with_librosa():
    ours = frame_features.frame_features(BELL)
    framing = {"y": BELL, "n_fft": frame_features.SIZE, "hop_length": frame_features.HOP}
    mel = librosa.feature.melspectrogram(
        **framing, sr=SAMPLE_RATE, n_mels=frame_features.MEL_BANDS, htk=True, norm=None
    )
    assert pytest.approx(librosa.feature.mfcc(S=librosa.power_to_db(mel)), abs=0.01) == ours.mfcc.T
    assert ours.flatness == pytest.approx(librosa.feature.spectral_flatness(**framing)[0], rel=1e-3)
    centroid = librosa.feature.spectral_centroid(**framing, sr=SAMPLE_RATE)[0]
    assert ours.centroid == pytest.approx(centroid, rel=1e-3)
    rms = librosa.feature.rms(
        y=BELL, frame_length=frame_features.SIZE, hop_length=frame_features.HOP
    )[0]
    assert ours.amplitude == pytest.approx(rms, rel=1e-3)


@pytest.mark.parametrize("name", SCORERS)
def test_a_scorer_ranks_by_likeness_and_not_by_level(name):
    scorer = make_scorer(name, BELL)
    assert scorer.score(BELL * 0.1) == pytest.approx(scorer.perfect, abs=1e-3)
    cousin = struck(((440, 1), (1130, 0.3)), decay=14) + NOISE[::-1] * 0.02
    assert scorer.perfect > scorer.score(cousin) > scorer.score(NOISE) >= 0


@pytest.mark.parametrize("name", SCORERS)
@pytest.mark.parametrize("value", [0, 0.5, np.nan, np.inf])
def test_silent_and_invalid_sound_scores_0(name, value):
    assert make_scorer(name, BELL).score(np.full_like(BELL, value)) == 0


def test_the_papers_weights():
    assert (
        make_scorer("paper", BELL).perfect
        == 10
        == pytest.approx(2 * feature_statistics._WEIGHTS.sum())
    )
    assert 2 * feature_statistics._WEIGHTS[:20].sum() == pytest.approx(4)


def test_only_the_spectrogram_hears_time_run_backward():
    swell = BELL[::-1].copy()
    assert make_scorer("spectrogram", BELL).score(swell) < 0.7
    assert make_scorer("paper", BELL).score(swell) > 9.8


def test_the_slope_predicts_the_change_in_distance():
    scorer, sound = MelScorer(BELL), struck(((450, 1), (1100, 0.2))) + NOISE[::-1] * 0.03
    distance, gradient = scorer.distance_and_gradient(sound)
    assert distance == pytest.approx(scorer.distance(sound), abs=1e-5)
    for change in (struck(((1100, 1),)) * 2e-3, NOISE[::-1] * 1e-3):
        measured = (scorer.distance(sound + change) - scorer.distance(sound - change)) / 2
        assert gradient @ change == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize(
    ("partials", "pitch"),
    [
        (((55.3, 1),), 55.3),
        (((110, 0.3), (220, 1), (330, 0.8), (550, 0.4)), 110),
        (((262, 0.4), (393, 1), (524, 0.9), (655, 0.7), (917, 0.6)), 131),
        (((400, 1), (500, 0.8), (600, 0.8)), 400),
        (((317, 0.4), (883, 1), (1410, 0.5)), 883),
    ],
)
def test_pitch(partials, pitch):
    assert find_pitch(struck(partials, 0.8, 4)) == (pytest.approx(pitch, rel=0.002), True)


def test_features_tell_a_bell_from_noise():
    bell, noise = extract_features(struck(seconds=1)), extract_features(NOISE)
    assert bell.noisiness < 0.3 < 0.9 < noise.noisiness
    assert bell.brightness < 1500 < 9000 < noise.brightness
    assert (round(bell.pitch), noise.pitch) == (440, None)
    assert bell.length == pytest.approx(np.log(100) / 12, abs=0.03)
    assert extract_features(NOISE / 2).loudness == pytest.approx(noise.loudness - 6, abs=0.11)


def test_the_motion_scorer_charges_more_than_the_mel_distance_for_stillness_and_hiss():
    target, still = sung(1), sung(1, semitones=0)
    hissing = still + np.random.default_rng(0).standard_normal(len(still), np.float32) / 300
    moving = sung(1, gain=lambda hertz: 1 + hertz / 4000)
    mel, motion = MelScorer(target), MotionScorer(target)
    still, hissing, moving = (
        motion.distance(x) / mel.distance(x) for x in (still, hissing, moving)
    )
    assert moving < 1.1 < 1.4 < min(still, hissing)
    assert motion.distance(target) < 1e-3


def test_the_texture_scorer_tells_hiss_from_partials_and_hears_treble_under_a_bass():
    hiss, other = np.random.default_rng(0).standard_normal((2, SAMPLE_RATE), np.float32)
    partials = struck([(hertz, 1) for hertz in np.arange(60.0, 22000, 190)], 1, 0)
    bass = struck([(50, 1)], 1, 0) * np.hanning(SAMPLE_RATE).astype(np.float32)

    def charge(kind):
        stripes, faint = kind(partials), kind(bass + hiss / 20000)
        return np.array([stripes.distance(other), faint.distance(bass)])

    assert (charge(TextureScorer) > (1.1, 10) * charge(MotionScorer)).all()


@pytest.mark.parametrize("kind", [MotionScorer, TextureScorer])
def test_the_motion_scorers_gradient_predicts_a_change(kind):
    noise = np.random.default_rng(0).standard_normal((2, SAMPLE_RATE // 2), np.float32) / 50
    scorer = kind(sung(0.5) + noise[0])
    sound = sung(0.5, semitones=0.5) + noise[1]
    distance, gradient = scorer.distance_and_gradient(sound)
    step = gradient * np.float32(1e-3 / (gradient @ gradient))
    assert distance == pytest.approx(scorer.distance(sound), rel=1e-4)
    assert scorer.distance(sound + step) - scorer.distance(sound - step) == pytest.approx(
        2e-3, rel=0.05
    )
