"""`gepsc text`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import (
    JsonOption,
    RepoOption,
    ScsynthOption,
    argument,
    option,
    print_json,
)


def text(
    message: Annotated[str, argument("Up to 160 characters, in any script.")],
    out: Annotated[Path | None, option("FILE", "A .wav, .aiff or .flac file to write.")] = None,
    letters: Annotated[
        str | None, option("SYNTH", "Play the letters on this instead of instrument A.")
    ] = None,
    chord: Annotated[
        str | None, option("SYNTH", "Play the chord on this instead of instrument B.")
    ] = None,
    speech: Annotated[
        Path | None, option("FILE", "A recording from which the letters take their sound.")
    ] = None,
    engine: ScsynthOption = "auto",
    repo: RepoOption = None,
    as_json: JsonOption = False,
) -> None:
    """Turn a text message into music."""
    from gepsc.archive import Archive
    from gepsc.archive.synth_references import find_synth
    from gepsc.composers.text.chord_instrument import chord as chord_of
    from gepsc.composers.text.formant_analysis import recorded_alphabet
    from gepsc.composers.text.message_to_music import Dispatcher, Instruments
    from gepsc.composers.text.sanitising import checked_message
    from gepsc.listening.audio_encoding import check_sound_path, write_sound
    from gepsc.live.bounce import bounce
    from gepsc.live.composing.text_note_source import TextNoteSource

    if out:
        check_sound_path(out)
    message = checked_message(message)
    usual, look_up = Instruments(), Archive(repo).entry
    instruments = Instruments(
        find_synth(letters, look_up) if letters else usual.a,
        find_synth(chord, look_up) if chord else usual.b,
        recorded_alphabet(speech) if speech else usual.alphabet,
    )
    answer = Dispatcher().receive(message, 0, instruments)
    notes, parameters = list(answer.notes), answer.parameters
    seconds = max(note.end for note in notes)
    pitches = [voice.pitch for voice in chord_of(parameters.words)]
    if out:
        sound = bounce(
            lambda live: live.stream("message", TextNoteSource(notes)), seconds, engine=engine
        )
        write_sound(out, sound)
    if as_json:
        words = [word.letters for word in parameters.words]
        print_json(
            {"life_index": parameters.life, "words": words, "chord": pitches, "seconds": seconds}
        )
    else:
        ending = f"Wrote {out}." if out else "Add --out FILE.wav to hear it."
        print(
            f"Life index {parameters.life:.5f}: {len(notes)} notes in {seconds:.1f} s, "
            f"on the chord {pitches}. {ending}"
        )
