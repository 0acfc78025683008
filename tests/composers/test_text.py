"""From a message to its notes."""

import math
import shutil
import sqlite3
from contextlib import closing
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gepsc.composers.text import message_log
from gepsc.composers.text.chord_instrument import chord, excitations
from gepsc.composers.text.letter_formants import VOWEL_FORMANTS
from gepsc.composers.text.letter_instrument import bar
from gepsc.composers.text.message_parameters import MessageParameters
from gepsc.composers.text.message_to_music import (
    HALF_LIFE,
    MAX_GLOBAL_INDEX,
    Dispatcher,
    Instruments,
)
from gepsc.composers.text.sanitising import checked_message, clean
from gepsc.composers.text.word_analysis import Word, life_index, spell
from gepsc.errors import FormatError, SettingsError, StorageError

BAND = Instruments()
ENTRY = message_log.Logged("page", "'); DROP TABLE messages; --", 0.1, 0.2, "played")
HENRIK = "Hello, my name is Henrik."
SONNET = "From fairest creatures we desire increase, That thereby beautys rose might never"


def notes(text, instrument, crowd=0.0):
    return [n for n in BAND.piece(MessageParameters(text, crowd)) if n.synth.name == instrument]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hello", 0.18882),
        ("Hello, my name is Henrik", 0.81032),
        (SONNET, 1.44618),
        # The paper prints 0.14448, which no message of eight words can give.
        ("hjdks la s duyfke jhsldf hasdfiw uehr jkdsl", 0.12181),
        ("", 0),
    ],
)
def test_life_indices(text, expected):
    assert life_index(spell(text)) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Déjà vu!", [Word("deja"), Word("vu", "!")]),
        ("Привет", [Word("privet")]),
        ("你好。", [Word("ni"), Word("hao", ".")]),
        ("😀", [Word("grinning")]),
        ("don't, 4", [Word("dont", ","), Word("four")]),
    ],
)
def test_any_script_is_spelt_in_latin_letters(text, words):
    assert spell(text) == words


def test_my_is_one_beat_of_three_triplets_the_last_silent():
    third = Fraction(1, 3)
    assert bar(*spell("my ")) == [("m", third), ("y", third), (" ", third)]
    beat = MessageParameters("my ").seconds
    assert [note.at / beat for note in notes("my ", "text_a")] == pytest.approx([0, 1 / 3])


def test_a_bar_has_a_beat_for_each_syllable_and_mark():
    assert [sum(step.beats for step in bar(word)) for word in spell(HENRIK)] == [3, 1, 2, 1, 3]


def test_punctuation_lengthens_and_stresses_the_last_note():
    *others, last = notes("mama!", "text_a")
    assert all(last.hold > 1.5 * note.hold for note in others)
    assert all(last.controls["amp"] > note.controls["amp"] for note in others)


def test_notes_near_vowels_are_accented_more_often():
    played = notes("strands " * 20, "text_a")
    loudest = max(note.controls["amp"] for note in played)
    s, _, r, a = (sum(n.controls["amp"] == loudest for n in played[i::7]) for i in range(4))
    assert a > r > s


def test_attacks_lengthen_evenly_from_a_to_z():
    attacks = [note.controls["attack"] for note in notes("abcdefghijklmnopqrstuvwxyz", "text_a")]
    assert attacks[0] < 0.05 and attacks[-1] > 0.9
    assert len({round(later - earlier, 9) for earlier, later in pairwise(attacks)}) == 1


def test_the_chord_takes_key_letters_in_close_voicing():
    # H, A, E, S (E flat) and H, each just below the last.
    assert [voice.pitch for voice in chord(spell(HENRIK))] == [71, 69, 64, 63, 59]
    assert [voice.word for voice in chord(spell("a pony to moon"))] == [0]
    assert chord(spell("my moon")) == []


def test_a_voice_divides_every_bar_by_its_own_letters():
    words = spell("ace be")
    times = [time * 7 for time, _ in excitations(words, chord(words)[1])]
    assert times == pytest.approx([0, 2, 4, 5.5])


def test_voices_glide_to_the_centre_of_the_chord():
    played, length = (
        notes("melon cotton", "text_b", crowd=1),
        MessageParameters("melon cotton").seconds,
    )
    centre = 293.6647679  # D, between E and C
    for note in played:
        semitones_off = abs(12 * math.log2(note.controls["freq"] / centre))
        assert semitones_off == pytest.approx(2 * (1 - note.at / length), abs=1e-6)
    assert len(played) > 6


def test_formants_move_through_the_vowels_of_the_message():
    played = notes("bit boo", "text_b")
    assert played[0].controls["start_freq2"] == VOWEL_FORMANTS["i"].freqs[1]
    assert played[-1].controls["end_freq2"] == VOWEL_FORMANTS["o"].freqs[1]


def test_both_envelopes_of_b_are_used():
    assert {note.controls["inverted"] for note in notes(SONNET, "text_b")} == {0, 1}


def test_the_global_index_governs_density_and_volume():
    quiet, busy = (notes(SONNET, "text_b", crowd) for crowd in (0, 1))
    assert len(busy) > 1.7 * len(quiet)
    assert busy[0].controls["amp"] > 2 * quiet[0].controls["amp"]
    assert notes(SONNET, "text_a", 1)[0].hold > notes(SONNET, "text_a", 0)[0].hold


def test_the_global_index_adds_up_and_decays():
    dispatcher = Dispatcher()
    life = dispatcher.receive(SONNET, 100, BAND).parameters.life
    assert dispatcher.global_index(100 + HALF_LIFE) == pytest.approx(life / 2)
    answer = dispatcher.receive(SONNET, 100 + HALF_LIFE, BAND)
    assert answer.global_index == pytest.approx(1.5 * life)


def test_the_maximum_brings_the_interlude_and_then_the_message_that_caused_it():
    dispatcher = Dispatcher()
    answers = [dispatcher.receive(SONNET, second, BAND) for second in range(6)]
    assert [answer.outcome for answer in answers] == ["played"] * 4 + ["interlude", "chimed"]
    assert answers[4].global_index == MAX_GLOBAL_INDEX
    spoken = [note.at for note in answers[4].notes if note.synth is BAND.a]
    assert (spoken[0], len(spoken)) == (30, sum(map(str.isalpha, SONNET)))
    assert len(list(answers[5].notes)) == 3
    assert dispatcher.receive("hello", 34.1, BAND).outcome == "played"


@settings(max_examples=25)
@given(st.text(max_size=160))
def test_any_text_gives_notes_at_once_and_in_order(text):
    times = [note.at for note in Dispatcher().receive(clean(text), 0, BAND).notes]
    assert times[0] == 0 and times == sorted(times)
    assert times[-1] < 40


@given(st.text(st.characters(codec=None, max_codepoint=0xE000)))
def test_clean_text_is_printable(text):
    assert clean(text).isprintable()


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("call +1 (555) 010-0199!", "call +# (###) ###-####!"),
        ("5 5\u200b5 then 0 1 9", "# ## then # # #"),
        ("٠١٢٣٤٥٦ ５５５", "####### ###"),  # noqa: RUF001
        ("gr8 2 b here", "gr8 2 b here"),
        ("\x1b[2Jhi\x07\r\n\x9bthere\u202e", "[2Jhi there"),
        ("e" + "\u0301" * 50, "e" + "\u0301" * 3),
    ],
)
def test_numbers_and_control_characters_are_not_kept(text, kept):
    assert clean(text) == kept


def test_a_long_message_is_refused():
    assert checked_message("a" * 160)
    with pytest.raises(SettingsError, match="at most 160"):
        checked_message("a" * 161)


def test_the_log_of_the_first_version_is_added_to(tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[1] / "fixtures/messages-v1.sqlite", tmp_path))
    message_log.append(path, ENTRY)
    with closing(sqlite3.connect(path)) as opened:
        texts = [text for (text,) in opened.execute("SELECT text FROM messages")]
        assert texts == ["hello", "'); DROP TABLE messages; --"]
        opened.execute("PRAGMA user_version = 2")
    with pytest.raises(FormatError, match="upgrade gepsc"):
        message_log.append(path, ENTRY)


def test_a_damaged_log_is_left_alone(tmp_path):
    path = tmp_path / "messages.sqlite"
    path.write_text("not a database, but somebody's notes")
    with pytest.raises(StorageError, match="move the file away"):
        message_log.append(path, ENTRY)
    assert path.read_text() == "not a database, but somebody's notes"
