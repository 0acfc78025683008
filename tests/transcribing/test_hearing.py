"""The first hearing: notes, pulse, key, echoes and the drums behind a riff."""

import numpy as np
import pytest
import soxr

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.echoes import Echoes, with_echoes
from gepsc.transcribing.backing_drums import drums_beside
from gepsc.transcribing.excerpt import Excerpt
from gepsc.transcribing.hearing import hear
from gepsc.transcribing.key_finding import find_key
from gepsc.transcribing.set_source import key_words
from gepsc.transcribing.tracks import Note
from tests.support import drum_loop
from tests.transcribing.riffs import CHORDS, LINE, STEP, riff, steps_and_keys


def heard(sound):
    return hear(Excerpt(sound.astype(np.float32), "it"))


def likely(hearing):
    return [(round(note.start / STEP), note.key) for note in hearing.notes if note.odds > 0]


@pytest.mark.parametrize("notes", [LINE, CHORDS])
def test_overtones_are_no_notes_and_at_most_one_note_is_left_to_playback(notes):
    found, wanted = set(likely(heard(riff(notes)))), set(steps_and_keys(notes))
    assert found <= wanted and len(wanted - found) <= (notes is CHORDS)


def test_a_line_has_its_tempo_and_its_swing():
    swung = [(step + 0.25 * (step % 2), held - 0.25, key) for step, held, key in LINE]
    pulse = heard(riff(swung, bars=2)).pulse
    assert (pulse.tempo, pulse.beats, pulse.swing) == (120, 8, pytest.approx(0.25, abs=0.05))


def test_notes_that_speak_late_after_a_breath_begin_where_they_were_played():
    late = riff([(step + 0.6, held - 0.6, key) for step, held, key in LINE], bars=2)
    hearing = heard(late + 0.002 * np.random.default_rng(0).standard_normal(len(late)))
    assert (hearing.pulse.tempo, hearing.pulse.start) == (120, 0)
    assert likely(hearing)[: len(LINE)] == steps_and_keys(LINE)


def test_an_echo_is_no_note():
    hearing = heard(with_echoes(riff(LINE), Echoes(round(2.5 * STEP), 0.45, 0.4)))
    assert hearing.echoes.delay == round(2.5 * STEP)
    assert likely(hearing) == steps_and_keys(LINE)


def test_a_riff_that_is_out_of_tune_keeps_its_keys():
    hearing = heard(soxr.resample(riff(LINE), SAMPLE_RATE * 2 ** (0.3 / 12), SAMPLE_RATE))
    assert hearing.tuning == pytest.approx(0.3, abs=0.05)
    assert [key for _, key in likely(hearing)] == [key for *_, key in LINE]


def test_drums_are_found_behind_a_riff_only_if_they_are_there():
    line = riff(LINE, bars=2)
    mixes = line + 0.4 * drum_loop(repeats=2), line
    with_drums, alone = (drums_beside(x, x.notes, line).hits for x in map(heard, mixes))
    assert {round(hit / STEP) for hit in with_drums} >= {2, 4, 10, 12, 18, 20, 26, 28}
    assert not alone


def test_drums_alone_have_no_notes_and_that_is_said():
    hearing = heard(drum_loop(repeats=2))
    assert not hearing.notes and "taken for drums" in hearing.remarks[0]


def test_noise_is_refused():
    with pytest.raises(TargetError, match="it has no clear notes"):
        heard(0.1 * np.random.default_rng(0).standard_normal(3 * SAMPLE_RATE))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ((45, 48, 52, 47, 43, 53), ("minor", "A")),
        ((50, 54, 57, 55, 61, 50), ("major", "D")),
        ((50, 53, 57, 59, 60, 50), ("dorian", "D")),
    ],
)
def test_the_key(keys, words):
    assert key_words(find_key([Note(at, key, 100) for at, key in enumerate(keys)])) == words
