"""What messages sound like."""

from itertools import combinations
from string import ascii_lowercase

import numpy as np
import pytest
import soundfile
from scipy.signal import find_peaks, welch

from gepsc.composers.text.chord_instrument import chord_notes, formant_voice
from gepsc.composers.text.formant_analysis import recorded_alphabet
from gepsc.composers.text.letter_formants import synthesized_alphabet
from gepsc.composers.text.letter_instrument import granular_voice, letter_notes
from gepsc.composers.text.message_parameters import MessageParameters
from gepsc.composers.text.message_to_music import Instruments
from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.live.bounce import bounce
from gepsc.live.composing.text_note_source import TextNoteSource
from tests.support import TIME, difference_db, rms


def rendered(notes, seconds):
    return bounce(lambda session: session.stream("message", TextNoteSource(notes)), seconds)


def excerpt(sound, start, seconds):
    return sound[round(start * SAMPLE_RATE) :][: round(seconds * SAMPLE_RATE)].mean(1)


def fundamentals(sound):
    """The MIDI pitches of the strong peaks below 520 Hz."""
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 8 * SAMPLE_RATE))[: 8 * 520]
    peaks, _ = find_peaks(spectrum, height=spectrum.max() / 5, distance=8 * 6)
    return list(69 + 12 * np.log2(peaks / 8 / 440))


def test_the_voices_of_b_converge_on_one_pitch():
    parameters = MessageParameters("Hello, my name is Henrik.", crowd=1)
    sound = rendered(chord_notes(parameters, formant_voice()), parameters.seconds + 1)
    assert fundamentals(excerpt(sound, 0, 0.4)) == pytest.approx([59, 63, 64, 69, 71], abs=0.1)
    halfway = fundamentals(excerpt(sound, 0.7 * parameters.seconds, 0.4))
    assert 1 < max(halfway) - min(halfway) < 7
    ending = excerpt(sound, parameters.seconds + 0.15, 0.8)
    assert fundamentals(ending) == pytest.approx([65], abs=0.05)


@pytest.mark.parametrize(
    ("synth", "controls", "peak"),
    [
        (formant_voice(), {"inverted": 0}, 0),
        (formant_voice(), {"inverted": 1}, 0.95),
        (granular_voice(), {"attack": 0.03, "grains": 5000}, 0.1),
        (granular_voice(), {"attack": 0.95, "grains": 5000}, 0.85),
    ],
)
def test_envelopes_peak_where_they_should(synth, controls, peak):
    pieces = synth.render(2, stretch=2, **controls)[:, 0].reshape(10, -1)
    assert np.argmax(pieces.std(1)) / 10 == pytest.approx(peak, abs=0.11)


def test_every_message_is_heard_and_no_two_alike():
    texts = ["", "?!", "####", "🎻", "🥁", "é", "ß", "да", "音", "نعم", "\ue000", "mmm"]
    sounds = [rendered(Instruments().piece(MessageParameters(text)), 1) for text in texts]
    assert all(rms(sound) > 0.01 for sound in sounds)
    assert all(difference_db(one, other) > -6 for one, other in combinations(sounds, 2))


def spoken(letter, alphabet):
    (note,) = letter_notes(MessageParameters(letter), alphabet, granular_voice())
    return note.synth.render(**note.controls).mean(1)


def strongest(sound):
    hertz, density = welch(sound, SAMPLE_RATE, nperseg=1024)
    return hertz[density.argmax()]


def test_each_letter_has_a_sound_of_its_own():
    alphabet = synthesized_alphabet()
    assert sorted(alphabet) == list(ascii_lowercase)
    assert len({tuple(moments) for moments in alphabet.values()}) == 26
    assert strongest(spoken("a", alphabet)) == pytest.approx(730, abs=60)
    hiss = spoken("s", alphabet)
    assert strongest(hiss) > 4000


@pytest.mark.parametrize("pause", [0.3, 0])
def test_letters_take_their_sound_from_a_recording(pause, tmp_path):
    pitches = np.geomspace(300, 9000, 26)
    # With pauses the letters may be of any length.
    lengths = np.linspace(0.1, 0.4, 26) if pause else [0.2] * 26
    recording = [
        np.pad(np.sin(2 * np.pi * pitch * TIME[: int(seconds * SAMPLE_RATE)]), (0, gap))
        for pitch, seconds in zip(pitches, lengths, strict=True)
        for gap in [int(pause * SAMPLE_RATE)]
    ]
    soundfile.write(tmp_path / "speech.wav", 0.5 * np.concatenate(recording), SAMPLE_RATE)
    alphabet = recorded_alphabet(tmp_path / "speech.wav")
    for index in (0, 6, 12, 20, 25):
        heard = strongest(spoken(ascii_lowercase[index], alphabet))
        assert heard == pytest.approx(pitches[index], rel=0.05, abs=45)


def test_a_click_is_too_short_for_an_alphabet(tmp_path):
    soundfile.write(tmp_path / "click.wav", np.sin(3000 * TIME[:2000]), SAMPLE_RATE)
    with pytest.raises(TargetError, match="too short"):
        recorded_alphabet(tmp_path / "click.wav")
