"""Bounced sets, judged by their audio."""

import numpy as np
import pytest

from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.live.server.ambisonics import ring_azimuths
from gepsc.live.server.note_and_master_graphs import CEILING
from gepsc.synth import Synth
from tests.live.rig import level_at, onsets, pitch_at, tone
from tests.support import difference_db, rms


@pytest.mark.parametrize(
    "engine", ["embedded", pytest.param("scsynth", marks=pytest.mark.needs("scsynth"))]
)
def test_onsets_are_exact_to_the_sample_and_degrees_are_in_tune(bounced, engine):
    code = 'tempo(140); scale("major", "a"); play("tick", "x", degree=[0, 2, 7], octave=5)'
    sound = bounced(code, 3, engine=engine)[:, 0]
    times = onsets(sound)
    assert times == pytest.approx(np.arange(28) * 60 / 140 / 4, abs=2.5 / SAMPLE_RATE)
    assert [pitch_at(sound, t) for t in times[:3]] == pytest.approx([880, 1108.7, 1760], rel=0.005)


def test_a_note_is_as_loud_as_the_synth_is_elsewhere(bounced, archive):
    sound, alone = bounced('once("tick", pan=0.5)', 0.1), archive.find("tick").render(0.1, pan=0.5)
    assert [rms(side) for side in sound.T] == pytest.approx([rms(s) for s in alone.T], rel=0.02)


def test_ties_and_legato_set_how_long_a_sustained_note_lasts(bounced):
    sound = bounced('play("tone", "x___....", legato=0.5)', 0.9)[:, 0]
    assert level_at(sound, 0.22) > 0.3 and level_at(sound, 0.3, seconds=0.6) < 0.002


def test_a_held_chord_fades_in_crossfades_and_fades_out(bounced, archive):
    archive.add(tone("high", 3000.0))
    code = """
        hold("tone", freq=(200, 500), amp=0.2, fade=2)
        with at(2): hold("high", name="tone", amp=0.2, fade=2)
        with at(3): stop("tone", fade=2)
    """
    sound = bounced(code, 5.5)[:, 0]

    def partials(time):
        piece = sound[round(time * SAMPLE_RATE) :][:4410]
        return np.abs(np.fft.rfft(piece))[[20, 50, 300]] / 2205 / (0.2 * 0.5**0.5)

    assert partials(0.15) == pytest.approx([0.31, 0.31, 0], abs=0.05)
    assert partials(1.5) == pytest.approx([1, 1, 0], abs=0.03)
    assert partials(2.45) == pytest.approx([0.71, 0.71, 0.71], abs=0.05)
    assert partials(3.5) == pytest.approx([0, 0, 1], abs=0.03)
    assert partials(4.45) == pytest.approx([0, 0, 0.71], abs=0.05)
    assert level_at(sound, 5.1, seconds=0.4) == 0


def test_a_rhythm_crossfades_into_another_synth(bounced):
    code = 'play("tick", pan=-1)\nwith at(2): play("tock", name="tick", pan=1, fade=4)'
    levels = np.array([level_at(bounced(code, 4.6), beat / 2) for beat in (4, 6, 8)]) / 0.5
    assert levels == pytest.approx(np.array([[1, 0], [0.71, 0.71], [0, 1]]), abs=0.03)


def test_relatives_morph_by_sliding_rather_than_by_crossfading(bounced, archive):
    for name, ratio in (("low", 2.0), ("high", 8.0)):
        b = Builder()
        archive.add(
            Synth(name, b.build(b.ar("SinOsc", b.control("freq", 100) * ratio), sustained=True))
        )
    sound = bounced('hold("low", fade=0)\nwith at(2): morph("low", "high", 8)', 7)[:, 0]
    pitches = [pitch_at(sound, time, seconds=0.05) for time in (1.5, 3.1, 4.1, 5.1, 6.8)]
    assert pitches == pytest.approx([200, 283, 400, 566, 800], rel=0.04)


def test_nothing_can_pass_the_limiter(bounced, archive):
    b = Builder()
    archive.add(
        Synth("bad", b.build(b.ar("WhiteNoise") * 1e30 / b.control("x1", 1), sustained=True))
    )
    code = """
        volume(1e9)
        hold("bad", x1=[0, 1, -1e300], amp=1e99, fade=0)
        play("kick", "X", amp=1e9, freq=(1e-9, -5, 1e20), stretch=1e9, azimuth=1e30)
        zoom(1e9, -1e20)
    """
    sound = bounced(code, 1)
    assert np.isfinite(sound).all() and 0.5 < np.abs(sound).max() <= np.float32(CEILING)


def test_the_limiter_turns_down_and_does_not_distort(bounced):
    sound = bounced('hold("tone", freq=1000, amp=2, fade=0)', 1)[22050:][:4410, 0]
    spectrum = np.abs(np.fft.rfft(sound))
    assert np.abs(sound).max() > 0.9 and spectrum[300] < spectrum[100] / 300


def test_a_set_opens_at_its_own_volume(bounced):
    sound = bounced('volume(0.1); play("tick", pan=-1)', 1)[:, 0]
    assert [level_at(sound, time) for time in (0, 0.5)] == pytest.approx([0.05, 0.05], rel=0.05)


def test_hush_ends_everything(bounced):
    sound = bounced('hold("tone"); play("bell", stretch=8)\nwith at(2): hush()', 3.5)
    assert level_at(sound, 1.9).min() > 0.1 and not sound[round(2.5 * SAMPLE_RATE) :].any()


def gains(bounced, transform, azimuths, speakers):
    """The signed gain to each speaker, of a note from each azimuth."""
    code = f'{transform}\nwith at(1.25): play("tick", azimuth={list(azimuths)}, amp=0.25)'
    sound = bounced(code, 0.5 * len(azimuths) + 0.5, speakers=speakers)
    starts = [round(0.5 * (1 + place) * SAMPLE_RATE) + 2 for place in range(len(azimuths))]
    return sound[starts] / 0.25


def test_each_speaker_of_a_ring_plays_what_lies_its_way(bounced):
    found = gains(bounced, "", ring_azimuths(6), 6)
    assert list(found.argmax(1)) == list(range(6))
    assert np.square(found).sum(1) == pytest.approx([1] * 6, rel=0.15)


def test_stereo_players_are_at_the_front_of_a_ring(bounced):
    sound = bounced('play("tick", pan=[-1, 1])', 1, speakers=4)
    assert [level_at(sound, time).argmax() for time in (0, 0.5)] == [0, 1]


def test_the_field_decodes_to_stereo(bounced):
    found = gains(bounced, "", (-90, 0, 90), 2)
    assert found / found[0, 0] == pytest.approx(np.array([[1, 0], [0.5, 0.5], [0, 1]]), abs=0.01)


@pytest.mark.parametrize(("word", "scale"), [("zoom", 1), ("focus", 1 / 1.5)])
def test_zoom_and_focus_bend_the_field_as_the_dominance_transform_does(bounced, word, scale):
    # A third of the way is 30 degrees, whose sine is 0.5. The aim is to the right.
    plain = gains(bounced, "", (90, 0, -90), 8).sum(1)
    found = gains(bounced, f"{word}(1/3, 90)", (90, 0, -90), 8)
    assert found.sum(1) / plain == pytest.approx(np.array([1.5, 1, 0.5]) * scale, rel=0.01)
    direction = np.angle(found[1] @ np.exp(1j * np.radians(ring_azimuths(8))), deg=True)
    assert direction == pytest.approx(30, abs=0.5)


def test_a_seed_fixes_the_patterns(bounced):
    code = 'play("tick", "?", freq=white(200, 2000))'
    first, again, other = (bounced(code, 1, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and difference_db(first, other) > -6


def test_a_seed_fixes_the_noise(bounced):
    first, again, other = (bounced('play("hat", "x")', 1, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize(
    "engine", [pytest.param(n, marks=pytest.mark.needs(n)) for n in ("embedded", "scsynth")]
)
def test_a_bounce_has_as_much_memory_for_delays_as_the_stage(archive, bounced, engine):
    b = Builder()
    echo = b.ar("DelayN", b.ar("SinOsc", 440, 1.5708) * b.ar("Line", 1, 0, 0.02), 2, 0.1)
    archive.add(Synth("echo", b.build(echo, seconds=3)))
    sound = bounced('play("echo", "x")', 3, engine=engine)[:, 0]  # 24 lines of half a megabyte
    assert len(onsets(sound)) == 24
