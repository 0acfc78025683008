"""The export for samplers, played by sfizz."""

import struct
from dataclasses import replace

import numpy as np
import pysfizz
import pytest

import gepsc
from gepsc.archive import Archive
from gepsc.archive.exporting import export_files
from gepsc.errors import SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.note_names import frequency
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.synth import Synth
from tests.support import peak_frequency, rms, run_gepsc, voice


def _touched(b):
    """Louder and brighter with velocity."""
    freq, velocity = b.control("freq", 330), b.control("velocity", 0.8)
    tone = b.ar("SinOsc", freq) + b.ar("SinOsc", freq * 2) * (velocity * 0.5)
    return tone * b.op("dbamp", velocity * 24 - 28) * b.ar("Line", 1, 0, 0.3)


def _held(b):
    freq = b.control("freq", 221.7) * (b.kr("SinOsc", 5.3) * 0.004 + 1)
    return b.ar("SinOsc", freq) * 0.6 + b.ar("SinOsc", freq * 2.76) * 0.3


def _hiss(b):
    return b.ar("BPF", b.ar("WhiteNoise"), 900)


TOUCHED = Synth("touched", voice(_touched, seconds=0.3))
HELD = Synth("held", voice(_held, seconds=0.2, sustained=True, release=0.2))


def player(synth, folder):
    """A function that plays a key, in mono."""
    Archive().export(synth, to="sfz", out=folder)
    sfizz = pysfizz.Synth(SAMPLE_RATE)
    assert sfizz.load_sfz_file(folder / f"{synth.name}.sfz")
    assert sfizz.playable_keys == list(range(128))

    def play(key, velocity=127, held=0.01, seconds=0.4):
        return sfizz.render_note(key, velocity, held, seconds).mean(0)

    return play


@pytest.fixture(scope="module")
def touched(tmp_path_factory):
    return player(TOUCHED, tmp_path_factory.mktemp("sfz"))


def cents(sound, key):
    return 1200 * np.log2(peak_frequency(sound) / frequency(key))


def test_every_key_of_a_piano_is_in_tune(touched):
    assert max(abs(cents(touched(key), key)) for key in range(21, 109)) < 5


def test_velocity_sets_level_and_timbre_as_in_the_synth(touched):
    levels = []
    for velocity in range(38, 128, 4):
        sound = touched(64, velocity)
        own = TOUCHED.render(0.4, freq=frequency(64), velocity=velocity / 127).mean(1)
        assert MelScorer(own).distance(sound) < 0.05
        levels.append(20 * np.log10(rms(sound) / rms(own)))
    assert np.ptp(levels) < 1.5


@pytest.mark.parametrize(("name", "key"), [("bell", 80), ("kick", 33), ("pluck", 72)])
def test_a_sampled_key_sounds_as_the_synth_does(tmp_path, name, key):
    synth = gepsc.load(name)
    own = synth.render(freq=frequency(key)).mean(1)
    sound = player(synth, tmp_path)(key, seconds=len(own) / SAMPLE_RATE + 0.01)[: len(own)]
    assert MelScorer(own).distance(sound) < 0.05


def test_a_held_note_loops_without_a_seam_and_is_released(tmp_path):
    sound = player(HELD, tmp_path)(57, held=9, seconds=10)
    held = sound[SAMPLE_RATE // 10 : 9 * SAMPLE_RATE]
    levels = [rms(piece) for piece in np.array_split(held, 89)]
    assert max(levels) / min(levels) < 1.1
    # A click would stand out in the third difference, where two low sines nearly vanish.
    assert np.abs(np.diff(held, 3)).max() < 0.003 * np.abs(held).max()
    assert abs(cents(held[-SAMPLE_RATE:], 57)) < 5
    early, late = (rms(sound[round(at * SAMPLE_RATE) :][:900]) / levels[0] for at in (9.04, 9.5))
    assert early > 0.3 and late < 1e-3


def test_held_noise_keeps_its_level_through_the_loop(tmp_path):
    sound = player(Synth("wind", voice(_hiss, seconds=0.2, sustained=True)), tmp_path)(
        60, 127, 6, 6
    )
    levels = [rms(piece) for piece in np.array_split(sound, 30)]
    assert max(levels) / min(levels) < 1.3


def test_only_a_noisy_synth_has_takes_and_they_go_round(tmp_path, touched):
    play = player(Synth("hiss", voice(_hiss, seconds=0.1)), tmp_path)
    first, second, third, fourth = (play(60)[:4000] for _ in range(4))
    likeness = np.corrcoef([first, second, third, fourth])[0]
    assert likeness[3] > 0.99 and np.abs(likeness[1:3]).max() < 0.3
    assert np.corrcoef(touched(64), touched(64))[0, 1] > 0.99


def test_a_synth_with_no_freq_is_tuned_by_its_measured_pitch(tmp_path):
    features = gepsc.load("bell").features.model_copy(update={"pitch": 452.0})
    synth = Synth("fixed", voice(lambda b: b.ar("SinOsc", 452), seconds=0.3), features=features)
    play = player(synth, tmp_path)
    assert max(abs(cents(play(key, seconds=1), key)) for key in (57, 69, 76)) < 2


def test_a_wav_carries_its_key_and_loop_and_a_name_stays_text():
    files = export_files(replace(HELD, name="../a\n<region> b"), "sfz")
    wav = files["a_region_b_samples/a_region_b_057_v127_1.wav"]
    key, loops, start, end = struct.unpack("<20xI12xI12x2I8x", wav[wav.rindex(b"smpl") :])
    assert (key, loops) == (57, 1)
    text = files["a_region_b.sfz"].decode()
    assert f"loop_start={start} loop_end={end} sample=a_region_b_samples/a_region_b_057" in text
    assert text.count("<region>") == len(files) - 1


def test_progress_is_reported_and_silence_refused(tmp_path):
    shares = []
    Archive().export("kick", to="sfz", out=tmp_path, on_progress=lambda x, _: shares.append(x))
    assert len(shares) > 10 and shares == sorted(shares) and 0.9 < shares[-1] <= 1
    with pytest.raises(SettingsError, match="is silent"):
        export_files(Synth("mute", voice(lambda b: 0.0)), "sfz")


def test_the_command_says_what_it_wrote(tmp_path):
    done = run_gepsc("export", "kick", "--to", "sfz", "--out", tmp_path)
    count = len(list((tmp_path / "kick_samples").iterdir()))
    assert f"Wrote kick.sfz and {count} samples" in done.stderr
    assert "key 33 (A1)" in done.stdout
