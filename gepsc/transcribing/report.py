"""A transcription's report.html: the recording beside the set's sound, a piano roll and set.py."""

from html import escape

from gepsc.finishing.report import html_page, table_row
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.html_player import sound_figure
from gepsc.listening.note_names import frequency, note_name
from gepsc.transcribing.transcription import Transcription

_WIDTH, _LEFT, _ROW = 1000, 64, 12
_BLACK_KEYS = (1, 3, 6, 8, 10)
_GROUND, _BLACK, _BEAT, _BAR = "#11131f", "#090a12", "#262a3a", "#565c74"
_TEXT, _NOTE, _HIT = "#9aa0b4", "#f48a4a", "#6cb6ff"


def piano_roll(made: Transcription) -> str:
    """An SVG with a row for each key from the highest down, and then one for each drum."""
    assert made.sounds
    seconds = len(made.sounds[0]) / SAMPLE_RATE
    keys = [x.key for name, notes in made.notes.items() if name not in made.drums for x in notes]
    rows = [*(range(max(keys) + 1, min(keys) - 2, -1) if keys else ()), *made.drums]
    height, scale, shapes = len(rows) * _ROW, (_WIDTH - _LEFT) / seconds, []
    shapes.append(f'<rect fill="{_GROUND}" width="{_WIDTH}" height="{height}"/>')
    for at, row in enumerate(rows):
        if isinstance(row, int) and row % 12 in _BLACK_KEYS:
            shapes.append(f'<path stroke="{_BLACK}" d="M0 {(at + 0.5) * _ROW}h{_WIDTH}"/>')
        if isinstance(row, str) or row in keys:
            label = row.rpartition("_")[2] if isinstance(row, str) else note_name(frequency(row))
            shapes.append(f'<text x="6" y="{at * _ROW + 10}">{escape(label)}</text>')
    for beat in range(int(seconds * made.tempo / 60) + 1):
        x, colour = _LEFT + beat * 60 / made.tempo * scale, _BEAT if beat % made.meter else _BAR
        shapes.append(f'<path stroke="{colour}" stroke-width="1" d="M{x:.1f} 0v{height}"/>')
    for name, notes in made.notes.items():
        is_drum, loudest = name in made.drums, max(note.amp for note in notes)
        shapes += [
            f'<rect fill="{_HIT if is_drum else _NOTE}" rx="2" height="{_ROW - 2}" '
            f'x="{_LEFT + (start - made.start) * scale:.1f}" '
            f'y="{rows.index(name if is_drum else key) * _ROW + 1}" '
            f'width="{max(length * scale * (0.4 if is_drum else 1) - 1, 2):.1f}" '
            f'opacity="{0.35 + 0.65 * amp / loudest:.2f}"/>'
            for start, length, key, amp in notes
        ]
    frame = (
        f'xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Piano roll" fill="{_TEXT}" '
        f'viewBox="0 0 {_WIDTH} {height}" stroke-width="{_ROW}" font-size="11" '
        'font-family="sans-serif"'
    )
    return f"<svg {frame}>{''.join(shapes)}</svg>"


def report_page(made: Transcription) -> str:
    assert made.sounds
    frames = len(made.sounds[0])
    figures = map(sound_figure, ("Recording", "Set"), made.sounds, (frames, frames))
    synths = (
        table_row(f"{name}.scd", len(made.notes[name]), escape(synth.description))
        for name, synth in made.synths.items()
    )
    summary = " ".join((f"{made.summary()}.", f"Score {made.score:.3f}.", *made.remarks))
    body = (
        f"<p>{escape(summary)}</p>",
        f'<div class="pair">{" ".join(figures)}</div>',
        f'<h2>Notes</h2><div class="wide">{piano_roll(made)}</div>',
        f'<h2>set.py</h2><pre class="wide">{escape(made.source)}</pre>',
        "<h2>Synths</h2><table><tr><th>File</th><th>Notes</th><th>What it is</th></tr>",
        f"{''.join(synths)}</table>",
    )
    return html_page(made.name, "\n".join(body))
