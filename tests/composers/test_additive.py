import math

import numpy as np
import pytest

from gepsc.composers.automata.additive_voice import PRESETS, additive
from gepsc.composers.text.chord_instrument import formant_voice
from gepsc.composers.text.letter_instrument import granular_voice
from gepsc.graph import SAMPLE_RATE
from gepsc.synth import dump_synth, parse_synth
from tests.support import peak_frequency, rms

SECOND = slice(SAMPLE_RATE // 2, 3 * SAMPLE_RATE // 2)


def held(preset="saw", **controls):
    """The left side of a note that is released after 2 s, relative to its `amp`."""
    return 2 * additive(preset).render(4, **{"amp": 0.5, "pan": -1, "freq": 200} | controls)[:, 0]


def harmonics(sound):
    """The amplitudes of the first ten harmonics of 200 Hz, in one second of sound."""
    return np.abs(np.fft.rfft(sound))[200:2001:200] * 2 / SAMPLE_RATE


@pytest.mark.parametrize(
    ("preset", "series"),
    [
        ("sine", [1, 0, 0, 0, 0, 0, 0, 0]),
        ("saw", [1, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 6, 1 / 7, 1 / 8]),
        ("square", [1, 0, 1 / 3, 0, 1 / 5, 0, 1 / 7, 0]),
        ("triangle", [1, 0, 1 / 9, 0, 1 / 25, 0, 1 / 49, 0]),
    ],
)
def test_presets_have_their_waves_harmonics_with_the_level_normalised(preset, series):
    expected = np.array([*series, 0, 0]) / sum(series)
    assert harmonics(held(preset, adsr=0)[SECOND]) == pytest.approx(expected, abs=0.001)


def test_the_triangle_has_the_phases_of_a_triangle():
    # Only then do all its partials peak together.
    assert held("triangle", adsr=0)[SECOND].max() == pytest.approx(1, abs=0.01)
    assert held("triangle", adsr=0, phase3=0)[SECOND].max() < 0.85


def test_partials_above_nyquist_are_dropped():
    spectrum = np.abs(np.fft.rfft(held(freq=5000, adsr=0)[SECOND])) * 2 / SAMPLE_RATE
    assert list(np.flatnonzero(spectrum > 0.005)) == [5000, 10000, 15000, 20000]
    assert spectrum[5000] == pytest.approx(12 / 25, abs=0.005)


@pytest.mark.parametrize(
    ("band", "partials"),
    [("low_odd", [1, 3]), ("low_even", [2, 4]), ("high_odd", [5, 7]), ("high_even", [6, 8])],
)
def test_each_envelope_shapes_its_own_partials(band, partials):
    sound = held(**{f"{band}_sustain": 0})
    assert list(1 + np.flatnonzero(harmonics(sound[SECOND])[:8] < 0.001)) == partials


def test_the_envelope_has_its_four_stages():
    stages = {"attack": 0.4, "decay": 0.2, "sustain": 0.25, "release": 0.5}
    sound = held("sine", **{f"low_odd_{name}": value for name, value in stages.items()})
    levels = [
        rms(sound[round(at * SAMPLE_RATE) - 220 :][:441]) * math.sqrt(2)
        for at in (0.2, 0.395, 1, 1.9, 2.6)
    ]
    assert levels == pytest.approx([0.5, 1, 0.25, 0.25, 0], abs=0.03)
    assert rms(sound[round(2.1 * SAMPLE_RATE) :][:441]) > 0.03


def test_the_lfo_swings_the_pitch_when_it_is_on():
    def pitches(lfo):
        sound = held("sine", lfo=lfo, lfo_freq=1, lfo_depth=50)
        return [peak_frequency(sound[round(at * SAMPLE_RATE) :][:2205]) for at in (0.225, 0.725)]

    assert pitches(1) == pytest.approx([250, 150], abs=2)
    assert pitches(0) == pytest.approx([200, 200], abs=1)


def test_no_partial_is_silence_and_gain_and_pan_act():
    assert not held("sine", on1=0).any()
    left, right = additive("sine").render(4, amp=0.25, pan=1, adsr=0)[SECOND].T
    assert (np.abs(left).max(), right.max()) == pytest.approx((0, 0.25), abs=0.005)


@pytest.mark.parametrize(
    "synth", [additive("saw"), granular_voice(), formant_voice()], ids=lambda s: s.name
)
def test_the_papers_instruments_are_graphs_like_any_other(synth, each_engine):
    stored = parse_synth(dump_synth(synth), synth.name)
    assert 0.01 < rms(stored.render(1, engine=each_engine.name)) < 0.2
    assert f"SynthDef(\\{synth.name}" in stored.to_sclang()
    # A bigger SynthDef can be lost over UDP.
    assert len(stored.to_scsyndef()) < 8000


def test_the_voice_has_the_papers_47_parameters():
    for preset in PRESETS:
        assert len(additive(preset).controls.keys() - {"out", "gate"}) == 47
