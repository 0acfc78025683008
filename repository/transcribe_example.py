"""Makes the example set `riff`, and the README's picture of it.

    python repository/transcribe_example.py

Starter synths play a riff. gepsc is given only the sound of that, and writes the set's opening.
"""

import base64
import tempfile
from dataclasses import replace
from pathlib import Path

import gepsc
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.spectrogram_image import spectrogram_png
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.transcribing.report import piano_roll

ROOT = Path(__file__).parents[1]
SESSIONS = ROOT / "sessions"
BARS, TEMPO = 2, 110
RIFF = f"""
tempo({TEMPO})
line = mini("<[~ d3@2 d3 ~ f3 a3@2 ~ c4@2 a3 ~ g3 f3@2] [~ d3@2 d3 ~ f3 g3@2 ~ e3@2 c3 ~ a2 c3@2]>")
play("pluck", note=line, release=0.1)
play("kick", "x... ....", amp=0.4)
play("snare", ".... x...", amp=0.3)
"""
CHANGES = """
# Up to here, `gepsc transcribe` wrote it from a recording. These lines make it other music.

with at(5):
    scale("major", "f")
    play("hat", "..x.", amp=0.2)

with at(9):
    scale("phrygian", "e")
    tempo(126)
    tweak("drums", lpf=900)

with at(13):
    tweak("drums", lpf=20000)

with at(17):
    hush()
"""
_WIDTH, _HEIGHT, _LEFT = 1000, 150, 64


def picture(made: gepsc.Transcription) -> str:
    """An SVG of the recording's spectrogram above the piano roll."""
    assert made.sounds
    png = base64.b64encode(spectrogram_png(made.sounds[0], _WIDTH - _LEFT, _HEIGHT)).decode()
    roll = piano_roll(made)
    height = int(roll.split('viewBox="')[1].split('"')[0].split()[3])
    placed = roll.replace("<svg ", f'<svg y="{_HEIGHT}" height="{height}" ', 1)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT + height}">'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#11131f"/>'
        f'<image x="{_LEFT}" width="{_WIDTH - _LEFT}" height="{_HEIGHT}" '
        f'href="data:image/png;base64,{png}"/>{placed}</svg>\n'
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "riff.py")).write_text(RIFF)
        sound = sound_of(source, BARS * 240 / TEMPO)
    made = gepsc.transcribe(sound, sample_rate=SAMPLE_RATE, generations=6)
    for old in SESSIONS.glob("riff_*.json"):
        old.unlink()
    # The folder's other sets play starters that have the same names.
    players = (
        x._replace(synth=replace(x.synth, name=f"riff_{x.synth.name}")) for x in made.players
    )
    made = replace(made, players=tuple(players))
    for name, synth in made.synths.items():
        synth.save(SESSIONS / f"{name}.json")
    (SESSIONS / "riff.py").write_text(made.source + CHANGES)
    (ROOT / "docs/riff.svg").write_text(picture(made))


if __name__ == "__main__":
    main()
