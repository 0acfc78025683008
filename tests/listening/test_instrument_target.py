"""The sorting of several recordings into keys and velocity layers."""

import numpy as np
import pytest
import scipy.signal
import soundfile

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.decoding.instrument_target import (
    UnlikeRecordingsError,
    as_instrument,
    read_targets,
)
from gepsc.listening.decoding.recording_names import read_names
from gepsc.listening.decoding.target import Samples, as_sources, target_from_samples
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.support import TIME, drum_loop, plucked, struck, sung


def instrument(**sounds):
    return read_targets([Samples(sound, SAMPLE_RATE, name) for name, sound in sounds.items()])


def hiss(level, seed=0):
    return level * np.random.default_rng(seed).standard_normal(9000) * np.exp(-25 * TIME[:9000])


def test_keys_are_heard_and_ordered_whatever_they_are_called():
    target = instrument(lute_x=plucked(440), lute_y=plucked(220), lute_z=plucked(330, 0.4))
    assert [zone.pitch for zone in target.recordings] == pytest.approx([220, 330, 440], rel=0.002)
    assert (target.name, round(target.pitch)) == ("lute", 330)
    assert {len(zone.sound) for zone in target.recordings} == {len(target.sound)}


def test_a_name_that_disagrees_is_reported_and_the_ear_wins():
    target = instrument(A3=plucked(220), C5=plucked(440))
    assert "C5 is named C5 but sounds like A4; it is taken as A4." in target.notice()
    assert "A3 is named" not in target.notice()


def test_a_name_settles_the_octave_of_a_weak_fundamental():
    weak = struck(((220, 0.02), (440, 1), (660, 0.2), (880, 0.5)))
    assert find_pitch(weak)[0] == pytest.approx(440, rel=0.01)
    assert instrument(A3=weak, E5=plucked(659)).recordings[0].pitch == pytest.approx(220, rel=0.01)


def test_one_pitch_gives_velocity_layers_by_level_or_if_levelled_by_order():
    layers = instrument(b=hiss(0.5), c=hiss(0.05, 1), a=hiss(0.2, 2)).recordings
    assert [(zone.name, zone.velocity) for zone in layers] == [("c", 0), ("a", 0.5), ("b", 1)]
    soft, hard = instrument(p=plucked(220, tilt=2), f=plucked(220)).recordings
    assert (soft.name, hard.name) == ("p", "f") and hard.peak > 5 * soft.peak


@pytest.mark.parametrize("marks", [("p1", "mf1", "f1"), ("PP2", "MP2", "F2"), ("f1", "f2", "f3")])
def test_dynamics_with_a_takes_number_are_velocity_layers(marks):
    hits = {f"snare_{mark}": hiss(0.05 * 3**at, at) for at, mark in enumerate(marks)}
    target = instrument(**dict(sorted(hits.items())))
    assert [zone.name for zone in target.recordings] == list(hits)
    assert [zone.velocity for zone in target.recordings] == [0, 0.5, 1]
    assert "is named" not in target.notice()


def test_normalised_layers_are_ordered_by_their_dynamics():
    layers = instrument(a_f=hiss(0.2), a_ff=hiss(0.2, 1), a_mf=hiss(0.2, 2), a_p=hiss(0.2, 3))
    assert [zone.name for zone in layers.recordings] == ["a_p", "a_mf", "a_f", "a_ff"]


@pytest.mark.parametrize(
    "notes",
    [
        {"Harp_A2_f1": 45, "Harp_F3_f1": 53, "Harp_f2_C4": 60, "Harp_f1_F4": 65},
        {"harp_f3_f1": 53, "harp_f#3_f2": 54},
        {"piano_F1_mf": 29, "piano_f2_f": 41, "piano_pp_F3": 53},
        {"bass_e1": 28, "bass_f1": 29},
    ],
)
def test_a_note_is_told_from_a_dynamic(notes):
    assert [note for note, _ in read_names(list(notes))] == list(notes.values())


def test_the_sound_tells_the_notes_f3_and_f5_from_takes():
    weak = struck(((174.6, 0.02), (349.2, 1), (523.8, 0.2), (698.4, 0.5)))
    low, _ = instrument(f3=weak, f5=plucked(698.4)).recordings
    assert low.pitch == pytest.approx(174.6, rel=0.01)


def test_layers_on_several_keys_give_the_span_of_velocity():
    soft = {f"soft{hertz}": plucked(hertz, tilt=2) / 5 for hertz in (220, 440)}
    target = instrument(low=plucked(220), high=plucked(440), **soft)
    assert [zone.name for zone in target.recordings] == ["low", "high"]
    decibels, octaves = target.dynamics
    assert 8 < decibels < 20 and octaves > 0.1


def test_strangers_are_refused():
    thud = scipy.signal.sosfilt(scipy.signal.butter(4, 900, fs=SAMPLE_RATE, output="sos"), hiss(1))
    for one, reason in ((plucked(220), "only one has a pitch"), (thud, "one is far brighter")):
        with pytest.raises(UnlikeRecordingsError, match=f"not of one instrument: {reason}"):
            instrument(one=one, other=hiss(0.5))


def test_a_held_and_a_dying_note_get_a_remark():
    assert "may not be of one instrument" in instrument(a=sung(1.2), b=plucked(400, 1.2)).notice()


def test_a_folder_stands_for_its_sounds_of_which_eight_are_used(tmp_path):
    with pytest.raises(TargetError, match="holds no sound file"):
        read_targets([tmp_path])
    for number in range(10):
        soundfile.write(tmp_path / f"{number}.WAV", plucked(200 * 1.1**number, 0.2), SAMPLE_RATE)
    for clutter in ("notes.txt", "._0.WAV"):
        (tmp_path / clutter).write_text("no sound")
    target = read_targets([tmp_path])
    names = [zone.name for zone in target.recordings]
    assert (target.name, len(names), names[0], names[-1]) == (tmp_path.name, 8, "0", "9")
    assert "room for 8 of the 10" in target.notice()
    shared = [zone for zone in target.recordings if zone.takes]
    assert sum(len(zone.takes) for zone in shared) == 2
    for zone in shared:
        assert find_pitch(zone.takes[0])[0] == pytest.approx(zone.pitch, rel=0.005)
        alone, both = MelScorer(zone.sound), MelScorer(zone.sound, zone.takes)
        assert both.distance(zone.takes[0]) < 0.7 * alone.distance(zone.takes[0])


def test_a_toms_hits_are_velocity_layers_although_force_bends_their_pitch():
    time = TIME[: SAMPLE_RATE // 2]

    def hit(semitones):
        hertz = 110 * 2 ** (semitones * np.exp(-12 * time) / 12)
        return np.sin(2 * np.pi * hertz.cumsum() / SAMPLE_RATE) * np.exp(-9 * time)

    hits = [target_from_samples(hit(x), SAMPLE_RATE, f"hit{n}") for n, x in enumerate((0, 1.5, 3))]
    assert [zone.velocity for zone in as_instrument(hits).recordings] == [0, 0.5, 1]


def test_a_list_of_arrays_still_holds_channels():
    assert len(as_sources([plucked(220), plucked(220)], SAMPLE_RATE)) == 1
    assert len(as_sources(["a.wav", "b.wav"], None)) == 2


@pytest.mark.parametrize(
    ("sound", "says"), [(sung(1.5), True), (plucked(220, 2), False), (drum_loop(), False)]
)
def test_it_says_when_a_target_looks_sustained(sound, says):
    target = target_from_samples(sound, SAMPLE_RATE, "it")
    assert ("--sustain makes" in target.notice(sustain="--sustain")) == says
    assert target.notice() == ""
